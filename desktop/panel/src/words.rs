//! The names of things, and the library's words made fit for a listener.

use crate::labels;

pub(crate) const APP_ID: &str = "org.xtc.Panel";
pub(crate) const PRODUCT: &str = "xtc";
pub(crate) const EFFECT: &str = "Crosstalk Cancellation";

/// A cause as the library words it, made into a sentence.
pub(crate) fn sentence(cause: &str) -> String {
    let cause = with_titles(cause);
    let mut letters = cause.trim_end_matches('.').chars();
    // A name that starts with ours keeps its case.
    let first: String = match letters.next() {
        Some(first) if !cause.starts_with(PRODUCT) => first.to_uppercase().collect(),
        first => first.into_iter().collect(),
    };
    let end = if cause.ends_with('?') { "" } else { "." };
    format!("{first}{}{end}", letters.as_str())
}

/// For an undo, whose description is such as "changing stage, max-boost".
pub(crate) fn undone(description: &str) -> String {
    let Some(names) = description.strip_prefix("changing ") else {
        let description = description.replace("the filter", &EFFECT.to_lowercase());
        return format!("Undone: {description}");
    };
    let title = |name| labels::find(name).map_or(name, |label| label.title);
    let titles: Vec<&str> = names.split(", ").map(title).collect();
    match titles.as_slice() {
        [_] | [_, _] => format!("Undone: {}", titles.join(" and ")),
        _ => format!("Undone: {} settings", titles.len()),
    }
}

/// Only a name with a hyphen is replaced, since the others are ordinary words too.
fn with_titles(text: &str) -> String {
    let titled = |word: &str| match labels::find(word).filter(|_| word.contains('-')) {
        Some(label) => format!("“{}”", label.title),
        None => word.into(),
    };
    let words: Vec<String> = text.split(' ').map(titled).collect();
    words.join(" ")
}

/// A typed number, with a decimal comma made into a point. Where thousands are usual, a comma
/// before exactly three digits only groups them.
pub(crate) fn with_decimal_point(typed: &str, has_thousands: bool) -> String {
    let Some((before, after)) = typed.split_once(',') else {
        return typed.into();
    };
    let decimals = after.chars().take_while(char::is_ascii_digit).count();
    let mark = if has_thousands && decimals == 3 {
        ""
    } else {
        "."
    };
    format!("{before}{mark}{after}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comma_is_a_point_unless_it_groups_thousands() {
        assert_eq!(with_decimal_point("0,9", false), "0.9");
        assert_eq!(with_decimal_point("1,250 m", false), "1.250 m");
        assert_eq!(with_decimal_point("12,000 Hz", true), "12000 Hz");
        assert_eq!(with_decimal_point("1,5k", true), "1.5k");
    }
}
