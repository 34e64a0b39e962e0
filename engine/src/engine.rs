//! The audio thread's side. Nothing here allocates, locks, logs, reads files or designs.
//!
//! A host's buffers can have any size, but the processor works in fixed blocks. So the engine
//! collects input until it has a block, and meanwhile hands out the output of the block before.

use std::sync::Arc;
use std::time::{Duration, Instant};

use xtc_design::Channel;
use xtc_design::stop::StopToken;

use crate::controls::Controls;
use crate::dsp::{Levels, Processor};
use crate::link::EngineEnd;
use crate::tracker::PortGuard;

/// How long [`Engine::catch_up`] sleeps between looks at the worker.
const CATCH_UP_INTERVAL: Duration = Duration::from_micros(100);

/// Filters buffers of any size, with a constant latency.
///
/// Dropping it ends its worker, and any design under way. That frees memory and can take some
/// milliseconds, so do not drop it on the audio thread.
pub struct Engine {
    processor: Processor,
    link: EngineEnd,
    /// It is dropped after the link, so that the worker cannot open the port again.
    session: Arc<SessionShare>,
    outputs: Vec<Channel>,
    /// The frames of the present block that have been exchanged.
    filled_frames: usize,
    /// No block has run since the start or the last reset, so a new filter needs no crossfade.
    is_silent: bool,
    /// The revision of the controls that the worker was last woken for.
    announced_revision: u64,
}

/// What a session shares with its engines. It lasts until all of them are gone.
pub(crate) struct SessionShare {
    pub controls: Arc<Controls>,
    /// The host is stopping, so nothing may wait for a design any more.
    pub closing: StopToken,
    pub _port_guard: PortGuard,
}

/// Some frames in, for as many out. Write every input, read the outputs, and finish.
#[must_use]
pub struct Exchange<'a> {
    engine: &'a mut Engine,
    frames: usize,
}

impl Engine {
    pub(crate) fn new(
        processor: Processor,
        outputs: Vec<Channel>,
        link: EngineEnd,
        session: Arc<SessionShare>,
    ) -> Self {
        Self {
            processor,
            link,
            session,
            outputs,
            filled_frames: 0,
            is_silent: true,
            announced_revision: 0,
        }
    }

    /// The speaker that each output channel is for, in order.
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

    /// The levels of the last block, for a meter.
    #[doc(hidden)]
    pub fn levels(&self) -> Levels {
        self.processor.levels()
    }

    /// Exchanges up to `most` frames, and at least one if `most` is not zero.
    #[inline]
    pub fn exchange(&mut self, most: usize) -> Exchange<'_> {
        let room = self.processor.block_frames() - self.filled_frames;
        Exchange {
            engine: self,
            frames: most.min(room),
        }
    }

    /// Forgets all sound.
    pub fn reset(&mut self) {
        self.filled_frames = 0;
        self.is_silent = true;
        self.processor.reset(&mut |runner| self.link.retire(runner));
    }

    /// Whether the controls have changed since the worker last answered.
    pub fn is_behind(&self) -> bool {
        self.link.answered_revision() != self.session.controls.revision()
    }

    /// Sleeps until the worker has answered, or for at most `patience`. Only for hosts with time to
    /// spare.
    pub fn catch_up(&mut self, patience: Duration) {
        let started = Instant::now();
        while self.is_behind() && self.can_expect_answer() && started.elapsed() < patience {
            self.sync_with_worker();
            std::thread::sleep(CATCH_UP_INTERVAL);
        }
        self.sync_with_worker();
    }

    fn can_expect_answer(&self) -> bool {
        self.link.is_worker_alive() && !self.session.closing.is_requested()
    }

    /// Takes the worker's updates, and wakes it if it may have something to do.
    fn sync_with_worker(&mut self) {
        let revision = self.session.controls.revision();
        let controls_changed = revision != self.announced_revision;
        self.announced_revision = revision;

        // The worker may be waiting for room in the queue, or have runners to free.
        let mut has_news = self.link.has_newly_retired();
        while let Some(update) = self.link.receive() {
            let mut retire = |runner| self.link.retire(runner);
            self.processor.apply(update, &mut retire);
            if self.is_silent {
                self.processor.finish_transitions(&mut retire);
            }
            has_news = true;
        }

        if controls_changed || (has_news && !self.link.is_worker_polling()) {
            self.link.wake_worker();
        }
    }

    fn run_block(&mut self) {
        self.link.mark_played();
        self.sync_with_worker();
        self.filled_frames = 0;
        self.is_silent = false;
        self.processor.run(&mut |runner| self.link.retire(runner));
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        // Freeing a long hall takes longer than a host should wait.
        self.processor
            .dismantle(&mut |runner| self.link.retire(runner));
    }
}

impl Exchange<'_> {
    /// The length of each input and output.
    #[inline]
    pub fn frames(&self) -> usize {
        self.frames
    }

    /// Each input channel's frames, in order. Samples that are not finite count as silence.
    #[inline]
    pub fn inputs(&mut self) -> impl Iterator<Item = &mut [f32]> {
        let start = self.engine.filled_frames;
        let end = start + self.frames;
        let blocks = self.engine.processor.inputs();
        blocks.map(move |block| &mut block[start..end])
    }

    /// One output channel's frames. Panics unless `channel` is an index into [`Engine::outputs`].
    #[inline]
    pub fn output(&self, channel: usize) -> &[f32] {
        let block = self.engine.processor.output(channel);
        &block[self.engine.filled_frames..][..self.frames]
    }

    /// Like [`Self::output`], for a host that fades it. The engine does not read it again.
    #[doc(hidden)]
    pub fn output_mut(&mut self, channel: usize) -> &mut [f32] {
        let start = self.engine.filled_frames;
        &mut self.engine.processor.output_mut(channel)[start..][..self.frames]
    }

    /// Hands the inputs to the engine, and returns the number of frames.
    #[inline]
    pub fn finish(self) -> usize {
        let engine = self.engine;
        engine.filled_frames += self.frames;
        if engine.filled_frames == engine.processor.block_frames() {
            engine.run_block();
        } else {
            engine.processor.work_ahead(engine.filled_frames);
        }
        self.frames
    }
}
