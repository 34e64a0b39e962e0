//! The pipeline that decodes a file, filters it and encodes the result.

use std::fs::File;
use std::os::fd::AsRawFd;
use std::path::Path;

use anyhow::{Context, Result};
use gst::prelude::*;
use gst_audio::AudioCapsBuilder;
use xtc_design::Settings;

use super::encoding::Encoding;
use crate::media::{self, RunningPipeline, StreamState};
use crate::progress::Progress;

/// Builds the pipeline. `output` must stay open for as long as it runs.
pub(super) fn build(
    input: &Path,
    settings: &Settings,
    encoding: &Encoding,
    output: &File,
) -> Result<gst::Pipeline> {
    let source = media::make("filesrc")?;
    source.set_property("location", input);
    let sink = media::make("fdsink")?;
    sink.set_property("fd", output.as_raw_fd());
    let decoder = audio_decoder()?;
    let float_caps = AudioCapsBuilder::new_interleaved()
        .format(gst_audio::AUDIO_FORMAT_F32)
        .build();
    let chain = [
        media::make("audioconvert")?,
        media::make("audioresample")?,
        media::caps_filter(float_caps)?,
        media::filter_element(settings)?,
        media::make("audioconvert")?,
        media::caps_filter(encoding.caps())?,
        encoding.encoder()?,
        sink,
    ];

    let pipeline = gst::Pipeline::new();
    pipeline.add_many([&source, &decoder])?;
    pipeline.add_many(&chain)?;
    source.link(&decoder)?;
    gst::Element::link_many(&chain)?;
    link_first_stream(&decoder, &chain[0])?;
    Ok(pipeline)
}

/// A decoder that leaves pictures and subtitles alone.
fn audio_decoder() -> Result<gst::Element> {
    let decoder = media::make("decodebin")?;
    decoder.set_property("caps", gst::Caps::new_empty_simple("audio/x-raw"));
    decoder.set_property("expose-all-streams", false);
    Ok(decoder)
}

/// A decoder has no outputs until it has seen the file, so it is linked when the first appears.
fn link_first_stream(decoder: &gst::Element, converter: &gst::Element) -> Result<()> {
    let converter_input = converter
        .static_pad("sink")
        .context("the converter has no input")?;
    decoder.connect_pad_added(move |_, stream| {
        // Later streams find the input taken, and are left out.
        let _ = stream.link(&converter_input);
    });
    Ok(())
}

/// Runs the pipeline to the end of its input.
pub(super) fn run(
    pipeline: gst::Pipeline,
    encoding: &Encoding,
    output: &File,
    progress: &impl Progress,
) -> Result<()> {
    let running = RunningPipeline::start(pipeline)?;
    loop {
        let state = running.poll(|warning| progress.warn(warning))?;
        encoding.check_size(output)?;
        if state == StreamState::Ended {
            return Ok(());
        }
        let done = running.position_seconds();
        progress.update(done, running.duration_seconds().unwrap_or(done));
    }
}
