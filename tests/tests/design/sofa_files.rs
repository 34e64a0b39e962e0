//! MIT's KEMAR, written in each of the ways that SOFA allows.

use xtc_tests::check;
use xtc_tests::ears::{self, Head, LL, LR, RL, RR};
use xtc_tests::programs::Home;
use xtc_tests::signal::*;
use xtc_tests::sofa::{RING_RADIUS, Sofa, azimuths};

/// Degrees between the directions of a full ring.
const STEP: usize = 5;
const DIRECTIONS: usize = 360 / STEP;
/// The length of KEMAR's responses.
const TAPS: usize = 512;
/// The bound for KEMAR's original file.
const AS_THE_ORIGINAL_DB: f64 = 32.4;

fn assert_cancels(head: &Head, sofa: &Sofa, least_db: f64) {
    let home = Home::default();
    let path = home.path("head.sofa");
    sofa.write(&path);
    let separation = ears::separation(&head.plant(20.0), &ears::designed_for(&path, 20.0));
    check!(separation, least_db.., "separation");
}

/// The cartesian coordinates of level points.
fn points(azimuths: &[f64], distance: f64) -> Vec<f64> {
    let mut coordinates = Vec::new();
    for azimuth in azimuths {
        let (sine, cosine) = azimuth.to_radians().sin_cos();
        coordinates.extend([distance * cosine, distance * sine, 0.0]);
    }
    coordinates
}

#[test]
fn cartesian_positions_and_a_faint_inverted_recording() {
    let head = Head::mit_kemar();
    let faint = |azimuth| scaled(&head.ears(azimuth), -1e-3);
    let mut sofa = Sofa::ring_of(head.rate, STEP, faint);
    let positions = points(&azimuths(STEP), RING_RADIUS);
    sofa.set_cartesian("SourcePosition", &[DIRECTIONS, 3], positions);
    assert_cancels(&head, &sofa, AS_THE_ORIGINAL_DB);
}

/// Each ear's taps come late by a different amount, and `Data.Delay` makes up the difference.
#[test]
fn delays_kept_apart_from_the_taps() {
    const TOTAL: usize = 40;
    let head = Head::mit_kemar();
    let lateness = |azimuth: f64, ear: usize| (azimuth as usize + 17 * ear) % TOTAL;
    let mut sofa = Sofa::ring_of(head.rate, STEP, |azimuth| {
        let mut ears = padded(&head.ears(azimuth), TOTAL);
        for (ear, taps) in ears.iter_mut().enumerate() {
            taps.rotate_right(lateness(azimuth, ear));
        }
        ears
    });
    let mut delays = Vec::new();
    for azimuth in azimuths(STEP) {
        delays.extend([0, 1].map(|ear| (TOTAL - lateness(azimuth, ear)) as f64));
    }
    sofa.set("Data.Delay", &[DIRECTIONS, 2], delays);
    assert_cancels(&head, &sofa, AS_THE_ORIGINAL_DB);
}

#[test]
fn silence_in_all_but_the_directions_next_to_the_speakers() {
    let head = Head::mit_kemar();
    let sofa = Sofa::ring_of(head.rate, STEP, |azimuth| {
        if [5.0, 15.0, 345.0, 355.0].contains(&azimuth) {
            head.ears(azimuth)
        } else {
            silence(2, TAPS)
        }
    });
    assert_cancels(&head, &sofa, 27.8);
}

#[test]
fn a_coarse_ring_that_misses_the_speakers() {
    let head = Head::mit_kemar();
    assert_cancels(&head, &Sofa::ring(&head, 15), 25.1);
}

#[test]
fn spectra_in_place_of_taps() {
    const BINS: usize = TAPS / 2 + 1;
    let head = Head::mit_kemar();
    let spectra: Vec<Complex> = azimuths(STEP)
        .into_iter()
        .flat_map(|azimuth| head.ears(azimuth))
        .flat_map(|taps| spectrum(&taps, TAPS))
        .collect();
    let real = spectra.iter().map(|value| value.re).collect();
    let imaginary = spectra.iter().map(|value| value.im).collect();
    let step_hz = f64::from(head.rate) / TAPS as f64;
    let frequencies = (0..BINS).map(|bin| bin as f64 * step_hz).collect();

    let mut sofa = Sofa::ring(&head, STEP);
    sofa.remove("Data.IR");
    sofa.remove("Data.SamplingRate");
    sofa.set("Data.Real", &[DIRECTIONS, 2, BINS], real);
    sofa.set("Data.Imag", &[DIRECTIONS, 2, BINS], imaginary);
    sofa.set("N", &[BINS], frequencies);
    assert_cancels(&head, &sofa, AS_THE_ORIGINAL_DB);
}

/// With 30 ms of flight, and a late reflection from a wall.
#[test]
fn one_speaker_and_a_turning_listener_in_a_room() {
    let head = Head::mit_kemar();
    let mut sofa = Sofa::ring_of(head.rate, STEP, |azimuth| {
        let direct = joined(&silence(2, 1323), &head.ears(azimuth));
        let wall = joined(&silence(2, 2000), &head.ears(azimuth + 120.0));
        joined(&direct, &wall)
    });
    // For the speaker to be on the left, the listener turns to the right.
    let turns: Vec<f64> = azimuths(STEP).iter().map(|azimuth| -azimuth).collect();
    sofa.set_cartesian("ListenerView", &[DIRECTIONS, 3], points(&turns, 1.0));
    sofa.set_cartesian("ListenerPosition", &[1, 3], vec![2.0, 1.0, 1.2]);
    sofa.set_cartesian("SourcePosition", &[1, 3], vec![3.4, 1.0, 1.2]);
    assert_cancels(&head, &sofa, AS_THE_ORIGINAL_DB);
}

#[test]
fn two_emitters_in_one_measurement() {
    let head = Head::mit_kemar();
    let paths = head.plant_taps(20.0, 0.0);
    let by_ear = [LL, RL, LR, RR].map(|path| paths[path].as_slice());
    let taps = by_ear.concat().into_iter().map(f64::from).collect();
    let emitters = vec![10.0, 0.0, RING_RADIUS, -10.0, 0.0, RING_RADIUS];

    let mut sofa = Sofa::default();
    sofa.set("Data.IR", &[1, 2, 2, TAPS], taps);
    sofa.set("Data.SamplingRate", &[1], vec![head.rate.into()]);
    sofa.set_cartesian("SourcePosition", &[1, 3], vec![0.0; 3]);
    sofa.set_spherical("EmitterPosition", &[2, 3, 1], emitters);
    assert_cancels(&head, &sofa, AS_THE_ORIGINAL_DB);
}

/// The near ring holds nonsense, and the positions do not say what their coordinates are.
#[test]
fn a_second_ring_much_nearer_than_the_speakers() {
    let head = Head::mit_kemar();
    let mut sofa = Sofa::ring(&head, STEP);
    let mut taps = sofa.remove("Data.IR");
    let mut positions = sofa.remove("SourcePosition");
    for azimuth in azimuths(20) {
        taps.extend([0.5; 2 * TAPS]);
        positions.extend([azimuth + 10.0, 0.0, 0.3]);
    }
    let rows = positions.len() / 3;
    sofa.set("Data.IR", &[rows, 2, TAPS], taps);
    sofa.set("SourcePosition", &[rows, 3], positions);
    assert_cancels(&head, &sofa, AS_THE_ORIGINAL_DB);
}

#[test]
fn positions_in_other_units() {
    let head = Head::mit_kemar();
    for (units, per_degree, per_meter) in [
        ("radian, radian, metre", 1f64.to_radians(), 1.0),
        ("rad rad mm", 1f64.to_radians(), 1000.0),
        ("Degrees,Degrees,Centimetres", 1.0, 100.0),
    ] {
        let mut sofa = Sofa::ring(&head, STEP);
        let position = |azimuth| [azimuth * per_degree, 0.0, RING_RADIUS * per_meter];
        let positions = azimuths(STEP).into_iter().flat_map(position).collect();
        sofa.set_spherical("SourcePosition", &[DIRECTIONS, 3], positions);
        sofa.set_attribute("SourcePosition", "Units", units);
        assert_cancels(&head, &sofa, AS_THE_ORIGINAL_DB);
    }
}

/// The room's y is up, as in computer graphics, and the listener's left is then its -z.
#[test]
fn a_listener_whose_up_is_not_z() {
    let head = Head::mit_kemar();
    let mut positions = points(&azimuths(STEP), RING_RADIUS);
    for point in positions.chunks_exact_mut(3) {
        point[2] = -point[1];
        point[1] = 0.0;
    }
    let mut sofa = Sofa::ring(&head, STEP);
    sofa.set_cartesian("SourcePosition", &[DIRECTIONS, 3], positions);
    sofa.set("ListenerUp", &[1, 3], vec![0.0, 1.0, 0.0]);
    assert_cancels(&head, &sofa, AS_THE_ORIGINAL_DB);

    // With no type of its own, it has that of the view.
    sofa.set_spherical("ListenerView", &[1, 3], vec![0.0, 0.0, 1.0]);
    sofa.set("ListenerUp", &[1, 3], vec![90.0, 0.0, 1.0]);
    assert_cancels(&head, &sofa, AS_THE_ORIGINAL_DB);
}

#[test]
fn one_emitter_that_is_placed_by_its_own_position() {
    let head = Head::mit_kemar();
    let mut sofa = Sofa::ring(&head, STEP);
    sofa.set_cartesian("SourcePosition", &[1, 3], vec![0.0; 3]);
    let level = vec![0.0; DIRECTIONS];
    let moving = [azimuths(STEP), level, vec![RING_RADIUS; DIRECTIONS]].concat();
    sofa.set_spherical("EmitterPosition", &[1, 3, DIRECTIONS], moving);
    assert_cancels(&head, &sofa, AS_THE_ORIGINAL_DB);

    // Now it stands still, on the right of a source that faces left, and the listener turns.
    sofa.set_cartesian("SourceView", &[1, 3], vec![0.0, 1.0, 0.0]);
    sofa.set_cartesian("EmitterPosition", &[1, 3, 1], vec![0.0, -RING_RADIUS, 0.0]);
    let turns: Vec<f64> = azimuths(STEP).iter().map(|azimuth| -azimuth).collect();
    sofa.set_cartesian("ListenerView", &[DIRECTIONS, 3], points(&turns, 1.0));
    assert_cancels(&head, &sofa, AS_THE_ORIGINAL_DB);
}

/// Two emitters and two measurements. The taps come late by what `Data.Delay` lacks of 40.
#[test]
fn delays_of_every_shape_with_several_emitters() {
    const TOTAL: usize = 40;
    let head = Head::mit_kemar();
    for shape in [[2, 2, 1], [1, 2, 2], [1, 2, 1], [2, 2, 2]] {
        let delay_at = |index: usize| (7 + 13 * index) % TOTAL;
        let mut taps = Vec::new();
        for (measurement, yaw) in [90.0, 0.0].into_iter().enumerate() {
            let paths = padded(&head.plant_taps(20.0, yaw), TOTAL);
            for (ear, emitter, path) in [(0, 0, LL), (0, 1, RL), (1, 0, LR), (1, 1, RR)] {
                let index = (measurement % shape[0] * 2 + ear) * shape[2] + emitter % shape[2];
                let mut late = paths[path].clone();
                late.rotate_right(TOTAL - delay_at(index));
                taps.extend(late.into_iter().map(f64::from));
            }
        }
        let count = shape.iter().product();
        let delays = (0..count).map(|index| delay_at(index) as f64).collect();

        let mut sofa = Sofa::default();
        sofa.set("Data.IR", &[2, 2, 2, TAPS + TOTAL], taps);
        sofa.set("Data.Delay", &shape, delays);
        sofa.set("Data.SamplingRate", &[1], vec![head.rate.into()]);
        sofa.set_cartesian("SourcePosition", &[1, 3], vec![0.0; 3]);
        sofa.set_cartesian("ListenerView", &[2, 3], points(&[90.0, 0.0], 1.0));
        let emitters = points(&[10.0, -10.0], RING_RADIUS);
        sofa.set_cartesian("EmitterPosition", &[2, 3, 1], emitters);
        assert_cancels(&head, &sofa, AS_THE_ORIGINAL_DB);
    }
}
