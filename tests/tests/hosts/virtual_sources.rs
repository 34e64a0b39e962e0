//! Mono and surround inputs, which `xtcfilter` places around the listener.

use std::f32::consts::FRAC_1_SQRT_2;

use xtc_tests::ears::{self, Cues, Head};
use xtc_tests::rig::{self, Rig, impulse_at};
use xtc_tests::signal::*;
use xtc_tests::{METHODS, check};

/// The cues of two speaker feeds at a head that is turned by `yaw`.
fn heard_cues(head: &Head, yaw: f64, feeds: &[Vec<f32>]) -> Cues {
    let plant = head.turned_plant(20.0, yaw);
    ears::cues(&ears::at_ears(&plant, &ears::spectra(feeds, 48000)))
}

fn real_cues(head: &Head, azimuth: f64) -> Cues {
    ears::cues(&ears::spectra(&head.ears(azimuth), head.rate))
}

fn assert_heard_from(head: &Head, azimuth: f64, feeds: &[Vec<f32>]) {
    let heard = heard_cues(head, 0.0, feeds);
    let real = real_cues(head, azimuth);
    let lag_miss = (heard.lag_us - real.lag_us).abs();
    check!(lag_miss, ..30.0, "µs off a real source at {azimuth}");
    check!((heard.level_db - real.level_db).abs(), ..1.5, "dB off it");
}

#[test]
fn a_mono_source_arrives_from_its_direction() {
    let head = Head::mit_kemar();
    for method in METHODS {
        for azimuth in [60.0, 90.0, -90.0] {
            let description = format!("xtcfilter method={method} source-azimuth={azimuth}");
            assert_heard_from(&head, azimuth, &rig::paths(&description, 48000, 1));
        }
    }
}

#[test]
fn height_lessens_the_delay_between_the_ears() {
    let feeds = rig::paths("xtcfilter source-azimuth=90 source-elevation=60", 48000, 1);
    let heard = heard_cues(&Head::mit_kemar(), 0.0, &feeds);
    check!(heard.lag_us, 250.0..300.0, "µs from 60 degrees up");
}

#[test]
fn surround_channels_become_speakers_and_the_center_stays_plain() {
    const QUAD: &[f64] = &[30.0, -30.0, 110.0, -110.0];
    const FIVE_ONE: &[f64] = &[30.0, -30.0, 0.0, 0.0, 110.0, -110.0];
    const SEVEN_ONE: &[f64] = &[30.0, -30.0, 0.0, 0.0, 135.0, -135.0, 90.0, -90.0];
    let head = Head::mit_kemar();
    for azimuths in [QUAD, FIVE_ONE, SEVEN_ONE] {
        let paths = rig::paths("xtcfilter gain=0", 48000, azimuths.len());
        let mut plain = vec![0.0; paths[0].len()];
        plain[impulse_at(48000)] = FRAC_1_SQRT_2;
        let centered = [plain.clone(), plain];
        for (feeds, &azimuth) in paths.chunks(2).zip(azimuths) {
            if azimuth == 0.0 {
                check!(error_db(feeds, &centered), ..-120.0, "center or LFE");
            } else {
                assert_heard_from(&head, azimuth, feeds);
            }
        }
    }
}

#[test]
fn a_source_moves_without_clicks() {
    let mut rig = Rig::ahead_of_the_clock("xtcfilter", 48000, 1);
    let tone = [sine(1000.0, 48000, 480, 0.1)];
    for azimuth in -90..90 {
        rig.set("source-azimuth", azimuth);
        rig.push(&tone, &[480]);
    }
    check!(clicks_db(&rig.finish(), 0.05), ..-119.0, "clicks");
}

#[test]
fn a_source_stays_put_as_the_head_turns() {
    let head = Head::mit_kemar();
    let feeds = rig::paths("xtcfilter source-azimuth=60 listener-yaw=20", 48000, 1);
    let miss = heard_cues(&head, 20.0, &feeds).lag_us - real_cues(&head, 40.0).lag_us;
    check!(miss.abs(), ..15.0, "µs off a real source at 40 degrees");
}
