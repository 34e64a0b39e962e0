//! What release 0.1.1 wrote opens whole. The files in `released/` were written by it.

use std::path::PathBuf;

use xtc_tests::check;
use xtc_tests::programs::{Home, project};
use xtc_tests::signal::error_db;

pub(crate) fn path(name: &str) -> PathBuf {
    project().join("tests/tests/profiles/released").join(name)
}

fn home_of_the_release() -> Home {
    let home = Home::default();
    for name in ["me.sofa", "me.wav"] {
        std::fs::copy(path(name), home.path(name)).unwrap();
    }
    for name in ["pipewire.json", "profiles/desk.toml", "profiles/hall.toml"] {
        let text = std::fs::read_to_string(path(name)).unwrap();
        let text = text.replace("/home/user/", home.path("").to_str().unwrap());
        home.write(&format!(".config/xtc/{name}"), text);
    }
    home
}

#[test]
fn its_profiles_and_its_record_keep_every_value() {
    let home = home_of_the_release();
    for name in ["desk", "hall"] {
        let shown = home.sh(&format!("xtc profile show {name}"));
        let stored = std::fs::read_to_string(path(&format!("profiles/{name}.toml"))).unwrap();
        let (_path, shown) = shown.split_once('\n').unwrap();
        assert_eq!(shown, stored.replace("/home/user/", "~/"));
    }
    let record = home.text(".config/xtc/pipewire.json");
    assert_eq!(home.sh("xtc pipewire toggle"), "on\n");
    let switched = record.replace("\"on\": false", "\"on\": true");
    assert_eq!(home.text(".config/xtc/pipewire.json"), switched);
}

#[test]
fn its_heads_give_the_filters_that_they_gave() {
    let home = home_of_the_release();
    for (head, filter) in [("me.sofa", "of-sofa.wav"), ("me.wav", "of-wav.wav")] {
        home.sh(&format!(
            "xtc design --span 40 --taps 512 --hrtf-file {head} -o now.wav"
        ));
        let then = home.decode(path(filter).to_str().unwrap(), 4);
        check!(
            error_db(&home.decode("now.wav", 4), &then),
            ..-100.0,
            "{head}"
        );
    }
}
