//! The packages carry the notices of other people's code.

use std::process::Command;

use xtc_tests::programs::project;

fn notices(packages: &[&str]) -> String {
    let mut script = Command::new(project().join("scripts/notices"));
    script.env("CARGO", env!("CARGO")).args(packages);
    let output = script.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8_lossy(&output.stdout).into()
}

/// The paragraph about a crate, and all the texts that it refers to.
fn notice_of(name: &str, notices: &str) -> Option<String> {
    let (list, texts) = notices.split_once("\n================ Text ")?;
    let is_wanted = |paragraph: &&str| paragraph.starts_with(&format!("{name} "));
    let paragraph = list.split("\n\n").find(is_wanted)?;
    let mut notice = paragraph.to_owned();
    for (index, text) in texts.split("\n================ Text ").enumerate() {
        let reference = format!(": text {}", index + 1);
        if paragraph.lines().any(|line| line.ends_with(&reference)) {
            notice.push_str(text);
        }
    }
    Some(notice)
}

#[test]
fn each_linked_crate_has_its_own_license_and_its_source() {
    let command = notices(&["xtc", "gst-plugin-xtc", "xtc-ladspa"]);
    let panel = notices(&["xtc-panel"]);
    for package in [&command, &panel] {
        for (name, words) in [
            ("flac-codec", "Source: https://github.com/tuffy/flac-codec"),
            ("flac-codec", "Permission is hereby granted"),
            ("nalgebra", "TERMS AND CONDITIONS FOR USE"),
            // This one is linked only by way of another crate.
            ("num-complex", "The Rust Project Developers"),
        ] {
            let notice = notice_of(name, package).unwrap();
            assert!(notice.contains(words), "{notice}");
        }
        for unlinked in ["proptest", "bindgen", "xtc-design"] {
            assert_eq!(notice_of(unlinked, package), None);
        }
    }
    assert!(notice_of("gtk4", &panel).is_some());
    assert_eq!(notice_of("gtk4", &command), None);
}
