//! The design methods, targets and virtual sources.

use xtc_tests::check;
use xtc_tests::ears::{self, Head};
use xtc_tests::files::mit_kemar;
use xtc_tests::rig::{self, Rig, impulse_at};
use xtc_tests::signal::*;

pub(crate) const METHODS: [&str; 6] = [
    "shuffler",
    "kirkeby",
    "least-squares",
    "lms",
    "schroeder",
    "sibbald",
];

fn unlimited(settings: &str, rate: u32) -> ears::Paths {
    let fixed = "span=60 distance=1.4 max-boost=40 low-frequency=0 high-frequency=0";
    ears::filter(
        &format!(
            "xtcfilter hrtf-file={} {fixed} {settings}",
            mit_kemar().display()
        ),
        rate,
    )
}

/// Peak to peak from 300 Hz to 6 kHz, relative to `wanted`.
fn unevenness(found: &[Complex], wanted: impl Fn(usize) -> Complex) -> f64 {
    let levels = (60..=1200).map(|bin| decibels((found[bin] / wanted(bin)).norm_sqr()));
    levels.clone().fold(f64::MIN, f64::max) - levels.fold(f64::MAX, f64::min)
}

#[test]
fn each_method_cancels_the_head_that_it_is_given() {
    let plant = Head::read(&mit_kemar()).plant(60.0);
    for method in METHODS {
        let filter = unlimited(&format!("method={method}"), 48000);
        check!(ears::separation(&plant, &filter), 24.0.., "{method}");
        check!(ears::center_gain(&filter), -6.1..-5.9, "center gain");
    }
    for rate in [44100, 48000] {
        let ears = ears::at_ears(&plant, &unlimited("method=kirkeby target=unity", rate));
        check!(
            unevenness(&ears[0], |_| Complex::ONE),
            ..1.0,
            "kirkeby's flatness at {rate} Hz"
        );
    }
}

#[test]
fn each_method_meets_each_target() {
    let plant = Head::read(&mit_kemar()).plant(60.0);
    for method in METHODS {
        let heard = |target| {
            ears::at_ears(
                &plant,
                &unlimited(&format!("method={method} target={target}"), 48000),
            )
            .remove(0)
        };
        check!(
            unevenness(&heard("speaker"), |bin| plant[0][bin]),
            ..2.5,
            "{method}, speaker"
        );
        check!(
            unevenness(&heard("center"), |bin| plant[0][bin] + plant[2][bin]),
            ..2.5,
            "{method}, center"
        );
    }
}

#[test]
fn the_limits_apply_to_each_method_with_each_model() {
    let plant = Head::read(&mit_kemar()).plant(20.0);
    for (method, model) in METHODS
        .into_iter()
        .flat_map(|method| ["kemar", "sphere", "shadow", "free-field"].map(|model| (method, model)))
    {
        let filter = |more: &str| {
            ears::filter(
                &format!("xtcfilter method={method} model={model} {more}"),
                48000,
            )
        };
        let (usual, narrow) = (
            filter("max-boost=9"),
            filter("low-frequency=1000 high-frequency=3000"),
        );
        check!(ears::boost(&usual), ..9.1, "{method} on {model}: boost");
        check!(ears::separation(&plant, &usual), 9.0.., "separation");
        check!(ears::center_gain(&usual), -6.2..-5.8, "center gain");
        check!(
            ears::separation(&plant, &filter("max-boost=9 strength=0.5")),
            3.0..ears::separation(&plant, &usual) - 2.0,
            "at half strength"
        );
        [200, 6000].into_iter().for_each(|hz| {
            check!(
                decibels((narrow[1][hz / 5] / narrow[0][hz / 5]).norm_sqr()),
                ..-25.0,
                "cross-feed at {hz} Hz"
            )
        });
    }
}

#[test]
fn each_method_follows_a_turned_head() {
    let head = Head::read(&mit_kemar());
    let plant = ears::spectra(&head.plant_taps(60.0, 20.0), head.rate);
    for method in METHODS {
        check!(
            ears::separation(
                &plant,
                &unlimited(&format!("method={method} listener-yaw=20"), 48000)
            ),
            20.0..,
            "{method}"
        );
    }
}

#[test]
fn kirkebys_factors_and_sibbalds_x_have_their_effect() {
    let filter = |settings: &str| {
        ears::filter(
            &format!("xtcfilter model=sphere span=10 low-frequency=0 {settings}"),
            48000,
        )
    };
    check!(
        ears::boost(&filter("method=kirkeby")),
        11.5..12.05,
        "automatic beta"
    );
    check!(
        ears::boost(&filter("method=kirkeby beta=0.0001")),
        25.0..,
        "a given beta"
    );
    let notched = filter("method=kirkeby beta=0.01 shape=\"2k:0.1, 3 kHz:100, 1000 : 0.1,4k:0.1\"");
    check!(
        decibels((notched[0][600] / notched[0][300]).norm_sqr()),
        ..-20.0,
        "the shape's peak"
    );
    assert!(rig::refusal("xtcfilter shape=\"13230:0,01\"").contains("decimals with a point"));

    assert!(filter("method=sibbald crosstalk-factor=1") == filter("method=schroeder"));
    check!(
        filter("method=sibbald crosstalk-factor=0")[1]
            .iter()
            .map(|value| value.norm())
            .fold(0.0, f64::max),
        ..1e-4,
        "cross-feed with x = 0"
    );
}

/// How the cues of two feeds at KEMAR's ears differ from those of a real source.
fn assert_heard_from(head: &Head, azimuth: f64, feeds: &[Vec<f32>]) {
    let found = ears::cues(&ears::at_ears(
        &head.plant(20.0),
        &ears::spectra(feeds, 48000),
    ));
    let real = ears::cues(&ears::spectra(&head.ears(azimuth), head.rate));
    check!(found.0 - real.0, -50.0..50.0, "µs at {azimuth} degrees");
    check!(found.1 - real.1, -3.0..3.0, "dB at {azimuth} degrees");
}

#[test]
fn a_mono_source_arrives_from_its_direction() {
    let head = Head::read(&mit_kemar());
    for (method, azimuth) in METHODS
        .into_iter()
        .flat_map(|method| [60.0, 90.0, -90.0].map(|azimuth| (method, azimuth)))
    {
        assert_heard_from(
            &head,
            azimuth,
            &rig::paths(
                &format!("xtcfilter method={method} source-azimuth={azimuth}"),
                48000,
                1,
            ),
        );
    }
    // Height lessens the delay between the ears.
    let high = rig::paths("xtcfilter source-azimuth=90 source-elevation=60", 48000, 1);
    check!(
        ears::cues(&ears::at_ears(
            &head.plant(20.0),
            &ears::spectra(&high, 48000)
        ))
        .0,
        200.0..350.0,
        "µs from 60 degrees up"
    );
}

#[test]
fn surround_channels_become_speakers_and_the_center_stays_plain() {
    let head = Head::read(&mit_kemar());
    for azimuths in [
        &[30.0, -30.0, 110.0, -110.0][..],
        &[30.0, -30.0, 0.0, 0.0, 110.0, -110.0],
        &[30.0, -30.0, 0.0, 0.0, 135.0, -135.0, 90.0, -90.0],
    ] {
        for (feeds, &azimuth) in rig::paths("xtcfilter gain=0", 48000, azimuths.len())
            .chunks(2)
            .zip(azimuths)
        {
            let mut plain = vec![0.0; feeds[0].len()];
            plain[impulse_at(48000)] = std::f32::consts::FRAC_1_SQRT_2;
            match azimuth {
                0.0 => check!(
                    error_db(feeds, &[plain.clone(), plain]),
                    ..-120.0,
                    "center or LFE"
                ),
                _ => assert_heard_from(&head, azimuth, feeds),
            }
        }
    }
}

#[test]
fn a_source_moves_without_clicks_and_stays_put_as_the_head_turns() {
    let (mut rig, tone) = (
        Rig::new("xtcfilter", 48000, 1),
        [sine(1000.0, 48000, 480, 0.1)],
    );
    for step in -90..90 {
        rig.set("source-azimuth", step);
        rig.push(&tone, &[480]);
    }
    check!(clicks_db(&rig.finish(), 0.05), ..-70.0, "clicks");

    let (head, feeds) = (
        Head::read(&mit_kemar()),
        rig::paths("xtcfilter source-azimuth=60 listener-yaw=20", 48000, 1),
    );
    let heard = ears::at_ears(
        &ears::spectra(&head.plant_taps(20.0, 20.0), head.rate),
        &ears::spectra(&feeds, 48000),
    );
    check!(
        ears::cues(&heard).0 - ears::cues(&ears::spectra(&head.ears(40.0), head.rate)).0,
        -50.0..50.0,
        "µs beside a real source at 40 degrees"
    );
}
