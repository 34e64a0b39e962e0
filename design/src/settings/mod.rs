//! Every setting, declared once. Properties, LADSPA ports, options and the reference page derive from [`SPECS`].

mod check;
mod choices;
mod positions;
mod shape;
mod spec;
mod table;
mod tracker;

pub use choices::{Layout, Method, Model, Target};
pub(crate) use shape::Shape;
pub use spec::{Kind, Spec, Value};
pub use table::{SPECS, Settings};
pub use tracker::{Protocol, TrackerAddress};

use crate::error::{Error, refuse};

/// Which of the two cancellers the settings are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    Xtc,
    Race,
}

impl Filter {
    /// The name of the element and of the LADSPA plugin.
    pub const fn element(self) -> &'static str {
        match self {
            Self::Xtc => "xtcfilter",
            Self::Race => "racefilter",
        }
    }

    /// The settings that this filter has.
    pub fn specs(self) -> impl Iterator<Item = &'static Spec> {
        SPECS
            .iter()
            .filter(move |spec| spec.only.is_none_or(|only| only == self))
    }

    pub fn spec(self, name: &str) -> Option<&'static Spec> {
        self.specs().find(|spec| spec.name == name)
    }
}

impl Settings {
    /// Sets one setting from text as a user would type it.
    pub fn set_text(&mut self, name: &str, text: &str) -> Result<(), Error> {
        let Some(spec) = self.filter.spec(name) else {
            refuse!("{} has no setting {name}", self.filter.element())
        };
        spec.set(self, spec.parse(text)?);
        Ok(())
    }

    /// Degrees between the speakers: `span`, unless `speaker-spacing` gives it.
    pub fn effective_span(&self) -> f64 {
        if self.speaker_spacing > 0.0 {
            2.0 * (self.speaker_spacing / 2.0 / self.distance)
                .min(1.0)
                .asin()
                .to_degrees()
        } else {
            self.span
        }
    }

    /// The name and text of every setting that is not at its default.
    pub fn changes(&self) -> Vec<(&'static str, String)> {
        let defaults = Self::new(self.filter);
        let changed = self
            .filter
            .specs()
            .filter(|spec| spec.get(self) != spec.get(&defaults));
        changed
            .map(|spec| (spec.name, spec.format(&spec.get(self))))
            .collect()
    }

    /// Settings from `name=value` words.
    #[cfg(test)]
    pub(crate) fn typed(filter: Filter, words: &str) -> Self {
        let mut settings = Self::new(filter);
        for (name, text) in words
            .split_whitespace()
            .map(|word| word.split_once('=').unwrap())
        {
            settings.set_text(name, text).unwrap();
        }
        settings
    }
}
