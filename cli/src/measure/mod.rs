//! `xtc measure`.

mod checks;
mod deconvolve;
mod live;
mod sweep;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use xtc_design::Audio;

use crate::output;
use crate::shell::quote;

/// Measure your own head with two in-ear microphones
#[derive(clap::Args)]
#[command(
    after_help = "Sit in your seat with a microphone in each ear, the left on the first channel, and keep still for 13 seconds.

Examples:
  xtc measure -o my-head.wav
  xtc measure --sweep sweep.wav                        then play it, and record with any recorder
  xtc measure --from recording.wav -o my-head.wav
  xtc play --hrtf-file my-head.wav --span 20 song.flac"
)]
pub(crate) struct Measure {
    /// The file to write for --hrtf-file
    #[arg(short, long, value_name = "FILE", default_value = "head.wav")]
    output: PathBuf,
    /// Only write the sweeps, to be played by something else
    #[arg(long, value_name = "FILE")]
    sweep: Option<PathBuf>,
    /// Use this WAV or FLAC recording of the sweeps
    #[arg(long, value_name = "RECORDING")]
    from: Option<PathBuf>,
    /// The sweeps' level, from -60 to -3
    #[arg(long, value_name = "DBFS", default_value_t = -24.0, allow_hyphen_values = true)]
    level: f64,
    /// How much sound to keep after the first arrives, from 1 to 50; it should end before the first reflection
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
        let program = || sweep::program(self.rate, self.level);
        let (rate, recording, origin) = match (&self.from, &self.sweep) {
            (Some(path), _) => {
                output::protect_inputs(
                    self.sweep.iter().chain([path]).map(PathBuf::as_path),
                    &self.output,
                )?;
                let audio = Audio::read(path)?;
                (audio.rate, audio.channels, path.display().to_string())
            }
            (None, Some(path)) => {
                output::write_wav(path, self.rate, 0, &program().each_ref().map(Vec::as_slice))?;
                return output::print(
                    "Start recording, play the file with no crosstalk filter, then: xtc measure --from RECORDING\n",
                );
            }
            (None, None) => {
                // Find out before the listener has sat through it.
                drop(output::PendingFile::new(&self.output)?);
                crate::pipewire::warn_if_installed("the sweeps must not pass through it");
                (
                    self.rate,
                    live::record(&program(), self.rate, &self.sink, &self.source)?.into(),
                    "the recording".into(),
                )
            }
        };
        let analyze = || {
            let responses = deconvolve::responses(
                checks::recording(&recording, rate)?,
                rate,
                self.window / 1e3,
            )?;
            checks::responses(&responses, rate).map(|quality| (responses, quality))
        };
        let (responses, above_noise) = analyze().context(origin)?;
        output::write_wav(
            &self.output,
            rate,
            0,
            &responses.normalized().each_ref().map(Vec::as_slice),
        )?;
        let file = quote(&self.output.to_string_lossy());
        output::print(&format!(
            "Wrote {file}, {above_noise:.0} dB above the noise. Use it with --hrtf-file {file} and your --span and --distance.\n"
        ))
    }
}
