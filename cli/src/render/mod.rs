//! `xtc render`: filters a file into another.

mod encoding;
mod pipeline;

use std::path::PathBuf;

use anyhow::{Context, Result};
use xtc_design::Designer;
use xtc_desktop::output::{self, PendingFile};

use self::encoding::Encoding;
use crate::media;
use crate::options::FilterOptions;
use crate::progress::TerminalProgress;

/// Filter a file into a WAV or FLAC file
#[derive(clap::Args)]
#[command(after_help = "Examples:
  xtc render --span 10 song.ogg wide.flac
  xtc render --filter race --layout rear concert.flac four-speakers.wav")]
pub(crate) struct Render {
    /// Any file that GStreamer decodes
    input: PathBuf,
    /// Ends in .wav or .flac
    output: PathBuf,
    /// Integer samples of this size [default: float for WAV, 24 for FLAC]
    #[arg(long, value_parser = ["16", "24"])]
    bits: Option<String>,
    #[command(flatten)]
    filter: FilterOptions,
}

impl Render {
    pub(crate) fn run(self) -> Result<()> {
        let settings = self.filter.settings()?;
        let channels = Designer::outputs(&settings).len();
        let encoding = Encoding::choose(&self.output, self.bits.as_deref(), channels)?;
        media::check_input(&self.input)?;
        let inputs = settings.files().into_iter().chain([self.input.clone()]);
        output::protect_inputs(inputs, &self.output)?;

        media::init()?;
        let pending = PendingFile::new(&self.output)?;
        let file = pending.file();
        let pipeline = pipeline::build(&self.input, &settings, &encoding, file)?;
        pipeline::run(
            pipeline,
            &encoding,
            file,
            &TerminalProgress::new("Rendering"),
        )
        .with_context(|| format!("cannot render {}", self.input.display()))?;
        pending.finish()
    }
}
