//! Settings that are impossible, alone or together.

use super::{Settings, Shape, TrackerAddress, Value};
use crate::error::{Error, refuse};

impl Settings {
    /// Finds what is wrong without reading a file or knowing the sample rate.
    pub fn check(&self) -> Result<(), Error> {
        for spec in self.filter.specs() {
            if let Value::Number(number) = spec.get(self) {
                spec.check(number)?;
            }
        }
        let Self {
            low_frequency: low,
            high_frequency: high,
            speaker_spacing: spacing,
            distance,
            ..
        } = *self;
        if high > 0.0 && low >= high {
            refuse!("low-frequency ({low} Hz) must be below high-frequency ({high} Hz)");
        }
        if spacing > 2.0 * distance {
            refuse!(
                "speaker-spacing ({spacing} m) cannot be wider than twice the distance ({distance} m)"
            );
        }
        if self.effective_span() < 2.0 {
            refuse!(
                "speaker-spacing ({spacing} m) at this distance ({distance} m) is a span under 2 degrees"
            );
        }
        if self.taps > 0 && self.modeling_delay >= self.taps {
            refuse!(
                "modeling-delay ({}) must be less than taps ({})",
                self.modeling_delay,
                self.taps
            );
        }
        if let (Some(file), 0) = (&self.ambience_file, self.ambience_speakers) {
            refuse!(
                "ambience-file ({file}) needs ambience-speakers: say how many outputs it should feed"
            );
        }
        if self.hrtf_file.is_some() && self.filter_file.is_some() {
            refuse!(
                "hrtf-file and filter-file exclude each other: a ready-made filter is not designed for a head"
            );
        }
        self.shape.as_deref().map(str::parse::<Shape>).transpose()?;
        self.tracker
            .as_deref()
            .map(str::parse::<TrackerAddress>)
            .transpose()?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::settings::{Filter, Settings};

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
            let message = Settings::typed(Filter::Xtc, words)
                .check()
                .unwrap_err()
                .to_string();
            assert!(names.iter().all(|name| message.contains(name)), "{message}");
        }
    }

    #[test]
    fn typed_values_are_read_or_explained() {
        let mut settings = Settings::new(Filter::Race);
        settings.set_text("gain", "\u{feff} \u{2212}3.5 ").unwrap();
        settings.set_text("layout", "Rear_Sides").unwrap();
        assert_eq!(
            settings.changes(),
            [("gain", "-3.5".into()), ("layout", "rear-sides".into())]
        );
        for (name, text, cause) in [
            ("distance", "1,5", "point"),
            ("span", "nan", "2 to 180"),
            ("attenuation", "0.2", "0, or 0.5 to 20"),
        ] {
            assert!(
                settings
                    .set_text(name, text)
                    .unwrap_err()
                    .to_string()
                    .contains(cause)
            );
        }
    }

    #[test]
    fn spacing_sets_the_span() {
        assert!(
            (Settings::typed(Filter::Xtc, "speaker-spacing=2 distance=2").effective_span() - 60.0)
                .abs()
                < 1e-9
        );
    }
}
