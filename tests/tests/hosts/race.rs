//! `racefilter`'s recursion, from Glasgal and Miller's paper.

use xtc_tests::check;
use xtc_tests::ears::{self, Head, LL, LR, bin, hz_of};
use xtc_tests::rig::{self, impulse_at};
use xtc_tests::signal::*;

const AS_PUBLISHED: &str =
    "racefilter attenuation=3 center=0 low-frequency=0 high-frequency=0 gain=0 limiter=false";

/// Each step goes to the other speaker: inverted, 3 dB down and 3 samples later.
#[test]
fn an_impulse_gives_the_series_of_appendix_a() {
    let found = rig::paths(&format!("{AS_PUBLISHED} delay=62.5"), 48000, 2);
    let mut series = silence(2, found[0].len());
    for step in 0..200 {
        series[step % 2][impulse_at(48000) + 3 * step] = (-gain(-3.0)).powi(step as i32) as f32;
    }
    let [direct, cross] = [&series[0], &series[1]];
    let expected = [direct, cross, cross, direct].map(Vec::clone);
    check!(error_db(&found, &expected), ..-120.0, "the series");
}

/// For this listener, a speaker's sound at the far ear is one step of the recursion.
#[test]
fn the_papers_listener_hears_no_crosstalk_even_between_samples() {
    for (rate, delay_us, top_hz, least_db) in [
        (48000, 62.5, 17000, 120.0),
        (44100, 70.0, 8000, 56.3),
        (48000, 113.0, 8000, 44.5),
        (8000, 70.0, 500, 52.2),
    ] {
        let filter = ears::filter(&format!("{AS_PUBLISHED} delay={delay_us}"), rate);
        let separation = |bin: usize| {
            let crosstalk = gain(-3.0) * delay(delay_us * 1e-6, hz_of(bin));
            let near_ear = filter[LL][bin] + crosstalk * filter[LR][bin];
            let far_ear = filter[LR][bin] + crosstalk * filter[LL][bin];
            level_db(near_ear / far_ear)
        };
        let worst = least((0..bin(top_hz)).map(separation));
        check!(worst, least_db.., "{delay_us} µs at {rate} Hz");
    }
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn the_defaults_separate_on_three_heads() {
    let heads = Head::three_others();
    for (span, least_db) in [(10.0, 10.0), (20.0, 14.4), (60.0, 12.0)] {
        let filter = ears::filter(&format!("racefilter span={span}"), 48000);
        let separation = ears::mean_separation(&heads, span, &filter);
        check!(separation, least_db.., "span {span}");
    }
}

#[test]
fn a_derived_attenuation_bounds_the_boost() {
    for (settings, most_db) in [
        ("span=20", 14.7),
        ("span=10", 16.0),
        ("span=2", 16.0),
        ("span=60 distance=10", 10.2),
        ("span=4 low-frequency=0 high-frequency=0 center=0.3", 16.0),
    ] {
        let filter = ears::filter(&format!("racefilter {settings}"), 48000);
        check!(ears::boost(&filter), ..most_db, "{settings}");
    }
}

#[test]
fn the_center_is_flat_and_bass_and_treble_go_around_the_recursion() {
    for settings in ["span=20", "span=10", "span=2", "span=60 distance=10"] {
        let filter = ears::filter(&format!("racefilter {settings}"), 48000);
        check!(ears::center_ripple(&filter), ..0.01, "ripple at {settings}");
        for hz in [40, 16000] {
            check!(level_db(filter[LL][bin(hz)]), -6.2..-5.8, "{hz} Hz");
        }
    }
}

/// Subnormal numbers are what would make silence slow.
#[test]
fn a_burst_dies_away_to_exact_silence() {
    let burst = padded(&noise(1, 2, 2000, 0.5), 600_000);
    let description = "racefilter layout=rear-sides subwoofer=40 attenuation=0.5 center=0";
    let output = rig::run(description, 192_000, &burst);
    assert!(output.iter().flatten().all(|sample| !sample.is_subnormal()));
    assert_eq!(peak(&part(&output, 400_000..)), 0.0);
}
