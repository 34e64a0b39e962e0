//! `xtc render`, `play`, `report` and `test-track`.

use serde_json::Value;
use xtc_tests::ears::{self, Head};
use xtc_tests::files::{data, mit_kemar};
use xtc_tests::programs::{
    Home, Process, eventually, free_port, opentrack_packet, scorer, while_sending,
};
use xtc_tests::signal::*;
use xtc_tests::{check, rig};

#[test]
fn render_gives_the_elements_output_with_no_plugin_installed() {
    let (home, input) = (Home::default(), noise(1, 2, 30000, 0.3));
    home.write_wav("a song's name.wav", 44100, &input);
    for (options, output, element, bound) in [
        (
            "--span 10 --gain -9",
            "out.wav",
            "xtcfilter span=10 gain=-9",
            -140.0,
        ),
        (
            "--limiter off --bypass",
            "out.FLAC",
            "xtcfilter bypass=true",
            -115.0,
        ),
        (
            "--bits 16 --filter race --layout rear",
            "out.wav",
            "racefilter layout=rear",
            -70.0,
        ),
        (
            "--filter race --ambience-speakers 9 --reverb-time 0.3",
            "out.wav",
            "racefilter ambience-speakers=9 reverb-time=0.3",
            -140.0,
        ),
    ] {
        home.sh(&format!(
            "GST_PLUGIN_PATH= xtc render {options} \"a song's name.wav\" {output}"
        ));
        let expected = rig::run(element, 44100, &input);
        check!(
            error_db(&home.decode(output, expected.len()), &expected),
            ..bound,
            "{options}"
        );
    }
}

#[test]
fn a_render_that_fails_or_is_interrupted_loses_nothing() {
    let home = Home::default();
    home.write_wav("in.wav", 48000, &noise(2, 2, 1000, 0.1));
    home.write(
        "text.wav",
        "not sound, but long enough for a decoder to have a good look at it\n".repeat(50),
    );
    home.write("earlier/out.wav", "earlier");
    home.sh("ln in.wav same.wav; ffmpeg -v error -f lavfi -i anullsrc=r=8000 -t 3600 -frame_size 32768 long.flac");
    for (arguments, words) in [
        ("in.wav same.wav", "will not be overwritten"),
        ("missing.wav earlier/out.wav", "missing.wav"),
        ("text.wav earlier/out.wav", "text.wav"),
        ("in.wav earlier/out.mp3", ".wav or .flac"),
        ("in.wav nowhere/out.wav", "nowhere/out.wav"),
        ("--span 1,5 in.wav earlier/out.wav", "point"),
        ("--delay 80 in.wav earlier/out.wav", "--filter race"),
        ("--hrtf-file text.wav in.wav earlier/out.wav", "not a SOFA"),
    ] {
        home.refuses(&format!("xtc render {arguments}"), words);
    }
    let files = || std::fs::read_dir(home.path("earlier")).unwrap().count();
    let mut render = Process::start(home.command("xtc").args([
        "render",
        "--filter",
        "race",
        "--ambience-speakers",
        "8",
        "long.flac",
        "earlier/out.wav",
    ]));
    eventually("it is writing", || files() == 2);
    assert_eq!(render.signal("INT").code(), Some(130));
    assert_eq!(
        (files(), home.text("earlier/out.wav").as_str()),
        (1, "earlier")
    );
}

#[test]
fn play_filters_takes_keys_and_prints_the_settings() {
    let (home, input) = (Home::default(), noise(3, 2, 9000, 0.3));
    home.write_wav("my song.wav", 48000, &input);
    let printed =
        home.sh("xtc play --span 10 --sink 'wavenc ! filesink location=heard.wav' 'my song.wav'");
    assert_eq!(printed, "xtc play --span 10 'my song.wav'\n");
    check!(
        error_db(
            &home.decode("heard.wav", 2),
            &rig::run("xtcfilter span=10", 48000, &input)
        ),
        ..-140.0,
        "what was played"
    );

    // `script` gives it a terminal. The keys wait until the pose is on show.
    let port = free_port();
    home.sh("xtc test-track cues.wav");
    let session = format!(
        r#"(for _ in $(seq 300); do grep -qs 'x +0.10 y .0.00 yaw +20' screen && break; sleep 0.1; done; printf ' \033[C\033[C]\033[Bq') |
           timeout 60 script -qfec "xtc play --speaker-spacing 1 --tracker opentrack://127.0.0.1:{port} --sink 'fakesink sync=true' cues.wav" screen"#
    );
    let screen = while_sending(port, &opentrack_packet(0.1, 20.0), || home.sh(&session));
    assert!(
        screen.contains(
            "xtc play --span 62 --head-radius 0.092 --bypass true --strength 0.95 --tracker"
        ),
        "{screen}"
    );
}

#[test]
fn the_report_agrees_with_independent_scores() {
    let home = Home::default();
    for head in data("dtf_nh2.sofa").into_iter().chain([mit_kemar()]) {
        for (options, element, span) in [
            ("", "xtcfilter", 20.0),
            ("--method kirkeby", "xtcfilter method=kirkeby", 10.0),
            ("--filter race", "racefilter", 60.0),
        ] {
            let report: Value = home
                .sh(&format!(
                    "xtc report --json --span {span} {options} --listener {}",
                    head.display()
                ))
                .parse()
                .unwrap();
            let (element, found) = (
                format!("{element} span={span}"),
                ["separation_db", "center_ripple_db", "boost_db"]
                    .map(|key| report[key].as_f64().unwrap()),
            );
            let filter = ears::filter(&element, 48000);
            let ours = [
                ears::separation(&Head::read(&head).plant(span), &filter),
                ears::center_ripple(&filter),
                ears::boost(&filter),
            ];
            for scores in scorer(
                &home,
                &format!(
                    "--element '{element}' --span {span} --head {}",
                    head.display()
                ),
            )
            .into_iter()
            .chain([ours])
            {
                found.iter().zip(scores).for_each(|(found, score)| {
                    check!(found - score, -0.1..0.1, "{element}, beside {score:.1}")
                });
            }
            assert!(
                report["head"]
                    .as_str()
                    .unwrap()
                    .contains(head.file_name().unwrap().to_str().unwrap())
            );
            assert_eq!(
                report["latency_ms"].as_f64().unwrap() == 6.0,
                options.is_empty()
            );
        }
    }
}

#[test]
fn the_page_stands_alone_and_names_stay_text() {
    let (home, name) = (Home::default(), "<script>alert(\"a&b\")<x>.sofa");
    std::fs::copy(mit_kemar(), home.path(name)).unwrap();
    let text = home.sh(&format!(
        "xtc report -o page.html --hrtf-file '{name}' --listener '{name}'"
    ));
    assert!(text.contains("best case") && text.contains("2 cm aside") && text.contains(name));
    let page = home.text("page.html");
    assert!(
        page.contains("&lt;script&gt;")
            && !page.contains("<script")
            && !page.contains("src=")
            && !page.contains("href=")
    );
    assert_eq!(page.matches("<svg").count(), 5);
}

#[test]
fn the_test_track_has_its_cues_where_it_says() {
    let home = Home::default();
    home.sh("xtc test-track cues.wav");
    let track = home.read_wav("cues.wav");
    let at = |second: usize| part(&track, second * 48000..(second + 1) * 48000);
    let balance = |second| decibels(energy(&at(second)[0])) - decibels(energy(&at(second)[1]));
    assert!(balance(0) > 100.0 && balance(3) < -100.0 && balance(6).abs() < 0.01);
    assert!(
        (18..23).all(|second| balance(second) > balance(second + 1))
            && balance(18) > 12.0
            && balance(23) < -12.0
    );
    for (second, channel, hz) in [(0, 0, 262), (3, 1, 784), (6, 0, 440)] {
        let sizes: Vec<f32> = spectrum(&at(second)[channel], 48000)
            .iter()
            .map(|value| value.norm() as f32)
            .collect();
        assert!(loudest(&sizes).abs_diff(hz) < 8);
    }
}
