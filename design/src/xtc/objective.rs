//! What the fit is after: the desired feeds at each frequency, and what an error there costs.

use super::feeds::{Entry, Feeds, TINY};
use crate::grid::Grid;
use crate::problem::Band;

/// The entry that carries a centered sound.
const MID_TO_MID: Entry = Entry {
    input: 0,
    output: 0,
};

/// The weight below the band, where the filter should be plain stereo.
const BELOW_BAND_WEIGHT: f64 = 0.5;
/// The weight in the fade from there into the band, whose exact shape matters little.
const BASS_FADE_WEIGHT: f64 = 0.02;

/// The objective at one frequency.
pub(super) struct Objective<F> {
    pub desired: F,
    /// `w / (w + 1)` for each entry's weight `w`, by input and then by output.
    step_sizes: [[f64; 2]; 2],
}

impl<F: Feeds> Objective<F> {
    /// How far one iteration moves an entry toward its desired value, from 0 to 1.
    pub(super) fn step_size(&self, entry: Entry) -> f64 {
        self.step_sizes[entry.input][entry.output]
    }
}

/// The objective at each frequency up to the stream's Nyquist frequency.
///
/// The desired feeds are the ideal ones, held to `limit`, and then mixed with plain stereo as the
/// band and `strength` say.
pub(super) fn objectives<F: Feeds>(
    ideal_feeds: &[F],
    plain: F,
    limit: f64,
    strength: f64,
    grid: &Grid,
    band: &Band,
) -> Vec<Objective<F>> {
    let bins = grid.whole.bins();
    let mut objectives = Vec::with_capacity(bins);
    for bin in 0..bins {
        let hz = bin as f64 * grid.step_hz();
        let share = band.share(bin);
        // At high rates, the ideal feeds end before the Nyquist frequency does.
        let ideal = match ideal_feeds.get(bin) {
            Some(&ideal) if share > 0.0 => ideal,
            _ => plain,
        };
        let mut limited = ideal;
        limited.limit_gain(limit);
        let desired = plain.blend(&limited, share * strength);

        let bass_fade = band.bass_fade(hz);
        let mut step_sizes = [[0.0; 2]; 2];
        for entry in F::entries() {
            // A centered sound's bass must stay even, so for it the band has no lower edge.
            let bass_fade = if entry == MID_TO_MID { 1.0 } else { bass_fade };
            let limiting_error = relative_error(&ideal, &limited, entry.input);
            let power = desired.column(entry.input).norm_squared();
            let weight =
                frequency_weight(hz) * band_weight(bass_fade, limiting_error) * level_weight(power);
            step_sizes[entry.input][entry.output] = weight / (weight + 1.0);
        }
        objectives.push(Objective {
            desired,
            step_sizes,
        });
    }
    objectives
}

/// How far the limit has moved one input's feeds, relative to their size.
fn relative_error<F: Feeds>(ideal: &F, limited: &F, input: usize) -> f64 {
    let error_power = (ideal.column(input) - limited.column(input)).norm_squared();
    let ideal_power = ideal.column(input).norm_squared();
    (error_power / ideal_power.max(TINY)).sqrt()
}

/// Each octave counts about the same to the ear, though the higher ones hold more bins.
fn frequency_weight(hz: f64) -> f64 {
    (1000.0 / hz).clamp(0.3, 4.0)
}

/// The ear hears an error relative to the level, so an error in weak feeds costs more.
fn level_weight(power: f64) -> f64 {
    (2.0 / power).min(4.0)
}

/// The weight by place in the band. `bass_fade` is 0 below the band, and 1 inside it.
fn band_weight(bass_fade: f64, limiting_error: f64) -> f64 {
    if bass_fade == 0.0 {
        BELOW_BAND_WEIGHT
    } else if bass_fade < 1.0 {
        BASS_FADE_WEIGHT
    } else {
        // Where the limit has already spoiled the cancellation, a further error costs less.
        (0.1 / limiting_error).clamp(0.1, 1.0)
    }
}
