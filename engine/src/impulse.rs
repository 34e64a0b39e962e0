//! The filter as impulse responses, taken from the engine itself so that the two cannot differ.

use xtc_design::plan::Core;
use xtc_design::{Channel, Designer, Error, Settings, Stream};

use crate::dsp::{Builder, Processor};

/// A recursion is followed until a tenth of a second holds nothing above this part of its peak.
const DIED_AWAY: f32 = 1e-8;
const LONGEST_RECURSION_SECONDS: usize = 10;

/// What the engine does to each input, less the limiter.
#[non_exhaustive]
pub struct Impulses {
    pub rate: u32,
    pub outputs: Vec<Channel>,
    /// By input, then by output. All have one length.
    pub taps: Vec<Vec<Vec<f32>>>,
    /// Samples by which the taps delay the sound.
    pub delay: usize,
    /// Samples by which the engine does.
    pub latency: usize,
}

impl Impulses {
    pub fn of(settings: &Settings, stream: &Stream) -> Result<Self, Error> {
        let mut plan = Designer::default().plan(settings, stream)?;
        plan.limiter = false;
        let mut processor = Processor::new(&plan, stream, &mut Builder::new(stream.rate));
        // A fractional delay rings ahead of itself.
        let glide = plan
            .outputs
            .iter()
            .map(|output| output.delay)
            .fold(0.0, f64::max)
            * f64::from(stream.rate);
        let margin = if glide > 0.0 { crate::dsp::REACH } else { 0 };
        let (latency, delay) = (processor.latency(), plan.modeling_delay + margin);
        let least = processor.length() + glide.ceil() as usize + 2 * margin;
        let recursive = matches!(plan.main.core, Core::Lanes(_));

        let mut respond = |input| {
            let mut taps = respond(
                &mut processor,
                input,
                plan.outputs.len(),
                least + latency,
                recursive.then_some(stream.rate as usize),
            );
            // The processor's own output comes one block sooner than a host's.
            taps.iter_mut()
                .for_each(|taps| drop(taps.drain(..latency - delay - processor.block())));
            taps
        };
        let mut taps: Vec<Vec<Vec<f32>>> = (0..stream.channels.len()).map(&mut respond).collect();
        let floor = DIED_AWAY
            * taps
                .iter()
                .flatten()
                .map(|taps| peak(taps))
                .fold(0.0, f32::max);
        let audible = |taps: &Vec<f32>| {
            taps.iter()
                .rposition(|tap| tap.abs() > floor)
                .map_or(1, |last| last + 1)
        };
        let length = if recursive {
            taps.iter().flatten().map(audible).max().unwrap_or(1)
        } else {
            least
        };
        taps.iter_mut()
            .flatten()
            .for_each(|taps| taps.resize(length, 0.0));
        let outputs = plan.outputs.iter().map(|output| output.channel).collect();
        Ok(Self {
            rate: stream.rate,
            outputs,
            taps,
            delay,
            latency,
        })
    }
}

/// At least `frames` of each output; given a recursion's rate, on until it has died away.
fn respond(
    processor: &mut Processor,
    input: usize,
    outputs: usize,
    frames: usize,
    recursion_rate: Option<usize>,
) -> Vec<Vec<f32>> {
    processor.reset(&mut drop);
    let (mut taps, mut loudest, mut last_heard) = (vec![Vec::new(); outputs], 0.0f32, 0);
    loop {
        let length = taps[0].len();
        let rings = |rate: usize| {
            length < last_heard + rate / 10 && length < frames + LONGEST_RECURSION_SECONDS * rate
        };
        if length >= frames && !recursion_rate.is_some_and(rings) {
            return taps;
        }
        for (channel, samples) in processor.inputs().enumerate() {
            samples.fill(0.0);
            samples[0] = f32::from(channel == input && length == 0);
        }
        processor.run(&mut drop);
        for (channel, taps) in taps.iter_mut().enumerate() {
            taps.extend_from_slice(processor.output(channel));
            loudest = loudest.max(peak(&taps[length..]));
            if peak(&taps[length..]) > DIED_AWAY * loudest {
                last_heard = taps.len();
            }
        }
    }
}

fn peak(samples: &[f32]) -> f32 {
    samples
        .iter()
        .fold(0.0, |peak, sample| peak.max(sample.abs()))
}
