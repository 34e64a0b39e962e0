//! Runs a guided measurement on another thread, and passes its steps to the window.

use std::sync::mpsc::{Receiver, RecvTimeoutError, TryRecvError};
use std::time::Duration;

use anyhow::Result;
use async_channel::Sender;
use xtc_common::interrupt::{self, Interrupted};
use xtc_common::output;
use xtc_measure::{Ears, Guide, Outcome, Plan, Step};

pub(super) enum Progress {
    Step(Step),
    Place(Ears),
    Fraction(f64),
}

struct WindowGuide {
    progress: Sender<Progress>,
    /// A message says that the microphone is in place. Dropping the sender cancels.
    placed: Receiver<()>,
}

impl Guide for WindowGuide {
    fn tell(&self, step: Step) {
        // It fails only if the window has gone.
        let _ = self.progress.try_send(Progress::Step(step));
    }

    fn place(&self, ears: Ears) -> Result<()> {
        self.progress
            .try_send(Progress::Place(ears))
            .map_err(|_| Interrupted)?;
        loop {
            interrupt::check()?;
            match self.placed.recv_timeout(Duration::from_millis(100)) {
                Ok(()) => return Ok(()),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(Interrupted.into()),
            }
        }
    }

    fn watch(&self, fraction: f64) -> Result<()> {
        if self.placed.try_recv() == Err(TryRecvError::Disconnected) {
            return Err(Interrupted.into());
        }
        Ok(self
            .progress
            .try_send(Progress::Fraction(fraction))
            .map_err(|_| Interrupted)?)
    }
}

pub(super) fn run(
    plan: &Plan,
    progress: Sender<Progress>,
    placed: Receiver<()>,
) -> Result<Outcome> {
    output::make_folder_for(&plan.output.path)?;
    xtc_measure::run_guided(plan, &WindowGuide { progress, placed })
}
