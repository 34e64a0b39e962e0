//! The audio thread's side. Nothing here allocates, locks, logs, reads files or designs.

use std::time::{Duration, Instant};

use xtc_design::{Channel, Plan};

use crate::dsp::Processor;
use crate::worker::Link;

/// Filters buffers of any size, with a constant latency. Dropping it ends its worker, which may wait for a design.
pub struct Engine {
    processor: Processor,
    link: Link,
    outputs: Vec<Channel>,
    /// Frames of the present block that have been exchanged.
    filled: usize,
    /// No sound has come since the start or the last reset, so a new filter needs no crossfade.
    silent: bool,
    /// The revision of the controls that the worker was last woken for.
    announced: u64,
}

/// Some frames in, for as many out. Write every input, read the outputs, and finish.
#[must_use]
pub struct Exchange<'a> {
    engine: &'a mut Engine,
    frames: usize,
}

impl Engine {
    pub(crate) fn new(processor: Processor, link: Link, plan: &Plan) -> Self {
        let outputs = plan.outputs.iter().map(|output| output.channel).collect();
        Self {
            processor,
            link,
            outputs,
            filled: 0,
            silent: true,
            announced: 0,
        }
    }

    pub fn outputs(&self) -> &[Channel] {
        &self.outputs
    }

    /// Frames by which the output lags the input.
    pub fn latency(&self) -> usize {
        self.processor.latency()
    }

    /// Frames for which the ambience rings on.
    pub fn tail(&self) -> usize {
        self.processor.tail()
    }

    /// Exchanges up to `most` frames, and at least one if `most` is not zero.
    #[inline]
    pub fn exchange(&mut self, most: usize) -> Exchange<'_> {
        Exchange {
            frames: most.min(self.processor.block() - self.filled),
            engine: self,
        }
    }

    /// Forgets all sound.
    pub fn reset(&mut self) {
        (self.filled, self.silent) = (0, true);
        self.processor
            .reset(&mut |stage| self.link.give_back(stage));
    }

    /// Whether the controls have changed since the worker last answered.
    pub fn is_behind(&self) -> bool {
        self.link.is_behind()
    }

    /// Sleeps until the worker has answered, or for at most `patience`. Only for hosts with time to spare.
    pub fn catch_up(&mut self, patience: Duration) {
        let started = Instant::now();
        while self.link.is_behind() && self.link.is_alive() && started.elapsed() < patience {
            self.collect();
            std::thread::sleep(Duration::from_micros(100));
        }
        self.collect();
    }

    /// Tells the worker of changes, and takes what it has made.
    fn collect(&mut self) {
        let revision = self.link.controls.revision();
        let mut wake = std::mem::replace(&mut self.announced, revision) != revision;
        while let Ok(update) = self.link.updates.pop() {
            self.processor
                .apply(update, &mut |stage| self.link.give_back(stage));
            if self.silent {
                self.processor
                    .arrive(&mut |stage| self.link.give_back(stage));
            }
            wake = true;
        }
        if wake {
            self.link.wake();
        }
    }

    fn run_block(&mut self) {
        self.collect();
        (self.filled, self.silent) = (0, false);
        self.processor.run(&mut |stage| self.link.give_back(stage));
    }
}

impl Exchange<'_> {
    #[inline]
    pub fn frames(&self) -> usize {
        self.frames
    }

    /// Each input channel's frames, in order. Samples that are not finite count as silence.
    #[inline]
    pub fn inputs(&mut self) -> impl Iterator<Item = &mut [f32]> {
        let range = self.engine.filled..self.engine.filled + self.frames;
        self.engine
            .processor
            .inputs()
            .map(move |input| &mut input[range.clone()])
    }

    #[inline]
    pub fn output(&self, channel: usize) -> &[f32] {
        &self.engine.processor.output(channel)[self.engine.filled..][..self.frames]
    }

    /// Returns the number of frames.
    #[inline]
    pub fn finish(self) -> usize {
        self.engine.filled += self.frames;
        if self.engine.filled == self.engine.processor.block() {
            self.engine.run_block();
        }
        self.frames
    }
}
