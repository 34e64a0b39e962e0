//! The `stage` setting: side feeds that spread a studio mix over a wider angle than the speakers.
//!
//! A mix places its instruments by level alone. In plain stereo, the crosstalk turns that into a
//! difference in time between the ears, which cancelling would take away. So below the treble the
//! crosstalk is put to use. With `p = [1, -1]` the side feeds of plain stereo, and `c` those of the
//! canceller:
//!
//! ```text
//! low    = p + (stage / span - 1) · (p + r(f) · span · c)        with the span in radians
//! treble = p + w · (1.15 · c - p)
//! ```
//!
//! Raising `p` multiplies each instrument's time difference, as in Blumlein's shuffler. But it can
//! never turn the ears' phases half a cycle apart, so hard pans would fall behind as the frequency
//! rises. The share `r` of the canceller moves them out again. In the treble, direction is heard by
//! level, and only cancelling gives more of that than one speaker has.
//!
//! A wider stage only ever adds more of the same feeds, and stops where they reach `max-boost`. So
//! it narrows no instrument, and it starts from plain stereo at the span. The mid is not touched.

use std::ops::Range;

use crate::math::{amplitude, logarithmic_rise};
use crate::matrix::{Column, Pair, real_pair};
use crate::problem::Problem;
use crate::settings::Settings;

/// `r` rises from 0 to 1 over these frequencies.
const HARD_PAN_FADE_HZ: Range<f64> = 500.0..1400.0;
/// The low feeds give way to the treble's here, where the ear stops hearing phase.
const TREBLE_FADE_HZ: Range<f64> = 1400.0..1700.0;
/// Beyond the start, one speaker alone turns the ears' phases half a cycle apart below the treble,
/// and more side would then narrow the stage. So both fades move down, and at the end `r` is 0.
const WIDE_SPANS_DEGREES: Range<f64> = 60.0..120.0;
/// The canceller alone would leave small pans nearer the center than plain stereo does.
const TREBLE_SIDE_GAIN: f64 = 1.15;
/// The widest stage that levels can give people, whose heads all differ from the design's.
const WIDEST_BY_LEVEL_DEGREES: f64 = 90.0;
/// A wider stage falls back to that one here, before levels begin to count. Still more side would
/// make the far ear louder again.
const WIDEST_FADE_HZ: Range<f64> = 1200.0..1450.0;
/// Under `max-boost`, the time cues reach this share of the stage that it allows. The treble must
/// not go beyond them.
const LIMITED_SHARE: f64 = 0.85;
/// `w` reaches 1 when the stage is this much wider than the span.
const FULL_TREBLE_DEGREES: f64 = 60.0;
/// A filter for the listener's own head cancels better, and needs only this share of `w`.
const MEASURED_HEAD_SHARE: f64 = 0.65;

/// Turns the left and the right input's feeds of a canceller that leaves the center alone into
/// those of the stage.
pub(super) fn feeds(problem: &Problem, canceller: &[Column]) -> Vec<Column> {
    let widening = Widening::new(problem.settings);
    let mid = real_pair([1.0, 1.0]);
    let mut from_left = Column::new();
    let mut from_right = Column::new();
    for (bin, hz) in problem.scene.grid.frequencies().enumerate() {
        let side = widening.side_feeds(canceller[0][bin] - canceller[1][bin], hz);
        from_left.push((mid + side).scale(0.5));
        from_right.push((mid - side).scale(0.5));
    }
    vec![from_left, from_right]
}

/// What the equations need, and is the same at all frequencies.
struct Widening {
    /// `stage / span - 1`.
    amount: f64,
    /// The same for a stage that is no wider than levels can give.
    amount_by_level: f64,
    /// `r · span` at the top of its fade.
    hard_pan_share: f64,
    /// `w`.
    treble_share: f64,
    /// The fades' frequencies are divided by this.
    span_stretch: f64,
    /// The most power that the side feeds may have.
    max_power: f64,
}

impl Widening {
    fn new(settings: &Settings) -> Self {
        let span = settings.effective_span();
        let stage = settings.effective_stage();
        let half_sine = |degrees: f64| (degrees / 2.0).to_radians().sin();
        let wide = WIDE_SPANS_DEGREES;
        let narrowness = ((wide.end - span) / (wide.end - wide.start)).clamp(0.0, 1.0);
        let max_gain = amplitude(settings.max_boost);
        let widest_treble = WIDEST_BY_LEVEL_DEGREES.min(LIMITED_SHARE * span * max_gain);
        let treble_degrees = stage.min(widest_treble) - span;
        let mut treble_share = (treble_degrees / FULL_TREBLE_DEGREES).clamp(0.0, 1.0);
        if settings.hrtf_file.is_some() {
            treble_share *= MEASURED_HEAD_SHARE;
        }
        Self {
            amount: stage / span - 1.0,
            amount_by_level: (stage.min(WIDEST_BY_LEVEL_DEGREES) / span - 1.0).max(0.0),
            hard_pan_share: narrowness * span.to_radians(),
            treble_share,
            span_stretch: (half_sine(span) / half_sine(wide.start)).max(1.0),
            max_power: plain_side().norm_squared() * max_gain * max_gain,
        }
    }

    /// `canceller` is the canceller's side feeds at this frequency.
    fn side_feeds(&self, canceller: Pair, hz: f64) -> Pair {
        let hz = hz * self.span_stretch;
        let plain = plain_side();

        let hard_pan_share = self.hard_pan_share * logarithmic_rise(hz, HARD_PAN_FADE_HZ);
        let addition = plain + canceller.scale(hard_pan_share);
        let excess = self.amount - self.amount_by_level;
        let amount = self.amount - excess * logarithmic_rise(hz, WIDEST_FADE_HZ);
        let low = plain + addition.scale(amount.min(most_of(addition, self.max_power)));

        let treble = plain + (canceller.scale(TREBLE_SIDE_GAIN) - plain).scale(self.treble_share);
        low + (treble - low).scale(logarithmic_rise(hz, TREBLE_FADE_HZ))
    }
}

/// `p`.
fn plain_side() -> Pair {
    real_pair([1.0, -1.0])
}

/// The largest `x` for which `|p + x · addition|²` is within `max_power`.
fn most_of(addition: Pair, max_power: f64) -> f64 {
    let plain = plain_side();
    let spare_power = max_power - plain.norm_squared();
    let power = addition.norm_squared().max(f64::MIN_POSITIVE);
    let overlap = plain.dotc(&addition).re;
    ((overlap * overlap + power * spare_power).sqrt() - overlap) / power
}
