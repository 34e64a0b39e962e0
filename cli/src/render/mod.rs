//! `xtc render`: filters a file into another, or an album into a folder.

mod album;
mod filter;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use xtc_common::output;
use xtc_design::{Designer, Settings};
use xtc_media::{Encoding, Format};

use self::album::{Album, Track};
use crate::options::{AudioTrack, FilterOptions};
use crate::overwrite;
use crate::progress_bar::TerminalProgress;

const USAGE: &str = "xtc render [OPTIONS] INPUT OUTPUT
       xtc render [OPTIONS] -o OUTPUT INPUT
       xtc render [OPTIONS] --into FOLDER INPUT...";

/// Filter a file into another, or a whole album into a folder
#[derive(clap::Args)]
#[command(override_usage = USAGE, after_help = "Examples:
  xtc render --span 10 song.ogg wide.flac
  xtc render --span 40 --into wide/ --format opus album/
  xtc render --filter race --layout rear concert.flac four-speakers.wav")]
pub(crate) struct Render {
    /// Any files that GStreamer decodes; with --into, folders too
    #[arg(required = true, value_name = "INPUT")]
    files: Vec<PathBuf>,
    /// The file to write, which ends in .wav, .flac, .opus, .ogg or .mp3
    #[arg(short, long, value_name = "FILE", conflicts_with = "into")]
    output: Option<PathBuf>,
    /// Write each input to this folder, as one gapless run
    #[arg(long, value_name = "FOLDER")]
    into: Option<PathBuf>,
    /// The format for --into [default: flac]
    #[arg(long, requires = "into", ignore_case = true)]
    format: Option<Format>,
    /// Integer samples of this size [default: float for WAV, 24 for FLAC]
    #[arg(long, value_parser = ["16", "24"], hide_short_help = true)]
    bits: Option<String>,
    #[command(flatten)]
    audio_track: AudioTrack,
    #[command(flatten)]
    filter: FilterOptions,
}

/// An input, and the name of its output.
struct Job {
    input: PathBuf,
    output: PathBuf,
}

impl Render {
    pub(crate) fn run(self) -> Result<()> {
        let settings = self.filter.settings()?;
        let jobs = match &self.into {
            Some(folder) => self.album_jobs(folder)?,
            None => vec![self.single_job()?],
        };
        let speakers = Designer::outputs(&settings);
        let channels = speakers.len();
        let bits = self.bits.as_deref().map(str::parse).transpose()?;
        let encoding = Encoding::new(Format::named_by(&jobs[0].output)?, bits, speakers)?;
        let session = filter::open_session(&settings)?;
        let tracks = self.make_way_for(&jobs, &settings)?;
        let album = Album::new(session, encoding, channels, self.audio_track.number());
        album.render(&tracks, &TerminalProgress::new("Rendering"))
    }

    fn single_job(&self) -> Result<Job> {
        let (input, output) = match (self.files.as_slice(), &self.output) {
            ([input], Some(output)) | ([input, output], None) => (input.clone(), output.clone()),
            ([_], None) => bail!("name the file to write, or give --into FOLDER"),
            _ => bail!("several files can only be rendered with --into FOLDER"),
        };
        ensure!(
            !input.is_dir(),
            "{} is a folder, which needs --into FOLDER",
            input.display()
        );
        xtc_media::playlist(std::slice::from_ref(&input), None)?;
        Ok(Job { input, output })
    }

    fn album_jobs(&self, folder: &Path) -> Result<Vec<Job>> {
        let extension = self.format.unwrap_or(Format::Flac).extension();
        let mut inputs_by_output = HashMap::new();
        let mut jobs = Vec::new();
        for entry in xtc_media::playlist(&self.files, Some(folder))? {
            let output = folder.join(entry.relative).with_extension(extension);
            if let Some(other) = inputs_by_output.insert(output.clone(), entry.path.clone()) {
                bail!(
                    "{} and {} would both be written to {}",
                    other.display(),
                    entry.path.display(),
                    output.display()
                );
            }
            let input = entry.path;
            jobs.push(Job { input, output });
        }
        Ok(jobs)
    }

    /// Settles every refusal and question before the first file is written.
    fn make_way_for(&self, jobs: &[Job], settings: &Settings) -> Result<Vec<Track>> {
        let mut inputs = settings.files();
        inputs.extend(jobs.iter().map(|job| job.input.clone()));
        let mut tracks = Vec::new();
        for job in jobs {
            output::protect_inputs(&inputs, &job.output)?;
            tracks.push(Track {
                input: job.input.clone(),
                output: overwrite::destination(&job.output)?,
            });
        }
        if self.into.is_some() {
            for folder in jobs.iter().filter_map(|job| job.output.parent()) {
                std::fs::create_dir_all(folder)
                    .with_context(|| format!("cannot make the folder {}", folder.display()))?;
            }
        }
        Ok(tracks)
    }
}
