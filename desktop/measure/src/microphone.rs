//! The microphone of a live measurement: whether there is one, and whether it hears the speakers.

use anyhow::{Context, Result, ensure};
use xtc_pipewire::daemon::Connection;
use xtc_pipewire::streams;

use crate::deconvolve::Deconvolver;
use crate::responses::decibels;
use crate::statistics::median;
use crate::sweep::Sweeps;

const MISSING: &str = "there is no microphone. Plug a wired headset in, and choose its microphone \
    as the input in the sound settings";
/// Noise alone has peaks of up to 17 dB over its median.
const LEAST_PEAK_DB: f64 = 22.0;
const METER_RATE: u32 = 48000;

/// The default input of PipeWire.
#[derive(Clone)]
pub struct Microphone {
    /// What the desktop calls it.
    pub name: String,
}

impl Microphone {
    /// An error says that there is none, or that it is muted.
    pub fn find() -> Result<Self> {
        Self::of(&Connection::open()?)
    }

    pub(super) fn of(daemon: &Connection) -> Result<Self> {
        let objects = daemon.objects();
        let source = objects.microphone().context(MISSING)?;
        let name = source.description().to_owned();
        ensure!(
            !objects.is_silenced(source),
            "the microphone, {name}, is muted in the sound settings"
        );
        Ok(Self { name })
    }

    /// Tells the peak level in dBFS many times a second, until `show` returns false. It plays
    /// nothing.
    pub fn watch_level(&self, mut show: impl FnMut(f64) -> bool) -> Result<()> {
        streams::listen(&Connection::open()?, METER_RATE, |samples| {
            show(peak_dbfs(samples))
        })
    }
}

/// The peak level in dBFS of a recording of [`Sweeps::PROBE`], if they can be heard in it.
pub(super) fn probe_level_dbfs(channels: &[Vec<f32>], rate: u32) -> Option<f64> {
    let hears_sweeps = |channel: &&Vec<f32>| {
        let deconvolver = Deconvolver::new(Sweeps::PROBE, &[channel], rate.into());
        let response = deconvolver.deconvolve(0.0, 1.0).remove(0);
        let powers = response[..channel.len()].iter().map(|tap| tap * tap);
        let peak = powers.clone().fold(0.0, f64::max);
        peak > 0.0 && decibels(peak / median(powers)) > LEAST_PEAK_DB
    };
    let levels = channels.iter().filter(hears_sweeps).map(|it| peak_dbfs(it));
    levels.max_by(f64::total_cmp)
}

/// Silence counts as -120.
fn peak_dbfs(samples: &[f32]) -> f64 {
    let peak = samples.iter().map(|it| it.abs()).fold(1e-6, f32::max);
    decibels(f64::from(peak).powi(2))
}
