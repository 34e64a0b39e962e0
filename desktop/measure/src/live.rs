//! Plays and records through GStreamer.
//!
//! The player and the recorder are two pipelines, so that GStreamer resamples neither device to
//! the other's clock. The analysis allows for their drift far more exactly.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use gst::prelude::*;
use gst_app::AppSink;

use xtc_media::{Block, Player, RunningPipeline, StreamState};
use xtc_pipewire::streams::{PATIENCE, Watcher, interleaved, planar};

/// The recording is this much longer than the program, for the devices' latency.
const LATENCY_MARGIN_SECONDS: f64 = 1.0;

/// Plays `sound` to `sink`. With a `source`, returns the two channels that were heard meanwhile.
/// Both are descriptions as `gst-launch-1.0` takes them.
pub(super) fn play(
    sound: &[Vec<f32>; 2],
    rate: u32,
    sink: &str,
    source: Option<&str>,
    watcher: Watcher,
) -> Result<[Vec<f32>; 2]> {
    xtc_media::init()?;
    let block = Block::new(rate, 2, 0, interleaved(sound))?;
    let wanted_frames = ((block.seconds() + LATENCY_MARGIN_SECONDS) * f64::from(rate)) as usize;
    // The recorder starts first, so that it misses nothing.
    let recorder = source.map(|source| Recorder::start(source, rate));
    let mut recorder = recorder.transpose().context("cannot record")?;
    let mut player = Player::start(None, xtc_media::device(sink)?).context("cannot play")?;
    player.queue(&block)?;
    player.end()?;

    let started = Instant::now();
    let mut heard = Vec::new();
    let mut is_playing = true;
    while is_playing || recorder.is_some() {
        if is_playing {
            is_playing = player.running.poll(warn).context("cannot play")? == StreamState::Playing;
        }
        if let Some(running) = &recorder
            && !running
                .pull(&mut heard, 2 * wanted_frames)
                .context("cannot record")?
        {
            recorder = None;
        }
        let elapsed = started.elapsed();
        watcher((elapsed.as_secs_f64() / block.seconds()).min(1.0))?;
        ensure!(
            elapsed < Duration::from_secs_f64(block.seconds()) + PATIENCE,
            "the sound devices have stalled"
        );
    }
    Ok(planar(&heard))
}

fn warn(warning: &str) {
    eprintln!("xtc: warning: {warning}");
}

struct Recorder {
    running: RunningPipeline,
    sink: AppSink,
}

impl Recorder {
    fn start(source: &str, rate: u32) -> Result<Self> {
        let caps = gst_audio::AudioCapsBuilder::new_interleaved()
            .format(gst_audio::AUDIO_FORMAT_F32)
            .rate(rate as i32)
            .channels(2)
            .build();
        let sink = AppSink::builder()
            .caps(&caps)
            .sync(false)
            .max_buffers(4096)
            .build();
        let running = RunningPipeline::of_chain(&[
            xtc_media::device(source)?,
            xtc_media::make("audioconvert")?,
            xtc_media::make("audioresample")?,
            sink.clone().upcast(),
        ])?;
        Ok(Self { running, sink })
    }

    /// Takes the sound that is waiting. Returns whether more is wanted, and may come.
    fn pull(&self, heard: &mut Vec<f32>, wanted_samples: usize) -> Result<bool> {
        self.running.poll(warn)?;
        while heard.len() < wanted_samples
            && let Some(sample) = self.sink.try_pull_sample(gst::ClockTime::ZERO)
        {
            heard.extend(Block::of_sample(&sample)?.samples);
        }
        Ok(heard.len() < wanted_samples && !self.sink.is_eos())
    }
}
