//! `xtc track`: hands over to the program `xtc-track`.

use std::ffi::OsString;
use std::os::unix::process::CommandExt;

use anyhow::{Context, Result};
use xtc_common::camera;

const AFTER_HELP: &str =
    "xtc track --help lists the options, such as --camera, --video, --send and --csv.

Examples:
  xtc track --camera /dev/video2 --send osc://127.0.0.1:7000
  xtc track --video me.mp4 --csv";

/// Follow your head with a webcam, and send its pose
#[derive(clap::Args)]
#[command(disable_help_flag = true, after_help = AFTER_HELP)]
pub(crate) struct Track {
    /// These go to xtc-track
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    options: Vec<OsString>,
}

impl Track {
    /// Returns only if that fails.
    pub(crate) fn run(self) -> Result<()> {
        let error = camera::program()?.args(self.options).exec();
        Err(error).context("cannot run xtc-track")
    }
}
