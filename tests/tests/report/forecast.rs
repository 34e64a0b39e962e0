//! What the manual and `xtc report` promise, against measured people and rooms.

use serde_json::Value;
use xtc_tests::check;
use xtc_tests::ears::{self, Head, Paths};
use xtc_tests::files::{LISTENING_ROOM, OFFICE, data};
use xtc_tests::people::{self, Spread};
use xtc_tests::programs::{Home, project};

/// `settings` are those of `xtcfilter`, as an element takes them.
fn report(settings: &str) -> Value {
    let mut command = String::from("xtc report --json");
    for setting in settings.split_whitespace() {
        command += &format!(" --{setting}");
    }
    Home::default().sh(&command).parse().unwrap()
}

fn filter(settings: &str) -> Paths {
    ears::filter(&format!("xtcfilter {settings}"), 48000)
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn the_manual_and_the_forecast_agree_with_people() {
    let everyone = people::everyone();
    let mut row = String::from("| `xtcfilter` |");
    for span in [10.0, 20.0, 40.0, 60.0] {
        let settings = format!("span={span}");
        let measured = Spread::of(&people::plants(&everyone, span), &filter(&settings));
        row += &format!(" {measured} |");

        let forecast = &report(&settings)["forecast"];
        let miss = number(&forecast["mean_db"]) - measured.mean_db;
        check!(miss, -1.5..1.5, "the mean at {span}");
        let miss = number(&forecast["nine_in_ten_db"]) - measured.nine_in_ten_db;
        check!(miss, -1.5..1.5, "nine in ten at {span}");
    }
    let manual = std::fs::read_to_string(project().join("docs/figures.md")).unwrap();
    assert!(manual.contains(&row), "docs/figures.md lacks {row}");
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn the_forecast_holds_for_people_a_span_and_settings_that_it_was_not_fitted_to() {
    let plants = people::plants(&people::held_out(), 40.0);
    for settings in [
        "",
        "strength=0.5",
        "max-boost=3",
        "method=kirkeby",
        "model=free-field",
        "head-radius=0.07",
        "high-frequency=3000",
    ] {
        let settings = format!("span=40 {settings}");
        let measured = Spread::of(&plants, &filter(&settings));
        let miss = number(&report(&settings)["forecast"]["mean_db"]) - measured.mean_db;
        check!(miss, -1.5..1.5, "{settings}, which gives {measured}");
    }
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn the_off_center_figure_ranks_settings_as_rooms_do() {
    for (room, span) in [(OFFICE, 20.0), (OFFICE, 60.0), (LISTENING_ROOM, 60.0)] {
        let plant = Head::read(&data(room)).plant(span);
        let mut ranking = Vec::new();
        for settings in [
            "",
            "max-boost=3",
            "max-boost=6",
            "max-boost=9",
            "strength=0.7",
        ] {
            let settings = format!("span={span} {settings}");
            let figure_db = number(&report(&settings)["off_center_db"]);
            let room_db = ears::off_center_gain(&plant, &filter(&settings));
            check!(figure_db - room_db, 0.0..2.5, "{settings} in {room}");
            ranking.push([figure_db, room_db]);
        }
        ranking.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let is_alike = ranking.is_sorted_by_key(|[_, room_db]| *room_db);
        assert!(is_alike, "{room} at {span}: {ranking:?}");
    }
}

#[test]
fn the_off_center_figure_is_the_power_that_a_side_boost_adds() {
    // The side is raised by `h` over the whole low middle, and a sound at one side is half side.
    for boost_db in [0.0, 6.0, 12.0] {
        let expected_db = 10.0 * (0.5 + 0.5 * 10f64.powf(boost_db / 10.0)).log10();
        let report = report(&format!("span=10 max-boost={boost_db}"));
        let miss = number(&report["off_center_db"]) - expected_db;
        check!(miss, -0.3..0.1, "at max-boost={boost_db}");
    }
}

#[test]
fn what_the_advice_promises_is_what_the_report_then_says() {
    let assert_says = |report: &Value, words: String| {
        let advice = report["advice"].to_string();
        assert!(advice.contains(&words), "{words} is not in {advice}");
    };
    let narrow = report("span=15");
    let wider = report("span=40");
    let narrow_music = report("span=15 stage=90 max-boost=6");
    let music = report("span=40 stage=90 max-boost=6");

    let separation_db = number(&wider["separation_db"]);
    let words = format!("68 cm apart (40 degrees) would give people {separation_db:.0} dB");
    assert_says(&narrow, words);

    let width = number(&music["stage"]["width_degrees"]);
    let color_db = number(&music["off_center_db"]);
    let words = format!(
        "With --stage 90 --max-boost 6, a mix fills {width:.0} degrees and gains at most \
         {color_db:.0} dB"
    );
    assert_says(&wider, words);
    let words = format!("(40 degrees) would let a mix fill {width:.0} degrees");
    assert_says(&narrow_music, words);

    let side = number(&wider["stage"]["binaural"][2]["by_time_degrees"]);
    let words =
        format!("With --stage 0 --max-boost 12, a sound from the side is heard at {side:.0}");
    assert_says(&music, words);

    let advice = music["advice"].to_string();
    assert!(advice.contains("keep their tone well"), "{advice}");
    assert!(!advice.contains("need not be this close"), "{advice}");
}
