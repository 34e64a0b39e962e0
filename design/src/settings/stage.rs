//! What the `stage` setting comes to, given the others.

use super::choices::Method;
use super::filter::Filter;
use super::table::Settings;
use crate::math::amplitude;

/// A `max-boost` that colors little: a sound in one channel gains at most 4 dB at the speakers.
pub const MUSIC_BOOST_DB: f64 = 6.0;
/// The `stage` for music, unless the speakers are so far apart that the boost allows more.
const MUSIC_STAGE_DEGREES: f64 = 90.0;
const WIDEST_STAGE_DEGREES: f64 = 180.0;

impl Settings {
    /// Whether a stereo input is spread over `stage`, and not given to each ear alone.
    #[doc(hidden)]
    pub fn has_stage(&self) -> bool {
        self.filter == Filter::Xtc
            && self.stage > 0.0
            && self.method == Method::Shuffler
            && self.filter_file.is_none()
    }

    /// The stage that the design aims at, in degrees. It is no less than the span, and no more
    /// than `max-boost` allows.
    #[doc(hidden)]
    pub fn effective_stage(&self) -> f64 {
        let span = self.effective_span();
        self.stage.min(span * amplitude(self.max_boost)).max(span)
    }

    /// These settings with the widest stage that colors little.
    #[doc(hidden)]
    pub fn for_music(&self) -> Self {
        let allowed_degrees = (self.effective_span() * amplitude(MUSIC_BOOST_DB)).ceil();
        Self {
            stage: allowed_degrees.clamp(MUSIC_STAGE_DEGREES, WIDEST_STAGE_DEGREES),
            max_boost: MUSIC_BOOST_DB,
            ..self.clone()
        }
    }

    /// These settings with plain cancellation and at least the usual boost, as binaural recordings
    /// and games need.
    #[doc(hidden)]
    pub fn for_binaural(&self) -> Self {
        Self {
            stage: 0.0,
            max_boost: self.max_boost.max(Self::new(Filter::Xtc).max_boost),
            ..self.clone()
        }
    }
}
