//! `xtc report`.

use std::path::Path;

use serde_json::Value;
use xtc_tests::check;
use xtc_tests::ears::{self, Head};
use xtc_tests::files::{data, mit_kemar};
use xtc_tests::programs::{Home, Scores, scorer};
use xtc_tests::signal::{decibels, silence};

/// One filter, as options of the command and as an element.
struct Case {
    options: &'static str,
    element: &'static str,
    span: f64,
    latency_ms: f64,
}

const CASES: [Case; 3] = [
    Case {
        options: "",
        element: "xtcfilter span=20",
        span: 20.0,
        latency_ms: 6.0,
    },
    Case {
        options: "--method kirkeby",
        element: "xtcfilter method=kirkeby span=10",
        span: 10.0,
        latency_ms: 25.0,
    },
    Case {
        options: "--filter race",
        element: "racefilter span=60",
        span: 60.0,
        latency_ms: 3.5,
    },
];

/// Scores a case on the head in a file.
type Judge = fn(&Home, &Case, &Path) -> Scores;

fn by_the_tests_ears(_: &Home, case: &Case, head: &Path) -> Scores {
    let filter = ears::filter(case.element, 48000);
    Scores {
        separation_db: ears::separation(&Head::read(head).plant(case.span), &filter),
        center_ripple_db: ears::center_ripple(&filter),
        boost_db: ears::boost(&filter),
    }
}

fn by_the_outside_scorer(home: &Home, case: &Case, head: &Path) -> Scores {
    let Case { element, span, .. } = case;
    let head = head.display();
    let arguments = format!("--element '{element}' --span {span} --head {head}");
    scorer(home, &arguments)
}

fn assert_report_agrees(head: &Path, judge: Judge) {
    let home = Home::default();
    for case in &CASES {
        let Case { options, span, .. } = case;
        let listener = head.display();
        let command = format!("xtc report --json --span {span} {options} --listener {listener}");
        let report: Value = home.sh(&command).parse().unwrap();
        let scores = judge(&home, case, head);
        for (key, expected) in [
            ("separation_db", scores.separation_db),
            ("center_ripple_db", scores.center_ripple_db),
            ("boost_db", scores.boost_db),
        ] {
            let miss = report[key].as_f64().unwrap() - expected;
            check!(miss, -0.1..0.1, "{}: {key} off {expected:.1}", case.element);
        }
        assert_eq!(report["latency_ms"], case.latency_ms);
        let file_name = head.file_name().unwrap().to_str().unwrap();
        assert!(report["head"].as_str().unwrap().contains(file_name));
    }
}

#[test]
fn the_report_agrees_with_the_tests_ears_on_kemar() {
    assert_report_agrees(&mit_kemar(), by_the_tests_ears);
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn the_report_agrees_with_the_tests_ears_on_a_person() {
    assert_report_agrees(&data("dtf_nh2.sofa"), by_the_tests_ears);
}

#[test]
#[cfg_attr(not(test_scorer), ignore = "needs XTC_TEST_SCORER")]
fn the_report_agrees_with_the_outside_scorer_on_kemar() {
    assert_report_agrees(&mit_kemar(), by_the_outside_scorer);
}

#[test]
#[cfg_attr(
    not(all(test_data, test_scorer)),
    ignore = "needs XTC_TEST_DATA and XTC_TEST_SCORER"
)]
fn the_report_agrees_with_the_outside_scorer_on_a_person() {
    assert_report_agrees(&data("dtf_nh2.sofa"), by_the_outside_scorer);
}

#[test]
fn the_page_stands_alone_and_names_stay_text() {
    let home = Home::default();
    let name = r#"<script>alert("a&b")<x>.sofa"#;
    std::fs::copy(mit_kemar(), home.path(name)).unwrap();
    let printed = home.sh(&format!(
        "xtc report -o page.html --hrtf-file '{name}' --listener '{name}'"
    ));
    for words in ["best case", "2 cm aside", name] {
        assert!(printed.contains(words), "{printed}");
    }
    let page = home.text("page.html");
    assert!(page.contains("&lt;script&gt;"));
    for markup in ["<script", "src=", "href="] {
        assert!(!page.contains(markup), "the page has {markup}");
    }
    assert_eq!(page.matches("<svg").count(), 7);
}

fn report(home: &Home, options: &str) -> Value {
    let command = format!("xtc report --json {options}");
    home.sh(&command).parse().unwrap()
}

#[test]
fn the_judgment_of_separation_follows_from_the_figures() {
    let home = Home::default();
    home.sh("xtc design --span 20 -o good.wav");
    let good = home.read_wav("good.wav");
    let swapped = [1, 0, 3, 2].map(|path| good[path].clone());
    home.write_wav("swapped.wav", 48000, &swapped);
    home.write_wav("mono.wav", 48000, &vec![good[0].clone(); 4]);
    for (options, words) in [
        ("--filter-file good.wav", "a clear gain"),
        ("--filter-file swapped.wav", "louder at the wrong ear"),
        ("--filter-file mono.wav", "worse than plain stereo"),
        ("--strength 0.5", "a modest gain"),
        ("--strength 0.1", "hardly better"),
    ] {
        let advice = report(&home, options)["advice"].to_string();
        assert!(advice.contains(words), "{options}: {advice}");
    }
}

/// The file is mirrored as published. Whether or not it is mended, only a good filter is praised.
#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn a_filter_that_harms_other_heads_is_not_praised() {
    let file = data("UniS_Anechoic_BRIR_16k.sofa");
    let element = format!("xtcfilter hrtf-file={}", file.display());
    let filter = ears::filter(&element, 48000);
    let on_kemar_db = ears::separation(&Head::mit_kemar().plant(20.0), &filter);
    let report = report(&Home::default(), &format!("--hrtf-file {}", file.display()));
    let verdict = report["advice"].to_string();
    let is_praised = verdict.contains("gain over plain stereo");
    assert_eq!(is_praised, on_kemar_db > 0.0, "{on_kemar_db} dB: {verdict}");
}

/// With `Hi = 1 + a z^-8` and a plain delay for `Hc`, the error of least squares is known. If the
/// filter has room for `n` terms of the inverse, it is `a^2n (1 - a²) / (1 - a^(2n + 2))`.
#[test]
fn the_signal_to_error_ratio_is_that_of_the_closed_form() {
    const ECHO: f64 = 0.8;
    let ratio_db = |terms: i32| {
        let left_over = ECHO.powi(2 * terms);
        -decibels(left_over * (1.0 - ECHO.powi(2)) / (1.0 - left_over * ECHO.powi(2)))
    };
    // At twice the rate, so that the head is known over the whole band.
    let mut head = silence(4, 512);
    for direct in [0, 3] {
        head[direct][40] = 1.0;
        head[direct][56] = ECHO as f32;
    }
    for cross in [1, 2] {
        head[cross][48] = 0.5;
    }
    let home = Home::default();
    home.write_wav("head.wav", 96000, &head);

    let options = "--hrtf-file head.wav --taps 256 --modeling-delay 128";
    // LMS cannot beat least squares, and its last steps leave some error of their own.
    for (method, tolerance_db) in [("least-squares", 0.1), ("lms", 5.0)] {
        let report = report(&home, &format!("{options} --method {method}"));
        let cross = &report["inverse_filters"][1];
        assert_eq!(cross["name"], "Hc/Hi");
        assert_eq!([&cross["taps"], &cross["delay"]], [128, 64]);
        // The inverse starts 4 samples after the delay, and has a term every 8.
        let miss = cross["ser_db"].as_f64().unwrap() - ratio_db(8);
        check!(miss, -tolerance_db..0.1, "{method}");
        let miss = cross["best_ser_db"].as_f64().unwrap() - ratio_db(16);
        check!(miss, -0.1..0.1, "with the best delay");
        check!(cross["best_delay"].as_f64().unwrap(), ..4.0, "which is");
    }
    let printed = home.sh(&format!("xtc report {options} --method lms"));
    assert!(
        printed.contains("Hc/Hi:         signal to error"),
        "{printed}"
    );
    assert_eq!(report(&home, "")["inverse_filters"], Value::Array(vec![]));
}
