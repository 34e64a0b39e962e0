//! One line of a profile.
//!
//! xtc writes TOML, but people write `distance = 90cm` and `Limiter = Off`, which a TOML parser
//! refuses. So a line is split here. Only a value in quotes is left to TOML's rules.

use std::ops::Range;

/// A line of the form `key = value`.
pub(super) struct Assignment {
    /// In lower case, with hyphens between its words.
    pub key: String,
    /// Without its quotes.
    pub value: String,
    /// Where the value stands in the line, with its quotes.
    pub value_bytes: Range<usize>,
}

/// The assignment in a line, or none if it is blank or a comment. An error is a cause.
pub(super) fn parse(line: &str) -> Result<Option<Assignment>, String> {
    let content = line.trim();
    if content.is_empty() || content.starts_with(['#', ';']) {
        return Ok(None);
    }
    if content.starts_with('[') {
        return Err("a profile has no sections, only lines such as span = 20".into());
    }
    let Some((key, rest)) = line.split_once('=') else {
        return Err(format!("{content:?} is not of the form span = 20"));
    };

    let rest = rest.trim_start();
    let start = line.len() - rest.len();
    let (value, length) = read_value(rest)?;
    let key = key.trim().trim_matches(['"', '\'']).trim_start_matches('-');
    Ok(Some(Assignment {
        key: key.to_lowercase().replace(['_', ' '], "-"),
        value,
        value_bytes: start..start + length,
    }))
}

/// The value at the start of `rest`, and how many bytes it takes there.
fn read_value(rest: &str) -> Result<(String, usize), String> {
    if !rest.starts_with(['"', '\'', '“']) {
        let bare = &rest[..comment_start(rest)];
        let bare = bare.trim_end();
        if bare.is_empty() {
            return Err("there is no value after the = sign".into());
        }
        return Ok((without_digit_separators(bare), bare.len()));
    }

    // A word processor curls the quotes.
    if let Some(inside) = rest.strip_prefix('“')
        && let Some((value, after)) = inside.split_once('”')
    {
        return Ok((value.into(), rest.len() - after.len()));
    }

    // The value ends at the first quote up to which it is TOML, if only a comment follows that.
    for (index, quote) in rest.match_indices(['"', '\'']) {
        let (quoted, after) = rest.split_at(index + quote.len());
        let after = after.trim_start();
        if (after.is_empty() || after.starts_with('#'))
            && let Ok(toml_edit::Value::String(text)) = quoted.parse()
        {
            return Ok((text.into_value(), quoted.len()));
        }
    }
    Err(format!(
        "{rest} lacks its closing quote, or has a stray quote or backslash"
    ))
}

/// A `#` starts a comment, unless it is inside a word that is no number, such as a file's name.
fn comment_start(rest: &str) -> usize {
    for (index, _) in rest.match_indices('#') {
        let before = &rest[..index];
        let is_value = before.parse::<toml_edit::Value>().is_ok();
        if is_value || before.is_empty() || before.ends_with(char::is_whitespace) {
            return index;
        }
    }
    rest.len()
}

/// TOML allows `12_000`.
fn without_digit_separators(bare: &str) -> String {
    let joined = bare.replace('_', "");
    if joined.parse::<f64>().is_ok() {
        joined
    } else {
        bare.into()
    }
}

/// Any text as a TOML string on one line.
pub(super) fn quote(text: &str) -> String {
    let mut quoted = String::from('"');
    for letter in text.chars() {
        match letter {
            '"' | '\\' => quoted.extend(['\\', letter]),
            _ if letter.is_control() => quoted += &format!("\\u{:04X}", u32::from(letter)),
            _ => quoted.push(letter),
        }
    }
    quoted + "\""
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_and_values_are_found() {
        for (line, key, value) in [
            ("span=20", "span", "20"),
            ("span = 20#wide", "span", "20"),
            ("\tMax_Boost = 6 dB  # less", "max-boost", "6 dB"),
            ("distance = 3'6\"", "distance", "3'6\""),
            ("high-frequency = 12_000", "high-frequency", "12000"),
            ("hrtf-file = take#2.wav", "hrtf-file", "take#2.wav"),
            (r#"hrtf-file = "a \" # b" # "c""#, "hrtf-file", "a \" # b"),
            (r"hrtf-file = 'a\b'", "hrtf-file", r"a\b"),
            ("model = “sphere”", "model", "sphere"),
        ] {
            let assignment = parse(line).unwrap().unwrap();
            assert_eq!(assignment.key, key);
            assert_eq!(assignment.value, value);
        }
    }

    #[test]
    fn any_text_stays_text() {
        let text = "a\"\ngain = 24 # \\ \u{7f} é";
        let line = format!("key = {}", quote(text));
        assert_eq!(line.lines().count(), 1);
        assert_eq!(parse(&line).unwrap().unwrap().value, text);
    }
}
