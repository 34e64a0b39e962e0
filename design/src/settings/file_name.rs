//! File names as the text of a setting.
//!
//! A setting is UTF-8, which a file's name need not be. Such a name is kept as a `file://` URI,
//! which can spell any bytes. So it survives in a profile, a property and a command line.

use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, percent_encode};

use crate::folders::expand_home;

const SCHEME: &str = "file://";
const ESCAPED: &AsciiSet = &CONTROLS.add(b' ').add(b'%').add(b'#').add(b'?');

/// The file that a setting names. The text may start with `~/`, or be a `file://` URI.
pub fn to_path(text: &str) -> PathBuf {
    let Some(rest) = text.strip_prefix(SCHEME) else {
        return expand_home(Path::new(text));
    };
    let encoded = rest.strip_prefix("localhost").unwrap_or(rest);
    OsString::from_vec(percent_decode_str(encoded).collect()).into()
}

/// The text that [`to_path`] reads back as this file.
pub fn to_text(path: &Path) -> String {
    if let Some(text) = path.to_str() {
        return text.into();
    }
    let expanded = expand_home(path);
    let absolute = std::path::absolute(&expanded).unwrap_or(expanded);
    let encoded = percent_encode(absolute.as_os_str().as_bytes(), ESCAPED);
    format!("{SCHEME}{encoded}")
}
