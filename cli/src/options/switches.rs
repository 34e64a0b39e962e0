//! Switches that are typed without a value.

use std::ffi::{OsStr, OsString};

use xtc_design::settings::{ALL_SPECS, Kind, Spec};

/// Rewrites a bare `--bypass` as `--bypass=true`, and likewise for every switch.
///
/// Both `--bypass song.flac` and `--bypass false song.flac` must work. An optional value in clap
/// would take the file name for the switch's value.
pub(crate) fn complete_bare_switches(words: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut words: Vec<OsString> = words.collect();
    let options_end = words
        .iter()
        .position(|word| word == "--")
        .unwrap_or(words.len());
    for index in 0..options_end {
        let Some(switch) = switch_named(&words[index]) else {
            continue;
        };
        let value_follows = words
            .get(index + 1)
            .is_some_and(|next| switch.parse(&next.to_string_lossy()).is_ok());
        if !value_follows {
            words[index].push("=true");
        }
    }
    words
}

fn switch_named(word: &OsStr) -> Option<&'static Spec> {
    let name = word.to_str()?.strip_prefix("--")?;
    ALL_SPECS
        .iter()
        .find(|spec| spec.kind == Kind::Switch && spec.name == name)
}
