//! Reading and judging the two tape measurements.

use std::ops::RangeInclusive;

use xtc_design::settings::parse_quantity;

use crate::words;

/// A wider span is possible, but the two lengths are more likely swapped.
const WIDEST_LIKELY_DEGREES: f64 = 90.0;
const NARROWEST_DEGREES: f64 = 2.0;
/// The countries that measure in inches.
const INCH_COUNTRIES: [&str; 3] = ["_US", "_LR", "_MM"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unit {
    Centimeters,
    Inches,
}

#[derive(Clone, Copy)]
pub(super) enum Length {
    Spacing,
    Distance,
}

/// What two lengths come to, each of which is possible by itself.
#[derive(Debug, PartialEq)]
pub(super) enum Fit {
    Likely { span: f64 },
    Doubtful { span: f64 },
    TooWide,
    TooNarrow,
}

impl Unit {
    pub(super) const ALL: [Self; 2] = [Self::Centimeters, Self::Inches];

    /// The variables are read as the C library would, but the locale need not be installed.
    pub(super) fn of_locale() -> Self {
        let values = ["LC_ALL", "LC_MEASUREMENT", "LANG"].map(std::env::var);
        let locale = values.into_iter().flatten().find(|value| !value.is_empty());
        let locale = locale.unwrap_or_default();
        match INCH_COUNTRIES
            .iter()
            .any(|country| locale.contains(country))
        {
            true => Self::Inches,
            false => Self::Centimeters,
        }
    }

    pub(super) fn symbol(self) -> &'static str {
        match self {
            Self::Centimeters => "cm",
            Self::Inches => "in",
        }
    }

    pub(super) fn title(self) -> &'static str {
        match self {
            Self::Centimeters => "Centimeters",
            Self::Inches => "Inches",
        }
    }

    /// A length as a number of this unit, with at most one decimal.
    pub(super) fn number(self, meters: f64) -> f64 {
        let size = match self {
            Self::Centimeters => 0.01,
            Self::Inches => 0.0254,
        };
        (10.0 * meters / size).round() / 10.0
    }

    /// The typed text with its unit. One that is typed wins over this one.
    pub(super) fn complete(self, typed: &str) -> String {
        let text = words::with_decimal_point(typed.trim(), false);
        match text.parse::<f64>() {
            Ok(_) => format!("{text} {}", self.symbol()),
            Err(_) => text,
        }
    }

    /// The units that a bare number may have been meant in.
    fn mistaken_for(self) -> &'static [&'static str] {
        match self {
            Self::Centimeters => &["m", "mm"],
            Self::Inches => &["ft", "cm"],
        }
    }
}

impl Length {
    /// In meters, or else what is wrong with the text.
    pub(super) fn read(self, typed: &str, unit: Unit) -> Result<f64, String> {
        let meters = parse_quantity(&unit.complete(typed), "meters");
        let meters = meters.filter(|meters| meters.is_finite());
        let meters = meters.ok_or("Enter a length, such as 80 cm or 32 in.")?;
        let possible = self.possible_meters();
        if possible.contains(&meters) {
            return Ok(meters);
        }
        let number = words::with_decimal_point(typed.trim(), false);
        for symbol in unit.mistaken_for() {
            let guess = format!("{number} {symbol}");
            if parse_quantity(&guess, "meters").is_some_and(|meant| possible.contains(&meant)) {
                let typed = unit.complete(typed);
                return Err(format!("That is {typed}. If you mean {guess}, type that."));
            }
        }
        let [least, most] = [possible.start(), possible.end()].map(|&it| unit.number(it));
        Err(format!("Enter {least} to {most} {}.", unit.symbol()))
    }

    fn possible_meters(self) -> RangeInclusive<f64> {
        match self {
            // No two speakers stand closer. It also keeps meters from passing as inches.
            Self::Spacing => 0.08..=20.0,
            Self::Distance => 0.2..=10.0,
        }
    }
}

impl Fit {
    pub(super) fn of([spacing, distance]: [f64; 2]) -> Self {
        if spacing > 2.0 * distance {
            return Self::TooWide;
        }
        match 2.0 * (spacing / 2.0 / distance).asin().to_degrees() {
            ..NARROWEST_DEGREES => Self::TooNarrow,
            span @ ..=WIDEST_LIKELY_DEGREES => Self::Likely { span },
            span => Self::Doubtful { span },
        }
    }

    pub(super) fn words(&self) -> String {
        match self {
            Self::Likely { span } => format!("From your seat, the speakers are {span:.0}° apart."),
            Self::Doubtful { span } => format!(
                "The speakers would be {span:.0}° apart, which is nearly beside you. Are the two \
                 lengths swapped?"
            ),
            Self::TooWide => "No seat can be that near to both speakers. Are the two lengths \
                swapped?"
                .into(),
            Self::TooNarrow => "From that far away, the speakers are too close together.".into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_are_read_as_people_type_them() {
        for (typed, unit, meters) in [
            (" 54,5 ", Unit::Centimeters, 0.545),
            ("1,5m", Unit::Inches, 1.5),
            ("30", Unit::Inches, 0.762),
            ("2' 6\"", Unit::Centimeters, 0.762),
        ] {
            assert_eq!(Length::Distance.read(typed, unit), Ok(meters), "{typed}");
        }
    }

    #[test]
    fn a_wrong_unit_is_guessed() {
        for (typed, unit, words) in [
            ("1.5", Unit::Centimeters, "1.5 m"),
            ("1200", Unit::Centimeters, "1200 mm"),
            ("4", Unit::Inches, "4 ft"),
            ("-80", Unit::Centimeters, "20 to 1000 cm"),
            ("nan", Unit::Centimeters, "such as"),
        ] {
            let objection = Length::Distance.read(typed, unit).unwrap_err();
            assert!(objection.contains(words), "{objection}");
        }
    }
}
