//! What the settings will do at a listener's ears, as numbers, sentences, pictures and a page.
//!
//! A [`study`] designs the filter and simulates it on several heads. [`figures`] sums that up in
//! numbers, of which [`stage`] has the directions. [`verdict`] and [`advice`] say what they mean.
//! The other modules draw. None prints or writes.
//!
//! This crate is a part of xtc's programs. Its items may change in any release.
#![doc(hidden)]
#![allow(missing_docs)]

mod advice;
mod figures;
mod forecast;
mod front;
mod heads;
mod inverse_filters;
mod line_plot;
mod page;
mod pictures;
mod plots;
mod seat_drawing;
mod stage;
mod stage_drawing;
mod study;
mod svg;
mod sweet_spot_map;
mod trials;
mod verdict;

use std::path::Path;
use std::sync::OnceLock;

use anyhow::Result;
use xtc_design::Settings;
pub use xtc_design::settings::MUSIC_BOOST_DB;

pub use self::figures::{Figures, Row};
pub use self::forecast::Forecast;
pub use self::inverse_filters::InverseFilter;
pub use self::pictures::Picture;
pub use self::stage::{Cues, Placement, Source, StageForecast};
pub use self::study::Case;
use self::study::Study;

/// A prediction. Making one is cheap, and the slow parts are left to its methods.
pub struct Report {
    pub figures: Figures,
    /// Plain sentences, the verdict first.
    pub advice: Vec<String>,
    /// The cost in tone, or a warning, for a window that draws the directions.
    pub remark: String,
    study: Study,
    /// Kept, since the page and the command both show them.
    inverse_filters: OnceLock<Vec<InverseFilter>>,
}

impl Report {
    /// Designs the filter and scores it. `listener_file` adds a case for a measured head.
    pub fn new(settings: &Settings, rate: u32, listener_file: Option<&Path>) -> Result<Self> {
        let study = Study::new(settings, rate, listener_file)?;
        let figures = Figures::of(&study);
        Ok(Self {
            advice: advice::advise(settings, &figures, &study.trials),
            remark: verdict::remark(settings, &figures),
            figures,
            study,
            inverse_filters: OnceLock::new(),
        })
    }

    /// The inverse filters of `least-squares` and `lms`. Other methods have none.
    pub fn inverse_filters(&self) -> Result<&[InverseFilter]> {
        if let Some(filters) = self.inverse_filters.get() {
            return Ok(filters);
        }
        let filters = InverseFilter::all(&self.study.settings, self.figures.rate)?;
        Ok(self.inverse_filters.get_or_init(|| filters))
    }

    /// The directions, the seat, the sweet spot and the plots.
    pub fn pictures(&self) -> Result<Vec<Picture>> {
        pictures::draw_all(&self.study)
    }

    /// Everything as one HTML page that needs no other file.
    pub fn page(&self) -> Result<String> {
        page::render(
            &self.study,
            &self.figures,
            self.inverse_filters()?,
            &self.advice,
        )
    }
}
