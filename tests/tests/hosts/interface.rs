//! The public interface, pinned. Lines may be added to `interface.txt`; none may change.

use gst::glib;
use gst::prelude::*;
use xtc_design::settings::SPECS;
use xtc_design::{Filter, Settings};
use xtc_tests::ladspa::Plugin;
use xtc_tests::programs::{Home, project};
use xtc_tests::rig;

/// Compares with a file of the project, or writes it if `XTC_WRITE` is set.
fn assert_file(name: &str, expected: &str) {
    if std::env::var_os("XTC_WRITE").is_some() {
        std::fs::write(project().join(name), expected).unwrap();
    }
    let found = std::fs::read_to_string(project().join(name)).unwrap();
    let difference = found
        .lines()
        .zip(expected.lines())
        .find(|(found, expected)| found != expected);
    assert!(
        found == expected,
        "{name} differs at {difference:#?}; XTC_WRITE=1 writes it anew"
    );
}

fn properties(name: &str) -> String {
    let element = rig::element(name);
    let line = |property: &glib::ParamSpec| {
        let (value, kind) = (
            element.property_value(property.name()),
            property.value_type(),
        );
        assert_eq!(
            format!("{value:?}"),
            format!("{:?}", property.default_value())
        );
        let choices = glib::EnumClass::with_type(kind).map(|class| {
            class
                .values()
                .iter()
                .map(|value| format!(" {}", value.nick()))
                .collect::<String>()
        });
        let flags = [
            (gst::PARAM_FLAG_MUTABLE_PLAYING, " live"),
            (gst::PARAM_FLAG_CONTROLLABLE, " controllable"),
        ];
        let flags: String = flags
            .iter()
            .filter(|flag| property.flags().contains(flag.0))
            .map(|flag| flag.1)
            .collect();
        let default = value
            .get::<f64>()
            .map(|number| number.to_string())
            .or_else(|_| value.serialize().map(Into::into))
            .unwrap_or("NULL".into());
        format!(
            "{name} {} {kind}{} = {default}{flags}\n",
            property.name(),
            choices.unwrap_or_default()
        )
    };
    element
        .list_properties()
        .iter()
        .filter(|property| property.owner_type() == element.type_())
        .map(line)
        .collect()
}

fn ports(label: &str) -> String {
    let line = |(index, port): (usize, &xtc_tests::ladspa::Port)| {
        let default = if port.is_control && port.is_input {
            format!(" = {}", (port.default * 1e5).round() / 1e5)
        } else {
            String::new()
        };
        format!(
            "ladspa {label} {index} {} {}{default}\n",
            if port.is_input { "in" } else { "out" },
            port.name
        )
    };
    Plugin::new(label, 48000)
        .ports
        .iter()
        .enumerate()
        .map(line)
        .collect()
}

fn options(home: &Home, command: &str) -> String {
    let help = home.sh(&format!("xtc {command} --help"));
    let lines = help
        .lines()
        .filter(|line| line.starts_with("  -") || line.starts_with("      --"));
    let names: Vec<&str> = lines
        .flat_map(|line| {
            line.split([' ', ','])
                .filter(|word| !word.is_empty())
                .take_while(|word| word.starts_with('-'))
        })
        .collect();
    let (settings, own): (Vec<&str>, Vec<&str>) = names.iter().partition(|name| {
        SPECS
            .iter()
            .any(|spec| name[1..].strip_prefix('-') == Some(spec.name))
    });
    assert!(settings.is_empty() || settings.len() == SPECS.len());
    format!(
        "xtc {command} {}{}\n",
        own.join(" "),
        if settings.is_empty() {
            ""
        } else {
            " and every setting"
        }
    )
}

#[test]
fn the_interface_is_as_released() {
    let home = Home::default();
    let commands = [
        "render",
        "play",
        "design",
        "report",
        "test-track",
        "measure",
        "completions",
        "man",
    ]
    .map(String::from);
    let commands = commands.into_iter().chain(
        ["install", "set", "status", "remove", "print", "keep"]
            .map(|verb| format!("pipewire {verb}")),
    );
    let report: serde_json::Value = home.sh("xtc report --json").parse().unwrap();
    let keys = |object: &serde_json::Value| {
        object
            .as_object()
            .unwrap()
            .keys()
            .cloned()
            .collect::<Vec<_>>()
            .join(" ")
    };
    let text = [
        ["xtcfilter", "racefilter"].map(properties).concat(),
        ["xtcfilter", "racefilter", "racefilter_panambio"]
            .map(ports)
            .concat(),
        commands.map(|command| options(&home, &command)).collect(),
        format!(
            "json {}\njson cases {}\n",
            keys(&report),
            keys(&report["cases"][0])
        ),
    ];
    assert_file("tests/interface.txt", &text.concat());
}

#[test]
fn the_man_page_and_completions_have_every_setting() {
    let home = Home::default();
    for text in [
        "man | tr -d '\\\\'",
        "completions bash",
        "completions zsh",
        "completions fish",
    ]
    .map(|command| home.sh(&format!("xtc {command}")))
    {
        assert!(SPECS.iter().all(|spec| text.contains(spec.name)) && text.contains("install"));
    }
}

#[test]
fn the_reference_page_is_the_settings_table() {
    let page = std::fs::read_to_string(project().join("docs/settings.md")).unwrap();
    let mut text = page.split("\n## Both filters\n").next().unwrap().to_owned();
    for (title, has) in [
        ("Both filters", [true, true]),
        ("xtcfilter", [true, false]),
        ("racefilter", [false, true]),
    ] {
        text += &format!(
            "\n## {title}\n\n| setting | default | values | meaning |\n|---|---|---|---|\n"
        );
        for spec in SPECS.iter().filter(|spec| {
            [Filter::Xtc, Filter::Race].map(|filter| filter.spec(spec.name).is_some()) == has
        }) {
            let [xtc, race] = [Filter::Xtc, Filter::Race]
                .map(|filter| spec.format(&spec.get(&Settings::new(filter))));
            let default = if xtc.is_empty() {
                "none".into()
            } else if xtc == race {
                xtc
            } else {
                format!("{xtc} (race: {race})")
            };
            let values = format!("{} {}", spec.allowed(), spec.unit);
            text += &format!(
                "| `{}`{} | {default} | {} | {} |\n",
                spec.name,
                if spec.live { "" } else { " †" },
                values.trim_end(),
                spec.help
            );
        }
    }
    assert_file("docs/settings.md", &text);
}
