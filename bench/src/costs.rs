//! What the elements cost in time and memory.

use std::time::Instant;

use xtc_design::{Designer, Filter, Settings, Stream};
use xtc_tests::files::mit_kemar;
use xtc_tests::ladspa::Plugin;
use xtc_tests::programs::Home;

use crate::clock::{best, cpu_seconds};
use crate::pipeline::{LOOP, Pipeline, RATE, cost, noise_bytes, usual_cost};
use crate::quality::METHODS;

const HALL: &str = "racefilter ambience-speakers=16 reverb-time=3";

pub(crate) fn throughput() {
    let default = usual_cost("xtcfilter", 256, 0.25);
    println!("xtcfilter: {default:.3} s for 300 s in buffers of 256");
    for (name, element, peak) in [
        ("always limiting", "xtcfilter", 2.0),
        ("racefilter", "racefilter", 0.25),
        ("ten times the taps", "xtcfilter taps=20480", 0.25),
        ("listener aside", "xtcfilter listener-x=0.1", 0.25),
    ] {
        let seconds = usual_cost(element, 256, peak);
        println!(
            "{name}: {seconds:.3} s, {:.2} times that",
            seconds / default
        );
    }
    let (noise, silence) = (noise_bytes(0.25), vec![0; 8 * LOOP]);
    let hall = cost(HALL, RATE, 256, |push| (0..30).for_each(|_| push(&noise)));
    println!(
        "16 ambience outputs of 3 s: {:.0} times real time",
        30.0 * LOOP as f64 / f64::from(RATE) / hall
    );
    for element in ["racefilter", "xtcfilter"] {
        let minute = |rest: &[u8]| {
            cost(element, 192_000, 256, |push| {
                (0..120).for_each(|turn| push(if turn == 0 { &noise } else { rest }))
            })
        };
        println!(
            "{element}, a minute at 192 kHz: noise {:.3} s, silence after a burst {:.3} s",
            minute(&noise),
            minute(&silence)
        );
    }
}

pub(crate) fn blocks() {
    const FRAMES: usize = 64;
    let noise = noise_bytes(0.25);
    for element in ["xtcfilter", "racefilter", HALL] {
        let mut pipeline = Pipeline::new(element, RATE);
        let mut timed = |block| {
            let started = Instant::now();
            pipeline.push(block, FRAMES);
            100.0 * started.elapsed().as_secs_f64() * f64::from(RATE) / FRAMES as f64
        };
        let mut shares: Vec<f64> = (0..30)
            .flat_map(|_| noise.chunks(8 * FRAMES))
            .map(&mut timed)
            .collect();
        shares.sort_by(f64::total_cmp);
        println!(
            "{element}: the 99.9th percentile block takes {:.1}% of its period",
            shares[shares.len() * 999 / 1000]
        );
    }
}

pub(crate) fn memory() {
    let home = Home::default();
    let peak_mb = |command: &str| {
        // The first run also builds the registry.
        home.sh(&format!("{command}; /usr/bin/time -o peak -f %M {command}"));
        home.text("peak").trim().parse::<f64>().unwrap() / 1024.0
    };
    for (element, minutes) in [
        ("identity", 6),
        ("xtcfilter", 6),
        ("xtcfilter", 60),
        ("racefilter", 6),
    ] {
        let source = format!(
            "audiotestsrc wave=square samplesperbuffer=1000 num-buffers={}",
            minutes * 60 * 48
        );
        let peak = peak_mb(&format!(
            "gst-launch-1.0 -q {source} ! audio/x-raw,format=F32LE,rate={RATE},channels=2 ! {element} ! fakesink"
        ));
        println!("gst-launch-1.0 with {element}, {minutes} minutes: {peak:.1} MB");
    }
    for minutes in [6, 60] {
        home.sh(&format!(
            "ffmpeg -v error -y -f lavfi -i anoisesrc=a=0.1 -ac 2 -t {} in.wav",
            60 * minutes
        ));
        println!(
            "xtc render, {minutes} minutes: {:.1} MB",
            peak_mb("xtc render --bits 16 in.wav out.wav")
        );
    }
}

pub(crate) fn design() {
    let milliseconds = |work: &dyn Fn()| 1e3 * best(|| cpu_seconds(work));
    for method in METHODS {
        let mut settings = Settings::new(Filter::Xtc);
        settings.set_text("method", method).unwrap();
        let design = |settings: &Settings| {
            milliseconds(&|| {
                drop(
                    Designer::default()
                        .plan(settings, &Stream::stereo(RATE))
                        .unwrap(),
                )
            })
        };
        let built_in = design(&settings);
        settings
            .set_text("hrtf-file", mit_kemar().to_str().unwrap())
            .unwrap();
        println!(
            "{method}: {built_in:.1} ms; {:.1} ms with MIT KEMAR, loading included",
            design(&settings)
        );
    }
    for (label, rate) in [
        ("xtcfilter", RATE),
        ("xtcfilter", 192_000),
        ("racefilter", RATE),
        ("racefilter_panambio", RATE),
    ] {
        println!(
            "LADSPA {label} at {rate} Hz: activate takes {:.1} ms",
            milliseconds(&|| Plugin::new(label, rate).activate())
        );
    }
}
