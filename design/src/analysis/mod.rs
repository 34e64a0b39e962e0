//! What a filter does at a listener's ears.
//!
//! A [`Listener`] gives the plant, which is the paths from the speakers to the ears. A filter's
//! [`Transfer`] then tells how well it separates the ears through that plant, and what that costs
//! in tone and in boost.
//!
//! ```
//! use xtc_design::analysis::{Listener, Transfer};
//! use xtc_design::{Filter, Pose, Settings};
//!
//! let listener = Listener::of(&Settings::new(Filter::Xtc))?;
//! let plant = listener.plant(Pose::default());
//!
//! // With no filter, only the head's own shadow separates the ears.
//! let separation_db = Transfer::plain().separation_db(&plant);
//! assert!(separation_db > 1.0 && separation_db < 4.0);
//! # Ok::<(), xtc_design::Error>(())
//! ```

mod directions;
mod listener;
mod people;
mod quotients;
mod transfer;

#[doc(hidden)]
pub use directions::{Audience, Direction, Sound};
pub use listener::Listener;
#[doc(hidden)]
pub use people::{People, Spread};
#[doc(hidden)]
pub use quotients::{Quotient, quotients};
pub use transfer::Transfer;

use crate::channels::RATES;
use crate::method;
use crate::race::Step;
use crate::settings::Settings;

/// Sibbald's crosstalk factor x, as the settings give it or as the geometry derives it.
pub fn crosstalk_factor(settings: &Settings) -> f64 {
    let [left_speaker, _] = settings.speakers();
    method::crosstalk_factor(settings, left_speaker, 0)
}

/// The delay in microseconds, and the attenuation in dB, of each step of `racefilter`'s front
/// recursion, as the settings give them or as the geometry derives them.
pub fn race_step(settings: &Settings, rate: u32) -> (f64, f64) {
    let rate = f64::from(rate.clamp(*RATES.start(), *RATES.end()));
    let step = Step::new(settings, settings.effective_span(), rate);
    let delay_microseconds = step.delay_samples / rate * 1e6;
    (delay_microseconds, step.attenuation_db)
}
