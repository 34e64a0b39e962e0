//! Settings to and from the text that a user types.

use std::path::PathBuf;

use super::camera::SEAT_SETTING;
use super::file_name;
use super::filter::Filter;
use super::table::{Settings, Spec};
use super::typed::plain;
use super::units::{comma_hint, parse_quantity};
use super::value::{Kind, Value};
use crate::error::{Error, refuse};

impl Spec {
    /// Reads a value as a user would type it, and refuses one that is out of range.
    pub fn parse(&self, text: &str) -> Result<Value, Error> {
        let word = plain(text);
        let number = match self.kind {
            Kind::Text | Kind::File => return Ok(Value::Text(text.into())),
            Kind::Real(..) => parse_quantity(text, self.unit),
            Kind::Integer(..) => parse_quantity(text, self.unit).filter(|n| n.fract() == 0.0),
            Kind::Switch => parse_switch(&word),
            Kind::Choice(names) => parse_choice(&word, names),
        };
        let Some(number) = number else {
            let allowed = self.allowed_with_unit();
            let hint = comma_hint(text);
            refuse!("{} cannot be {text:?}: it takes {allowed}{hint}", self.name);
        };
        self.check(number)?;
        Ok(Value::Number(number))
    }

    /// The text that [`Self::parse`] reads back.
    pub fn format(&self, value: &Value) -> String {
        let number = match value {
            Value::Text(text) => return text.clone(),
            Value::Number(number) => *number,
        };
        match self.kind {
            Kind::Switch => (number != 0.0).to_string(),
            Kind::Choice(names) => names[(number as usize).min(names.len() - 1)].into(),
            _ => number.to_string(),
        }
    }
}

fn parse_switch(word: &str) -> Option<f64> {
    match word {
        "true" | "yes" | "on" | "1" => Some(1.0),
        "false" | "no" | "off" | "0" => Some(0.0),
        _ => None,
    }
}

fn parse_choice(word: &str, names: &[&str]) -> Option<f64> {
    let hyphenated = word.replace(['_', ' '], "-");
    let index = names.iter().position(|&name| name == hyphenated)?;
    Some(index as f64)
}

impl Settings {
    /// Sets one setting from text as a user would type it.
    pub fn set_text(&mut self, name: &str, text: &str) -> Result<(), Error> {
        let Some(spec) = self.filter.spec(name) else {
            refuse!("{} has no setting {name}", self.filter.element());
        };
        let value = spec.parse(text)?;
        spec.set(self, value);
        Ok(())
    }

    /// These settings with some others typed over them, each as its name and its text.
    #[doc(hidden)]
    pub fn with_given(mut self, given: &[(&str, &str)]) -> Result<Self, Error> {
        let earlier = self.clone();
        for (name, text) in given {
            self.set_text(name, text)?;
        }
        let gives = |wanted| given.iter().any(|&(name, _)| name == wanted);
        // A spacing that was saved would silently overrule the new span.
        if gives("span") && !gives("speaker-spacing") {
            self.speaker_spacing = 0.0;
        }
        // A seat holds only for the picture in which it was taken.
        let has_other_picture =
            self.camera != earlier.camera || self.camera_mirrored != earlier.camera_mirrored;
        if has_other_picture && !gives(SEAT_SETTING) {
            self.camera_seat = None;
        }
        self.check()?;
        Ok(self)
    }

    /// The name and text of every setting that is not at its default.
    pub fn changes(&self) -> Vec<(&'static str, String)> {
        let defaults = Self::new(self.filter);
        let mut changes = Vec::new();
        for spec in self.filter.all_specs() {
            let value = spec.get(self);
            if value != spec.get(&defaults) {
                changes.push((spec.name, spec.format(&value)));
            }
        }
        changes
    }

    /// These settings for another filter. Those that both filters have carry over.
    #[doc(hidden)]
    pub fn for_filter(&self, filter: Filter) -> Self {
        let mut settings = Self::new(filter);
        for (name, _) in self.changes() {
            if let Some(spec) = filter.spec(name) {
                spec.set(&mut settings, spec.get(self));
            }
        }
        settings
    }

    /// The files that these settings name.
    #[doc(hidden)]
    pub fn files(&self) -> Vec<PathBuf> {
        let mut files = Vec::new();
        for spec in self.filter.specs() {
            if spec.kind == Kind::File
                && let Value::Text(name) = spec.get(self)
                && !name.is_empty()
            {
                files.push(file_name::to_path(&name));
            }
        }
        files
    }

    /// Settings from `name=value` words.
    #[cfg(test)]
    pub(crate) fn typed(filter: Filter, words: &str) -> Self {
        let mut settings = Self::new(filter);
        for word in words.split_whitespace() {
            let (name, text) = word.split_once('=').unwrap();
            settings.set_text(name, text).unwrap();
        }
        settings
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn other_spellings_are_read() {
        let mut settings = Settings::new(Filter::Race);
        settings.set_text("gain", "\u{feff} \u{2212}3.5 ").unwrap();
        settings.set_text("layout", "Rear_Sides").unwrap();
        assert_eq!(
            settings.changes(),
            [("gain", "-3.5".into()), ("layout", "rear-sides".into())]
        );
    }

    #[test]
    fn bad_values_are_explained() {
        let mut settings = Settings::new(Filter::Race);
        for (name, text, cause) in [
            ("distance", "1,5", "point"),
            ("span", "nan", "2 to 180"),
            ("attenuation", "0.2", "0, or 0.5 to 20"),
        ] {
            let message = settings.set_text(name, text).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
