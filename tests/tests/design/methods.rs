//! The design methods and their targets.

use std::ops::RangeInclusive;

use xtc_tests::ears::{self, Head, LL, LR, Paths, RL, RR, bin, hz_of};
use xtc_tests::files::mit_kemar;
use xtc_tests::programs::Home;
use xtc_tests::signal::*;
use xtc_tests::{MODELS, check, rig};

/// Settings under which a method's own result is heard.
const NO_LIMITS: &str = "max-boost=40 low-frequency=0 high-frequency=0";
/// Where responses are compared.
const BAND: RangeInclusive<usize> = bin(300)..=bin(6000);

/// A filter for MIT's KEMAR, from where it was measured, at a span of 60 degrees.
fn unlimited(settings: &str, rate: u32) -> Paths {
    let head = format!("hrtf-file={} span=60 distance=1.4", mit_kemar().display());
    ears::filter(&format!("xtcfilter {head} {NO_LIMITS} {settings}"), rate)
}

/// The peak to peak, in dB, of a response over the one that is wanted at each bin.
fn unevenness(found: &[Complex], wanted: impl Fn(usize) -> Complex) -> f64 {
    let levels = BAND.map(|bin| level_db(found[bin] / wanted(bin)));
    most(levels.clone()) - least(levels)
}

fn standard_deviation(values: &[f64]) -> f64 {
    let center = mean(values);
    let squares: Vec<f64> = values
        .iter()
        .map(|value| (value - center).powi(2))
        .collect();
    mean(&squares).sqrt()
}

#[test]
fn each_method_cancels_the_head_that_it_is_given() {
    let plant = Head::mit_kemar().plant(60.0);
    for (method, least_db) in [
        ("shuffler", 35.3),
        ("kirkeby", 33.9),
        ("least-squares", 37.8),
        ("lms", 37.7),
        ("schroeder", 26.1),
        ("sibbald", 31.5),
    ] {
        let filter = unlimited(&format!("method={method}"), 48000);
        check!(ears::separation(&plant, &filter), least_db.., "{method}");
        check!(ears::center_gain(&filter), -6.1..-5.9, "center gain");
    }
}

#[test]
fn each_method_follows_a_turned_head() {
    let plant = Head::mit_kemar().turned_plant(60.0, 20.0);
    for (method, least_db) in [
        ("shuffler", 37.7),
        ("kirkeby", 28.0),
        ("least-squares", 38.6),
        ("lms", 38.6),
        ("schroeder", 22.9),
        ("sibbald", 24.6),
    ] {
        let filter = unlimited(&format!("method={method} listener-yaw=20"), 48000);
        check!(ears::separation(&plant, &filter), least_db.., "{method}");
    }
}

/// What the left ear should get from the left input.
fn wanted_at_the_ear(method: &str, target: &str, plant: &Paths, bin: usize) -> Complex {
    let direct = plant[LL][bin];
    let cross = plant[RL][bin];
    match (target, method) {
        ("speaker", _) => direct,
        ("center", _) => direct + cross,
        // Mouchtaris takes this factor for 1, so his network leaves it in the ear's response.
        ("unity", "least-squares" | "lms") => 1.0 - (cross / direct).powi(2),
        ("unity", _) => Complex::ONE,
        _ => panic!("there is no target {target}"),
    }
}

#[test]
fn each_method_meets_each_target() {
    const TARGETS: [&str; 3] = ["speaker", "center", "unity"];
    let plant = Head::mit_kemar().plant(60.0);
    for (method, bounds_db) in [
        ("shuffler", [0.6, 0.8, 1.4]),
        ("kirkeby", [0.5, 0.5, 0.8]),
        ("least-squares", [0.7, 0.8, 1.3]),
        // For unity, LMS leaves a ripple that is worst near 2.2 kHz. The next test is stricter.
        ("lms", [1.9, 2.4, 11.1]),
        ("schroeder", [1.0, 1.4, 1.4]),
        ("sibbald", [0.6, 0.8, 1.4]),
    ] {
        for (target, bound_db) in TARGETS.into_iter().zip(bounds_db) {
            let mut settings = format!("method={method} target={target}");
            if (method, target) == ("shuffler", "unity") {
                // As the manual advises: a head's inverse needs more than the usual look-ahead.
                settings += " modeling-delay=512";
            }
            let heard = ears::at_ears(&plant, &unlimited(&settings, 48000));
            let wanted = |bin| wanted_at_the_ear(method, target, &plant, bin);
            check!(unevenness(&heard[LL], wanted), ..bound_db, "{settings}");
        }
    }
}

#[test]
fn mouchtariss_network_gives_the_response_that_his_equation_predicts() {
    let plant = Head::mit_kemar().plant(60.0);
    for (method, bound_db) in [("least-squares", 0.15), ("lms", 1.45)] {
        let filter = unlimited(&format!("method={method} target=unity"), 48000);
        let heard = ears::at_ears(&plant, &filter).remove(LL);
        let misses: Vec<f64> = BAND
            .map(|bin| level_db(heard[bin] / wanted_at_the_ear(method, "unity", &plant, bin)))
            .collect();
        check!(standard_deviation(&misses), ..bound_db, "{method}, in dB");
    }
}

#[test]
fn kirkeby_makes_the_ears_flat_at_the_rate_of_his_paper() {
    let plant = Head::mit_kemar().plant(60.0);
    let heard = ears::at_ears(&plant, &unlimited("method=kirkeby target=unity", 44100));
    let flatness = unevenness(&heard[LL], |_| Complex::ONE);
    check!(flatness, ..1.0, "peak to peak");
}

/// Each method's least separation on MIT's KEMAR with `max-boost=9`, for each of the [`MODELS`].
/// Then the same at half strength, where it may be at most 1 dB more.
const LIMITED_SEPARATION_DB: [(&str, [f64; 4], [f64; 4]); 6] = [
    ("shuffler", [15.8, 12.8, 12.6, 10.6], [7.3, 6.9, 6.9, 8.1]),
    ("kirkeby", [15.0, 12.3, 12.6, 10.6], [7.0, 7.7, 6.4, 7.5]),
    (
        "least-squares",
        [18.4, 15.4, 16.0, 13.2],
        [8.5, 9.0, 7.1, 9.9],
    ),
    ("lms", [18.4, 15.4, 16.0, 13.2], [8.5, 9.0, 7.1, 9.9]),
    ("schroeder", [15.9, 12.5, 12.5, 10.1], [7.7, 7.8, 6.7, 7.1]),
    ("sibbald", [16.2, 13.1, 13.0, 11.2], [7.6, 7.7, 6.6, 7.2]),
];

#[test]
fn max_boost_applies_to_each_method_with_each_model() {
    let plant = Head::mit_kemar().plant(20.0);
    for (method, least_db, _) in LIMITED_SEPARATION_DB {
        for (model, least_db) in MODELS.into_iter().zip(least_db) {
            let description = format!("xtcfilter method={method} model={model} max-boost=9");
            let filter = ears::filter(&description, 48000);
            check!(ears::boost(&filter), 8.5..9.1, "{method} on {model}: boost");
            check!(ears::separation(&plant, &filter), least_db.., "separation");
            check!(ears::center_gain(&filter), -6.2..-5.8, "center gain");
        }
    }
}

#[test]
fn strength_applies_to_each_method_with_each_model() {
    let plant = Head::mit_kemar().plant(20.0);
    for (method, _, least_db) in LIMITED_SEPARATION_DB {
        for (model, least_db) in MODELS.into_iter().zip(least_db) {
            let settings = format!("method={method} model={model} max-boost=9 strength=0.5");
            let filter = ears::filter(&format!("xtcfilter {settings}"), 48000);
            let separation = ears::separation(&plant, &filter);
            check!(separation, least_db..least_db + 1.0, "{settings}");
        }
    }
}

#[test]
fn the_band_applies_to_each_method_with_each_model() {
    // The most cross-feed at 200 Hz and at 6 kHz. The shuffler's short delay makes its edges soft.
    for (method, bounds_db) in [
        ("shuffler", [-53.0, -73.0]),
        ("kirkeby", [-94.0, -94.7]),
        ("least-squares", [-93.0, -115.0]),
        ("lms", [-93.0, -115.0]),
        ("schroeder", [-91.0, -99.0]),
        ("sibbald", [-91.5, -100.0]),
    ] {
        for model in MODELS {
            let band = "low-frequency=1000 high-frequency=3000";
            let description = format!("xtcfilter method={method} model={model} {band}");
            let filter = ears::filter(&description, 48000);
            for (hz, bound_db) in [200, 6000].into_iter().zip(bounds_db) {
                let cross_feed = level_db(filter[LR][bin(hz)] / filter[LL][bin(hz)]);
                check!(cross_feed, ..bound_db, "{method} on {model} at {hz} Hz");
            }
        }
    }
}

/// A filter for the sphere at a span of 10 degrees, whose bass needs much boost.
fn on_the_sphere(settings: &str) -> Paths {
    let description = format!("xtcfilter model=sphere span=10 low-frequency=0 {settings}");
    ears::filter(&description, 48000)
}

#[test]
fn kirkebys_beta_meets_max_boost_unless_it_is_given() {
    let automatic = on_the_sphere("method=kirkeby");
    check!(ears::boost(&automatic), 11.5..12.05, "automatic");
    let given = on_the_sphere("method=kirkeby beta=0.0001");
    check!(ears::boost(&given), 34.2..35.3, "given");
}

#[test]
fn a_peak_in_kirkebys_shape_is_a_notch_in_the_filter() {
    let shape = r#"shape="2k:0.1, 3 kHz:100, 1000 : 0.1,4k:0.1""#;
    let filter = on_the_sphere(&format!("method=kirkeby beta=0.01 {shape}"));
    let depth = level_db(filter[LL][bin(3000)] / filter[LL][bin(1500)]);
    check!(depth, ..-38.7, "the notch");
}

#[test]
fn a_shape_with_a_decimal_comma_is_refused() {
    let message = rig::refusal(r#"xtcfilter shape="13230:0,01""#);
    assert!(message.contains("decimals with a point"), "{message}");
}

#[test]
fn sibbalds_x_at_zero_feeds_nothing_across() {
    let filter = on_the_sphere("method=sibbald crosstalk-factor=0");
    let cross_feed = most(filter[LR].iter().map(|value| value.norm()));
    check!(cross_feed, ..1e-4, "cross-feed");
}

/// A symmetric plant at one frequency, in Sibbald's terms.
struct SpeakerPaths {
    /// `S`, to the ear on the speaker's side.
    same: Complex,
    /// `A`, to the other ear.
    alternate: Complex,
}

/// Compares a filter with Sibbald's network, which at `x = 1` is Atal and Schroeder's. Each channel
/// is fed across by `-xA / S`, and both then pass `G = S / (S² - x²A²)`.
fn assert_is_feed_forward_network(
    settings: &str,
    x: f64,
    paths_at: impl Fn(f64) -> SpeakerPaths,
    most_error_db: f64,
) {
    let filter = ears::filter(&format!("xtcfilter {NO_LIMITS} {settings}"), 48000);
    let mut errors = Vec::new();
    for bin in BAND {
        let SpeakerPaths { same, alternate } = paths_at(hz_of(bin));
        let cross_feed = -x * alternate / same;
        errors.push(level_db(filter[LR][bin] / filter[LL][bin] - cross_feed));
        errors.push(level_db(filter[RL][bin] / filter[RR][bin] - cross_feed));
    }
    check!(most(errors), ..most_error_db, "{settings}: cross-feed");

    // The filter is scaled to `gain`, so only the shape of G counts.
    let equalizer = |bin| {
        let SpeakerPaths { same, alternate } = paths_at(hz_of(bin));
        same / (same.powi(2) - (x * alternate).powi(2))
    };
    check!(unevenness(&filter[LL], equalizer), ..0.3, "off G, in dB");
}

/// With no head, the sound of a distant speaker only takes longer to the other ear.
#[test]
fn sibbalds_network_follows_from_the_geometry_of_a_free_field() {
    let extra_path = 2.0 * 0.09 * 30f64.to_radians().sin();
    let paths_at = |hz| SpeakerPaths {
        same: Complex::ONE,
        alternate: delay(extra_path / SOUND_SPEED, hz),
    };
    for (x, most_error_db) in [(0.5, -74.0), (0.8, -69.2)] {
        let scene = "model=free-field head-radius=0.09 span=60";
        let settings = format!("method=sibbald crosstalk-factor={x} {scene}");
        assert_is_feed_forward_network(&settings, x, paths_at, most_error_db);
    }
}

#[test]
fn schroeders_and_sibbalds_networks_follow_from_a_given_head() {
    // A made-up head: an echo in the near ear, and the far ear later, quieter and duller.
    let mut taps = silence(2, 128);
    taps[0][20] = 1.0;
    taps[0][27] = 0.3;
    taps[1][32..35].copy_from_slice(&[0.15, 0.3, 0.15]);
    let paths_at = |hz| SpeakerPaths {
        same: response_at(&taps[0], hz, 48000),
        alternate: response_at(&taps[1], hz, 48000),
    };
    let home = Home::default();
    let path = home.write_wav("head.wav", 48000, &taps);
    // The networks are for a distant speaker, and this is as distant as one can be.
    let scene = format!("hrtf-file={} span=20 distance=10", path.display());
    for (method, x, most_error_db) in [
        ("method=schroeder", 1.0, -47.0),
        ("method=sibbald crosstalk-factor=1", 1.0, -47.0),
        ("method=sibbald crosstalk-factor=0.7", 0.7, -50.0),
    ] {
        assert_is_feed_forward_network(&format!("{method} {scene}"), x, paths_at, most_error_db);
    }
}
