//! `xtc measure --take`: one microphone, at several turns of the head.

use xtc_tests::ears::{self, Head, LL, LR, RL, RR};
use xtc_tests::measuring::{Desk, RATE, Scene, Studio};
use xtc_tests::signal::*;
use xtc_tests::{check, people, rig};

pub(crate) fn on_kemar(head: &Head) -> Scene<'_> {
    Scene {
        head,
        span: 40.0,
        desk: Desk::Ideal,
    }
}

/// The mean over a few people with their own heads, and with the built-in one.
/// `scripts/bench measuring` does the same for all of them.
fn separations_db(span: f64, desk: Desk) -> [f64; 2] {
    let mut studio = Studio::default();
    let mut own = Vec::new();
    let mut built_in = Vec::new();
    for head in people::sonicom().iter().step_by(17) {
        let scene = Scene { head, span, desk };
        own.push(scene.separation_db(&studio.measure(&scene)));
        built_in.push(scene.separation_db(""));
    }
    [mean(&own), mean(&built_in)]
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn people_get_far_more_between_the_turns_even_with_uneven_speakers() {
    for (span, least_db) in [(20.0, 19.0), (40.0, 25.0)] {
        let [own_db, _] = separations_db(span, Desk::Ideal);
        check!(own_db, least_db.., "span {span}");
        let [uneven_db, _] = separations_db(span, Desk::UnevenSpeakers);
        check!(own_db - uneven_db, ..1.5, "the loss to uneven speakers");
    }
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn a_desks_reflection_leaves_it_well_ahead_of_the_built_in_head() {
    let [own_db, built_in_db] = separations_db(20.0, Desk::Reflecting);
    check!(own_db - built_in_db, 5.0.., "the gain");
}

/// A studio with a take of each ear facing ahead, as `left.wav` and `right.wav`.
pub(crate) fn studio_with_takes(scene: &Scene) -> (Studio, [Vec<f32>; 2]) {
    let mut studio = Studio::default();
    let takes = [0, 1].map(|ear| studio.record(scene, ear, 0.0));
    studio.home.write_wav("left.wav", RATE, &takes[..1]);
    studio.home.write_wav("right.wav", RATE, &takes[1..]);
    (studio, takes)
}

#[test]
fn any_recorder_will_do_and_the_absolute_response_is_the_built_in_heads() {
    let head = Head::mit_kemar();
    let scene = on_kemar(&head);
    let (Studio { home, .. }, [left, right]) = studio_with_takes(&scene);
    let hiss = noise(1, 1, left.len(), 0.5).remove(0);
    home.write_wav("one live.wav", RATE, &[hiss, left]);
    home.write_wav("twice.wav", RATE, &[right.clone(), right]);
    home.sh("ffmpeg -v error -i right.wav -af pan=mono\\|c0=c0 -ar 48000 -b:a 128k phone.m4a");
    let plant = ears::spectra(&scene.paths(0.0), RATE);
    let element = format!(
        "xtcfilter span=40 distance=1.4 hrtf-file={}",
        home.path("me.sofa").display()
    );
    for takes in [
        "'left:0:one live.wav' right:0°:twice.wav",
        "LEFT:0:left.wav --take right:-0:phone.m4a",
    ] {
        home.sh(&format!(
            "xtc measure --span 40 --distance 140cm -o me.sofa --take {takes}"
        ));
        check!(
            ears::separation(&plant, &ears::filter(&element, 48000)),
            24.8..,
            "{takes}"
        );
    }

    // The microphones were up to 20 dB apart, and one may have been inverted.
    let heard = ears::at_ears(
        &plant,
        &ears::filter(&format!("{element} target=unity"), 48000),
    );
    for hz in [300, 1000, 2500] {
        let ratio = heard[LL][ears::bin(hz)] / heard[RR][ears::bin(hz)];
        check!(level_db(ratio), -1.5..1.5, "left over right at {hz} Hz");
        check!(ratio.arg(), -0.3..0.3, "their phase");
        let leak = heard[LR][ears::bin(hz)]
            .norm()
            .max(heard[RL][ears::bin(hz)].norm());
        check!(leak / heard[LL][ears::bin(hz)].norm(), ..0.2, "the leak");
    }
    let mut other_span = rig::Rig::new(&element.replace("span=40", "span=20"), 48000, 2);
    other_span.push(&silence(2, 100), &[100]);
    assert!(
        other_span
            .messages()
            .concat()
            .contains("measured at a span of 40")
    );
}

/// Applies a gain that follows the sound's own level, given in dB under its peak.
fn with_gain_by_level(take: &[f32], seconds: f64, gain_db: impl Fn(f64) -> f64) -> Vec<f32> {
    let peak_power = peak(&[take.to_vec()]).powi(2);
    let share = 1.0 / (seconds * f64::from(RATE));
    let mut power = 0.0;
    let mut processed = Vec::new();
    for &sample in take {
        power += share * (f64::from(sample).powi(2) - power);
        processed.push(sample * gain(gain_db(decibels(power / peak_power))) as f32);
    }
    processed
}

#[test]
fn what_spoils_a_take_is_named() {
    let head = Head::mit_kemar();
    let (Studio { home, .. }, [left, _]) = studio_with_takes(&on_kemar(&head));
    let compressed =
        |seconds| with_gain_by_level(&left, seconds, |level_db| -0.7 * (level_db + 40.0).max(0.0));
    // A suppressor silences the pauses, and in time learns to take the sweeps for noise.
    let mut suppressed =
        with_gain_by_level(
            &left,
            0.02,
            |level_db| if level_db < -36.0 { -40.0 } else { 0.0 },
        );
    for sample in &mut suppressed[8 * RATE as usize..] {
        *sample *= 0.5;
    }
    for (take, words) in [
        (compressed(0.05), "utomatic gain"),
        (compressed(4.0), "utomatic gain"),
        (suppressed, "noise suppression has"),
        (convolve(&left, &low_pass(3500.0, RATE, 200)), "Bluetooth"),
        (noise(1, 1, left.len(), 0.1).remove(0), "noise"),
    ] {
        home.write_wav("bad.wav", RATE, &[take]);
        home.refuses(
            "xtc measure --span 40 --take left:0:bad.wav right:0:right.wav",
            words,
        );
    }
    home.sh("ffmpeg -v error -i left.wav -ar 8000 call.wav");
    for (arguments, words) in [
        ("left:0:call.wav right:0:right.wav", "Bluetooth"),
        ("left:0:right.wav right:0:left.wav", "swapped"),
        ("left:0:left.wav right:0:left.wav", "same ear twice"),
        ("left:0:left.wav", "right ear has no take"),
        (
            "left:0:left.wav left:0:left.wav right:0:right.wav",
            "two takes",
        ),
        ("nose:0:left.wav", "left, right or both"),
        ("left:200:left.wav", "-60 to 60"),
        ("left:0:left.wav right:0:right.wav -o head.wav", ".sofa"),
    ] {
        home.refuses(&format!("xtc measure --span 40 --take {arguments}"), words);
    }
    assert!(!home.path("head.sofa").exists());
}

#[test]
#[cfg_attr(not(test_sofar), ignore = "needs XTC_TEST_SOFAR")]
fn sofar_reads_the_file() {
    let head = Head::mit_kemar();
    let mut studio = Studio::default();
    studio.measure(&on_kemar(&head));
    let script = "import netCDF4, sofar
print(netCDF4.Dataset('me.sofa')['Data.IR'].dimensions)
head = sofar.read_sofa('me.sofa', verify=True)
print(head.GLOBAL_SOFAConventions, head.Data_IR.shape[:3], head.ListenerView[0].round(2))";
    studio.home.write("read.py", script);
    let printed = studio.home.sh(r#""$XTC_TEST_SOFAR" read.py"#);
    assert!(printed.contains("('M', 'R', 'E', 'N')"), "{printed}");
    assert!(
        printed.contains("MultiSpeakerBRIR (5, 2, 2) [ 0.94 -0.34  0.  ]"),
        "{printed}"
    );
}
