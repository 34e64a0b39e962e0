//! Guides a measurement from a terminal.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use xtc_common::{interrupt, output};
use xtc_measure::{Ears, Guide, Proof, Step};

use crate::notices;

/// With no input to wait on, the listener gets this long to place the microphone.
const PLACING_TIME: Duration = Duration::from_secs(10);
const POLL_INTERVAL: Duration = Duration::from_millis(50);

pub(super) struct Terminal;

impl Guide for Terminal {
    fn tell(&self, step: Step) {
        let text = match step {
            Step::Proof { target, .. } => {
                format!("The proof, through the new filter: face {target}, and keep still.")
            }
            Step::Take {
                number,
                count,
                ears,
                yaw,
                target,
            } => format!(
                "Take {number} of {count}, {}, turned {yaw} degrees: face {target}, and keep still.",
                ears.name()
            ),
            Step::Resumed { takes } => format!(
                "Going on from the {takes} take(s) of an earlier run. To start anew, add --start-over."
            ),
            Step::Again(cause) => format!("Once more, since {cause}."),
            Step::Notice(text) => text,
        };
        // The sounds guide the listener even if nobody reads this.
        let _ = output::print(&(text + "\n"));
    }

    fn place(&self, ears: Ears) -> Result<()> {
        output::print(&format!("{}, and press Enter.\n", ears.placing()))?;
        if read_line()?.is_none() {
            let started = Instant::now();
            while started.elapsed() < PLACING_TIME {
                interrupt::check()?;
                std::thread::sleep(POLL_INTERVAL);
            }
        }
        Ok(())
    }

    fn watch(&self, _fraction: f64) -> Result<()> {
        Ok(interrupt::check()?)
    }
}

/// None at the end of the input. A read is not ended by Ctrl-C, so another thread does it.
pub(super) fn read_line() -> Result<Option<String>> {
    let (sender, line) = mpsc::channel();
    std::thread::spawn(move || sender.send(std::io::stdin().lines().next()));
    loop {
        interrupt::check()?;
        match line.recv_timeout(POLL_INTERVAL) {
            Err(RecvTimeoutError::Timeout) => {}
            received => return received?.transpose().context("cannot read the input"),
        }
    }
}

pub(super) fn print_proof(proof: &Proof) -> Result<()> {
    let place = match proof.ears {
        Ears::Both => "both ears".into(),
        ears => format!("your {}", ears.name()),
    };
    output::print(&format!(
        "Separation measured at {place}: {:.1} dB, against {:.1} dB with the built-in head.\n\
         Of the direct sound alone, without the room: {:.1} dB, against {:.1} dB.\n",
        proof.with_room_db, proof.built_in_with_room_db, proof.direct_db, proof.built_in_direct_db
    ))?;
    if let Some(earlier_db) = proof.earlier_direct_db {
        output::print(&format!(
            "With your earlier head, the direct sound would have had {earlier_db:.1} dB.\n"
        ))?;
    }
    if !proof.is_better() {
        notices::warn(Proof::NO_BETTER);
    }
    Ok(())
}
