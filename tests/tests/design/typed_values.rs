//! Numbers with units, and the names of files, as people type them.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use gst::prelude::*;
use xtc_tests::check;
use xtc_tests::programs::Home;
use xtc_tests::rig::Rig;
use xtc_tests::signal::*;

#[test]
fn units_give_the_filter_of_the_plain_numbers() {
    let home = Home::default();
    for (typed, plain) in [
        ("--speaker-spacing 35cm", "--speaker-spacing 0.35"),
        ("--speaker-spacing 14in", "--speaker-spacing 0.3556"),
        ("--span 24° --gain -3dB", "--span 24 --gain -3"),
        ("--high-frequency 8k", "--high-frequency 8000"),
        (
            "--strength 50% --rate 44.1kHz",
            "--strength 0.5 --rate 44100",
        ),
        ("--filter RACE --rate 96k", "--filter race --rate 96000"),
    ] {
        home.sh(&format!("xtc design {typed} -o typed.wav"));
        home.sh(&format!("xtc design {plain} -o plain.wav"));
        assert!(
            home.bytes("typed.wav") == home.bytes("plain.wav"),
            "{typed}"
        );
    }
}

#[test]
fn a_range_error_names_the_unit_and_suggests_another() {
    let home = Home::default();
    for (options, words) in [
        ("--span 200", "2 to 180 degrees"),
        ("--gain 3cm", "-60 to 24 dB"),
        ("--speaker-spacing 35", "20 meters; did you mean 35cm?"),
        ("--speaker-spacing 18", "did you mean 18cm?"),
        ("--head-radius 87", "did you mean 87mm?"),
        ("--strength 50", "did you mean 50%?"),
        ("--rate 44.1", "768000 Hz; did you mean 44.1k?"),
    ] {
        home.refuses(&format!("xtc design {options} -o out.wav"), words);
    }
}

/// A home with `in.wav`, and a filter that halves the sound under the given name.
fn home_with_filter(name: &OsStr) -> Home {
    let home = Home::default();
    home.write_wav("in.wav", 48000, &noise(1, 2, 4800, 0.1));
    let path = home.write_wav("filter", 48000, &[vec![0.5]]);
    std::fs::rename(&path, path.with_file_name(name)).unwrap();
    home
}

fn assert_halved(home: &Home, output: &Sound) {
    let expected = scaled(&home.read_wav("in.wav"), 0.5);
    check!(error_db(output, &expected), ..-120.0, "the output");
}

#[test]
fn a_property_may_name_the_home_folder_or_a_uri() {
    let home = home_with_filter("my half.wav".as_ref());
    for name in ["~/my half.wav", "file://$HOME/my%20half.wav"] {
        home.sh(&format!(
            "gst-launch-1.0 -q filesrc location=in.wav ! wavparse \
             ! xtcfilter gain=0 \"filter-file={name}\" ! wavenc ! filesink location=out.wav"
        ));
        assert_halved(&home, &home.decode("out.wav", 2));
    }
}

#[test]
fn a_name_that_is_not_utf_8_works_in_an_option_a_profile_and_a_property() {
    let name = OsStr::from_bytes(b"h\xe4lfte 50%.wav");
    let home = home_with_filter(name);
    for script in [
        "xtc render --gain 0 --filter-file h*.wav in.wav out.wav",
        "xtc profile save p --gain 0 --filter-file h*.wav; xtc render --profile p in.wav out.wav",
    ] {
        home.sh(&format!("rm -f out.wav; {script}"));
        assert_halved(&home, &home.decode("out.wav", 2));
    }
    let overwrite = "xtc design --filter-file h*.wav -o h*.wav";
    home.refuses(overwrite, "will not be overwritten");

    let mut rig = Rig::new("xtcfilter gain=0", 48000, 2);
    rig.element.set_state(gst::State::Null).unwrap();
    let path = home.path("").join(name);
    rig.element.set_property("filter-file", path);
    rig.restart();
    rig.push(&home.read_wav("in.wav"), &[480]);
    assert_halved(&home, &rig.finish());
}
