//! What a click on the icon or in its menu does.

use std::process::Command;

use anyhow::Result;
use xtc_common::programs;

use crate::tasks;

#[derive(Clone, Copy)]
pub(super) enum Wish {
    Toggle,
    OpenWindow,
}

impl Wish {
    pub(super) fn fulfill(self) {
        let work = move || match self {
            Self::Toggle => toggle(),
            Self::OpenWindow => open_window(),
        };
        tasks::run(work, |outcome| {
            if let Err(error) = outcome {
                eprintln!("xtc-panel: {error:#}");
            }
        });
    }
}

/// If it fails, the window says what is wrong, as the icon cannot.
fn toggle() -> Result<()> {
    let mut command = Command::new(programs::command()?);
    match command
        .args(["pipewire", "toggle"])
        .output()?
        .status
        .success()
    {
        true => Ok(()),
        false => open_window(),
    }
}

fn open_window() -> Result<()> {
    Command::new(programs::running()?).status()?;
    Ok(())
}
