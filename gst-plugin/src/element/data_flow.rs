//! What the streaming thread does with buffers and events.
//!
//! The engine always holds the last few milliseconds of sound, while the base class forwards each
//! event at once. So at an event that ends a run, the element first drains: it pushes the frames
//! that it holds, lets the ambience ring on if there is time for that, and resets the engine.

use std::sync::Mutex;

use gst::prelude::*;
use gst::{ClockTime, EventView, FlowError};
use gst_base::BaseTransform;
use gst_base::prelude::*;

use crate::caps;
use crate::lock::locked;
use crate::log::CATEGORY;
use crate::streaming::{OutputResult, Streaming};

/// For a drain after which more sound follows at once.
const NO_TAIL: ClockTime = ClockTime::ZERO;
/// For the drain at the end of the stream.
const WHOLE_TAIL: ClockTime = ClockTime::MAX;
/// The most frames in one buffer of a tail.
const TAIL_BUFFER_FRAMES: usize = 4096;

#[derive(Default)]
pub(super) struct DataFlow {
    /// None until a format is negotiated. The lock is never held while pushing or posting, since
    /// downstream and the application may call back into the element.
    streaming: Mutex<Option<Streaming>>,
}

impl DataFlow {
    pub(super) fn start(&self, streaming: Streaming) {
        *locked(&self.streaming) = Some(streaming);
    }

    pub(super) fn stop(&self) {
        let streaming = locked(&self.streaming).take();
        // This waits for the worker, so it comes after the lock is released.
        drop(streaming);
    }

    /// Whether `caps` are the input format that is being filtered already.
    pub(super) fn has_input_format(&self, caps: &gst::Caps) -> bool {
        match (&*locked(&self.streaming), caps::audio_info(caps)) {
            (Some(streaming), Some(input)) => streaming.input == input,
            _ => false,
        }
    }

    /// Filters a buffer. If it does not follow on from the last, the old run is drained first.
    pub(super) fn filter(
        &self,
        element: &BaseTransform,
        buffer: gst::Buffer,
    ) -> Result<Option<gst::Buffer>, FlowError> {
        let mut guard = locked(&self.streaming);
        if let Some(streaming) = &*guard
            && streaming.timeline.is_broken_by(&buffer)
        {
            drop(guard);
            self.drain(element, NO_TAIL)?;
            guard = locked(&self.streaming);
        }
        let streaming = guard.as_mut().ok_or(FlowError::NotNegotiated)?;
        let output = streaming.filter(buffer);
        drop(guard);
        output.map_err(|error| post_stream_error(element, &error))
    }

    /// Does what must come before an event. Returns the event to forward, if there still is one.
    pub(super) fn handle_event(
        &self,
        element: &BaseTransform,
        event: gst::Event,
    ) -> Option<gst::Event> {
        match event.view() {
            EventView::FlushStop(_) => {
                gst::debug!(CATEGORY, obj = element, "flushing the held sound");
                self.reset();
            }
            EventView::Eos(_) => {
                self.drain_before(element, &event, WHOLE_TAIL);
            }
            EventView::Gap(gap) => {
                let (start, duration) = gap.get();
                let tail_end = self.drain_before(element, &event, duration.unwrap_or(NO_TAIL));
                if let Some(tail_end) = tail_end
                    && let Some(duration) = duration
                {
                    // The tail has filled the start of the gap, or all of it.
                    let end = start.saturating_add(duration);
                    return gap_between(start.max(tail_end), end, event.seqnum());
                }
            }
            _ if self.starts_another_run(element, &event) => {
                self.drain_before(element, &event, NO_TAIL);
            }
            _ => {}
        }
        Some(event)
    }

    /// Whether the sound after `event` does not follow on from the sound before it.
    fn starts_another_run(&self, element: &BaseTransform, event: &gst::Event) -> bool {
        match event.view() {
            EventView::Caps(new) => !self.has_input_format(&new.caps_owned()),
            EventView::Segment(new) => !only_moves_the_end(&element.segment(), new.segment()),
            EventView::SegmentDone(_) | EventView::StreamStart(_) => true,
            _ => false,
        }
    }

    /// Drains ahead of an event. If a tail was pushed, returns the time at which it ends.
    fn drain_before(
        &self,
        element: &BaseTransform,
        event: &gst::Event,
        max_tail: ClockTime,
    ) -> Option<ClockTime> {
        let held_frames = self.inspect(|streaming| streaming.timeline.held_frames());
        if let Some(held_frames @ 1..) = held_frames {
            gst::debug!(
                CATEGORY,
                obj = element,
                "draining {held_frames} held frames and {} of tail before the {} event",
                self.tail_frames(max_tail),
                event.type_().name(),
            );
        }
        // A flow error must not stop the event. It comes back with the next buffer.
        self.drain(element, max_tail).unwrap_or(None)
    }

    /// Ends the run, with a tail of up to `max_tail`. If there is one, returns the time of its end.
    fn drain(
        &self,
        element: &BaseTransform,
        max_tail: ClockTime,
    ) -> Result<Option<ClockTime>, FlowError> {
        let tail_end = self
            .push(element, Streaming::take_held_frames)
            .and_then(|()| self.push_tail(element, max_tail));
        // The run is over even if downstream would not take its end.
        self.reset();
        tail_end
    }

    fn push_tail(
        &self,
        element: &BaseTransform,
        max_tail: ClockTime,
    ) -> Result<Option<ClockTime>, FlowError> {
        let mut frames_left = self.tail_frames(max_tail);
        if frames_left == 0 {
            return Ok(None);
        }
        if max_tail == WHOLE_TAIL {
            lift_segment_stop(element);
        }
        while frames_left > 0 {
            let frames = frames_left.min(TAIL_BUFFER_FRAMES);
            self.push(element, |streaming| streaming.filter_silence(frames))?;
            frames_left -= frames;
        }
        let position = self.inspect(|streaming| streaming.timeline.position());
        Ok(position.flatten())
    }

    /// Makes a buffer under the lock, and pushes it with the lock released.
    fn push(
        &self,
        element: &BaseTransform,
        make_buffer: impl FnOnce(&mut Streaming) -> OutputResult,
    ) -> Result<(), FlowError> {
        let output = match &mut *locked(&self.streaming) {
            Some(streaming) => make_buffer(streaming),
            None => return Ok(()),
        };
        let buffer = output.map_err(|error| post_stream_error(element, &error))?;
        if let Some(buffer) = buffer {
            element.src_pad().push(buffer)?;
        }
        Ok(())
    }

    fn tail_frames(&self, max_tail: ClockTime) -> usize {
        let frames = self.inspect(|streaming| streaming.tail_frames(max_tail));
        frames.unwrap_or(0)
    }

    /// Reads something under the lock, if a format has been negotiated.
    fn inspect<T>(&self, read: impl FnOnce(&Streaming) -> T) -> Option<T> {
        locked(&self.streaming).as_ref().map(read)
    }

    fn reset(&self) {
        if let Some(streaming) = &mut *locked(&self.streaming) {
            streaming.reset();
        }
    }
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
    if segment.stop().is_some() && segment.rate() > 0.0 {
        segment.set_stop(ClockTime::NONE);
        let event = gst::event::Segment::new(&segment);
        element.src_pad().push_event(event);
    }
}

/// A demuxer sends such a segment when it learns the duration. The sound goes on unbroken.
fn only_moves_the_end(old: &gst::Segment, new: &gst::Segment) -> bool {
    let has_same_timing = old.rate() == new.rate()
        && old.start() == new.start()
        && old.base() == new.base()
        && old.offset() == new.offset()
        && old.time() == new.time();
    let has_other_end = old.stop() != new.stop() || old.duration() != new.duration();
    has_same_timing && has_other_end
}

/// Tells the application why the stream cannot go on, and returns the error for upstream.
fn post_stream_error(element: &BaseTransform, error: &glib::BoolError) -> FlowError {
    gst::error!(CATEGORY, obj = element, "{}", error.message);
    gst::element_error!(element, gst::StreamError::Format, ("{}", error.message));
    FlowError::Error
}
