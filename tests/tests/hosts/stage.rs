//! The `stage` setting, judged at the ears of MIT's KEMAR.

use std::f64::consts::TAU;

use xtc_tests::ears::{self, Head, LL, LR, Paths, RL, RR};
use xtc_tests::files::mit_kemar;
use xtc_tests::ladspa::Plugin;
use xtc_tests::programs::{Home, eventually, free_port, opentrack_packet, while_sending};
use xtc_tests::rig::{self, Rig, run, under_changes};
use xtc_tests::signal::*;
use xtc_tests::{MODELS, check};

const PANS_DB: [f64; 4] = [3.0, 6.0, 12.0, f64::INFINITY];

fn filter(settings: &str) -> Paths {
    ears::filter(&format!("xtcfilter {settings}"), 48000)
}

/// Both ears' spectra for a sound that is louder at the left by `pan_db`.
fn panned(plant: &Paths, filter: &Paths, pan_db: f64) -> Paths {
    let at_ears = ears::at_ears(plant, filter);
    let mix = |from_left: usize, from_right: usize| {
        let pairs = at_ears[from_left].iter().zip(&at_ears[from_right]);
        pairs.map(|(a, b)| a + b * gain(-pan_db)).collect()
    };
    vec![mix(LL, RL), mix(LR, RR)]
}

/// By how much the right ear's phase lags, as the mean from 300 to 700 Hz.
fn lag_us(ears: &Paths) -> f64 {
    let lag_at = |bin: usize| (ears[0][bin] / ears[1][bin]).arg() / (TAU * ears::hz_of(bin));
    let lags: Vec<f64> = (ears::bin(300)..ears::bin(700)).map(lag_at).collect();
    1e6 * mean(&lags)
}

/// How much louder the left ear is, as the mean over the kilohertz from 2 to 6.
fn lead_db(ears: &Paths) -> f64 {
    let level_db = |ear: usize, hz: usize| {
        let band = &ears[ear][ears::bin(hz)..ears::bin(hz + 1000)];
        decibels(band.iter().map(Complex::norm_sqr).sum())
    };
    mean(&[2000, 3000, 4000, 5000].map(|hz| level_db(0, hz) - level_db(1, hz)))
}

/// The azimuth at which a real source has the same cue.
fn azimuth_by(cue: fn(&Paths) -> f64, head: &Head, heard: &Paths) -> f64 {
    let of_source = |azimuth: f64| cue(&ears::spectra(&head.ears(azimuth), head.rate));
    let mut below = of_source(0.0);
    for azimuth in (5..=60).step_by(5).map(f64::from) {
        let above = of_source(azimuth);
        if cue(heard) < above {
            return azimuth - 5.0 * (above - cue(heard)) / (above - below);
        }
        below = above;
    }
    60.0
}

#[test]
fn a_mix_spreads_evenly_and_its_cues_agree() {
    let head = Head::mit_kemar();
    let own = format!("hrtf-file={}", mit_kemar().display());
    for (span, stage, more) in [(40.0, 90.0, ""), (20.0, 60.0, ""), (40.0, 90.0, &own)] {
        let settings = format!("span={span} stage={stage} distance=1.4 {more}");
        let filter = filter(&settings);
        for pan_db in PANS_DB {
            let side_over_mid = (1.0 - gain(-pan_db)) / (1.0 + gain(-pan_db));
            let heard = panned(&head.plant(span), &filter, pan_db);
            let by_time = azimuth_by(lag_us, &head, &heard);
            let share = by_time / (side_over_mid * stage / 2.0);
            check!(share, 0.85..1.3, "of its place, at {pan_db} dB: {settings}");
            // The built-in head comes from this one, so levels point farther out than on people.
            if pan_db.is_finite() {
                let gap = azimuth_by(lead_db, &head, &heard) - by_time;
                check!(gap, -5.0..15.0, "by level, at {pan_db} dB: {settings}");
            }
        }
    }
}

#[test]
fn a_wider_stage_narrows_no_pan() {
    let head = Head::mit_kemar();
    for (span, max_boost) in [(20, 12), (40, 12), (40, 6), (60, 12), (60, 30)] {
        let plant = head.plant(span.into());
        let mut narrower_us = [0.0; 4];
        for stage in (span..=180).step_by(20) {
            let settings = format!("span={span} max-boost={max_boost} stage={stage}");
            let filter = filter(&settings);
            let lags_us = PANS_DB.map(|pan_db| lag_us(&panned(&plant, &filter, pan_db)));
            for (lag_us, narrower_us) in lags_us.iter().zip(narrower_us) {
                check!(lag_us - narrower_us, -1.0.., "µs gained at {settings}");
            }
            narrower_us = lags_us;
        }
    }
}

#[test]
fn a_stage_within_the_span_is_plain_stereo() {
    let input = noise(1, 2, 9000, 0.3);
    let plain = run("xtcfilter bypass=true", 48000, &input);
    for (settings, most_db) in [
        ("span=40 stage=40", -130.0),
        ("span=40 stage=0.1", -130.0),
        ("speaker-spacing=1 stage=59 listener-yaw=20", -130.0),
        // Just beyond the span, it is still all but plain.
        ("span=40 stage=40.1", -50.0),
    ] {
        let output = run(&format!("xtcfilter {settings}"), 48000, &input);
        check!(error_db(&output, &plain), ..most_db, "{settings}");
    }
}

#[test]
fn the_center_the_latency_and_the_boost_limit_hold_for_every_head() {
    let mut cases = MODELS.map(|model| format!("model={model}")).to_vec();
    cases.push(format!("hrtf-file={}", mit_kemar().display()));
    cases.extend(["listener-yaw=25", "target=unity", "span=2"].map(String::from));
    let centered = vec![noise(1, 1, 9000, 0.3).remove(0); 2];
    let plain = run("xtcfilter bypass=true", 48000, &centered);
    let usual_latency = Rig::new("xtcfilter", 48000, 2).latency();
    for case in cases {
        for max_boost in [0.0, 6.0, 12.0] {
            let element = format!("xtcfilter stage=180 max-boost={max_boost} {case}");
            let output = run(&element, 48000, &centered);
            check!(error_db(&output, &plain), ..-130.0, "center: {element}");
            let over_db = ears::boost(&ears::filter(&element, 48000)) - max_boost;
            check!(over_db, -0.5..0.05, "over max-boost: {element}");
            assert_eq!(Rig::new(&element, 48000, 2).latency(), usual_latency);
        }
    }
}

#[test]
fn the_stage_is_the_same_at_every_rate() {
    let plant = Head::mit_kemar().plant(40.0);
    let lag_at = |rate| {
        let filter = ears::filter("xtcfilter span=40 stage=90", rate);
        lag_us(&panned(&plant, &filter, 6.0))
    };
    for rate in [44100, 96000, 192000] {
        check!(lag_at(rate) / lag_at(48000), 0.98..1.02, "at {rate} Hz");
    }
}

#[test]
fn the_stage_stays_in_the_room_when_the_head_turns() {
    let head = Head::mit_kemar();
    for yaw in [-15.0, 15.0] {
        let filter = filter(&format!("span=40 stage=90 distance=1.4 listener-yaw={yaw}"));
        let heard = panned(&head.turned_plant(40.0, yaw), &filter, 12.0);
        let in_the_room = azimuth_by(lag_us, &head, &heard) + yaw;
        check!(in_the_room, 22.0..34.0, "degrees, turned by {yaw}");
    }
}

#[test]
fn it_changes_without_a_click() {
    let steady = under_changes("xtcfilter", 0.2, |_, _| {});
    let changing = under_changes("xtcfilter", 0.2, |rig, step| {
        rig.set("stage", [0, 180, 20, 45, 50][step / 3 % 5]);
    });
    check!(error_db(&changing, &steady), -13.5.., "the effect");
    check!(clicks_db(&changing, 0.1), ..-116.0, "its clicks");
}

#[test]
fn where_it_has_no_effect_it_warns_and_changes_nothing() {
    let home = Home::default();
    home.sh("xtc design -o ready.wav");
    let ready_made = format!("filter-file={}", home.path("ready.wav").display());
    for (settings, inputs, cause) in [
        ("method=kirkeby", 2, "method=shuffler"),
        (&ready_made, 2, "filter-file"),
        ("source-azimuth=40", 1, "stereo input"),
        ("", 6, "stereo input"),
    ] {
        let input = noise(1, inputs, 9000, 0.1);
        let mut rig = Rig::new(&format!("xtcfilter stage=90 {settings}"), 48000, inputs);
        rig.push(&input, &[1024]);
        assert!(rig.finish() == run(&format!("xtcfilter {settings}"), 48000, &input));
        let warnings = rig.messages().join("\n");
        assert!(warnings.contains("stage has no effect"), "{warnings}");
        assert!(warnings.contains(cause), "{warnings}");
    }
}

#[test]
fn ffmpeg_and_an_exported_filter_have_the_elements_stage() {
    let home = Home::default();
    let input = noise(2, 2, 48 * 1024, 0.1);
    home.write_wav("in.wav", 48000, &input);
    home.sh("xtc design --span 40 --stage 90 --max-boost 6 --for ffmpeg -o stage.wav");
    let recipe = xtc_tests::programs::documented("docs/players.md", "ffmpeg -i music").remove(0);
    let recipe = recipe.replace("music.wav", "in.wav");
    let expected = rig::run("xtcfilter span=40 stage=90 max-boost=6", 48000, &input);
    for command in [&recipe, "sh stage.ffmpeg.sh in.wav out.wav"] {
        home.sh(&command.replace("out.wav", "-y -c:a pcm_f32le out.wav"));
        let output = home.decode("out.wav", 2);
        check!(error_db(&output, &expected), ..-120.0, "{command}");
    }
}

#[test]
fn it_follows_a_tracker() {
    let port = free_port();
    let mut plugin = Plugin::new("xtcfilter", 48000);
    plugin.control("stage").set(60.0);
    plugin.control("tracker").set(1.0);
    plugin.control("tracker-port").set(port.into());
    plugin.activate();
    let input = noise(1, 2, 20000, 0.05);
    let expected = run("xtcfilter stage=60 listener-yaw=30", 48000, &input);
    while_sending(port, &opentrack_packet(0.0, 30.0), || {
        eventually("the stage is made for the turned head", || {
            let mut sound = input.clone();
            plugin.run(&mut sound, 0..20000, 0);
            let latency = plugin.control("latency").get() as usize;
            let output = part(&sound, 5000 + latency..);
            error_db(&output, &part(&expected, 5000..20000 - latency)) < -120.0
        });
    });
}
