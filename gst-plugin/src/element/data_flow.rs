//! What the streaming thread does with buffers and events.
//!
//! The engine always holds the last few milliseconds of sound, and an event must not overtake them.
//! So each event is one of three kinds:
//!
//! - It may lead to more of the same sound, as the start of the next track does. It then waits for
//!   that sound, which shows whether time goes on.
//! - It ends the sound, as a gap, a new rate and the end of the stream do. What is held is then
//!   pushed out first.
//! - It has no place in the sound, and goes on at once.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use gst::prelude::*;
use gst::{ClockTime, EventType, EventView, FlowError};
use gst_audio::AudioInfo;
use gst_base::BaseTransform;
use gst_base::prelude::*;
use xtc_engine::locked;

use crate::caps;
use crate::log::CATEGORY;
use crate::streaming::{Outcome, Output, Streaming};

/// For the end of a run after which more sound follows at once.
const NO_TAIL: ClockTime = ClockTime::ZERO;
/// For the end of the stream.
const WHOLE_TAIL: ClockTime = ClockTime::MAX;
/// The most frames in one buffer of a tail.
const TAIL_BUFFER_FRAMES: usize = 4096;

/// The way out of an element.
pub(super) struct Downstream<'a> {
    pub element: &'a BaseTransform,
    /// Hands an event to the base class, which takes note of it and sends it on.
    pub forward: &'a dyn Fn(gst::Event) -> bool,
}

#[derive(Default)]
pub(super) struct DataFlow {
    /// None until a format is negotiated. The lock is never held while pushing or posting, since
    /// downstream and the application may call back into the element.
    streaming: Mutex<Option<Streaming>>,
    /// A new rate or new channels have cut a run short, so the next engine's sound must fade in.
    follows_a_break: AtomicBool,
}

impl DataFlow {
    pub(super) fn start(&self, mut streaming: Streaming) {
        if self.follows_a_break.swap(false, Ordering::Relaxed) {
            streaming.fade_in();
        }
        *locked(&self.streaming) = Some(streaming);
    }

    pub(super) fn stop(&self) {
        let streaming = locked(&self.streaming).take();
        // This may wait a moment for the worker, so it comes after the lock is released.
        drop(streaming);
    }

    /// Whether the engine that is running can filter this input.
    pub(super) fn can_filter(&self, input: &AudioInfo) -> bool {
        let stream = self.with(|streaming| caps::stream(&streaming.sections.newest().format.input));
        stream == Some(caps::stream(input))
    }

    /// Filters a buffer. Returns the last buffer of the output, for the base class to push.
    pub(super) fn filter(
        &self,
        downstream: &Downstream,
        buffer: gst::Buffer,
    ) -> Result<Option<gst::Buffer>, FlowError> {
        let mut guard = locked(&self.streaming);
        let streaming = guard.as_mut().ok_or(FlowError::NotNegotiated)?;
        let outcome = streaming.filter(buffer);
        // The base class flags that buffer if the input was flagged, so it must be of that section.
        let is_last_buffer = |output: &mut Output| matches!(output, Output::Buffer(_));
        let mut last = None;
        if !streaming.sections.is_waiting()
            && streaming.outbox.back_mut().is_some_and(is_last_buffer)
        {
            last = streaming.outbox.pop_back();
        }
        let has_more = !streaming.outbox.is_empty();
        drop(guard);

        outcome.map_err(|error| post_stream_error(downstream.element, &error))?;
        if has_more {
            self.push_outbox(downstream)?;
        }
        match last {
            Some(Output::Buffer(buffer)) => Ok(Some(buffer)),
            _ => Ok(None),
        }
    }

    /// Forwards an event, now or in its place in the sound.
    pub(super) fn handle_event(&self, downstream: &Downstream, event: gst::Event) -> bool {
        match event.view() {
            EventView::FlushStop(_) => return self.flush(downstream, event),
            EventView::Eos(_) => {
                self.end_run(downstream, &event, WHOLE_TAIL);
            }
            EventView::Gap(gap) => {
                let (start, duration) = gap.get();
                let tail_end = self.end_run(downstream, &event, duration.unwrap_or(NO_TAIL));
                if let Some(tail_end) = tail_end
                    && let Some(duration) = duration
                {
                    // The tail has filled the start of the gap, or all of it.
                    let end = start.saturating_add(duration);
                    let rest = gap_between(start.max(tail_end), end, event.seqnum());
                    return rest.is_none_or(downstream.forward);
                }
            }
            EventView::Caps(new) if !self.can_go_on_with(&new.caps_owned()) => {
                let has_sound = self.with(|streaming| streaming.sections.last_heard().is_some());
                self.end_run(downstream, &event, NO_TAIL);
                self.follows_a_break
                    .store(has_sound == Some(true), Ordering::Relaxed);
            }
            _ if event.is_serialized() => {
                let is_held = self.with(|streaming| hold(streaming, &event));
                if is_held == Some(true) {
                    return true;
                }
            }
            _ => {}
        }
        (downstream.forward)(event)
    }

    fn can_go_on_with(&self, caps: &gst::Caps) -> bool {
        caps::audio_info(caps).is_some_and(|input| self.can_filter(&input))
    }

    fn flush(&self, downstream: &Downstream, flush_stop: gst::Event) -> bool {
        gst::debug!(
            CATEGORY,
            obj = downstream.element,
            "flushing the held sound"
        );
        self.follows_a_break.store(false, Ordering::Relaxed);
        self.with(|streaming| {
            streaming.reset();
            // As on a pad, a flush leaves the events that describe the stream, but for its segment.
            streaming.outbox.retain(|output| match output {
                Output::Event(event) => event.is_sticky() && !ends_with_a_flush(event),
                Output::Buffer(_) => false,
            });
        });
        let is_forwarded = (downstream.forward)(flush_stop);
        // There are only events, which cannot fail the flow.
        let _ = self.push_outbox(downstream);
        is_forwarded
    }

    /// Pushes out all that is held, and a tail of up to `max_tail`. If there is one, returns the
    /// time of its end.
    fn end_run(
        &self,
        downstream: &Downstream,
        event: &gst::Event,
        max_tail: ClockTime,
    ) -> Option<ClockTime> {
        let held_frames = self.with(|streaming| streaming.sections.held_frames())?;
        let tail_frames = self.with(|streaming| streaming.tail_frames(max_tail))?;
        let is_break = held_frames > 0 && max_tail != WHOLE_TAIL;
        if held_frames > 0 {
            gst::debug!(
                CATEGORY,
                obj = downstream.element,
                "draining {held_frames} held frames and {tail_frames} of tail before the {} event",
                event.type_().name(),
            );
        }

        let drained = self.run(downstream, |streaming| {
            if is_break {
                streaming.fade_out(tail_frames);
            }
            streaming.drain()
        });
        // A flow error must not stop the event. It comes back with the next buffer.
        let tail_end = drained.and_then(|()| self.push_tail(downstream, tail_frames, max_tail));
        let _ = self.run(downstream, |streaming| {
            let was_fading_in = streaming.is_fading_in();
            streaming.reset();
            if is_break || was_fading_in {
                streaming.fade_in();
            }
            Ok(())
        });
        tail_end.unwrap_or(None)
    }

    fn push_tail(
        &self,
        downstream: &Downstream,
        mut frames_left: usize,
        max_tail: ClockTime,
    ) -> Result<Option<ClockTime>, FlowError> {
        if frames_left == 0 {
            return Ok(None);
        }
        if max_tail == WHOLE_TAIL {
            lift_segment_stop(downstream.element);
        }
        while frames_left > 0 {
            let frames = frames_left.min(TAIL_BUFFER_FRAMES);
            self.run(downstream, |streaming| streaming.ring_on(frames))?;
            frames_left -= frames;
        }
        let position = self.with(|streaming| streaming.sections.oldest().timeline.position());
        Ok(position.flatten())
    }

    /// Does some work under the lock, and pushes its output with the lock released.
    fn run(
        &self,
        downstream: &Downstream,
        work: impl FnOnce(&mut Streaming) -> Outcome,
    ) -> Result<(), FlowError> {
        let outcome = self.with(work).unwrap_or(Ok(()));
        outcome.map_err(|error| post_stream_error(downstream.element, &error))?;
        self.push_outbox(downstream)
    }

    /// After a buffer is refused the events still go out, since they describe what comes next.
    fn push_outbox(&self, downstream: &Downstream) -> Result<(), FlowError> {
        let mut flow = Ok(());
        while let Some(output) = self
            .with(|streaming| streaming.outbox.pop_front())
            .flatten()
        {
            match output {
                Output::Event(event) => {
                    (downstream.forward)(event);
                }
                Output::Buffer(buffer) if flow.is_ok() => {
                    flow = downstream.element.src_pad().push(buffer).map(drop);
                }
                Output::Buffer(_) => {}
            }
        }
        flow
    }

    /// Does something under the lock, if a format has been negotiated.
    fn with<T>(&self, work: impl FnOnce(&mut Streaming) -> T) -> Option<T> {
        locked(&self.streaming).as_mut().map(work)
    }
}

/// Takes note of an event that leaves the engine as it is. Returns whether it has been queued.
fn hold(streaming: &mut Streaming, event: &gst::Event) -> bool {
    let sections = &mut streaming.sections;
    let newest = sections.newest();
    let mut segment = newest.timeline.segment.clone();
    let mut format = newest.format.clone();
    let is_boundary = match event.view() {
        EventView::StreamStart(_) | EventView::SegmentDone(_) | EventView::StreamGroupDone(_) => {
            true
        }
        EventView::Segment(new) => {
            segment = new.segment().clone().downcast().ok();
            true
        }
        EventView::Caps(new) => {
            format = caps::changed_format(&format, &new.caps_owned()).unwrap_or(format);
            format.input != newest.format.input
        }
        _ => false,
    };

    // Other events go ahead of the held sound, since their sender may wait for them to arrive.
    let must_wait = sections.is_waiting() || (is_boundary && sections.held_frames() > 0);
    if must_wait {
        sections.hold(event.clone());
    }
    sections.newest().timeline.segment = segment;
    sections.newest().format = format;
    must_wait
}

fn ends_with_a_flush(event: &gst::Event) -> bool {
    matches!(
        event.type_(),
        EventType::Segment | EventType::StreamGroupDone
    )
}

/// A gap event from `start` to `end`, unless that is no time at all.
fn gap_between(start: ClockTime, end: ClockTime, seqnum: gst::Seqnum) -> Option<gst::Event> {
    if start >= end {
        return None;
    }
    let gap = gst::event::Gap::builder(start)
        .duration(end - start)
        .seqnum(seqnum);
    Some(gap.build())
}

/// Sends the segment again without its stop, at which a sink would cut the tail off.
fn lift_segment_stop(element: &BaseTransform) {
    let Ok(mut segment) = element.segment().downcast::<ClockTime>() else {
        return;
    };
    if segment.stop().is_some() {
        segment.set_stop(ClockTime::NONE);
        let event = gst::event::Segment::new(&segment);
        element.src_pad().push_event(event);
    }
}

/// Tells the application why the stream cannot go on, and returns the error for upstream.
fn post_stream_error(element: &BaseTransform, error: &glib::BoolError) -> FlowError {
    gst::error!(CATEGORY, obj = element, "{}", error.message);
    gst::element_error!(element, gst::StreamError::Format, ("{}", error.message));
    FlowError::Error
}
