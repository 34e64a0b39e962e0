//! From what one microphone heard at one ear to the responses that a file should hold.
//!
//! [`super::turned`] needs only the ratio of the two paths. But other programs read the file too,
//! so both paths are given the built-in head's level, tone, polarity and delay. Only what is smooth
//! is corrected, and the same for both, which keeps them short and leaves their ratio alone.

use super::smoothing::moving_average;
use super::turned::{bearing, built_in_columns};
use crate::geometry::{Point, Pose, SOUND_SPEED};
use crate::grid::{Grid, Spectrum};
use crate::math::{power_db, smooth_step};
use crate::matrix::{Complex, LEFT, Pair, RIGHT, divide_columns, from_rows, phase_of, row};
use crate::settings::Settings;

/// The sample rate of the responses that [`EarTake::responses`] gives.
pub const TAKE_RATE: u32 = 48000;
const GRID_SIZE: usize = 8192;
/// The taps before the direct sound. The correction of the tone has no phase, so it needs some.
const LEAD_TAPS: usize = 512;
/// The taps after the measured ones, for the same reason.
const TRAIL_TAPS: usize = 512;
const SMOOTHING_OCTAVES: f64 = 1.0 / 3.0;
/// Where the sweeps stand less than this above the noise, the built-in head knows better.
const USELESS_DB: f64 = 8.0;
/// From here up, the measurement counts in full.
const USEFUL_DB: f64 = 20.0;
/// A microphone gives nothing that is this far under its strongest band, however quiet the room.
const DYNAMIC_RANGE: f64 = 1e-7;

/// One ear's responses to both speakers, by a microphone of any gain, tone, polarity and delay.
pub struct EarTake<'a> {
    /// 0 for the left ear, and 1 for the right.
    pub ear: usize,
    /// Where the head was.
    pub pose: Pose,
    /// The sample rate of the responses, in Hz.
    pub rate: u32,
    /// The direct sound from the left and the right speaker, on one clock.
    pub paths: [&'a [f64]; 2],
    /// What one of those would hold if nothing had been played.
    pub noise: &'a [f64],
    /// By how much the right speaker's sound is later than it would have been at that pose.
    pub excess_seconds: f64,
}

impl EarTake<'_> {
    /// The turn of a head in the seat that faces the speakers as this one did.
    pub fn equivalent_yaw(&self, settings: &Settings) -> f64 {
        -bearing(seen_from(self.pose, settings))
    }

    /// What the built-in head would have given in place of `paths`, at [`TAKE_RATE`].
    pub fn built_in_paths(&self, settings: &Settings) -> [Vec<f64>; 2] {
        let grid = Grid::new(TAKE_RATE.into(), 2 * LEAD_TAPS);
        let paths = self.built_in(seen_from(self.pose, settings), settings, &grid);
        [LEFT, RIGHT].map(|speaker| {
            let centered = grid.delayed(&row(&paths, speaker), LEAD_TAPS as f64 / grid.rate);
            grid.working.signal(centered)
        })
    }

    /// The responses to the left and the right speaker, for a head in the seat that is turned by
    /// `yaw`, which should be near [`Self::equivalent_yaw`]. They have `measured_seconds` of sound.
    /// `neighbors` are the same ear's takes at other turns, each with its weight beside this one.
    pub fn responses(
        &self,
        yaw: f64,
        measured_seconds: f64,
        neighbors: &[(Self, f64)],
        settings: &Settings,
    ) -> [Vec<f32>; 2] {
        let grid = Grid::new(TAKE_RATE.into(), GRID_SIZE);
        let seated = Pose {
            yaw,
            ..Pose::default()
        };
        let built_in = self.built_in(seen_from(seated, settings), settings, &grid);
        let mut details = self.details(settings, &grid);
        for (neighbor, weight) in neighbors {
            blend_into(&mut details, &neighbor.details(settings, &grid), *weight);
        }
        let pairs = details.iter().zip(&built_in);
        let measured: Vec<Pair> = pairs.map(|(a, b)| a.component_mul(b)).collect();
        let measured = in_step_with(&measured, &built_in, &grid);
        let paths = self.equalized(&measured, &built_in, &grid);

        let measured_taps = (measured_seconds * f64::from(TAKE_RATE)) as usize;
        let length = (LEAD_TAPS + measured_taps + TRAIL_TAPS).next_multiple_of(64);
        [LEFT, RIGHT].map(|speaker| taps_of(&row(&paths, speaker), length, &grid))
    }

    /// The built-in head's two paths to this ear, with the way from each speaker in them.
    fn built_in(&self, speakers: [Point; 2], settings: &Settings, grid: &Grid) -> Vec<Pair> {
        let columns = built_in_columns(speakers, settings.head_radius, grid);
        let [left, right] = [LEFT, RIGHT].map(|speaker| {
            let meters = speakers[speaker].norm();
            let seconds = (meters - settings.distance) / SOUND_SPEED;
            let path = grid.delayed(&row(&columns[speaker], self.ear), seconds);
            let spread = |value: &Complex| value * settings.distance / meters;
            path.iter().map(spread).collect::<Spectrum>()
        });
        from_rows(&left, &right)
    }

    /// The two paths over the built-in head's at the same pose. They hold for poses near it too.
    fn details(&self, settings: &Settings, grid: &Grid) -> Vec<Pair> {
        let [left, right] = self.paths.map(|path| grid.response(path, self.rate.into()));
        let measured = from_rows(&left, &grid.delayed(&right, -self.excess_seconds));
        let built_in = self.built_in(seen_from(self.pose, settings), settings, grid);
        divide_columns(&measured, &built_in)
    }

    /// Takes the microphone's tone out. Where it heard too little, the built-in head stands in.
    fn equalized(&self, measured: &[Pair], built_in: &[Pair], grid: &Grid) -> Vec<Pair> {
        let powers = smoothed_powers(measured.iter().map(Pair::norm_squared));
        let wanted_powers = smoothed_powers(built_in.iter().map(Pair::norm_squared));
        let noise = grid.response(self.noise, self.rate.into());
        // The noise is that of one path, and the powers are those of two.
        let noise_powers = smoothed_powers(noise.iter().map(|value| 2.0 * value.norm_sqr()));
        let floor = DYNAMIC_RANGE * powers.iter().copied().fold(1e-290, f64::max);
        let products = built_in.iter().zip(measured).map(|(a, b)| a.dotc(b));
        let common_phases = moving_average(products, 1.0);

        let mut paths = Vec::new();
        for bin in 0..measured.len() {
            let above_noise_db = power_db(powers[bin] / noise_powers[bin].max(floor));
            let trust = smooth_step((above_noise_db - USELESS_DB) / (USEFUL_DB - USELESS_DB));
            let gain = (wanted_powers[bin] / powers[bin].max(floor)).sqrt();
            // In phase with the measurement, so that the two cannot cancel where they meet.
            let stand_in = built_in[bin] * phase_of(common_phases[bin] + floor.sqrt());
            paths.push(measured[bin].scale(trust * gain) + stand_in.scale(1.0 - trust));
        }
        paths
    }
}

fn seen_from(pose: Pose, settings: &Settings) -> [Point; 2] {
    settings.speakers().map(|speaker| pose.sees(speaker))
}

/// Moves the ratio of each pair toward that of another. Its level and its phase stay.
fn blend_into(pairs: &mut [Pair], others: &[Pair], weight: f64) {
    for (pair, other) in pairs.iter_mut().zip(others) {
        let level = pair.norm();
        if let Some(other) = other.try_normalize(1e-150) {
            let in_phase = other * phase_of(other.dotc(pair));
            let sum = *pair + in_phase.scale(weight * level);
            *pair = sum.try_normalize(1e-150).unwrap_or(sum).scale(level);
        }
    }
}

/// Gives both paths the delay and the polarity with which they best match the built-in head's.
fn in_step_with(measured: &[Pair], built_in: &[Pair], grid: &Grid) -> Vec<Pair> {
    let pairs = built_in.iter().zip(measured);
    let correlation = grid.working.signal(pairs.map(|(a, b)| a.dotc(b)).collect());
    let peak = crate::grid::peak_index(correlation.iter().copied());
    let polarity = correlation[peak].signum();
    // The delay is circular, so an early peak near the end is taken out just the same.
    let advance = grid.delay(-(peak as f64) / grid.working_rate());
    let pairs = measured.iter().zip(advance);
    pairs
        .map(|(paths, advance)| paths * (advance * polarity))
        .collect()
}

fn smoothed_powers(powers: impl Iterator<Item = f64>) -> Vec<f64> {
    let means = moving_average(powers.map(Complex::from), SMOOTHING_OCTAVES);
    means.iter().map(|mean| mean.re.max(0.0)).collect()
}

/// The impulse response, with its direct sound after the lead, and faded at both ends.
fn taps_of(response: &[Complex], length: usize, grid: &Grid) -> Vec<f32> {
    const FADE_TAPS: f64 = 256.0;
    let delayed: Spectrum = grid.delayed(response, LEAD_TAPS as f64 / grid.rate);
    let mut taps = Vec::new();
    for (index, tap) in grid.working.signal(delayed)[..length].iter().enumerate() {
        let from_end = index.min(length - 1 - index) as f64;
        taps.push((tap * smooth_step(from_end / FADE_TAPS)) as f32);
    }
    taps
}
