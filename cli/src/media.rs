//! GStreamer pipelines, with our elements linked in.

use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use gst::prelude::*;
use gst::{ClockTime, MessageView};
use indicatif::{ProgressBar, ProgressStyle};
use xtc_design::{Designer, Settings};

use crate::interrupt;

const TICK: ClockTime = ClockTime::from_mseconds(30);

pub(crate) fn init() -> Result<()> {
    gst::init()?;
    Ok(gstxtc::plugin_register_static()?)
}

pub(crate) fn make(factory: &str) -> Result<gst::Element> {
    let missing = || format!("GStreamer has no {factory}; install its base and good plugins");
    gst::ElementFactory::make(factory)
        .build()
        .with_context(missing)
}

/// A user's description of a source or a sink, as `gst-launch-1.0` takes it.
pub(crate) fn device(description: &str) -> Result<gst::Element> {
    let bin = gst::parse::bin_from_description(description, true);
    Ok(bin
        .with_context(|| format!("cannot make the device {description:?}"))?
        .upcast())
}

pub(crate) fn caps_filter(caps: gst::Caps) -> Result<gst::Element> {
    Ok(gst::ElementFactory::make("capsfilter")
        .property("caps", caps)
        .build()?)
}

pub(crate) fn element(settings: &Settings) -> Result<gst::Element> {
    // In its own words, before a host can wrap them.
    Designer::default().load(settings)?;
    let element = make(settings.filter.element())?;
    settings
        .changes()
        .iter()
        .for_each(|(name, text)| element.set_property_from_str(name, text));
    Ok(element)
}

pub(crate) fn check_input(path: &Path) -> Result<()> {
    let file = path
        .metadata()
        .with_context(|| format!("cannot read {}", path.display()))?;
    ensure!(!file.is_dir(), "{} is a folder", path.display());
    ensure!(
        !file.is_file() || file.len() > 0,
        "{} is empty",
        path.display()
    );
    Ok(())
}

/// Drawn only on a terminal.
pub(crate) fn progress_bar(label: &'static str) -> ProgressBar {
    let style = ProgressStyle::with_template("{prefix} {wide_bar} {percent:>3}%  {eta} left")
        .expect("the template is valid");
    ProgressBar::new(0)
        .with_style(style)
        .with_prefix(label)
        .with_finish(indicatif::ProgressFinish::AndClear)
}

/// A pipeline that is playing until dropped.
pub(crate) struct Running(pub gst::Element);

impl Running {
    pub(crate) fn start(pipeline: impl IsA<gst::Element>) -> Result<Self> {
        let running = Self(pipeline.upcast());
        if running.0.set_state(gst::State::Playing).is_err() {
            // The bus says why.
            running.tick(&mut |_| {})?;
            anyhow::bail!("the pipeline cannot start");
        }
        Ok(running)
    }

    /// Waits a moment. False once the stream has ended.
    pub(crate) fn tick(&self, warn: &mut dyn FnMut(&str)) -> Result<bool> {
        use gst::MessageType::{Eos, Error, Latency, Warning};
        let bus = self.0.bus().context("the pipeline has no bus")?;
        while let Some(message) = bus.timed_pop_filtered(TICK, &[Eos, Error, Warning, Latency]) {
            interrupt::check()?;
            match message.view() {
                MessageView::Error(error) => return Err(anyhow!("{}", error.error().message())),
                MessageView::Warning(warning) => warn(warning.error().message()),
                MessageView::Latency(_) => drop(
                    self.0
                        .downcast_ref::<gst::Bin>()
                        .map(|bin| bin.recalculate_latency()),
                ),
                _ => return Ok(false),
            }
        }
        interrupt::check()?;
        Ok(true)
    }

    /// Seconds played, and in all.
    pub(crate) fn progress(&self) -> (f64, Option<f64>) {
        (
            self.0.query_position().map_or(0.0, ClockTime::seconds_f64),
            self.0.query_duration().map(ClockTime::seconds_f64),
        )
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Going down cannot fail in a way that could be mended.
        let _ = self.0.set_state(gst::State::Null);
    }
}
