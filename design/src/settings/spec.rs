//! What is known of one setting, and its values as numbers and text.

use super::{Filter, Settings};
use crate::error::{Error, refuse};

/// A setting's value. Switches and choices are numbers; no text is the empty string.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Number(f64),
    Text(String),
}

impl Value {
    /// The number, or 0 for text.
    pub fn number(&self) -> f64 {
        match self {
            Self::Number(number) => *number,
            Self::Text(_) => 0.0,
        }
    }
}

/// A setting's type, with its least and greatest value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Real(f64, f64),
    Integer(i32, i32),
    Switch,
    Choice(&'static [&'static str]),
    Text,
    File,
}

#[derive(Debug)]
pub struct Spec {
    pub name: &'static str,
    pub unit: &'static str,
    pub help: &'static str,
    pub kind: Kind,
    /// False if a change can alter the latency or the number of outputs.
    pub live: bool,
    /// Where the minimum stands for "automatic" or "off": the least value above it.
    pub least_given: Option<f64>,
    pub(super) only: Option<Filter>,
    pub(super) getter: fn(&Settings) -> Value,
    pub(super) setter: fn(&mut Settings, Value),
}

impl Spec {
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
        match (self.kind, self.range(), self.least_given) {
            (Kind::Switch, ..) => "true or false".into(),
            (Kind::Choice(names), ..) => names.join(", "),
            (Kind::File, ..) => "a file name".into(),
            (_, Some((least, most)), Some(given)) => format!("{least}, or {given} to {most}"),
            (_, Some((least, most)), None) => format!("{least} to {most}"),
            (_, None, _) => "text".into(),
        }
    }

    pub fn parse(&self, text: &str) -> Result<Value, Error> {
        let word = text
            .trim_start_matches('\u{feff}')
            .trim()
            .to_lowercase()
            .replace('\u{2212}', "-");
        let number = match self.kind {
            Kind::Text | Kind::File => return Ok(Value::Text(text.into())),
            Kind::Real(..) => word.parse().ok(),
            Kind::Integer(..) => word.parse::<i32>().ok().map(f64::from),
            Kind::Switch => match word.as_str() {
                "true" | "yes" | "on" | "1" => Some(1.0),
                "false" | "no" | "off" | "0" => Some(0.0),
                _ => None,
            },
            Kind::Choice(names) => names
                .iter()
                .position(|name| *name == word.replace('_', "-"))
                .map(|at| at as f64),
        };
        let Some(number) = number else {
            let hint = if text.contains(',') {
                " (write decimals with a point, not a comma)"
            } else {
                ""
            };
            refuse!(
                "{} cannot be {text:?}: it takes {}{hint}",
                self.name,
                self.allowed()
            );
        };
        self.check(number)?;
        Ok(Value::Number(number))
    }

    /// The text that [`Self::parse`] reads back.
    pub fn format(&self, value: &Value) -> String {
        match (self.kind, value) {
            (_, Value::Text(text)) => text.clone(),
            (Kind::Switch, Value::Number(number)) => (*number != 0.0).to_string(),
            (Kind::Choice(names), Value::Number(number)) => {
                names[(*number as usize).min(names.len() - 1)].into()
            }
            (_, Value::Number(number)) => number.to_string(),
        }
    }

    pub(super) fn check(&self, number: f64) -> Result<(), Error> {
        let Some((least, most)) = self.range() else {
            return Ok(());
        };
        if number != least && !(self.least_given.unwrap_or(least)..=most).contains(&number) {
            refuse!(
                "{} cannot be {number}: it takes {}",
                self.name,
                self.allowed()
            );
        }
        Ok(())
    }
}

/// A type that a field of [`Settings`] may have.
pub(super) trait Field {
    fn value(&self) -> Value;
    fn from_value(value: Value) -> Self;
}

impl Field for f64 {
    fn value(&self) -> Value {
        Value::Number(*self)
    }

    fn from_value(value: Value) -> Self {
        value.number()
    }
}

impl Field for i32 {
    fn value(&self) -> Value {
        Value::Number(f64::from(*self))
    }

    fn from_value(value: Value) -> Self {
        value.number().round() as i32
    }
}

impl Field for bool {
    fn value(&self) -> Value {
        Value::Number(f64::from(u8::from(*self)))
    }

    fn from_value(value: Value) -> Self {
        value.number() > 0.0
    }
}

impl Field for Option<String> {
    fn value(&self) -> Value {
        Value::Text(self.clone().unwrap_or_default())
    }

    fn from_value(value: Value) -> Self {
        match value {
            Value::Text(text) if !matches!(text.trim(), "" | "none") => Some(text),
            _ => None,
        }
    }
}
