//! What real recorders and real wiring do to a take. It is mended, or its true cause is named.

use xtc_tests::check;
use xtc_tests::ears::{self, Head};
use xtc_tests::measuring::{RATE, Studio};
use xtc_tests::programs::Home;
use xtc_tests::signal::*;

use crate::own_head::on_kemar;

const ONE_MICROPHONE: &str = "xtc measure --span 40 --distance 1.4 -o me.sofa --take";
/// The first sweep starts a second into a recording. Each lasts three seconds of four.
const FIRST_PAUSE: f64 = 4.5;
const LAST_PAUSE: f64 = 8.5;

/// One recorder, at both ears of a head that faces ahead.
struct Bench {
    home: Home,
    paths: Sound,
    good: Sound,
}

fn frame_at(seconds: f64) -> usize {
    (seconds * f64::from(RATE)) as usize
}

impl Bench {
    fn new() -> Self {
        let mut bench = Self {
            home: Home::default(),
            paths: on_kemar(&Head::mit_kemar()).paths(0.0),
            good: Sound::new(),
        };
        bench
            .home
            .sh(&format!("xtc measure --sweep sweep.wav --rate {RATE}"));
        bench.good = bench.record([1.0, 1.0]);
        bench.home.write_wav("right.wav", RATE, &bench.good[1..]);
        bench
    }

    fn record(&self, speaker_gains: [f64; 2]) -> Sound {
        let sweeps = self.home.read_wav("sweep.wav");
        let feeds = [0, 1].map(|it| scaled(&sweeps[it..=it], speaker_gains[it]).remove(0));
        let feeds = padded(&joined(&silence(2, frame_at(0.5)), &feeds), 30000);
        let mut heard = through(&feeds, &self.paths);
        let hiss = noise(1, 2, heard[0].len(), 5e-4);
        for (ear, hiss) in heard.iter_mut().zip(hiss) {
            mix_into(ear, &hiss, 1.0);
        }
        heard
    }

    /// The recording without some frames.
    fn cut(&self, seconds: f64, frames: usize) -> Sound {
        let start = frame_at(seconds);
        joined(
            &part(&self.good, ..start),
            &part(&self.good, start + frames..),
        )
    }

    /// As the left ear's take, and as that of two microphones.
    fn refuses(&self, sound: &Sound, rate: u32, words: &str) {
        self.home.write_wav("left.wav", rate, &sound[..1]);
        self.home.write_wav("both.wav", rate, sound);
        let one = format!("{ONE_MICROPHONE} left:0:left.wav right:0:right.wav");
        self.home.refuses(&one, words);
        self.home.refuses("xtc measure --from both.wav", words);
        assert!(!self.home.path("me.sofa").exists() && !self.home.path("head.wav").exists());
    }
}

#[test]
fn a_dropout_is_named_wherever_it_is_and_however_long() {
    let bench = Bench::new();
    for (seconds, frames) in [
        (LAST_PAUSE, 48),
        (LAST_PAUSE, 128),
        (FIRST_PAUSE, 48),
        (FIRST_PAUSE, 1024),
        (2.7, 48),
        (6.7, 48),
        (10.7, 256),
    ] {
        println!("{frames} frames at {seconds} s");
        bench.refuses(&bench.cut(seconds, frames), RATE, "dropout");
    }
    let mut zeroed = bench.good.clone();
    for ear in &mut zeroed {
        ear[frame_at(6.5)..][..1024].fill(0.0);
    }
    bench.refuses(&zeroed, RATE, "dropout");
}

#[test]
fn among_turns_a_long_dropout_names_its_take_and_a_short_one_is_mended() {
    let head = Head::mit_kemar();
    let scene = on_kemar(&head);
    let mut studio = Studio::default();
    let takes = studio.record_turns(|yaw| scene.paths(yaw));
    let whole = studio.home.read_wav("left10.wav");
    let cut = |frames: usize| {
        let start = frame_at(8.2);
        let sound = joined(&part(&whole, ..start), &part(&whole, start + frames..));
        studio.home.write_wav("left10.wav", RATE, &sound);
    };
    cut(48);
    studio.home.refuses(
        &format!("{ONE_MICROPHONE}{takes}"),
        "left ear's take at a turn of 10 degrees, the recording has a dropout",
    );
    cut(12);
    let said = studio.combine("--span 40 --distance 1.5", &takes);
    assert!(said.contains("small dropout"), "{said}");
    check!(scene.separation_db(&studio.property()), 25.0.., "mended");
}

#[test]
fn each_fault_gets_its_own_cause() {
    let bench = Bench::new();
    bench.refuses(&bench.record([1.0, -1.0]), RATE, "wired in reverse");
    bench.refuses(&bench.record([0.0, 1.0]), RATE, "left speaker is silent");
    bench.refuses(&bench.good, 40517, "8.8% too slow");
    bench.refuses(&bench.good, 48000, "as when 44100 Hz is labeled 48000 Hz");
    let mut bumped = bench.good.clone();
    bumped[0][frame_at(6.0)..][..200].fill(1.0);
    bench.refuses(&bumped, RATE, "bump");

    let home = &bench.home;
    home.write_wav("left.wav", RATE, &bench.good[..1]);
    home.sh("ffmpeg -v error -i left.wav -af pan=mono\\|c0=c0 -c:a libopus -b:a 32k left.opus");
    for (takes, words) in [
        ("left:0:left.opus right:0:right.wav", "lossy compression"),
        (
            "left:-0:right.wav right:0:left.wav",
            "at a turn of 0 degrees, left and right are",
        ),
    ] {
        home.refuses(&format!("{ONE_MICROPHONE} {takes}"), words);
    }
}

#[test]
fn an_offset_and_bumps_outside_the_sweeps_do_no_harm() {
    let bench = Bench::new();
    let mut sound = bench.good.clone();
    for (name, ear) in ["left.wav", "right.wav"].into_iter().zip(&mut sound) {
        for sample in ear.iter_mut() {
            *sample += 0.05;
        }
        for seconds in [0.2, FIRST_PAUSE - 0.2, 12.5] {
            let bump = sine(90.0, RATE, 2000, 3.0);
            for (sample, bump) in ear[frame_at(seconds)..].iter_mut().zip(bump) {
                *sample = (*sample + bump).clamp(-1.0, 1.0);
            }
        }
        bench.home.write_wav(name, RATE, std::slice::from_ref(ear));
    }
    bench.home.write_wav("both.wav", RATE, &sound);
    let plant = ears::spectra(&bench.paths, RATE);
    let file = bench.home.path("me.sofa");
    let element = format!(
        "xtcfilter span=40 distance=1.4 hrtf-file={}",
        file.display()
    );
    for takes in ["left:0:left.wav right:0:right.wav", "both:0:both.wav"] {
        let said = bench.home.sh(&format!("{ONE_MICROPHONE} {takes} 2>&1"));
        assert!(!said.contains("warning"), "{said}");
        let filter = ears::filter(&element, 48000);
        check!(ears::separation(&plant, &filter), 24.8.., "{takes}");
    }
}
