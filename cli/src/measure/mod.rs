//! `xtc measure`: measures the paths from the speakers to a listener's own ears.
//!
//! [`sweep`] makes the sound to play, [`live`] plays and records it, and [`analysis`] turns a
//! recording into the four impulse responses. None of them prints or writes a file.

pub(crate) mod analysis;
mod checks;
mod correlation;
mod deconvolve;
mod gate;
pub(crate) mod live;
mod responses;
mod stereo;
pub(crate) mod sweep;
mod timing;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use xtc_desktop::media::Decoder;
use xtc_desktop::output::{self, Destination, PendingFile};
use xtc_desktop::shell;

use self::analysis::Measurement;
use crate::progress_bar::TerminalProgress;
use crate::{notices, overwrite};

const AFTER_HELP: &str = "\
Sit in your seat with a microphone in each ear, the left on the first channel, \
and keep still for 13 seconds.

Examples:
  xtc measure -o my-head.wav
  xtc measure --sweep sweep.wav                        then play it, and record with any recorder
  xtc measure --from recording.wav -o my-head.wav
  xtc play --hrtf-file my-head.wav --span 20 song.flac";

/// Measure your own head with two in-ear microphones
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(crate) struct Measure {
    /// The file to write for --hrtf-file
    #[arg(short, long, value_name = "FILE", default_value = "head.wav")]
    output: PathBuf,
    /// Only write the sweeps, to be played by something else
    #[arg(long, value_name = "FILE")]
    sweep: Option<PathBuf>,
    /// Use this recording of the sweeps
    #[arg(long, value_name = "RECORDING")]
    from: Option<PathBuf>,
    /// The sweeps' level, from -60 to -3
    #[arg(long, value_name = "DBFS", default_value_t = -24.0, allow_hyphen_values = true)]
    level: f64,
    /// How much sound to keep after the first arrives, from 1 to 50; it should end before the first
    /// reflection
    #[arg(long, value_name = "MS", default_value_t = 4.0)]
    window: f64,
    /// The sample rate to play and record at, from 44100 to 192000
    #[arg(long, value_name = "HZ", default_value_t = 48000)]
    rate: u32,
    /// The GStreamer sink to play to
    #[arg(long, default_value = "autoaudiosink")]
    sink: String,
    /// The GStreamer source to record from, such as "alsasrc device=hw:1"
    #[arg(long, default_value = "autoaudiosrc")]
    source: String,
}

impl Measure {
    pub(crate) fn run(self) -> Result<()> {
        self.check_ranges()?;
        if let (None, Some(path)) = (&self.from, &self.sweep) {
            return self.write_sweeps(path);
        }
        output::protect_inputs(self.sweep.iter().chain(&self.from), &self.output)?;
        let destination = overwrite::destination(&self.output)?;
        let measurement = match &self.from {
            Some(recording) => self.measure_from(recording)?,
            None => self.measure_live(&destination)?,
        };
        self.save(destination, &measurement)
    }

    fn check_ranges(&self) -> Result<()> {
        ensure!(
            (-60.0..=-3.0).contains(&self.level),
            "--level must be from -60 to -3 dBFS, not {}",
            self.level
        );
        ensure!(
            (1.0..=50.0).contains(&self.window),
            "--window must be from 1 to 50 ms, not {}",
            self.window
        );
        ensure!(
            (44100..=192_000).contains(&self.rate),
            "--rate must be from 44100 to 192000 Hz, not {}",
            self.rate
        );
        Ok(())
    }

    fn window_seconds(&self) -> f64 {
        self.window / 1e3
    }

    fn write_sweeps(&self, path: &Path) -> Result<()> {
        let program = sweep::program(self.rate, self.level);
        output::write_wav(overwrite::destination(path)?, self.rate, 0, &program)?;
        output::print(
            "Start recording, play the file with no crosstalk filter, \
             then: xtc measure --from RECORDING\n",
        )
    }

    fn measure_from(&self, recording: &Path) -> Result<Measurement> {
        let (channels, rate) = Decoder::read_all(recording, checks::MAX_RECORDING_SECONDS)
            .with_context(|| format!("cannot read {}", recording.display()))?;
        analysis::analyze(&channels, rate, self.window_seconds())
            .with_context(|| recording.display().to_string())
    }

    fn measure_live(&self, destination: &Destination) -> Result<Measurement> {
        // An output that cannot be written is found before the listener sits through the sweeps.
        drop(PendingFile::new(destination)?);
        notices::warn_if_filtering("the sweeps must not pass through it");
        let devices = live::Devices {
            sink: &self.sink,
            source: &self.source,
        };
        let program = sweep::program(self.rate, self.level);
        let progress = TerminalProgress::new("Keep still");
        let ears = live::record(&program, self.rate, &devices, &progress)?;
        drop(progress);
        analysis::analyze(&ears, self.rate, self.window_seconds()).context("the recording")
    }

    fn save(&self, destination: Destination, measurement: &Measurement) -> Result<()> {
        output::write_wav(destination, measurement.rate, 0, &measurement.taps)?;
        let file = shell::quote(&self.output.to_string_lossy());
        output::print(&format!(
            "Wrote {file}, {:.0} dB above the noise. \
             Use it with --hrtf-file {file} and your --span and --distance.\n",
            measurement.signal_to_noise_db
        ))
    }
}
