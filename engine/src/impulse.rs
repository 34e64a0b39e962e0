//! The filter as impulse responses.
//!
//! They are recorded by playing an impulse through the engine's own processor, so an exported
//! filter cannot differ from the one that plays.

use xtc_design::plan::Core;
use xtc_design::{Channel, Designer, Error, Plan, Settings, Stream};

use crate::dsp::{INTERPOLATOR_LATENCY, Processor, UpdateBuilder};

/// A recursion has died away when a tenth of a second holds nothing above this part of its peak.
const SILENCE_RATIO: f32 = 1e-8;
const MAX_RECURSION_SECONDS: usize = 10;

/// What the engine does to each input, less the limiter.
#[non_exhaustive]
pub struct Impulses {
    /// The sample rate, in Hz.
    pub rate: u32,
    /// The speaker that each output is for.
    pub outputs: Vec<Channel>,
    /// The responses, as `taps[input][output]`. All have one length.
    pub taps: Vec<Vec<Vec<f32>>>,
    /// Samples by which the taps delay the sound.
    pub delay: usize,
    /// Samples by which the engine delays the sound, when it runs the same filter.
    pub latency: usize,
}

impl Impulses {
    /// Designs the filter that `settings` ask for, at the rate and for the channels of `stream`.
    pub fn of(settings: &Settings, stream: &Stream) -> Result<Self, Error> {
        let plan = Designer::default().plan(settings, stream)?;
        Ok(Self::of_plan(plan, stream))
    }

    /// Like [`Self::of`], for a plan that has been made for `stream`.
    #[doc(hidden)]
    pub fn of_plan(mut plan: Plan, stream: &Stream) -> Self {
        plan.limiter = false;
        let mut processor = Processor::new(&plan, stream, &mut UpdateBuilder::new(stream.rate));
        let latency = processor.latency();

        // A fractional delay rings both before and after its peak, so it needs a margin at each
        // end.
        let speaker_delay = longest_speaker_delay_seconds(&plan) * f64::from(stream.rate);
        let margin = if speaker_delay > 0.0 {
            INTERPOLATOR_LATENCY
        } else {
            0
        };
        let delay = plan.modeling_delay + margin;
        let fir_length = processor.response_length() + speaker_delay.ceil() as usize + 2 * margin;

        let recorder = Recorder {
            outputs: plan.outputs.len(),
            rate: stream.rate as usize,
            is_recursive: matches!(plan.main.core, Core::Lanes(_)),
            min_frames: fir_length + latency,
            // The processor's own output comes one block sooner than a host's.
            leading_frames: latency - delay - processor.block_frames(),
        };
        let mut taps: Vec<Vec<Vec<f32>>> = (0..stream.channels.len())
            .map(|input| recorder.record(&mut processor, input))
            .collect();

        let length = if recorder.is_recursive {
            audible_length(&taps)
        } else {
            fir_length
        };
        for response in taps.iter_mut().flatten() {
            response.resize(length, 0.0);
        }
        Self {
            rate: stream.rate,
            outputs: plan.outputs.iter().map(|output| output.channel).collect(),
            taps,
            delay,
            latency,
        }
    }
}

/// How to record a processor's responses.
struct Recorder {
    outputs: usize,
    rate: usize,
    /// A recursive filter is recorded beyond `min_frames`, until it has died away.
    is_recursive: bool,
    min_frames: usize,
    /// The silent frames at the start, which are cut off.
    leading_frames: usize,
}

impl Recorder {
    /// Each output's response to an impulse at one input.
    fn record(&self, processor: &mut Processor, input: usize) -> Vec<Vec<f32>> {
        processor.reset(&mut drop);
        let mut responses = vec![Vec::new(); self.outputs];
        let mut frames = 0;
        let mut audible_frames = 0;
        let mut overall_peak = 0.0f32;
        while self.needs_more(frames, audible_frames) {
            for (channel, samples) in processor.inputs().enumerate() {
                samples.fill(0.0);
                if channel == input && frames == 0 {
                    samples[0] = 1.0;
                }
            }
            processor.run(&mut drop);
            frames += processor.block_frames();

            for (channel, response) in responses.iter_mut().enumerate() {
                let block = processor.output(channel);
                response.extend_from_slice(block);
                let block_peak = peak(block);
                overall_peak = overall_peak.max(block_peak);
                if block_peak > SILENCE_RATIO * overall_peak {
                    audible_frames = frames;
                }
            }
        }
        for response in &mut responses {
            response.drain(..self.leading_frames);
        }
        responses
    }

    fn needs_more(&self, frames: usize, audible_frames: usize) -> bool {
        let still_rings = self.is_recursive && frames < audible_frames + self.rate / 10;
        let max_frames = self.min_frames + MAX_RECURSION_SECONDS * self.rate;
        frames < self.min_frames || (still_rings && frames < max_frames)
    }
}

fn longest_speaker_delay_seconds(plan: &Plan) -> f64 {
    let delays = plan.outputs.iter().map(|output| output.delay);
    delays.fold(0.0, f64::max)
}

/// The length after which all the responses have died away. It is at least 1.
fn audible_length(taps: &[Vec<Vec<f32>>]) -> usize {
    let peaks = taps.iter().flatten().map(|response| peak(response));
    let floor = SILENCE_RATIO * peaks.fold(0.0, f32::max);
    let mut length = 1;
    for response in taps.iter().flatten() {
        if let Some(last) = response.iter().rposition(|tap| tap.abs() > floor) {
            length = length.max(last + 1);
        }
    }
    length
}

fn peak(samples: &[f32]) -> f32 {
    let magnitudes = samples.iter().map(|sample| sample.abs());
    magnitudes.fold(0.0, f32::max)
}
