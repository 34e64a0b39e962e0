//! Finding a setting's description, and reaching its value through it.

use super::filter::Filter;
use super::table::{ALL_SPECS, SPECS, Settings, Spec};
use super::units::unit_hint;
use super::value::{Kind, Value};
use crate::error::{Error, refuse};

impl Filter {
    /// The settings that this filter has.
    pub fn specs(self) -> impl Iterator<Item = &'static Spec> {
        SPECS.iter().filter(move |spec| spec.applies_to(self))
    }

    /// The setting with this name, such as `max-boost`, if this filter has it.
    pub fn spec(self, name: &str) -> Option<&'static Spec> {
        self.all_specs().find(|spec| spec.name == name)
    }

    /// With the camera's settings.
    #[doc(hidden)]
    pub fn all_specs(self) -> impl Iterator<Item = &'static Spec> {
        ALL_SPECS.iter().filter(move |spec| spec.applies_to(self))
    }
}

impl Spec {
    fn applies_to(&self, filter: Filter) -> bool {
        self.only_for.is_none_or(|only| only == filter)
    }

    /// This setting's value.
    pub fn get(&self, settings: &Settings) -> Value {
        (self.getter)(settings)
    }

    /// Stores a value unchecked: [`Settings::check`] judges it.
    pub fn set(&self, settings: &mut Settings, value: Value) {
        (self.setter)(settings, value);
    }

    /// The least and greatest value of a setting that is a number.
    pub fn range(&self) -> Option<(f64, f64)> {
        match self.kind {
            Kind::Real(least, most) => Some((least, most)),
            Kind::Integer(least, most) => Some((least.into(), most.into())),
            Kind::Switch => Some((0.0, 1.0)),
            Kind::Choice(names) => Some((0.0, (names.len() - 1) as f64)),
            Kind::Text | Kind::File => None,
        }
    }

    /// The values allowed, in words.
    pub fn allowed(&self) -> String {
        match self.kind {
            Kind::Real(least, most) => self.allowed_numbers(least, most),
            Kind::Integer(least, most) => self.allowed_numbers(least.into(), most.into()),
            Kind::Switch => "true or false".into(),
            Kind::Choice(names) => names.join(", "),
            Kind::Text => "text".into(),
            Kind::File => "a file name".into(),
        }
    }

    pub(super) fn allowed_with_unit(&self) -> String {
        let words = format!("{} {}", self.allowed(), self.unit);
        words.trim_end().into()
    }

    fn allowed_numbers(&self, least: f64, most: f64) -> String {
        match self.least_given {
            Some(given) => format!("{least}, or {given} to {most}"),
            None => format!("{least} to {most}"),
        }
    }

    /// Refuses a number that is out of range.
    pub(super) fn check(&self, number: f64) -> Result<(), Error> {
        let Some((least, most)) = self.range() else {
            return Ok(());
        };
        let least_given = self.least_given.unwrap_or(least);
        let is_allowed = number == least || (least_given..=most).contains(&number);
        if !is_allowed {
            let hint = unit_hint(number, self.unit, &(least_given..=most));
            let allowed = self.allowed_with_unit();
            refuse!("{} cannot be {number}: it takes {allowed}{hint}", self.name);
        }
        Ok(())
    }
}
