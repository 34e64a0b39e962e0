//! Users' text in a shell command.

/// Quotes `text` so that a shell reads it as one word, and as nothing but text.
pub(crate) fn quote(text: &str) -> String {
    match shlex::try_quote(text) {
        Ok(quoted) => quoted.into_owned(),
        // Only a NUL fails, and no argument or file name can hold one.
        Err(_) => "''".to_owned(),
    }
}
