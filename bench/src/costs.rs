//! What the elements cost in time and memory.

use xtc_design::{Designer, Filter, Settings, Stream};
use xtc_tests::METHODS;
use xtc_tests::files::mit_kemar;
use xtc_tests::ladspa::Plugin;
use xtc_tests::programs::Home;

use crate::clock::{best, cpu_seconds};
use crate::pipeline::{LOOP, RATE, cost, noise_bytes, usual_cost};

const HALL: &str = "racefilter ambience-speakers=16 reverb-time=3";
/// Noise of this peak leaves the limiter idle.
const QUIET: f32 = 0.25;
const BUFFER_FRAMES: usize = 256;
/// About a minute at 48 kHz.
const MINUTE_LOOPS: usize = 30;

pub(crate) fn throughput() {
    beside_the_default();
    hall();
    silence_after_a_burst();
}

fn beside_the_default() {
    let default = usual_cost("xtcfilter", BUFFER_FRAMES, QUIET);
    println!("xtcfilter: {default:.3} s for 300 s in buffers of {BUFFER_FRAMES}");
    for (name, element, peak) in [
        ("always limiting", "xtcfilter", 2.0),
        ("racefilter", "racefilter", QUIET),
        ("ten times the taps", "xtcfilter taps=20480", QUIET),
        ("listener aside", "xtcfilter listener-x=0.1", QUIET),
    ] {
        let seconds = usual_cost(element, BUFFER_FRAMES, peak);
        let ratio = seconds / default;
        println!("{name}: {seconds:.3} s, {ratio:.2} times that");
    }
}

fn hall() {
    let noise = noise_bytes(QUIET);
    let seconds = cost(HALL, RATE, BUFFER_FRAMES, &[noise.as_slice(); MINUTE_LOOPS]);
    let speed = (MINUTE_LOOPS * LOOP) as f64 / f64::from(RATE) / seconds;
    println!("16 ambience outputs of 3 s: {speed:.0} times real time");
}

/// A filter that decays into subnormal numbers would be slower on silence than on noise.
fn silence_after_a_burst() {
    let noise = noise_bytes(QUIET);
    let silence = vec![0; noise.len()];
    let all_noise = [noise.as_slice(); 4 * MINUTE_LOOPS];
    let mut one_burst = [silence.as_slice(); 4 * MINUTE_LOOPS];
    one_burst[0] = &noise;
    for element in ["racefilter", "xtcfilter"] {
        let noisy = cost(element, 192_000, BUFFER_FRAMES, &all_noise);
        let silent = cost(element, 192_000, BUFFER_FRAMES, &one_burst);
        println!(
            "{element}, a minute at 192 kHz: noise {noisy:.3} s, \
             silence after a burst {silent:.3} s"
        );
    }
}

/// The most memory that a command holds.
fn peak_megabytes(home: &Home, command: &str) -> f64 {
    // The first run also builds GStreamer's registry.
    home.sh(command);
    home.sh(&format!("/usr/bin/time -o peak -f %M {command}"));
    let kilobytes: f64 = home.text("peak").trim().parse().unwrap();
    kilobytes / 1024.0
}

pub(crate) fn memory() {
    let home = Home::default();
    for (element, minutes) in [
        ("identity", 6),
        ("xtcfilter", 6),
        ("xtcfilter", 60),
        ("racefilter", 6),
    ] {
        let buffers = minutes * 60 * RATE / 1000;
        let command = format!(
            "gst-launch-1.0 -q audiotestsrc wave=square samplesperbuffer=1000 \
             num-buffers={buffers} ! audio/x-raw,format=F32LE,rate={RATE},channels=2 \
             ! {element} ! fakesink"
        );
        let peak = peak_megabytes(&home, &command);
        println!("gst-launch-1.0 with {element}, {minutes} minutes: {peak:.1} MB");
    }
    for minutes in [6, 60] {
        let seconds = 60 * minutes;
        home.sh(&format!(
            "ffmpeg -v error -y -f lavfi -i anoisesrc=a=0.1 -ac 2 -t {seconds} in.wav"
        ));
        let peak = peak_megabytes(&home, "xtc render --bits 16 in.wav out.wav");
        println!("xtc render, {minutes} minutes: {peak:.1} MB");
    }
}

fn best_milliseconds(work: impl Fn()) -> f64 {
    1e3 * best(|| cpu_seconds(&work))
}

/// With a new designer each time, so that nothing is cached.
fn design_milliseconds(settings: &Settings) -> f64 {
    let stream = Stream::stereo(RATE);
    best_milliseconds(|| {
        Designer::default().plan(settings, &stream).unwrap();
    })
}

pub(crate) fn design() {
    for method in METHODS {
        let mut settings = Settings::new(Filter::Xtc);
        settings.set_text("method", method).unwrap();
        let built_in = design_milliseconds(&settings);
        settings.hrtf_file = Some(mit_kemar().display().to_string());
        let measured = design_milliseconds(&settings);
        println!("{method}: {built_in:.1} ms; {measured:.1} ms with MIT KEMAR, loading included");
    }
    for (label, rate) in [
        ("xtcfilter", RATE),
        ("xtcfilter", 192_000),
        ("racefilter", RATE),
        ("racefilter_panambio", RATE),
    ] {
        let milliseconds = best_milliseconds(|| Plugin::new(label, rate).activate());
        println!("LADSPA {label} at {rate} Hz: activate takes {milliseconds:.1} ms");
    }
}
