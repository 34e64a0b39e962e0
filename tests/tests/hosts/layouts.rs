//! `racefilter`'s speaker layouts.

use std::f64::consts::FRAC_1_SQRT_2;

use xtc_tests::check;
use xtc_tests::programs::{Home, documented};
use xtc_tests::rig::{self, FLOAT, Rig, impulse_response};
use xtc_tests::signal::*;

// Inputs, as GStreamer's channel masks. A stream has its channels in the order of their bits.
const FRONTS: u32 = 0x3;
const CENTER: u32 = 0x4;
const LFE: u32 = 0x8;
const REARS: u32 = 0x30;
const SIDES: u32 = 0xc00;

const HALF_POWER: f64 = FRAC_1_SQRT_2;

/// `gains` has a row for each input, with its gain at `hz` to each output.
fn assert_routes<const OUTPUTS: usize>(
    settings: &str,
    mask: u32,
    hz: f64,
    gains: &[[f64; OUTPUTS]],
) {
    let inputs = mask.count_ones() as usize;
    assert_eq!(inputs, gains.len());
    // This band leaves the recursion all but off.
    let description = format!("racefilter gain=0 low-frequency=19000 high-frequency=0 {settings}");
    let format = format!("{FLOAT},channel-mask=(bitmask){mask:#x}");
    for (input, expected) in gains.iter().enumerate() {
        let mut rig = Rig::new(&description, 48000, inputs);
        rig.set_format(48000, inputs, &format);
        let found: Vec<f64> = impulse_response(&mut rig, inputs, input)
            .iter()
            .map(|taps| response_at(taps, hz, 48000).norm())
            .collect();
        let about = format!("{settings}, input {input} of {mask:#x}: {found:?}");
        assert_eq!(found.len(), OUTPUTS, "{about}");
        for (found, expected) in found.iter().zip(expected) {
            assert!((found - expected).abs() < 2e-4, "{about}");
        }
    }
}

#[test]
fn each_side_of_stereo_reaches_the_speakers_on_that_side() {
    let usual = gain(-3.0);
    let half = gain(-6.0);
    assert_routes("layout=front", FRONTS, 600.0, &[[1., 0.], [0., 1.]]);

    let gains = [[1., 0., usual, 0.], [0., 1., 0., usual]];
    assert_routes("layout=rear", FRONTS, 600.0, &gains);

    let gains = [[1., 0., half, 0.], [0., 1., 0., half]];
    assert_routes("layout=sides side-gain=-6", FRONTS, 600.0, &gains);

    let settings = "layout=rear-sides rear-gain=-6 rear-span=40";
    let gains = [[1., 0., half, 0., usual, 0.], [0., 1., 0., half, 0., usual]];
    assert_routes(settings, FRONTS, 600.0, &gains);
}

#[test]
fn panambio_sends_the_surrounds_to_the_rear_and_the_rest_to_the_front() {
    let fronts: &[_] = &[[1., 0., 0., 0.], [0., 1., 0., 0.]];
    let centered: &[_] = &[[HALF_POWER, HALF_POWER, 0., 0.]];
    let surrounds: &[_] = &[[0., 0., 1., 0.], [0., 0., 0., 1.]];
    let five_one = [fronts, centered, centered, surrounds].concat();
    let seven_one = [&five_one, surrounds].concat();
    for (mask, gains) in [
        (FRONTS | CENTER | LFE | REARS, five_one.clone()),
        (FRONTS | CENTER | LFE | SIDES, five_one),
        (FRONTS | CENTER | LFE | REARS | SIDES, seven_one),
        (FRONTS | REARS, [fronts, surrounds].concat()),
        (FRONTS | LFE | REARS, [fronts, centered, surrounds].concat()),
    ] {
        assert_routes("layout=panambio", mask, 600.0, &gains);
    }
}

#[test]
fn one_pair_of_speakers_plays_a_downmix_of_surround() {
    let gains = [
        [1., 0.],
        [0., 1.],
        [HALF_POWER, HALF_POWER],
        [HALF_POWER, HALF_POWER],
        [HALF_POWER, 0.],
        [0., HALF_POWER],
    ];
    assert_routes("layout=front", FRONTS | CENTER | LFE | REARS, 600.0, &gains);
}

#[test]
fn the_subwoofer_takes_the_bass_and_the_lfe() {
    let far_below = [[0., 0., 0.5], [0., 0., 0.5]];
    assert_routes("subwoofer=100", FRONTS, 10.0, &far_below);

    let at_the_crossover = [[0.5, 0., 0.25], [0., 0.5, 0.25]];
    assert_routes("subwoofer=100", FRONTS, 100.0, &at_the_crossover);

    let each_to_its_own = [
        [1., 0., 0., 0., 0.],
        [0., 1., 0., 0., 0.],
        [0., 0., 1., 0., 0.],
        [0., 0., 0., 1., 0.],
        [0., 0., 0., 0., 1.],
    ];
    let settings = "layout=panambio subwoofer=40";
    assert_routes(settings, FRONTS | LFE | REARS, 600.0, &each_to_its_own);
}

#[test]
fn outputs_are_positioned_and_in_phase() {
    let settings = "layout=rear-sides subwoofer=80 side-gain=0 rear-gain=0 side-delay=5";
    let mut rig = Rig::new(&format!("racefilter {settings}"), 48000, 1);
    let outputs = impulse_response(&mut rig, 1, 0);
    let mask = rig.output_field::<gst::Bitmask>("channel-mask");
    assert_eq!(*mask, u64::from(FRONTS | LFE | REARS | SIDES));
    let front = &outputs[..2];
    let subwoofer = &outputs[2];
    let rear = &outputs[3..5];
    let sides = &outputs[5..];

    check!(error_db(rear, front), ..-120.0, "rear beside front");
    let front_5_ms_later = joined(&silence(2, 240), &part(front, ..front[0].len() - 240));
    check!(error_db(sides, &front_5_ms_later), ..-120.0, "the sides");
    for hz in [40.0, 80.0, 160.0] {
        let sum = response_at(&front[0], hz, 48000) + response_at(subwoofer, hz, 48000);
        check!(level_db(sum), -6.01..-5.99, "with the subwoofer at {hz} Hz");
    }
}

#[test]
fn the_rear_dipole_has_its_own_recursion() {
    let panambio = rig::paths("racefilter layout=panambio rear-span=40", 48000, 4);
    let from_left_surround = &panambio[8..12];
    let front_at_that_span = rig::paths("racefilter span=40", 48000, 2);
    let error = error_db(&from_left_surround[2..], &front_at_that_span[..2]);
    check!(error, ..-120.0, "the rear pair");
}

#[test]
fn the_sides_have_no_recursion() {
    let paths = rig::paths("racefilter layout=sides", 48000, 2);
    let left_to_right_side = &paths[3..4];
    assert_eq!(peak(left_to_right_side), 0.0);
}

#[test]
fn the_manuals_pipelines_feed_every_speaker() {
    const RECORDER: &str =
        "audioconvert ! audio/x-raw,format=F32LE ! wavenc ! filesink location=out.wav";
    const COUNT_CHANNELS: &str =
        "ffprobe -v error -show_entries stream=channels -of csv=p=0 out.wav";
    let home = Home::default();
    home.write_wav("stereo.wav", 48000, &noise(2, 2, 9600, 0.2));
    home.write_wav("surround.wav", 48000, &noise(3, 6, 9600, 0.2));
    home.write_wav("hall.wav", 44100, &noise(4, 4, 4000, 0.02));
    home.sh("ffmpeg -v error -i stereo.wav song.flac; ffmpeg -v error -i surround.wav film.flac");
    let mut widths = Vec::new();
    for pipeline in documented("docs/layouts.md", "gst-launch-1.0") {
        let (up_to_the_sink, _) = pipeline.rsplit_once('!').unwrap();
        home.sh(&format!("{up_to_the_sink} ! {RECORDER}"));
        let width: usize = home.sh(COUNT_CHANNELS).trim().parse().unwrap();
        for channel in home.decode("out.wav", width) {
            assert!(energy(&channel) > 1e-3, "{pipeline}");
        }
        widths.push(width);
    }
    assert_eq!(widths, [2, 4, 4, 6, 3, 4, 18, 6]);
}
