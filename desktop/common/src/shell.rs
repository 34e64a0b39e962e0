//! Users' text and settings in a shell command.

use xtc_design::settings::SEAT_SETTING;
use xtc_design::{Filter, Settings};

/// Quotes `text` so that a shell reads it as one word, and as nothing but text.
pub fn quote(text: &str) -> String {
    match shlex::try_quote(text) {
        Ok(quoted) => quoted.into_owned(),
        // Only a NUL fails, and no argument or file name can hold one.
        Err(_) => "''".to_owned(),
    }
}

/// The options that a user would type for these settings, quoted for a shell. Each has a space
/// before it, so that the result can follow a command directly.
pub fn typed(settings: &Settings) -> String {
    let mut options = String::new();
    if settings.filter != Filter::Xtc {
        options += &format!(" --filter {}", settings.filter.word());
    }
    for (name, text) in settings.changes() {
        // Nobody types a seat.
        if name != SEAT_SETTING {
            options += &format!(" --{name} {}", quote(&text));
        }
    }
    options
}
