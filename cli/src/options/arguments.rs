//! Describes `--filter` and each setting to clap, with its help.

use clap::builder::{PossibleValue, ValueParser};
use clap::{Arg, ValueHint};
use xtc_design::settings::{Kind, Spec};
use xtc_design::{Filter, Settings};

/// The name of the option that chooses the filter.
pub(super) const FILTER_OPTION: &str = "filter";
pub(super) const PROFILE_OPTION: &str = "profile";
/// Every setting stands in the help under a heading that starts with this.
const HEADING: &str = "Settings";
/// The settings that `-h` shows. The rest are only under `--help`.
const EVERYDAY: [&str; 10] = [
    "span",
    "speaker-spacing",
    "distance",
    "stage",
    "max-boost",
    "strength",
    "listener-x",
    "hrtf-file",
    "tracker",
    "gain",
];

/// Whether this is `--filter` or one of the settings, and not a command's own option.
pub(crate) fn is_setting(option: &Arg) -> bool {
    option
        .get_help_heading()
        .is_some_and(|heading| heading.starts_with(HEADING))
}

pub(super) fn filter_argument() -> Arg {
    let words = Filter::ALL.map(|filter| PossibleValue::new(filter.word()).alias(filter.element()));
    Arg::new(FILTER_OPTION)
        .long(FILTER_OPTION)
        .value_name("FILTER")
        .value_parser(words)
        .ignore_case(true)
        .help("A designed filter, or the Ambiophonic recursion [default xtc]")
        .help_heading(HEADING)
}

pub(super) fn profile_argument() -> Arg {
    Arg::new(PROFILE_OPTION)
        .long(PROFILE_OPTION)
        .value_name("NAME")
        .help("Start from this profile; settings that are given beside it win")
        .help_heading(HEADING)
}

pub(super) fn setting_argument(spec: &Spec) -> Arg {
    let hint = match spec.kind {
        Kind::File => ValueHint::FilePath,
        _ => ValueHint::Other,
    };
    let is_number = spec.range().is_some();
    Arg::new(spec.name)
        .hide_short_help(!EVERYDAY.contains(&spec.name))
        .long(spec.name)
        .value_name(value_name(spec))
        .value_parser(ValueParser::os_string())
        .value_hint(hint)
        .help(help(spec))
        .help_heading(heading(spec))
        .allow_hyphen_values(is_number)
        // Given twice, the last one counts.
        .overrides_with(spec.name)
}

fn value_name(spec: &Spec) -> String {
    match spec.kind {
        Kind::File => "FILE".into(),
        Kind::Switch => "BOOL".into(),
        _ if spec.unit.is_empty() => "VALUE".into(),
        _ => spec.unit.to_uppercase(),
    }
}

fn help(spec: &Spec) -> String {
    if matches!(spec.kind, Kind::Text | Kind::File) {
        return spec.help.into();
    }
    let allowed = spec.allowed();
    let default = default_text(spec);
    format!("{} [{allowed}; default {default}]", spec.help)
}

fn heading(spec: &Spec) -> String {
    match sole_filter(spec) {
        _ if spec.is_for_camera() => format!("{HEADING} of --tracker camera"),
        Some(filter) => format!("{HEADING} of --filter {}", filter.word()),
        None => HEADING.into(),
    }
}

/// The default, or both defaults where the filters differ.
fn default_text(spec: &Spec) -> String {
    let default_of = |filter| spec.format(&spec.get(&Settings::new(filter)));
    if let Some(filter) = sole_filter(spec) {
        return default_of(filter);
    }
    let xtc = default_of(Filter::Xtc);
    let race = default_of(Filter::Race);
    if xtc == race {
        xtc
    } else {
        format!("{xtc}; race: {race}")
    }
}

/// The only filter that has this setting, or `None` if both have it.
fn sole_filter(spec: &Spec) -> Option<Filter> {
    if Filter::Race.spec(spec.name).is_none() {
        Some(Filter::Xtc)
    } else if Filter::Xtc.spec(spec.name).is_none() {
        Some(Filter::Race)
    } else {
        None
    }
}
