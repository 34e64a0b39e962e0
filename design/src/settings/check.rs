//! Settings that are impossible, alone or together.

use super::shape::Shape;
use super::table::Settings;
use super::tracker::TrackerAddress;
use super::units::unit_hint;
use super::value::Value;
use crate::error::{Error, refuse};

/// No two speakers stand closer, so no smaller spacing is suggested.
const NARROWEST_METERS: f64 = 0.05;

impl Settings {
    /// Finds what is wrong without reading a file or knowing the sample rate.
    pub fn check(&self) -> Result<(), Error> {
        self.check_ranges()?;
        self.check_band()?;
        self.check_spacing()?;
        self.check_modeling_delay()?;
        self.check_files()?;
        self.check_syntax()
    }

    fn check_ranges(&self) -> Result<(), Error> {
        for spec in self.filter.all_specs() {
            if let Value::Number(number) = spec.get(self) {
                spec.check(number)?;
            }
        }
        Ok(())
    }

    fn check_band(&self) -> Result<(), Error> {
        let low = self.low_frequency;
        let high = self.high_frequency;
        if high > 0.0 && low >= high {
            refuse!("low-frequency ({low} Hz) must be below high-frequency ({high} Hz)");
        }
        Ok(())
    }

    fn check_spacing(&self) -> Result<(), Error> {
        let spacing = self.speaker_spacing;
        let distance = self.distance;
        if spacing > 2.0 * distance {
            let hint = unit_hint(spacing, "meters", &(NARROWEST_METERS..=2.0 * distance));
            refuse!(
                "speaker-spacing ({spacing} m) cannot be wider than twice the distance \
                 ({distance} m){hint}"
            );
        }
        if self.effective_span() < 2.0 {
            refuse!(
                "speaker-spacing ({spacing} m) at this distance ({distance} m) is a span under 2 \
                 degrees"
            );
        }
        Ok(())
    }

    fn check_modeling_delay(&self) -> Result<(), Error> {
        let delay = self.modeling_delay;
        let taps = self.taps;
        if taps > 0 && delay >= taps {
            refuse!("modeling-delay ({delay} samples) must be less than taps ({taps})");
        }
        Ok(())
    }

    fn check_files(&self) -> Result<(), Error> {
        if let Some(file) = &self.ambience_file
            && self.ambience_speakers == 0
        {
            refuse!(
                "ambience-file ({file}) needs ambience-speakers: say how many outputs it should \
                 feed"
            );
        }
        if self.filter_file_right.is_some() && self.filter_file.is_none() {
            refuse!("filter-file-right needs filter-file, which is then the left input's file");
        }
        if self.hrtf_file.is_some() && self.filter_file.is_some() {
            refuse!(
                "hrtf-file and filter-file exclude each other: a ready-made filter is not \
                 designed for a head"
            );
        }
        Ok(())
    }

    /// These settings are stored as text, and parsed again where they are used.
    fn check_syntax(&self) -> Result<(), Error> {
        if let Some(shape) = &self.shape {
            shape.parse::<Shape>()?;
        }
        if let Some(tracker) = &self.tracker {
            tracker.parse::<TrackerAddress>()?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::filter::Filter;

    #[test]
    fn impossible_pairs_are_named() {
        for (words, names) in [
            (
                "low-frequency=5000 high-frequency=1000",
                ["low-frequency", "high-frequency"],
            ),
            ("speaker-spacing=2.1", ["speaker-spacing", "distance"]),
            ("speaker-spacing=0.01", ["speaker-spacing", "2 degrees"]),
            ("taps=128 modeling-delay=128", ["modeling-delay", "taps"]),
        ] {
            let settings = Settings::typed(Filter::Xtc, words);
            let message = settings.check().unwrap_err().to_string();
            assert!(names.iter().all(|name| message.contains(name)), "{message}");
        }
    }
}
