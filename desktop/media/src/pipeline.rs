//! GStreamer pipelines, with our elements linked in.

use std::sync::OnceLock;

use anyhow::{Context, Result, bail};
use gst::prelude::*;
use gst::{ClockTime, MessageView};
use xtc_common::interrupt;
use xtc_design::{Designer, Settings};

/// Short enough that a key or Ctrl-C is answered at once.
pub(super) const POLL_INTERVAL: ClockTime = ClockTime::from_mseconds(30);

/// Starts GStreamer with our elements, which then need not be installed.
pub fn init() -> Result<()> {
    gst::init()?;
    static REGISTERED: OnceLock<Result<(), gst::glib::BoolError>> = OnceLock::new();
    REGISTERED
        .get_or_init(gstxtc::plugin_register_static)
        .clone()?;
    Ok(())
}

pub fn make(factory: &str) -> Result<gst::Element> {
    gst::ElementFactory::make(factory)
        .build()
        .with_context(|| format!("GStreamer has no {factory}; install its base and good plugins"))
}

/// A source or a sink from a user's description, as `gst-launch-1.0` takes it.
pub fn device(description: &str) -> Result<gst::Element> {
    let bin = gst::parse::bin_from_description(description, true)
        .with_context(|| format!("cannot make the device {description:?}"))?;
    Ok(bin.upcast())
}

pub fn caps_filter(caps: gst::Caps) -> Result<gst::Element> {
    let builder = gst::ElementFactory::make("capsfilter").property("caps", caps);
    Ok(builder.build()?)
}

/// An `xtcfilter` or a `racefilter` with these settings.
pub fn filter_element(settings: &Settings) -> Result<gst::Element> {
    // A bad file is found here, where no pipeline wraps the error in words of its own.
    Designer::default().load(settings)?;
    let element = make(settings.filter.element())?;
    for (name, text) in settings.without_camera().changes() {
        element.set_property_from_str(name, &text);
    }
    Ok(element)
}

#[derive(Clone, Copy, PartialEq)]
pub enum StreamState {
    Playing,
    Ended,
}

/// A pipeline that plays until it is dropped.
pub struct RunningPipeline {
    pipeline: gst::Element,
}

impl RunningPipeline {
    /// Starts a pipeline of these elements, each linked to the next.
    pub fn of_chain(chain: &[gst::Element]) -> Result<Self> {
        let pipeline = gst::Pipeline::new();
        pipeline.add_many(chain)?;
        gst::Element::link_many(chain)?;
        Self::start(pipeline)
    }

    pub fn start(pipeline: impl IsA<gst::Element>) -> Result<Self> {
        let running = Self {
            pipeline: pipeline.upcast(),
        };
        if running.pipeline.set_state(gst::State::Playing).is_err() {
            // The error on the bus says why, if there is one.
            running.poll(|_| {})?;
            bail!("the pipeline cannot start");
        }
        Ok(running)
    }

    /// Handles the pipeline's messages, until none has come for a moment. Each warning goes to
    /// `warn`. An error in the pipeline, or Ctrl-C, is returned as an error.
    pub fn poll(&self, warn: impl Fn(&str)) -> Result<StreamState> {
        self.poll_for(POLL_INTERVAL, |warning| warn(warning.message()))
    }

    /// Like [`Self::poll`], where a moment is as long as `patience`.
    pub(super) fn poll_for(
        &self,
        patience: ClockTime,
        mut warn: impl FnMut(gst::glib::Error),
    ) -> Result<StreamState> {
        let bus = self.pipeline.bus().context("the pipeline has no bus")?;
        while let Some(message) = bus.timed_pop(patience) {
            interrupt::check()?;
            match message.view() {
                MessageView::Eos(_) => return Ok(StreamState::Ended),
                MessageView::Error(error) => return Err(error.error().into()),
                MessageView::Warning(warning) => warn(warning.error()),
                MessageView::Latency(_) => self.recalculate_latency(),
                _ => {}
            }
        }
        interrupt::check()?;
        Ok(StreamState::Playing)
    }

    fn recalculate_latency(&self) {
        if let Some(bin) = self.pipeline.downcast_ref::<gst::Bin>() {
            // If this fails, the sound goes on with the earlier latency.
            let _ = bin.recalculate_latency();
        }
    }

    /// The whole seconds played so far.
    pub fn position_seconds(&self) -> u64 {
        self.pipeline.query_position().map_or(0, ClockTime::seconds)
    }

    /// The stream's length in seconds, if it is known.
    pub(super) fn duration_seconds(&self) -> Option<f64> {
        self.pipeline.query_duration().map(ClockTime::seconds_f64)
    }
}

impl Drop for RunningPipeline {
    fn drop(&mut self) {
        // Stopping cannot fail in a way that could be mended.
        let _ = self.pipeline.set_state(gst::State::Null);
    }
}
