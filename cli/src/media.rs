//! GStreamer pipelines, with our elements linked in.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use gst::prelude::*;
use gst::{ClockTime, MessageType, MessageView};
use xtc_design::{Designer, Settings};
use xtc_desktop::interrupt;

/// Short enough that a key or Ctrl-C is answered at once.
const POLL_INTERVAL: ClockTime = ClockTime::from_mseconds(30);

/// Starts GStreamer with our elements, which then need not be installed.
pub(crate) fn init() -> Result<()> {
    gst::init()?;
    gstxtc::plugin_register_static()?;
    Ok(())
}

pub(crate) fn make(factory: &str) -> Result<gst::Element> {
    gst::ElementFactory::make(factory)
        .build()
        .with_context(|| format!("GStreamer has no {factory}; install its base and good plugins"))
}

/// A source or a sink from a user's description, as `gst-launch-1.0` takes it.
pub(crate) fn device(description: &str) -> Result<gst::Element> {
    let bin = gst::parse::bin_from_description(description, true)
        .with_context(|| format!("cannot make the device {description:?}"))?;
    Ok(bin.upcast())
}

pub(crate) fn caps_filter(caps: gst::Caps) -> Result<gst::Element> {
    let builder = gst::ElementFactory::make("capsfilter").property("caps", caps);
    Ok(builder.build()?)
}

/// An `xtcfilter` or a `racefilter` with these settings.
pub(crate) fn filter_element(settings: &Settings) -> Result<gst::Element> {
    // A bad file is found here, where no pipeline wraps the error in words of its own.
    Designer::default().load(settings)?;
    let element = make(settings.filter.element())?;
    for (name, text) in settings.changes() {
        element.set_property_from_str(name, &text);
    }
    Ok(element)
}

/// Names the faults of an input that a decoder would only report obscurely.
pub(crate) fn check_input(path: &Path) -> Result<()> {
    let metadata = path
        .metadata()
        .with_context(|| format!("cannot read {}", path.display()))?;
    ensure!(!metadata.is_dir(), "{} is a folder", path.display());
    // A pipe has no length, and may still bring sound.
    let is_empty = metadata.is_file() && metadata.len() == 0;
    ensure!(!is_empty, "{} is empty", path.display());
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum StreamState {
    Playing,
    Ended,
}

/// A pipeline that plays until it is dropped.
pub(crate) struct RunningPipeline {
    pipeline: gst::Element,
}

impl RunningPipeline {
    pub(crate) fn start(pipeline: impl IsA<gst::Element>) -> Result<Self> {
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
    pub(crate) fn poll(&self, warn: impl Fn(&str)) -> Result<StreamState> {
        let bus = self.pipeline.bus().context("the pipeline has no bus")?;
        let handled = [
            MessageType::Eos,
            MessageType::Error,
            MessageType::Warning,
            MessageType::Latency,
        ];
        while let Some(message) = bus.timed_pop_filtered(POLL_INTERVAL, &handled) {
            interrupt::check()?;
            match message.view() {
                MessageView::Eos(_) => return Ok(StreamState::Ended),
                MessageView::Error(error) => bail!("{}", error.error().message()),
                MessageView::Warning(warning) => warn(warning.error().message()),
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
    pub(crate) fn position_seconds(&self) -> u64 {
        self.pipeline.query_position().map_or(0, ClockTime::seconds)
    }

    /// The stream's length in whole seconds, if it is known.
    pub(crate) fn duration_seconds(&self) -> Option<u64> {
        self.pipeline.query_duration().map(ClockTime::seconds)
    }
}

impl Drop for RunningPipeline {
    fn drop(&mut self) {
        // Stopping cannot fail in a way that could be mended.
        let _ = self.pipeline.set_state(gst::State::Null);
    }
}
