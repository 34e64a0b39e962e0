//! What the slider called Width does to the settings.

use std::ops::RangeInclusive;

use xtc_design::Settings;
use xtc_design::settings::MUSIC_BOOST_DB;

/// A wider stage is not heard any wider, unless the speakers themselves are far apart.
const USEFUL_DEGREES: f64 = 120.0;
/// As a multiple of the span. It takes about the default boost.
const MOST_WIDENING: f64 = 4.0;

/// From plain stereo to the widest stage that is worth having, in whole degrees.
pub(crate) fn range(settings: &Settings) -> RangeInclusive<f64> {
    let span = settings.effective_span();
    let widest = (MOST_WIDENING * span).min(USEFUL_DEGREES);
    let widest = widest
        .max(natural(settings))
        .max(settings.effective_stage());
    span.floor()..=widest.round()
}

/// The widest stage that keeps the tone of sounds at the sides.
pub(crate) fn natural(settings: &Settings) -> f64 {
    settings.for_music().effective_stage()
}

/// The boost rises as far as the stage needs, and falls back with it. One that the user has set
/// higher stays.
pub(crate) fn with_stage(mut settings: Settings, degrees: f64) -> Settings {
    let span = settings.effective_span();
    let was_needed = settings.max_boost == boost_db(span, settings.effective_stage());
    let needed = boost_db(span, degrees);
    if was_needed || needed > settings.max_boost {
        settings.max_boost = needed;
    }
    settings.stage = degrees;
    settings
}

/// The boost is the ratio by which the stage is widened. It is rounded up to a tenth.
fn boost_db(span: f64, stage: f64) -> f64 {
    /// It keeps a rounding error from costing a tenth.
    const ALLOWANCE_DB: f64 = 1e-7;
    let exact_db = 20.0 * (stage / span).log10();
    let tenths = (10.0 * (exact_db - ALLOWANCE_DB)).ceil();
    (tenths / 10.0).max(MUSIC_BOOST_DB)
}

#[cfg(test)]
mod tests {
    use xtc_design::Filter;

    use super::*;

    #[test]
    fn every_width_is_reached_and_the_boost_falls_back() {
        let mut settings = Settings::new(Filter::Xtc);
        settings.span = 30.0;
        settings = settings.for_music();
        assert_eq!(range(&settings), 30.0..=120.0);
        for (degrees, max_boost) in [(120.0, 12.1), (90.0, 9.6), (45.0, 6.0)] {
            settings = with_stage(settings, degrees);
            assert_eq!(settings.effective_stage(), degrees);
            assert_eq!(settings.max_boost, max_boost);
        }
        settings.max_boost = 15.0;
        assert_eq!(with_stage(settings, 50.0).max_boost, 15.0);
    }
}
