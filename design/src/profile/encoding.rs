//! From a file's bytes to text, however an editor has saved it.

use std::borrow::Cow;

/// Decodes UTF-8 or UTF-16, with or without a byte order mark. Every line then ends in `\n`.
pub fn decode(bytes: &[u8]) -> String {
    let text = match bytes {
        // UTF-16 with no mark shows by its zeros, since a profile starts in ASCII.
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => from_utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => from_utf16(bytes, u16::from_be_bytes),
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => Cow::Borrowed(text),
            // Older editors write Latin-1, in which each byte is the letter of its number.
            Err(_) => bytes.iter().copied().map(char::from).collect(),
        },
    };
    let text = text.trim_start_matches('\u{feff}');
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn from_utf16(bytes: &[u8], read_unit: fn([u8; 2]) -> u16) -> Cow<'static, str> {
    let (pairs, _) = bytes.as_chunks();
    let units: Vec<u16> = pairs.iter().copied().map(read_unit).collect();
    String::from_utf16_lossy(&units).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        for bytes in [
            b"a = 2\xc2\xb0\n".as_slice(),
            b"\xef\xbb\xbfa = 2\xc2\xb0\r\n",
            b"a = 2\xb0\r",
            b"\xff\xfea\0 \0=\0 \x002\0\xb0\0\r\0\n\0",
            b"\xfe\xff\0a\0 \0=\0 \x002\0\xb0\0\n",
            b"a\0 \0=\0 \x002\0\xb0\0\n\0",
        ] {
            assert_eq!(decode(bytes), "a = 2°\n");
        }
    }
}
