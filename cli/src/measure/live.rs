//! Playing the sweeps while recording.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use gst::prelude::*;
use gst_app::{AppSink, AppSrc};

use super::sweep::PROGRAM_SECONDS;
use crate::media::{self, Running, make};

/// Seconds to record beyond the sweeps, for the devices' latency.
const MARGIN: f64 = 1.0;
/// A source that gives nothing is given up on after this long.
const PATIENCE: Duration = Duration::from_secs(30);

pub(super) fn record(
    program: &[Vec<f32>; 2],
    rate: u32,
    sink: &str,
    source: &str,
) -> Result<[Vec<f32>; 2]> {
    media::init()?;
    let caps = gst_audio::AudioCapsBuilder::new_interleaved()
        .format(gst_audio::AUDIO_FORMAT_F32)
        .rate(rate as i32)
        .channels(2)
        .build();
    let (sweeps, ears) = (
        AppSrc::builder()
            .caps(&caps)
            .format(gst::Format::Time)
            .build(),
        AppSink::builder().caps(&caps).sync(false).build(),
    );
    // Two pipelines, so that neither device is resampled to the other's clock.
    let start = |first: gst::Element, last: gst::Element| {
        let (pipeline, chain) = (
            gst::Pipeline::new(),
            [first, make("audioconvert")?, make("audioresample")?, last],
        );
        pipeline.add_many(&chain)?;
        gst::Element::link_many(&chain)?;
        Running::start(pipeline)
    };
    let recorder = start(media::device(source)?, ears.clone().upcast()).context("cannot record")?;
    let player = start(sweeps.clone().upcast(), media::device(sink)?).context("cannot play")?;
    let bytes: Vec<u8> = program[0]
        .iter()
        .zip(&program[1])
        .flat_map(|(left, right)| [left, right])
        .flat_map(|sample| sample.to_ne_bytes())
        .collect();
    let mut buffer = gst::Buffer::from_mut_slice(bytes);
    buffer.make_mut().set_pts(gst::ClockTime::ZERO);
    sweeps.push_buffer(buffer)?;
    sweeps.end_of_stream()?;

    let (wanted, started) = (
        ((PROGRAM_SECONDS + MARGIN) * f64::from(rate)) as usize,
        Instant::now(),
    );
    let (mut recording, bar) = ([Vec::new(), Vec::new()], media::progress_bar("Keep still"));
    bar.set_length(wanted as u64);
    let (mut playing, mut listening) = (true, true);
    while playing || listening {
        let warn = &mut |warning: &str| bar.suspend(|| eprintln!("xtc: warning: {warning}"));
        playing = playing && player.tick(warn).context("cannot play")?;
        listening = listening
            && recorder.tick(warn).context("cannot record")?
            && recording[0].len() < wanted;
        while let Some(sample) = ears
            .try_pull_sample(gst::ClockTime::ZERO)
            .filter(|_| recording[0].len() < wanted)
        {
            let bytes = sample
                .buffer()
                .context("the source gave no sound")?
                .map_readable()?;
            bytes
                .as_chunks()
                .0
                .iter()
                .enumerate()
                .for_each(|(at, sample)| recording[at % 2].push(f32::from_ne_bytes(*sample)));
        }
        bar.set_position(recording[0].len() as u64);
        ensure!(
            started.elapsed() < PATIENCE,
            "the sound devices have stalled"
        );
    }
    Ok(recording)
}
