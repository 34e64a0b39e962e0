//! Making what users type or paste plain enough to parse.

/// Some editors start a file with it, and it comes along unseen when text is copied.
const BYTE_ORDER_MARK: char = '\u{feff}';

/// The text in lower case, with nothing invisible around it.
pub(super) fn plain(text: &str) -> String {
    text.trim_start_matches(BYTE_ORDER_MARK)
        .trim()
        .to_lowercase()
}
