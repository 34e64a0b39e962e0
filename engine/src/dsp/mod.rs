//! Signal processing in fixed blocks: networks, their crossfades, then each speaker's gain and delay, and the limiter.

mod aligner;
mod buffers;
mod convolver;
mod crossfade;
mod glide;
mod kernels;
mod lane;
mod limiter;
mod sections;
mod stage;

use std::sync::Arc;

use xtc_design::plan::{MAX_OUTPUTS, Network};
use xtc_design::{Plan, Stream};

use self::aligner::Aligner;
pub(crate) use self::aligner::REACH;
use self::buffers::{History, Past};
use self::crossfade::Crossfade;
use self::limiter::Limiter;
pub(crate) use self::stage::Stage;

/// 128 frames at 48 kHz.
const BLOCKS_PER_SECOND: f64 = 375.0;
const LEAST_BLOCK: usize = 32;
/// The blocks that a crossfade takes. A hall is not run ahead, so it needs time to fill.
const MAIN_FADE: usize = 4;
const HALL_FADE: usize = 64;
/// A new network is first run over the input of up to this many blocks, beyond its modeling delay.
const PRIMING: usize = 32;

/// Takes stages that are no longer needed.
pub(crate) type Bin<'a> = dyn FnMut(Box<Stage>) + 'a;

/// What the worker sends. A network that has not changed is left out.
pub(crate) struct Update {
    main: Option<Box<Stage>>,
    ambience: Option<Box<Stage>>,
    /// Each output's gain, and its delay in samples.
    aims: [(f64, f64); MAX_OUTPUTS],
    limiter: bool,
}

/// Makes stages for one rate.
pub(crate) struct Builder {
    rate: f64,
    block: usize,
    transforms: convolver::Transforms,
}

impl Builder {
    pub(crate) fn new(rate: u32) -> Self {
        let block =
            ((f64::from(rate) / BLOCKS_PER_SECOND).log2().round().exp2() as usize).max(LEAST_BLOCK);
        Self {
            rate: rate.into(),
            block,
            transforms: convolver::Transforms::default(),
        }
    }

    pub(crate) fn update(&mut self, plan: &Plan, last: Option<&Plan>) -> Update {
        let mut aims = [(0.0, 0.0); MAX_OUTPUTS];
        aims.iter_mut()
            .zip(&plan.outputs)
            .for_each(|(aim, output)| *aim = (output.gain, output.delay * self.rate));
        let mut stage = |network: Option<&Arc<Network>>, last: Option<&Arc<Network>>| {
            let changed =
                network.filter(|network| last.is_none_or(|last| !Arc::ptr_eq(network, last)));
            changed.map(|network| Box::new(Stage::new(network, self.block, &mut self.transforms)))
        };
        let main = stage(Some(&plan.main), last.map(|last| &last.main));
        let ambience = stage(
            plan.ambience.as_ref(),
            last.and_then(|last| last.ambience.as_ref()),
        );
        Update {
            main,
            ambience,
            aims,
            limiter: plan.limiter,
        }
    }
}

pub(crate) struct Processor {
    block: usize,
    latency: usize,
    past: Past,
    main: Crossfade,
    ambience: Option<Crossfade>,
    aligners: Vec<Aligner>,
    limiter: Limiter,
    /// Each output, with the limiter's look-ahead.
    lines: Vec<History>,
}

impl Processor {
    pub(crate) fn new(plan: &Plan, stream: &Stream, builder: &mut Builder) -> Self {
        let (block, rate, mut update) = (builder.block, builder.rate, builder.update(plan, None));
        let (priming, inputs) = (
            PRIMING + plan.modeling_delay.div_ceil(block),
            stream.channels.len(),
        );
        let main = update.main.take().expect("a first update is whole");
        let limiter = Limiter::new(rate, block);
        let mut processor = Self {
            block,
            latency: block
                + plan.modeling_delay
                + limiter.look_ahead()
                + if plan.aligns { REACH } else { 0 },
            past: Past::new(inputs, block, priming),
            main: Crossfade::new(main, inputs, block, MAIN_FADE, priming),
            ambience: update
                .ambience
                .take()
                .map(|stage| Crossfade::new(stage, inputs, block, HALL_FADE, 0)),
            aligners: plan
                .outputs
                .iter()
                .map(|_| Aligner::new(rate, block, plan.aligns))
                .collect(),
            lines: plan
                .outputs
                .iter()
                .map(|_| History::new(limiter.look_ahead(), block))
                .collect(),
            limiter,
        };
        processor.apply(update, &mut drop);
        processor.arrive(&mut drop);
        processor
    }

    #[inline]
    pub(crate) fn block(&self) -> usize {
        self.block
    }

    /// For a host, which must wait for a whole block.
    pub(crate) fn latency(&self) -> usize {
        self.latency
    }

    pub(crate) fn tail(&self) -> usize {
        self.ambience.as_ref().map_or(0, Crossfade::length)
    }

    /// The length of the longest response, not counting a recursion.
    pub(crate) fn length(&self) -> usize {
        self.main.length().max(self.tail())
    }

    /// Where the next block's channels go.
    #[inline]
    pub(crate) fn inputs(&mut self) -> impl Iterator<Item = &mut [f32]> {
        self.past.newest_mut().chunks_exact_mut(self.block)
    }

    /// A channel of the last block.
    #[inline]
    pub(crate) fn output(&self, channel: usize) -> &[f32] {
        self.lines[channel].delayed(self.limiter.look_ahead())
    }

    pub(crate) fn apply(&mut self, update: Update, bin: &mut Bin) {
        for (network, stage) in [
            (Some(&mut self.main), update.main),
            (self.ambience.as_mut(), update.ambience),
        ] {
            match (network, stage) {
                (Some(network), Some(stage)) => network.offer(stage, bin),
                (_, stage) => stage.into_iter().for_each(&mut *bin),
            }
        }
        self.aligners
            .iter_mut()
            .zip(update.aims)
            .for_each(|(aligner, (gain, delay))| aligner.aim(gain, delay));
        self.limiter.enabled = update.limiter;
    }

    /// Ends every fade and glide at once.
    pub(crate) fn arrive(&mut self, bin: &mut Bin) {
        self.networks().for_each(|network| network.arrive(bin));
        self.aligners.iter_mut().for_each(Aligner::arrive);
    }

    pub(crate) fn reset(&mut self, bin: &mut Bin) {
        self.arrive(bin);
        self.networks().for_each(Crossfade::clear);
        self.past.clear();
        self.aligners.iter_mut().for_each(Aligner::clear);
        self.lines.iter_mut().for_each(History::clear);
        self.limiter.clear();
    }

    pub(crate) fn run(&mut self, bin: &mut Bin) {
        kernels::sanitize(self.past.newest_mut());
        let mut outputs = self.aligners.iter_mut().zip(&mut self.lines);
        for network in std::iter::once(&mut self.main).chain(&mut self.ambience) {
            network.run(&self.past, bin);
            for (channel, (aligner, line)) in outputs.by_ref().take(network.outputs()).enumerate() {
                aligner.run(|samples| network.mix(channel, samples), line.append());
            }
        }
        self.limiter.run(&mut self.lines);
        self.past.advance();
    }

    fn networks(&mut self) -> impl Iterator<Item = &mut Crossfade> {
        std::iter::once(&mut self.main).chain(&mut self.ambience)
    }
}
