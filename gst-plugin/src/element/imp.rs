//! What both elements do: properties, starting and stopping, negotiation and latency.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use gst::ClockTime;
use gst::prelude::*;
use gst_audio::AudioInfo;
use gst_base::BaseTransform;
use gst_base::prelude::*;
use gst_base::subclass::base_transform::GenerateOutputSuccess;
use xtc_design::settings::Value;
use xtc_design::{Channel, Designer, Error, Filter, Settings};
use xtc_engine::{Controls, Engine, Redesign, RedesignCause, Session, locked};

use super::data_flow::{DataFlow, Downstream};
use crate::log::{self, CATEGORY};
use crate::profile::ProfileProperty;
use crate::samples::Codec;
use crate::sections::{Format, Sections};
use crate::streaming::Streaming;
use crate::{caps, properties, surround};

/// The state of one element.
///
/// Properties go straight to the controls and never take these locks, so the streaming thread does
/// not wait for the application. No lock is held while pushing or posting.
pub(super) struct Canceller {
    pub controls: Arc<Controls>,
    pub data_flow: DataFlow,
    profile: ProfileProperty,
    /// Open from the start to the stop.
    session: Mutex<Option<Arc<Session>>>,
    /// Once they are negotiated, the outputs stay the same until the stop.
    negotiated_outputs: Mutex<Option<Vec<Channel>>>,
    latency_ns: AtomicU64,
}

impl Canceller {
    pub(super) fn new(filter: Filter) -> Self {
        Self {
            controls: Arc::new(Controls::new(&Settings::new(filter))),
            data_flow: DataFlow::default(),
            profile: ProfileProperty::new(filter),
            session: Mutex::new(None),
            negotiated_outputs: Mutex::new(None),
            latency_ns: AtomicU64::new(0),
        }
    }

    pub(super) fn set_property(
        &self,
        element: &BaseTransform,
        property: &glib::ParamSpec,
        value: &glib::Value,
    ) {
        let name = property.name();
        if name == properties::PROFILE {
            self.set_profile(element, properties::text_from_glib(value));
        } else {
            self.controls.set(name, properties::from_glib(value));
            self.profile.note_given(name, &self.controls);
        }
    }

    /// Before the start, a fault is left for the start to report.
    fn set_profile(&self, element: &BaseTransform, name: String) {
        let has_started = locked(&self.session).is_some();
        if let Err(error) = self.profile.set_name(name, &self.controls)
            && has_started
        {
            post_warning(element, &error);
        }
    }

    pub(super) fn property(&self, property: &glib::ParamSpec) -> glib::Value {
        if let Some(value) = self.controls.get(property.name()) {
            properties::to_glib(value, property)
        } else if property.name() == properties::PROFILE {
            properties::to_glib(Value::Text(self.profile.name()), property)
        } else if property.name() == properties::LATENCY {
            self.latency_ns.load(Ordering::Relaxed).to_value()
        } else {
            properties::pose_to_glib(self.controls.tracked_pose())
        }
    }

    /// Checks the settings and reads their files. An error here reaches the user in words, while
    /// one during negotiation would only say "not negotiated".
    pub(super) fn start(&self, element: &BaseTransform) -> Result<(), gst::ErrorMessage> {
        self.profile
            .read(&self.controls)
            .map_err(|error| log_error(element, &error))?;
        gst::info!(CATEGORY, obj = element, "starting with {}", self.describe());
        let session = Session::open(Arc::clone(&self.controls))
            .map_err(|error| log_error(element, &error))?;
        *locked(&self.session) = Some(Arc::new(session));
        Ok(())
    }

    /// The base class stops only once the streaming thread has left, so that must not go on waiting
    /// for a design.
    pub(super) fn prepare_to_stop(&self) {
        if let Some(session) = &*locked(&self.session) {
            session.close();
        }
    }

    fn is_stopping(&self) -> bool {
        let session = locked(&self.session);
        session.as_ref().is_some_and(|session| session.is_closed())
    }

    pub(super) fn stop(&self, element: &BaseTransform) {
        *locked(&self.session) = None;
        *locked(&self.negotiated_outputs) = None;
        self.data_flow.stop();
        gst::info!(CATEGORY, obj = element, "stopped with {}", self.describe());
    }

    /// The caps that the other pad can have, within `filter` if there is one.
    pub(super) fn transform_caps(
        &self,
        direction: gst::PadDirection,
        caps: &gst::Caps,
        filter: Option<&gst::Caps>,
    ) -> gst::Caps {
        let other = caps::for_other_pad(caps, direction, &self.outputs());
        match filter {
            Some(filter) => filter.intersect_with_mode(&other, gst::CapsIntersectMode::First),
            None => other,
        }
    }

    /// Designs the first filter for a newly negotiated format.
    pub(super) fn set_caps(
        &self,
        element: &BaseTransform,
        input_caps: &gst::Caps,
        output_caps: &gst::Caps,
    ) -> Result<(), gst::LoggableError> {
        let refusal =
            || gst::loggable_error!(CATEGORY, "cannot filter {input_caps} to {output_caps}");
        let input = caps::audio_info(input_caps).ok_or_else(refusal)?;
        let output = caps::audio_info(output_caps).ok_or_else(refusal)?;
        let codec = Codec::of(input.format()).ok_or_else(refusal)?;
        let session = locked(&self.session).clone().ok_or_else(refusal)?;

        // Downstream can ask for a new negotiation at any time, which must not interrupt the sound.
        if self.data_flow.can_filter(&input) {
            return Ok(());
        }
        gst::info!(
            CATEGORY,
            obj = element,
            "negotiated {input_caps} to {output_caps}"
        );

        surround::ask_for_all_channels(element.sink_pad());

        // A session has only one engine at a time.
        self.data_flow.stop();
        let engine = match start_engine(element, &session, &input) {
            Ok(engine) => engine,
            // A refusal would make upstream post an error.
            Err(_) if session.is_closed() => return Ok(()),
            Err(error) => {
                element.post_error_message(log_error(element, &error));
                return Err(refusal());
            }
        };
        if engine.outputs().len() != output.channels() as usize {
            return Err(refusal());
        }

        let latency = latency_of(&engine, input.rate());
        *locked(&self.negotiated_outputs) = Some(engine.outputs().to_vec());
        let format = Format {
            input,
            output,
            codec,
        };
        let sections = Sections::new(format, element.segment().downcast().ok());
        self.data_flow.start(Streaming::new(engine, sections));
        self.announce_latency(element, latency);
        Ok(())
    }

    /// If `query` asks for the latency, adds ours to what upstream has answered.
    pub(super) fn add_latency(&self, query: &mut gst::QueryRef) {
        let gst::QueryViewMut::Latency(query) = query.view_mut() else {
            return;
        };
        let (is_live, min, max) = query.result();
        let ours = ClockTime::from_nseconds(self.latency_ns.load(Ordering::Relaxed));
        query.set(is_live, min + ours, max.opt_saturating_add(ours));
    }

    /// Filters the buffer that the base class has queued, if it has one.
    pub(super) fn generate_output(
        &self,
        downstream: &Downstream,
        input: Option<gst::Buffer>,
    ) -> Result<GenerateOutputSuccess, gst::FlowError> {
        let Some(input) = input else {
            return Ok(GenerateOutputSuccess::NoOutput);
        };
        sync_controlled_properties(downstream.element, &input);
        match self.data_flow.filter(downstream, input) {
            Ok(Some(output)) => Ok(GenerateOutputSuccess::Buffer(output)),
            Ok(None) => Ok(GenerateOutputSuccess::NoOutput),
            Err(_) if self.is_stopping() => Err(gst::FlowError::Flushing),
            Err(error) => Err(error),
        }
    }

    fn outputs(&self) -> Vec<Channel> {
        let negotiated = locked(&self.negotiated_outputs).clone();
        negotiated.unwrap_or_else(|| Designer::outputs(&self.controls.settings()))
    }

    fn announce_latency(&self, element: &BaseTransform, latency: ClockTime) {
        let old_ns = self.latency_ns.swap(latency.nseconds(), Ordering::Relaxed);
        if old_ns != latency.nseconds() {
            element.notify(properties::LATENCY);
            // It fails only for an element with no bus.
            let _ = element.post_message(gst::message::Latency::builder().src(element).build());
        }
    }

    fn describe(&self) -> String {
        log::describe(&self.controls.settings())
    }
}

/// Makes an engine whose worker reports to `element`.
fn start_engine(
    element: &BaseTransform,
    session: &Session,
    input: &AudioInfo,
) -> Result<Engine, Error> {
    // The element owns the worker, so the worker must not keep the element alive.
    let weak_element = element.downgrade();
    let warn = move |error| {
        if let Some(element) = weak_element.upgrade() {
            post_warning(&element, &error);
        }
    };
    let weak_element = element.downgrade();
    let on_redesign = move |redesign| {
        if let Some(element) = weak_element.upgrade() {
            log_redesign(&element, redesign);
        }
    };

    let stream = caps::stream(input);
    let started = Instant::now();
    let engine = session.observed_engine(&stream, warn, on_redesign)?;
    gst::info!(
        CATEGORY,
        obj = element,
        "designed for {:?} to {:?} in {:.1?}; the latency is {} frames ({})",
        stream.channels,
        engine.outputs(),
        started.elapsed(),
        engine.latency(),
        latency_of(&engine, stream.rate),
    );
    Ok(engine)
}

fn latency_of(engine: &Engine, rate: u32) -> ClockTime {
    ClockTime::SECOND
        .mul_div_round(engine.latency() as u64, rate.into())
        .unwrap_or(ClockTime::ZERO)
}

/// Lets any controllers set their properties for the time of `buffer`.
fn sync_controlled_properties(element: &BaseTransform, buffer: &gst::Buffer) {
    if element.has_active_control_bindings()
        && let Ok(segment) = element.segment().downcast::<ClockTime>()
        && let Some(time) = segment.to_stream_time(buffer.pts())
    {
        // It fails only where a control source has no value yet.
        let _ = element.sync_values(time);
    }
}

fn log_redesign(element: &BaseTransform, redesign: Redesign) {
    let cause = match redesign.cause {
        RedesignCause::SettingsChanged => "the settings changed",
        RedesignCause::ListenerMoved => "the listener moved",
    };
    let duration = redesign.duration;
    gst::debug!(
        CATEGORY,
        obj = element,
        "{cause}; the redesign took {duration:.1?}"
    );
}

fn post_warning(element: &BaseTransform, error: &Error) {
    gst::warning!(CATEGORY, obj = element, "{error}");
    let outcome = match error {
        Error::Notice(_) => "the filter plays all the same",
        _ => "the last good filter stays",
    };
    gst::element_warning!(
        element,
        gst::LibraryError::Settings,
        ("{error}"),
        ["{outcome}"]
    );
}

/// Logs an error, and returns the message that tells the application of it.
fn log_error(element: &BaseTransform, error: &Error) -> gst::ErrorMessage {
    gst::error!(CATEGORY, obj = element, "{error}");
    match error {
        Error::File { .. } => gst::error_msg!(gst::ResourceError::Read, ("{error}")),
        _ => gst::error_msg!(gst::LibraryError::Settings, ("{error}")),
    }
}
