//! A setting's type and value, in a form that is the same for all settings.

/// A setting's value.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// A number. A switch is 0 or 1, and a choice is its index among the names.
    Number(f64),
    /// Text or a file's name. It is empty if there is none.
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

/// A setting's type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// A real number, with its least and its greatest value.
    Real(f64, f64),
    /// A whole number, with its least and its greatest value.
    Integer(i32, i32),
    /// On or off.
    Switch,
    /// One of these names.
    Choice(&'static [&'static str]),
    /// Text with a syntax of its own, such as a tracker's address.
    Text,
    /// The name of a file.
    File,
}

/// A Rust type that a setting may be stored as, with its conversions to and from a [`Value`].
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
