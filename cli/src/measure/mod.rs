//! `xtc measure`: measures the paths from the speakers to a listener's own ears.

mod offer;
mod recordings;
mod terminal;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::builder::{OsStringValueParser, TypedValueParser};
use xtc_common::output::{self, Destination, PendingFile};
use xtc_common::progress::Progress;
use xtc_common::{interrupt, shell};
use xtc_design::Settings;
use xtc_measure::{DeviceChoice, Devices, Ears, OwnHead, Plan, Sweeps};

use self::recordings::Recording;
use self::terminal::Terminal;
use crate::options::FilterOptions;
use crate::options::numbers::number_in;
use crate::progress_bar::TerminalProgress;
use crate::{notices, overwrite};

const AFTER_HELP: &str = "\
With no other options, sit in your seat with a microphone in each ear, the left on the first \
channel, and keep still for 13 seconds.

Examples:
  xtc measure --microphones 1 --turns --span 40 --distance 80cm -o me.sofa
  xtc measure --sweep sweep.wav                        then play it, and record with any recorder
  xtc measure --take left:0:a.m4a right:0:b.m4a --span 40 -o me.sofa
  xtc measure --from both-ears.wav -o my-head.wav";

/// Measure your own head, with a headset's microphone or a pair in the ears
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(crate) struct Measure {
    /// The file to write for --hrtf-file [default: head.wav, or head.sofa with --microphones 1,
    /// --turns or --take]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// With 1, you are guided through one ear and then the other
    #[arg(long, default_value_t = 2, value_parser = clap::value_parser!(u8).range(1..=2))]
    microphones: u8,
    /// Be guided through several turns of the head [default: 20,10,0,-10,-20]
    #[arg(long, value_name = "DEGREES", num_args = 0..=1, value_delimiter = ',',
        require_equals = true, value_parser = recordings::parse_yaw, conflicts_with = "from")]
    turns: Option<Vec<f64>>,
    /// Do not go on from the takes of an interrupted run
    #[arg(long, hide_short_help = true)]
    start_over: bool,
    /// Only write the sweeps, to be played by something else
    #[arg(long, value_name = "FILE")]
    sweep: Option<PathBuf>,
    /// Use this recording of the sweeps at both ears
    #[arg(long, value_name = "RECORDING")]
    from: Option<PathBuf>,
    /// Use recordings of the sweeps: EAR is left, right or both, and YAW is degrees to the left
    #[arg(long, value_name = "EAR:YAW:FILE", num_args = 1.., conflicts_with = "from",
        value_parser = OsStringValueParser::new().try_map(Recording::parse))]
    take: Vec<Recording>,
    /// The sweeps' level, from -60 to -3
    #[arg(long, value_name = "DBFS", default_value_t = xtc_measure::USUAL_LEVEL_DBFS, allow_hyphen_values = true,
        value_parser = number_in("dB", -60.0..=-3.0))]
    level: f64,
    /// How much sound to keep after the first arrives, from 1 to 50; it should end before the first
    /// reflection
    #[arg(long, value_name = "MS", default_value_t = xtc_measure::USUAL_WINDOW_MS, hide_short_help = true,
        value_parser = number_in("milliseconds", 1.0..=50.0))]
    window: f64,
    /// The sample rate to play and record at, from 44100 to 192000
    #[arg(long, value_name = "HZ", default_value_t = xtc_common::USUAL_RATE.into(), hide_short_help = true,
        value_parser = number_in("Hz", 44100.0..=192_000.0))]
    rate: f64,
    /// The PipeWire sink to play to [default: the system-wide filter's, or the default output]
    #[arg(long, value_name = "NODE", conflicts_with_all = ["sink", "source"], hide_short_help = true)]
    speakers: Option<String>,
    /// A GStreamer sink to play to instead
    #[arg(long, hide_short_help = true)]
    sink: Option<String>,
    /// A GStreamer source to record from, such as "alsasrc device=hw:1" [default: the default input]
    #[arg(long, hide_short_help = true)]
    source: Option<String>,
    #[command(flatten)]
    filter: FilterOptions,
}

impl Measure {
    pub(crate) fn run(self) -> Result<()> {
        let has_recordings = self.from.is_some() || !self.take.is_empty();
        if let Some(path) = self.sweep.as_ref().filter(|_| !has_recordings) {
            return self.write_sweeps(path);
        }
        ensure!(
            self.microphones == 2 || self.from.is_none(),
            "one microphone needs a recording for each ear: --take left:0:FILE right:0:FILE"
        );
        let path = self.output_path()?;
        let takes = self.take.iter().map(|take| &take.path);
        output::protect_inputs(takes.chain(&self.sweep).chain(&self.from), &path)?;
        let settings = xtc_measure::settings_for(&self.filter.settings()?, None);
        let destination = Destination::from(&path);
        if !is_sofa(&path) {
            self.measure_to_wav(&settings, destination)
        } else if has_recordings {
            self.measure_recordings(&settings, destination)
        } else {
            self.measure_guided(&settings, destination)
        }
    }

    fn output_path(&self) -> Result<PathBuf> {
        let needs_sofa = self.microphones == 1 || self.turns.is_some() || !self.take.is_empty();
        let usual = if needs_sofa { "head.sofa" } else { "head.wav" };
        let path = self.output.clone().unwrap_or(usual.into());
        ensure!(
            is_sofa(&path) || !needs_sofa,
            "{} must end in .sofa, since only that holds turns and single ears",
            path.display()
        );
        Ok(path)
    }

    fn window_seconds(&self) -> f64 {
        self.window / 1e3
    }

    fn rate(&self) -> u32 {
        self.rate.round() as u32
    }

    fn devices(&self) -> DeviceChoice {
        DeviceChoice {
            speakers: self.speakers.clone(),
            sink: self.sink.clone(),
            source: self.source.clone(),
        }
    }

    fn write_sweeps(&self, path: &Path) -> Result<()> {
        let program = Sweeps::FULL.program(self.rate(), self.level);
        output::write_wav(overwrite::destination(path)?, self.rate(), 0, &program)?;
        notices::warn_if_filtering("the sweeps must not pass through it");
        output::print(
            "Start recording, play the file with no crosstalk filter, \
             then: xtc measure --from RECORDING, or with one microphone --take\n",
        )
    }

    /// One take at both ears, as four channels.
    fn measure_to_wav(&self, settings: &Settings, destination: Destination) -> Result<()> {
        let (channels, rate, name) = match &self.from {
            Some(path) => {
                let (channels, rate) = recordings::read(path)?;
                (channels, rate, path.display().to_string())
            }
            None => (
                self.record(&destination)?.into(),
                self.rate(),
                "the recording".into(),
            ),
        };
        let measurement =
            xtc_measure::analyze(&channels, rate, self.window_seconds(), settings).context(name)?;
        for warning in &measurement.warnings {
            notices::warn(warning);
        }
        let destination = without_proof(&destination.path)?;
        let file = shell::quote(&destination.path.to_string_lossy());
        output::write_measurement_wav(destination, measurement.rate, &measurement.taps)?;
        output::print(&format!(
            "Wrote {file}, {:.0} dB above the noise. \
             Use it with --hrtf-file {file} and your --span and --distance.\n",
            measurement.signal_to_noise_db
        ))
    }

    fn record(&self, destination: &Destination) -> Result<[Vec<f32>; 2]> {
        // An output that cannot be written is found before the listener sits through the sweeps.
        drop(PendingFile::new(destination)?);
        let devices = Devices::open(&self.devices(), self.rate())?;
        let microphone = devices.try_microphone(self.level, &|_| Ok(interrupt::check()?))?;
        for notice in devices.notices.iter().chain(&microphone) {
            output::print(&format!("{notice}\n"))?;
        }
        let progress = TerminalProgress::new("Keep still");
        devices.record(
            &Sweeps::FULL.program(self.rate(), self.level),
            &|fraction| {
                progress.update((100.0 * fraction) as u64, 100);
                Ok(())
            },
        )
    }

    fn measure_recordings(&self, settings: &Settings, destination: Destination) -> Result<()> {
        let mut all = self.take.clone();
        all.extend(self.from.clone().map(|path| Recording {
            ears: Ears::Both,
            yaw: 0.0,
            path,
        }));
        let head = recordings::head_of(&all, settings, self.window_seconds())?;
        let destination = without_proof(&destination.path)?;
        let path = destination.path.clone();
        head.write(destination)?;
        print_written(&path, &head, settings)?;
        offer::offer_profile(&xtc_measure::settings_for(
            settings,
            Some(&std::path::absolute(path)?),
        ))
    }

    fn measure_guided(&self, settings: &Settings, destination: Destination) -> Result<()> {
        let mut plan = Plan {
            has_two_microphones: self.microphones == 2,
            level_dbfs: self.level,
            window_seconds: self.window_seconds(),
            rate: self.rate(),
            devices: self.devices(),
            starts_over: self.start_over,
            ..Plan::new(settings, destination)
        };
        match &self.turns {
            None => plan.turns = vec![0.0],
            Some(turns) if turns.is_empty() => {}
            Some(turns) => plan.turns.clone_from(turns),
        }
        plan.turns.sort_by(|a, b| b.total_cmp(a));
        plan.turns.dedup();
        output::print(&plan.briefing())?;
        let outcome = xtc_measure::run_guided(&plan, &Terminal)?;
        print_written(&outcome.path, &outcome.head, &plan.settings)?;
        match outcome.proof {
            Ok(proof) => terminal::print_proof(&proof)?,
            Err(error) => notices::warn(format!("there is no proof: {error:#}")),
        }
        offer::offer_profile(&outcome.settings)
    }
}

/// Where a head goes that no proof has been made of.
fn without_proof(path: &Path) -> Result<Destination> {
    let (destination, reason) = xtc_measure::unproven_destination(path);
    if let Some(reason) = reason {
        output::print(&(reason + "\n"))?;
    }
    Ok(destination)
}

fn is_sofa(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("sofa"))
}

fn print_written(path: &Path, head: &OwnHead, settings: &Settings) -> Result<()> {
    for warning in &head.warnings {
        notices::warn(warning);
    }
    output::print(&format!(
        "Wrote {}: {} turn(s) at a span of {:.0} degrees and {} m, {:.0} dB above the noise.\n",
        path.display(),
        head.turn_count(),
        settings.effective_span(),
        settings.distance,
        head.signal_to_noise_db
    ))
}
