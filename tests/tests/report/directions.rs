//! The directions that `xtc report` forecasts, and those that measured people get from `stage`.

use std::path::Path;

use serde_json::Value;
use xtc_tests::check;
use xtc_tests::files::{data, mit_kemar};
use xtc_tests::programs::{Home, documented};

/// `settings` are those of `xtcfilter`, as an element takes them.
fn report(settings: &str) -> Value {
    let mut command = String::from("xtc report --json");
    for setting in settings.split_whitespace() {
        command += &format!(" --{setting}");
    }
    Home::default().sh(&command).parse().unwrap()
}

/// The four pans, and then the three binaural sources.
fn sounds(report: &Value) -> Vec<Value> {
    let list = |key: &str| report["stage"][key].as_array().unwrap().clone();
    [list("music"), list("binaural")].concat()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// What the outside scorer finds on six people in a simulated room.
struct Scores {
    /// For each of [`sounds`]: the direction by time, the focus, and the direction by level.
    sounds: Vec<[f64; 3]>,
    off_center_db: f64,
}

/// The scorer of directions stands beside that of separation.
fn scores(settings: &str, span: u32, room: &str) -> Scores {
    let script = Path::new(&std::env::var("XTC_TEST_SCORER").unwrap()).with_file_name("stage.py");
    let printed = Home::default().sh(&format!(
        "/usr/bin/python3 -B '{}' --element 'xtcfilter {settings}' --span {span} --room {room} '{}'",
        script.display(),
        data("spheres").display()
    ));
    let numbers = |line: &str| -> Vec<f64> {
        let words = line.split_whitespace();
        words.filter_map(|word| word.parse().ok()).collect()
    };
    let lines: Vec<Vec<f64>> = printed.lines().skip(1).map(numbers).collect();
    let (tone, rows) = lines.split_last().unwrap();
    Scores {
        sounds: rows.iter().map(|row| *row.last_chunk().unwrap()).collect(),
        off_center_db: tone[0],
    }
}

fn assert_forecast_agrees(settings: &str, scores: &Scores) {
    let forecast = sounds(&report(settings));
    assert_eq!(forecast.len(), scores.sounds.len());
    for (sound, &[by_time, focus, by_level]) in forecast.iter().zip(&scores.sounds) {
        if focus > 0.6 {
            let miss = number(&sound["by_time_degrees"]) - by_time;
            check!(miss, -8.0..8.0, "by time, with {settings}: {sound}");
            let miss = number(&sound["by_level_degrees"]) - by_level;
            check!(miss, -8.0..8.0, "by level, with {settings}: {sound}");
        }
    }
}

fn assert_stage(settings: &str, span: u32, room: &str, least_degrees: [f64; 4], most_db: f64) {
    let scores = scores(settings, span, room);
    for (&[by_time, focus, by_level], least) in scores.sounds.iter().zip(least_degrees) {
        check!(by_time, least.., "degrees by time");
        check!(focus, 0.7.., "the focus");
        check!(by_level - by_time, -10.0..=10.0, "between the cues");
    }
    check!(scores.off_center_db, ..=most_db, "the off-center gain");
    assert_forecast_agrees(settings, &scores);
}

#[test]
#[cfg_attr(
    not(all(test_data, test_scorer)),
    ignore = "needs XTC_TEST_DATA and XTC_TEST_SCORER"
)]
fn people_at_a_desk_get_the_readmes_stage_with_little_color() {
    let command = documented("README.md", "xtc play").remove(0);
    assert!(command.contains("--span 40 --stage 90 --max-boost 6"));
    let settings = "span=40 distance=0.8 stage=90 max-boost=6";
    assert_stage(settings, 40, "desk", [5.0, 11.0, 19.0, 29.0], 4.2);
}

#[test]
#[cfg_attr(
    not(all(test_data, test_scorer)),
    ignore = "needs XTC_TEST_DATA and XTC_TEST_SCORER"
)]
fn people_on_a_sofa_get_a_wide_stage() {
    let settings = "span=60 distance=2 stage=120";
    assert_stage(settings, 60, "sofa", [8.0, 16.0, 26.0, 35.0], 6.0);
}

#[test]
#[cfg_attr(
    not(all(test_data, test_scorer)),
    ignore = "needs XTC_TEST_DATA and XTC_TEST_SCORER"
)]
fn the_forecast_for_plain_cancellation_agrees_with_people() {
    let settings = "span=40 distance=0.8";
    assert_forecast_agrees(settings, &scores(settings, 40, "desk"));
}

#[test]
fn plain_stereo_follows_the_law_of_sines() {
    for listener in [String::new(), format!("listener={}", mit_kemar().display())] {
        let report = report(&format!("span=40 bypass=true {listener}"));
        for (sound, pan_db) in sounds(&report).iter().zip([3.0, 6.0, 12.0, f64::INFINITY]) {
            let softer = 10f64.powf(-pan_db / 20.0);
            let sine = (1.0 - softer) / (1.0 + softer) * 20f64.to_radians().sin();
            for cues in [sound, &sound["plain"]] {
                let miss = number(&cues["by_time_degrees"]) - sine.asin().to_degrees();
                check!(miss, -2.0..2.0, "{pan_db} dB {listener}");
            }
        }
    }
}

#[test]
fn the_report_says_what_is_reached_and_not_what_was_asked() {
    let held = report("span=20 stage=180 max-boost=6");
    // Twice the side doubles the sine of every direction, at most.
    let width = number(&held["stage"]["width_degrees"]);
    check!(width, 30.0..41.0, "degrees wide");
    let verdict = held["advice"][0].to_string();
    assert!(verdict.contains(&format!("mix fills {width:.0} degrees")));
    let reason = held["advice"][1].to_string();
    assert!(reason.contains("less than the 180 degrees"), "{reason}");
    assert!(reason.contains("holds the stage to 40"), "{reason}");

    let narrow = report("span=40 stage=30")["advice"].to_string();
    assert!(narrow.contains("so this is plain stereo"), "{narrow}");
}

#[test]
fn plain_cancellation_is_praised_for_binaural_sound_alone() {
    let report = report("span=40");
    assert_eq!(report["stage"]["width_degrees"], Value::Null);
    let side = &report["stage"]["binaural"][2];
    assert_eq!(side["azimuth_degrees"], 90.0);
    let degrees = number(&side["by_time_degrees"]);
    check!(degrees, 75.0..90.0, "a source at the side");
    let verdict = report["advice"][0].to_string();
    assert!(verdict.contains(&format!("heard at {degrees:.0}")));
    assert!(verdict.contains("cues that disagree"), "{verdict}");
}

#[test]
fn swapped_channels_are_heard_at_the_other_side_and_silence_is_nowhere() {
    let home = Home::default();
    let path = |gain: f32| [vec![gain], vec![0.0; 63]].concat();
    home.write_wav("swapped.wav", 48000, &[0.0, 1.0, 1.0, 0.0].map(path));
    home.write_wav("left.wav", 48000, &[1.0, 0.0, 0.0, 0.0].map(path));
    let with = |name: &str| {
        report(&format!(
            "span=40 filter-file={}",
            home.path(name).display()
        ))
    };
    let width = number(&with("swapped.wav")["stage"]["width_degrees"]);
    check!(width, -44.0..-36.0, "degrees wide");
    // A sound at the right alone is then silent.
    let focus = number(&sounds(&with("left.wav"))[3]["focus"]);
    check!(focus, 0.0..0.5, "the focus of a hard pan");
}
