//! Profiles, in the command and in the elements.

use xtc_tests::check;
use xtc_tests::programs::Home;
use xtc_tests::rig::run;
use xtc_tests::signal::*;

const FOLDER: &str = ".config/xtc/profiles";

fn home_with_noise() -> Home {
    let home = Home::default();
    home.write_wav("in.wav", 48000, &noise(1, 2, 9000, 0.2));
    home
}

fn assert_output_is_that_of(home: &Home, element: &str) {
    let expected = run(element, 48000, &home.read_wav("in.wav"));
    check!(
        error_db(&home.decode("out.wav", 2), &expected),
        ..-140.0,
        "{element}"
    );
}

fn launch(element: &str) -> String {
    format!(
        "gst-launch-1.0 -q filesrc location=in.wav ! wavparse ! {element} ! wavenc \
         ! filesink location=out.wav"
    )
}

#[test]
fn settings_given_beside_a_profile_win_in_any_order() {
    let home = home_with_noise();
    home.sh("xtc profile save desk --speaker-spacing 60cm --gain -9 --model sphere");
    let whole = "xtcfilter speaker-spacing=0.6 gain=-9 model=sphere";
    let changed = "xtcfilter span=20 model=sphere";
    for (script, element) in [
        ("xtc render --profile desk in.wav out.wav".into(), whole),
        (
            "xtc render --span 20 --gain -6 --profile Desk in.wav out.wav".into(),
            changed,
        ),
        (launch("xtcfilter profile=desk"), whole),
        (launch("xtcfilter span=20 profile=desk gain=-6"), changed),
        (launch("xtcfilter gain=-6 profile=desk span=20"), changed),
        (
            launch("racefilter profile=desk"),
            "racefilter speaker-spacing=0.6 gain=-9",
        ),
        // Nothing reads a profile unless it is named.
        ("xtc render in.wav out.wav".into(), "xtcfilter"),
    ] {
        home.sh(&script);
        assert_output_is_that_of(&home, element);
    }
}

#[test]
fn profiles_are_listed_shown_and_deleted_and_keep_their_comments() {
    let home = Home::default();
    home.write(
        &format!("{FOLDER}/desk.toml"),
        "# by the window\r\nSpan = 30° # by tape\r\n",
    );
    home.sh("xtc profile save desk --span 31; xtc profile save 'a \"b\"' --filter RACE");
    assert_eq!(home.sh("xtc profile list"), "a \"b\"\ndesk\n");
    let text = home.text(&format!("{FOLDER}/desk.toml"));
    assert!(
        text.starts_with("# by the window\nSpan = 31 # by tape\n"),
        "{text}"
    );
    assert!(home.sh("xtc profile show desk").contains("span = 31"));
    home.sh("xtc profile delete desk");
    assert_eq!(home.sh("xtc profile list"), "a \"b\"\n");
}

#[test]
fn a_bad_profile_is_named_with_its_cause() {
    let home = home_with_noise();
    home.write(
        &format!("{FOLDER}/bad.toml"),
        "span = 30\n\ndistance = 1,5\n",
    );
    home.write(&format!("{FOLDER}/newer.toml"), "format = 2\n");
    for (script, words) in [
        (
            "xtc report --profile bad".into(),
            "bad.toml: line 3: distance",
        ),
        (
            launch("xtcfilter profile=bad"),
            "bad.toml: line 3: distance",
        ),
        (
            launch("xtcfilter profile=gone"),
            "these are the profiles: bad, newer",
        ),
        ("xtc profile save newer".into(), "a newer xtc"),
        (
            "xtc profile save ../outside".into(),
            "cannot name a profile",
        ),
        (
            "xtc profile save x --hrtf-file gone.sofa".into(),
            "no such file",
        ),
        ("xtc profile delete gone".into(), "no profile"),
    ] {
        home.refuses(&script, words);
    }
    assert_eq!(home.text(&format!("{FOLDER}/newer.toml")), "format = 2\n");
}
