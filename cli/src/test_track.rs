//! `xtc test-track`: writes sounds with known places, for finding the seat by ear.

use std::path::PathBuf;

use anyhow::Result;
use xtc_common::output;
use xtc_media::test_track;

use crate::overwrite;

/// Write sounds from left to right, for finding the seat
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  xtc test-track cues.wav && xtc play --span 40 --stage 90 --max-boost 6 cues.wav"
)]
pub(crate) struct TestTrack {
    /// The WAV file to write
    output: PathBuf,
}

impl TestTrack {
    pub(crate) fn run(self) -> Result<()> {
        let destination = overwrite::destination(&self.output)?;
        output::write_wav(destination, test_track::RATE, 0, &test_track::synthesize())?;
        output::print(test_track::GUIDE)
    }
}
