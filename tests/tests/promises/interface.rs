//! The public interface, pinned. Words may be added to `interface.txt`; none may go.

use gst::glib;
use gst::prelude::*;
use xtc_design::settings::{ALL_SPECS, Spec};
use xtc_design::{Filter, Settings};
use xtc_tests::ladspa::Plugin;
use xtc_tests::programs::{Home, project};
use xtc_tests::rig;

const COMMANDS: &[&str] = &[
    "render",
    "play",
    "design",
    "report",
    "test-track",
    "measure",
    "completions",
    "man",
    "pipewire install",
    "pipewire set",
    "pipewire recenter",
    "pipewire status",
    "pipewire remove",
    "pipewire print",
    "pipewire keep",
    "pipewire serve",
    "pipewire use",
    "pipewire on",
    "pipewire off",
    "pipewire toggle",
    "profile list",
    "profile show",
    "profile save",
    "profile delete",
];

/// Compares with a file of the project, or writes it if `XTC_WRITE` is set.
fn assert_file(name: &str, expected: &str) {
    let path = project().join(name);
    if std::env::var_os("XTC_WRITE").is_some() {
        std::fs::write(&path, expected).unwrap();
    }
    let found = std::fs::read_to_string(&path).unwrap();
    let mut lines = found.lines().zip(expected.lines());
    let difference = lines.find(|(found, expected)| found != expected);
    assert!(
        found == expected,
        "{name} differs at {difference:#?}; XTC_WRITE=1 writes it anew"
    );
}

fn value_text(value: &glib::Value) -> String {
    if let Ok(number) = value.get::<f64>() {
        return number.to_string();
    }
    // GStreamer takes it for a misuse to serialize a structure that is not there.
    if let Ok(None) = value.get::<Option<gst::Structure>>() {
        return "NULL".into();
    }
    // Nor can text that is not there be serialized.
    value.serialize().map_or("NULL".into(), String::from)
}

/// A property's name, type, choices, default and flags.
fn property_text(property: &glib::ParamSpec) -> String {
    let mut text = format!("{} {}", property.name(), property.value_type());
    if let Some(class) = glib::EnumClass::with_type(property.value_type()) {
        for choice in class.values() {
            text += &format!(" {}", choice.nick());
        }
    }
    text += &format!(" = {}", value_text(property.default_value()));
    if property.flags().contains(gst::PARAM_FLAG_MUTABLE_PLAYING) {
        text += " live";
    }
    if property.flags().contains(gst::PARAM_FLAG_CONTROLLABLE) {
        text += " controllable";
    }
    text
}

fn property_lines(name: &str) -> String {
    let element = rig::element(name);
    let mut lines = String::new();
    for property in element.list_properties().iter() {
        if property.owner_type() != element.type_() {
            continue;
        }
        let value = element.property_value(property.name());
        assert_eq!(value_text(&value), value_text(property.default_value()));
        lines += &format!("{name} {}\n", property_text(property));
    }
    lines
}

fn port_lines(label: &str) -> String {
    let mut lines = String::new();
    for (index, port) in Plugin::new(label, 48000).ports.iter().enumerate() {
        let direction = if port.is_input { "in" } else { "out" };
        lines += &format!("ladspa {label} {index} {direction} {}", port.name);
        if port.is_control && port.is_input {
            lines += &format!(" = {}", (port.default * 1e5).round() / 1e5);
        }
        lines += "\n";
    }
    lines
}

/// The short and long options that a help text lists.
fn options_in(help: &str) -> Vec<&str> {
    let mut options = Vec::new();
    for line in help.lines() {
        if line.starts_with("  -") || line.starts_with("      --") {
            let words = line.split([' ', ',']).filter(|word| !word.is_empty());
            options.extend(words.take_while(|word| word.starts_with('-')));
        }
    }
    options
}

fn is_setting(option: &str) -> bool {
    let name = option.strip_prefix("--");
    ALL_SPECS.iter().any(|spec| name == Some(spec.name))
}

fn command_line(home: &Home, command: &str) -> String {
    let help = home.sh(&format!("xtc {command} --help"));
    let (settings, own): (Vec<&str>, Vec<&str>) = options_in(&help)
        .into_iter()
        .partition(|option| is_setting(option));
    let mut line = format!("xtc {command} {}", own.join(" "));
    if !settings.is_empty() {
        assert_eq!(settings.len(), ALL_SPECS.len());
        line += " and every setting";
    }
    line + "\n"
}

fn keys(object: &serde_json::Value) -> String {
    let keys: Vec<String> = object.as_object().unwrap().keys().cloned().collect();
    keys.join(" ")
}

#[test]
fn the_interface_is_as_released() {
    let home = Home::default();
    let mut text = String::new();
    for element in ["xtcfilter", "racefilter"] {
        text += &property_lines(element);
    }
    for label in ["xtcfilter", "racefilter", "racefilter_panambio"] {
        text += &port_lines(label);
    }
    for command in COMMANDS {
        text += &command_line(&home, command);
    }
    let report: serde_json::Value = home.sh("xtc report --json").parse().unwrap();
    text += &format!("json {}\n", keys(&report));
    text += &format!("json cases {}\n", keys(&report["cases"][0]));
    text += &format!("json forecast {}\n", keys(&report["forecast"]));
    let command = "xtc report --json --method least-squares --taps 128";
    let report: serde_json::Value = home.sh(command).parse().unwrap();
    text += &format!(
        "json inverse_filters {}\n",
        keys(&report["inverse_filters"][0])
    );
    let status = home.attempt("xtc pipewire status --json").stdout;
    let status = serde_json::from_slice(&status).unwrap();
    text += &format!("json status {}\n", keys(&status));
    assert_file("tests/interface.txt", &text);
}

#[test]
fn the_man_page_and_completions_have_every_setting() {
    let home = Home::default();
    for command in [
        "man",
        "completions bash",
        "completions zsh",
        "completions fish",
    ] {
        // A man page escapes its hyphens.
        let text = home.sh(&format!("xtc {command}")).replace('\\', "");
        for word in ALL_SPECS.iter().map(|spec| spec.name).chain(["install"]) {
            assert!(text.contains(word), "xtc {command} lacks {word}");
        }
    }
}

/// The heading of the reference page that a setting is under.
fn heading_of(spec: &Spec) -> &'static str {
    match (Filter::Xtc.spec(spec.name), Filter::Race.spec(spec.name)) {
        _ if spec.is_for_camera() => "The camera",
        (Some(_), Some(_)) => "Both filters",
        (Some(_), None) => "xtcfilter",
        (None, _) => "racefilter",
    }
}

fn default_text(spec: &Spec) -> String {
    let xtc = spec.format(&spec.get(&Settings::new(Filter::Xtc)));
    let race = spec.format(&spec.get(&Settings::new(Filter::Race)));
    if xtc.is_empty() {
        "none".into()
    } else if xtc == race {
        xtc
    } else {
        format!("{xtc} (race: {race})")
    }
}

fn table_row(spec: &Spec) -> String {
    let Spec { name, help, .. } = spec;
    let mark = if spec.live { "" } else { " †" };
    let default = default_text(spec);
    let values = format!("{} {}", spec.allowed(), spec.unit);
    let values = values.trim_end();
    format!("| `{name}`{mark} | {default} | {values} | {help} |\n")
}

#[test]
fn the_reference_page_is_the_settings_table() {
    let page = std::fs::read_to_string(project().join("docs/settings.md")).unwrap();
    let (introduction, _) = page.split_once("\n## Both filters\n").unwrap();
    let mut text = introduction.to_owned();
    for heading in ["Both filters", "xtcfilter", "racefilter", "The camera"] {
        text += &format!("\n## {heading}\n\n");
        text += "| setting | default | values | meaning |\n|---|---|---|---|\n";
        for spec in ALL_SPECS.iter().filter(|spec| heading_of(spec) == heading) {
            text += &table_row(spec);
        }
    }
    assert_file("docs/settings.md", &text);
}
