//! A listener's own head, measured at several turns before the speakers that will play.
//!
//! Each ear was measured by itself, with a microphone of unknown gain, tone and delay. So of each
//! ear's row of the plant, only the ratio of its two paths is known. That is all that cancellation
//! depends on. The row for a pose is made in steps:
//!
//! 1. Each measured path is divided by the outline of a head in its direction. That takes the
//!    delays out, and leaves the *detail*: this head's, and that speaker's own.
//! 2. At each frequency, an ear's pair of details is scaled to unit length. The pairs of the two
//!    nearest turns are brought to the same phase, and averaged. So whatever the two paths of a
//!    take have in common drops out, and neither speaker's response gets into the other's.
//! 3. The mean is multiplied by the outline for where the speakers are now.
//! 4. The row is given the level and the phase of the built-in head's.

use std::cell::OnceCell;
use std::sync::Arc;

use super::kemar::Kemar;
use super::model::Head;
use super::shadow::outline;
use crate::error::Error;
use crate::files::{Measurement, Measurements};
use crate::geometry::{Point, azimuth_of};
use crate::grid::Grid;
use crate::matrix::{Column, Complex, LEFT, Pair, RIGHT, divide_columns, from_rows, phase_of};
use crate::settings::Settings;

/// The fraction of a file's band that its anti-aliasing filter leaves alone.
const USABLE_BAND: f64 = 0.92;
/// Speakers that are said to be this much wider or narrower than they were have been moved.
const SPAN_TOLERANCE_DEGREES: f64 = 3.0;

pub(crate) struct Turned {
    /// Its responses come in pairs: the left and the right speaker at one turn.
    file: Arc<Measurements>,
    built_in: Kemar,
    /// They are made on first use, for the one grid that this head serves.
    turns: OnceCell<Vec<Turn>>,
}

struct Turn {
    /// Where the middle of the speakers was, in degrees to the left of the nose.
    bearing: f64,
    /// For each ear and frequency, the details from the left and the right speaker.
    details: [Vec<Pair>; 2],
}

/// Where the middle of two speakers is, in degrees to the left.
pub(crate) fn bearing([left, right]: [Point; 2]) -> f64 {
    azimuth_of(left.normalize() + right.normalize())
}

/// One ear's responses to the left and the right speaker, at each frequency.
pub(crate) fn ear_row([left, right]: &[Column; 2], ear: usize) -> Vec<Pair> {
    let pairs = left.iter().zip(right);
    pairs
        .map(|(left, right)| Pair::new(left[ear], right[ear]))
        .collect()
}

/// The built-in head, as a measured one takes its absolute response from it.
pub(crate) fn built_in_columns(speakers: [Point; 2], radius: f64, grid: &Grid) -> [Column; 2] {
    let kemar = Kemar { radius };
    speakers.map(|speaker| kemar.smoothed(speaker, grid, kemar.usual_smoothing()))
}

impl Turned {
    pub(crate) fn new(file: Arc<Measurements>, settings: &Settings) -> Self {
        let radius = settings.head_radius;
        Self {
            file,
            built_in: Kemar { radius },
            turns: OnceCell::new(),
        }
    }

    /// What the user should know of this head, for these settings.
    pub(crate) fn notices(&self, settings: &Settings) -> Vec<Error> {
        let mut causes = self.file.notices.clone();
        let [left, right] = sources(&self.file.responses);
        let measured_span = left.angle(&right).to_degrees();
        let span = settings.effective_span();
        if (span - measured_span).abs() > SPAN_TOLERANCE_DEGREES {
            causes.push(format!(
                "it was measured at a span of {measured_span:.0} degrees, but the span is \
                 {span:.0}; give that span, or measure again if the speakers have moved"
            ));
        }
        if settings.smoothing > 0.0 {
            causes.push("smoothing has no effect on a head that xtc has measured".into());
        }
        let notice = |cause: &String| Error::notice_about(&self.file.path, cause);
        causes.iter().map(notice).collect()
    }

    fn turns(&self, grid: &Grid) -> &[Turn] {
        self.turns.get_or_init(|| {
            let pairs = self.file.responses.chunks_exact(2);
            let mut turns: Vec<Turn> = pairs.map(|pair| self.turn(pair, grid)).collect();
            turns.sort_by(|a, b| a.bearing.total_cmp(&b.bearing));
            turns
        })
    }

    fn turn(&self, pair: &[Measurement], grid: &Grid) -> Turn {
        let sources = sources(pair);
        let details = [LEFT, RIGHT].map(|speaker| {
            let response = &pair[speaker];
            let [left, right] = [LEFT, RIGHT].map(|ear| {
                let taps: Vec<f64> = response.ears[ear].iter().map(|&tap| tap.into()).collect();
                grid.delayed(&grid.response(&taps, self.file.rate), response.delays[ear])
            });
            divide_columns(&from_rows(&left, &right), &outline(sources[speaker], grid))
        });
        Turn {
            bearing: bearing(sources),
            details: [LEFT, RIGHT]
                .map(|ear| ear_row(&details, ear).into_iter().map(unit).collect()),
        }
    }

    /// Beyond the outermost turn, its details hold.
    fn details(&self, bearing: f64, ear: usize, grid: &Grid) -> Vec<Pair> {
        let turns = self.turns(grid);
        let next = turns.partition_point(|turn| turn.bearing < bearing);
        if next == 0 || next == turns.len() {
            return turns[next.saturating_sub(1)].details[ear].clone();
        }
        let from = &turns[next - 1];
        let to = &turns[next];
        let fraction = (bearing - from.bearing) / (to.bearing - from.bearing);
        let blend = |(from, to): (&Pair, &Pair)| {
            let in_phase = to * phase_of(to.dotc(from));
            from.scale(1.0 - fraction) + in_phase.scale(fraction)
        };
        from.details[ear]
            .iter()
            .zip(&to.details[ear])
            .map(blend)
            .collect()
    }
}

impl Head for Turned {
    /// Nothing was measured of any other source than the speakers.
    fn ears(&self, source: Point, grid: &Grid) -> Column {
        self.built_in.smoothed(source, grid, 0.25)
    }

    fn speaker_responses(&self, speakers: [Point; 2], grid: &Grid, _octaves: f64) -> [Column; 2] {
        let outlines = speakers.map(|speaker| outline(speaker, grid));
        let mut columns = built_in_columns(speakers, self.built_in.radius, grid);
        for ear in [LEFT, RIGHT] {
            let details = self.details(bearing(speakers), ear, grid);
            let outlines = ear_row(&outlines, ear);
            for (bin, built_in) in ear_row(&columns, ear).into_iter().enumerate() {
                let paths = unit(details[bin].component_mul(&outlines[bin]));
                // An ear's direct path has the ear's own index.
                let turn_phase = phase_of(built_in[ear] * paths[ear].conj());
                let paths = paths * (turn_phase * built_in.norm());
                columns[LEFT][bin][ear] = paths[LEFT];
                columns[RIGHT][bin][ear] = paths[RIGHT];
            }
        }
        columns
    }

    fn bandwidth(&self) -> f64 {
        USABLE_BAND * self.file.rate / 2.0
    }
}

fn sources(pair: &[Measurement]) -> [Point; 2] {
    [LEFT, RIGHT].map(|speaker| pair[speaker].source.unwrap_or(Point::x()))
}

/// Where there is nothing, the two details are taken to be equal.
fn unit(pair: Pair) -> Pair {
    let equal = Pair::repeat(Complex::from(std::f64::consts::FRAC_1_SQRT_2));
    pair.try_normalize(1e-150).unwrap_or(equal)
}
