//! Plays the sweeps while recording.
//!
//! The player and the recorder are two pipelines, so that GStreamer resamples neither device to
//! the other's clock. The analysis allows for their drift far more exactly.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use gst::prelude::*;
use gst_app::{AppSink, AppSrc};
use xtc_desktop::media::{self, RunningPipeline, StreamState};
use xtc_desktop::progress::Progress;

use super::stereo::LEFT;
use super::sweep::PROGRAM_SECONDS;

/// The recording is this much longer than the program, for the devices' latency.
const LATENCY_MARGIN_SECONDS: f64 = 1.0;
/// Devices that have not finished after this long never will.
const TIMEOUT: Duration = Duration::from_secs(30);

/// Descriptions as `gst-launch-1.0` takes them.
pub(crate) struct Devices<'a> {
    pub sink: &'a str,
    pub source: &'a str,
}

/// Plays `program`, and returns what the left and the right microphone heard.
pub(crate) fn record(
    program: &[Vec<f32>; 2],
    rate: u32,
    devices: &Devices,
    progress: &impl Progress,
) -> Result<[Vec<f32>; 2]> {
    media::init()?;
    let caps = gst_audio::AudioCapsBuilder::new_interleaved()
        .format(gst_audio::AUDIO_FORMAT_F32)
        .rate(rate as i32)
        .channels(2)
        .build();
    let to_speakers = AppSrc::builder()
        .caps(&caps)
        .format(gst::Format::Time)
        .build();
    let from_microphones = AppSink::builder().caps(&caps).sync(false).build();

    // The recorder starts first, so that it misses nothing.
    let source = media::device(devices.source)?;
    let recorder = start(source, from_microphones.clone().upcast()).context("cannot record")?;
    let sink = media::device(devices.sink)?;
    let player = start(to_speakers.clone().upcast(), sink).context("cannot play")?;
    to_speakers.push_buffer(interleaved(program))?;
    to_speakers.end_of_stream()?;

    let mut recording = Recording::new(rate);
    let warn = |warning: &str| progress.warn(warning);
    let started = Instant::now();
    let mut is_playing = true;
    let mut is_recording = true;
    while is_playing || is_recording {
        if is_playing {
            is_playing = player.poll(warn).context("cannot play")? == StreamState::Playing;
        }
        if is_recording {
            let state = recorder.poll(warn).context("cannot record")?;
            is_recording = state == StreamState::Playing && !recording.is_complete();
        }
        recording.pull_from(&from_microphones)?;
        progress.update(recording.frames() as u64, recording.wanted_frames as u64);
        ensure!(
            started.elapsed() < TIMEOUT,
            "the sound devices have stalled"
        );
    }
    Ok(recording.ears)
}

/// Starts a pipeline that converts the sound of `source` to what `sink` takes.
fn start(source: gst::Element, sink: gst::Element) -> Result<RunningPipeline> {
    let chain = [
        source,
        media::make("audioconvert")?,
        media::make("audioresample")?,
        sink,
    ];
    RunningPipeline::of_chain(&chain)
}

/// Both channels in one buffer, which starts at time zero.
fn interleaved([left, right]: &[Vec<f32>; 2]) -> gst::Buffer {
    let mut bytes = Vec::new();
    for (left_sample, right_sample) in left.iter().zip(right) {
        bytes.extend(left_sample.to_ne_bytes());
        bytes.extend(right_sample.to_ne_bytes());
    }
    let mut buffer = gst::Buffer::from_mut_slice(bytes);
    buffer.make_mut().set_pts(gst::ClockTime::ZERO);
    buffer
}

/// What the microphones have heard so far.
struct Recording {
    ears: [Vec<f32>; 2],
    wanted_frames: usize,
}

impl Recording {
    fn new(rate: u32) -> Self {
        let seconds = PROGRAM_SECONDS + LATENCY_MARGIN_SECONDS;
        Self {
            ears: [Vec::new(), Vec::new()],
            wanted_frames: (seconds * f64::from(rate)) as usize,
        }
    }

    fn frames(&self) -> usize {
        self.ears[LEFT].len()
    }

    fn is_complete(&self) -> bool {
        self.frames() >= self.wanted_frames
    }

    /// Takes the sound that is waiting in `sink`, until there is enough.
    fn pull_from(&mut self, sink: &AppSink) -> Result<()> {
        while let Some(sample) = sink.try_pull_sample(gst::ClockTime::ZERO) {
            if self.is_complete() {
                break;
            }
            let buffer = sample.buffer().context("the source gave no sound")?;
            self.append_interleaved(&buffer.map_readable()?);
        }
        Ok(())
    }

    fn append_interleaved(&mut self, bytes: &[u8]) {
        let (samples, _) = bytes.as_chunks();
        for (index, &sample) in samples.iter().enumerate() {
            self.ears[index % 2].push(f32::from_ne_bytes(sample));
        }
    }
}
