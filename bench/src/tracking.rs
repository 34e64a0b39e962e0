//! A simulated listener who moves, in real time, with real packets on loopback.

use std::f64::consts::TAU;
use std::net::UdpSocket;
use std::time::{Duration, Instant};

use gst::prelude::*;
use xtc_design::analysis::{Listener, Transfer};
use xtc_design::{Filter, Pose, Settings};
use xtc_tests::programs::{free_port, opentrack_packet};
use xtc_tests::rig::Rig;
use xtc_tests::signal::*;

use crate::clock::cpu_seconds;
use crate::pipeline::RATE;

const SECONDS: usize = 10;
const FRAMES: usize = SECONDS * RATE as usize;
/// 60 poses a second, in frames; buffers are a fifth of that.
const POSE_EVERY: usize = 800;
/// Between the impulses that show the filter of the moment.
const PROBE_EVERY: usize = 2400;

fn sway(seconds: f64) -> Pose {
    Pose {
        x: 0.1 * (TAU * 0.3 * seconds).sin(),
        ..Pose::default()
    }
}

struct Take {
    output: Sound,
    /// In frames.
    latency: usize,
    cpu_share: f64,
}

/// Each buffer goes in when its last frame is due, as from a sound card. `packets` copies of each pose are sent.
fn perform(settings: &str, input: &[Vec<f32>], packets: usize, pose: impl Fn(f64) -> Pose) -> Take {
    let (port, socket) = (free_port(), UdpSocket::bind("127.0.0.1:0").unwrap());
    let mut rig = Rig::new(
        &format!("xtcfilter {settings} tracker=opentrack://127.0.0.1:{port}"),
        RATE,
        2,
    );
    let (started, buffer) = (Instant::now(), POSE_EVERY / 5);
    let seconds = cpu_seconds(|| {
        for end in (buffer..=FRAMES).step_by(buffer) {
            let due = end as f64 / f64::from(RATE);
            std::thread::sleep(Duration::from_secs_f64(due).saturating_sub(started.elapsed()));
            rig.push(&part(input, end - buffer..end), &[buffer]);
            let Pose { x, yaw, .. } = pose(due);
            for _ in 0..if end % POSE_EVERY == 0 { packets } else { 0 } {
                socket
                    .send_to(&opentrack_packet(x, yaw), ("127.0.0.1", port))
                    .unwrap();
            }
        }
    });
    let latency =
        (rig.element.property::<u64>("latency") as f64 * 1e-9 * f64::from(RATE)).round() as usize;
    Take {
        output: rig.finish(),
        latency,
        cpu_share: 100.0 * seconds / SECONDS as f64,
    }
}

/// The least and the mean separation, at the ears where they are when each impulse comes out.
fn separation(model: &str, packets: usize) -> (f64, f64, f64) {
    let mut input = vec![vec![0.0; FRAMES]; 2];
    let probes = (PROBE_EVERY..FRAMES - PROBE_EVERY)
        .step_by(PROBE_EVERY)
        .zip([0, 1].into_iter().cycle());
    probes
        .clone()
        .for_each(|(frame, side)| input[side][frame] = 0.1);
    let take = perform(&format!("model={model}"), &input, packets, sway);
    let mut settings = Settings::new(Filter::Xtc);
    settings.set_text("model", model).unwrap();
    let listener = Listener::of(&settings).unwrap();
    let score = |(frame, side): (usize, usize)| {
        let (heard, mut taps) = (
            part(&take.output, frame - 200..frame + 2200),
            [&[0.0][..]; 4],
        );
        (taps[2 * side], taps[2 * side + 1]) = (&heard[0], &heard[1]);
        Transfer::of_taps(taps, RATE)
            .separation_db(&listener.plant(sway((frame + take.latency) as f64 / f64::from(RATE))))
    };
    let scores: Vec<f64> = probes.map(score).collect();
    (
        scores.iter().copied().fold(f64::MAX, f64::min),
        scores.iter().sum::<f64>() / scores.len() as f64,
        take.cpu_share,
    )
}

/// The longest time, over jumps every half second, until the sound has gone nine tenths of the way.
fn packet_to_sound_ms(tone: &[Vec<f32>], jump: Pose) -> f64 {
    const APART: usize = RATE as usize / 2;
    const CYCLE: usize = 48;
    let take = perform("", tone, 1, |seconds| {
        if (seconds * 2.0 + 1e-6) as usize % 2 == 1 {
            jump
        } else {
            Pose::default()
        }
    });
    let cycle = |frame: usize| part(&take.output, frame..frame + CYCLE);
    let delay = |sent: usize| {
        let (before, after) = (cycle(sent - 50 * CYCLE), cycle(sent + APART - 50 * CYCLE));
        let arrived =
            |frame: &usize| error_db(&cycle(*frame), &after) < error_db(&before, &after) - 20.0;
        (sent - 50 * CYCLE..).step_by(CYCLE).find(arrived).unwrap() + CYCLE + take.latency - sent
    };
    1e3 * (APART..FRAMES).step_by(APART).map(delay).max().unwrap() as f64 / f64::from(RATE)
}

pub(crate) fn run() {
    for (model, packets) in [("sphere", 1), ("kemar", 1), ("sphere", 0), ("kemar", 0)] {
        let (least, mean, cpu) = separation(model, packets);
        let how = if packets > 0 { "tracked" } else { "untracked" };
        println!(
            "{model} on itself, {how}: at least {least:.1} dB, mean {mean:.1} dB; the whole benchmark takes {cpu:.1}% of a core"
        );
    }
    let tone = left_only(sine(1000.0, RATE, FRAMES, 0.2));
    println!(
        "above 4 kHz under that motion: {:.0} dB",
        clicks_db(&perform("", &tone, 1, sway).output, 0.1)
    );
    for jump in [
        Pose {
            x: 0.05,
            ..Pose::default()
        },
        Pose {
            yaw: 20.0,
            ..Pose::default()
        },
    ] {
        println!(
            "packet to sound, {jump:?}: at most {:.0} ms",
            packet_to_sound_ms(&tone, jump)
        );
    }
    let flood = perform("", &tone, 1000, sway);
    println!(
        "60,000 packets a second: {:.0}% of a core with their sender, {:.0} dB above 4 kHz",
        flood.cpu_share,
        clicks_db(&flood.output, 0.1)
    );
}
