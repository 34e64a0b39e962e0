//! What both elements do: states, caps, latency and events.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use gst::prelude::*;
use gst::{ClockTime, EventView};
use gst_base::BaseTransform;
use gst_base::prelude::*;
use once_cell::sync::Lazy;
use xtc_design::{Channel, Designer, Error, Filter, Settings};
use xtc_engine::{Controls, Session};

use crate::samples::Codec;
use crate::streaming::Streaming;
use crate::{caps, properties};

static CATEGORY: Lazy<gst::DebugCategory> = Lazy::new(|| {
    gst::DebugCategory::new(
        "xtc",
        gst::DebugColorFlags::empty(),
        Some("Crosstalk cancellation"),
    )
});

/// Properties never touch these locks, so the streaming thread waits for no one. None is held while pushing or posting.
pub(super) struct Canceller {
    pub controls: Arc<Controls>,
    session: Mutex<Option<Arc<Session>>>,
    streaming: Mutex<Option<Streaming>>,
    /// Once negotiated, they stay until the stop.
    outputs: Mutex<Option<Vec<Channel>>>,
    latency_ns: AtomicU64,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn message(error: &Error) -> gst::ErrorMessage {
    match error {
        Error::File { .. } => gst::error_msg!(gst::ResourceError::Read, ("{error}")),
        _ => gst::error_msg!(gst::LibraryError::Settings, ("{error}")),
    }
}

impl Canceller {
    pub(super) fn new(filter: Filter) -> Self {
        let controls = Arc::new(Controls::new(&Settings::new(filter)));
        Self {
            controls,
            session: None.into(),
            streaming: None.into(),
            outputs: None.into(),
            latency_ns: 0.into(),
        }
    }

    pub(super) fn property(&self, property: &glib::ParamSpec) -> glib::Value {
        match self.controls.get(property.name()) {
            Some(value) => properties::to_glib(value, property),
            None if property.name() == properties::LATENCY => {
                self.latency_ns.load(Ordering::Relaxed).to_value()
            }
            None => properties::pose_to_glib(self.controls.tracked_pose()),
        }
    }

    pub(super) fn outputs(&self) -> Vec<Channel> {
        locked(&self.outputs)
            .clone()
            .unwrap_or_else(|| Designer::outputs(&self.controls.settings()))
    }

    /// An error here reaches the user in words; one during negotiation would not.
    pub(super) fn start(&self) -> Result<(), gst::ErrorMessage> {
        let session = Session::open(self.controls.clone()).map_err(|error| message(&error))?;
        *locked(&self.session) = Some(Arc::new(session));
        Ok(())
    }

    pub(super) fn stop(&self) {
        let ended = (
            locked(&self.streaming).take(),
            locked(&self.session).take(),
            locked(&self.outputs).take(),
        );
        drop(ended);
    }

    pub(super) fn set_caps(
        &self,
        element: &BaseTransform,
        input_caps: &gst::Caps,
        output_caps: &gst::Caps,
    ) -> Result<(), gst::LoggableError> {
        let unusable =
            || gst::loggable_error!(CATEGORY, "cannot filter {input_caps} to {output_caps}");
        let (input, output) = caps::info(input_caps)
            .zip(caps::info(output_caps))
            .ok_or_else(unusable)?;
        let (codec, session) = Codec::of(input.format())
            .zip(locked(&self.session).clone())
            .ok_or_else(unusable)?;
        // Downstream can ask for a new negotiation at any time, which must not interrupt the sound.
        if self.has_input(input_caps) {
            return Ok(());
        }
        let old = locked(&self.streaming).take();
        drop(old);

        let weak = element.downgrade();
        let warn = move |error: Error| {
            if let Some(element) = weak.upgrade() {
                gst::element_warning!(
                    element,
                    gst::LibraryError::Settings,
                    ("{error}"),
                    ["the last good filter stays"]
                );
            }
        };
        let engine = session
            .engine(&caps::stream(&input), warn)
            .map_err(|error| {
                element.post_error_message(message(&error));
                unusable()
            })?;
        if engine.outputs().len() != output.channels() as usize {
            return Err(unusable());
        }
        let latency = ClockTime::SECOND
            .mul_div_round(engine.latency() as u64, input.rate().into())
            .map_or(0, ClockTime::nseconds);
        *locked(&self.outputs) = Some(engine.outputs().to_vec());
        *locked(&self.streaming) = Some(Streaming::new(engine, input, output, codec));
        if self.latency_ns.swap(latency, Ordering::Relaxed) != latency {
            element.notify(properties::LATENCY);
            // It fails only for an element with no bus.
            let _ = element.post_message(gst::message::Latency::builder().src(element).build());
        }
        Ok(())
    }

    pub(super) fn add_latency(&self, query: &mut gst::query::Latency) {
        let ((live, least, most), ours) = (
            query.result(),
            ClockTime::from_nseconds(self.latency_ns.load(Ordering::Relaxed)),
        );
        query.set(live, least + ours, most.opt_saturating_add(ours));
    }

    pub(super) fn filter(
        &self,
        element: &BaseTransform,
        buffer: gst::Buffer,
    ) -> Result<Option<gst::Buffer>, gst::FlowError> {
        if element.has_active_control_bindings()
            && let Some(time) = element
                .segment()
                .downcast_ref::<ClockTime>()
                .and_then(|segment| segment.to_stream_time(buffer.pts()))
        {
            // It fails only where a control source has no value yet.
            let _ = element.sync_values(time);
        }
        let mut streaming = locked(&self.streaming);
        if streaming
            .as_ref()
            .is_some_and(|streaming| streaming.timeline.is_broken_by(&buffer))
        {
            drop(streaming);
            self.drain(element, None)?;
            streaming = locked(&self.streaming);
        }
        let output = streaming
            .as_mut()
            .ok_or(gst::FlowError::NotNegotiated)?
            .filter(buffer);
        drop(streaming);
        output.map_err(|error| fail(element, &error))
    }

    /// The base class forwards events at once, so held sound must go first. Returns the event to forward, if any.
    pub(super) fn before_event(
        &self,
        element: &BaseTransform,
        event: gst::Event,
    ) -> Option<gst::Event> {
        // A flow error here comes back with the next buffer, and must not stop the event.
        let drain = |room| self.drain(element, room).ok().flatten();
        match event.view() {
            EventView::FlushStop(_) => locked(&self.streaming)
                .iter_mut()
                .for_each(Streaming::reset),
            EventView::Caps(new) if self.has_input(&new.caps_owned()) => {}
            EventView::Segment(new) if only_moves_the_end(&element.segment(), new.segment()) => {}
            EventView::Caps(_)
            | EventView::Segment(_)
            | EventView::SegmentDone(_)
            | EventView::StreamStart(_) => {
                drain(None);
            }
            EventView::Eos(_) => drop(drain(Some(ClockTime::MAX))),
            EventView::Gap(gap) => {
                let (start, duration) = gap.get();
                // The hall rings into the gap, and what is left of that goes on.
                if let (Some(rang_until), Some(duration)) = (drain(duration), duration) {
                    let (end, start) = (start.saturating_add(duration), start.max(rang_until));
                    return (start < end).then(|| {
                        gst::event::Gap::builder(start)
                            .duration(end - start)
                            .seqnum(event.seqnum())
                            .build()
                    });
                }
            }
            _ => {}
        }
        Some(event)
    }

    fn has_input(&self, caps: &gst::Caps) -> bool {
        locked(&self.streaming)
            .as_ref()
            .zip(caps::info(caps))
            .is_some_and(|(streaming, input)| streaming.input == input)
    }

    /// Ends the run. Given room, the hall rings on, and the time when it stopped is returned.
    fn drain(
        &self,
        element: &BaseTransform,
        room: Option<ClockTime>,
    ) -> Result<Option<ClockTime>, gst::FlowError> {
        let rang_until = self.push_rest(element, room);
        locked(&self.streaming)
            .iter_mut()
            .for_each(Streaming::reset);
        rang_until
    }

    fn push_rest(
        &self,
        element: &BaseTransform,
        room: Option<ClockTime>,
    ) -> Result<Option<ClockTime>, gst::FlowError> {
        let push = |make: &mut dyn FnMut(
            &mut Streaming,
        )
            -> Result<Option<gst::Buffer>, glib::BoolError>| {
            let buffer = locked(&self.streaming).as_mut().map_or(Ok(None), make);
            let buffer = buffer.map_err(|error| fail(element, &error))?;
            buffer
                .map(|buffer| element.src_pad().push(buffer))
                .transpose()
                .map(|pushed| pushed.is_some())
        };
        push(&mut Streaming::remainder)?;
        let mut left = locked(&self.streaming)
            .as_ref()
            .zip(room)
            .map_or(0, |(streaming, room)| streaming.tail(room));
        if left == 0 {
            return Ok(None);
        }
        // A sink would cut the tail off at the segment's stop.
        if let (Some(ClockTime::MAX), Ok(mut segment)) =
            (room, element.segment().downcast::<ClockTime>())
            && segment.stop().is_some()
            && segment.rate() > 0.0
        {
            segment.set_stop(ClockTime::NONE);
            element
                .src_pad()
                .push_event(gst::event::Segment::new(&segment));
        }
        while push(&mut |streaming| streaming.ring(&mut left))? {}
        Ok(locked(&self.streaming)
            .as_ref()
            .and_then(|streaming| streaming.timeline.position()))
    }
}

/// A demuxer sends such a segment when it learns the duration. The sound goes on unbroken.
fn only_moves_the_end(old: &gst::Segment, new: &gst::Segment) -> bool {
    let timing = |segment: &gst::Segment| {
        (
            segment.rate(),
            segment.start(),
            segment.base(),
            segment.offset(),
            segment.time(),
        )
    };
    timing(old) == timing(new) && (old.stop(), old.duration()) != (new.stop(), new.duration())
}

fn fail(element: &BaseTransform, error: &glib::BoolError) -> gst::FlowError {
    gst::element_error!(element, gst::StreamError::Format, ("{}", error.message));
    gst::FlowError::Error
}
