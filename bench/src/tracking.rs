//! A simulated listener who moves, in real time, with real packets on loopback.

use std::f64::consts::TAU;
use std::net::UdpSocket;
use std::time::{Duration, Instant};

use xtc_design::analysis::{Listener, Transfer};
use xtc_design::{Filter, Pose, Settings};
use xtc_tests::programs::{free_port, opentrack_packet};
use xtc_tests::rig::Rig;
use xtc_tests::signal::*;

use crate::clock::cpu_seconds;
use crate::pipeline::RATE;

const FRAMES: usize = 10 * RATE as usize;
/// Frames between poses, for 60 a second.
const POSE_EVERY: usize = 800;
const BUFFER_FRAMES: usize = POSE_EVERY / 5;
/// Frames between the impulses that show the filter of the moment.
const PROBE_EVERY: usize = 2400;
/// Frames between the listener's jumps.
const JUMP_EVERY: usize = RATE as usize / 2;
/// One period of the 1 kHz tone.
const CYCLE: usize = 48;
const SEAT: Pose = Pose {
    x: 0.0,
    y: 0.0,
    yaw: 0.0,
};

fn seconds(frames: usize) -> f64 {
    frames as f64 / f64::from(RATE)
}

/// The pose at a frame: 10 cm to either side, at 0.3 Hz.
fn sway(frame: usize) -> Pose {
    let x = 0.1 * (TAU * 0.3 * seconds(frame)).sin();
    Pose { x, ..SEAT }
}

/// What came of playing to a moving listener.
struct Take {
    output: Sound,
    latency_frames: usize,
    /// Of one core, for the element and its feeding.
    cpu_percent: f64,
}

/// Each buffer goes in when its last frame is due, as from a sound card. The tracker sends each
/// pose `copies` times.
fn play(settings: &str, input: &Sound, copies: usize, pose_at: impl Fn(usize) -> Pose) -> Take {
    let port = free_port();
    let description = format!("xtcfilter {settings} tracker=opentrack://127.0.0.1:{port}");
    let mut rig = Rig::new(&description, RATE, 2);
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    let started = Instant::now();
    let cpu = cpu_seconds(|| {
        for end in (BUFFER_FRAMES..=FRAMES).step_by(BUFFER_FRAMES) {
            let due = Duration::from_secs_f64(seconds(end));
            std::thread::sleep(due.saturating_sub(started.elapsed()));
            rig.push(&part(input, end - BUFFER_FRAMES..end), &[BUFFER_FRAMES]);
            if end % POSE_EVERY == 0 {
                send_pose(&socket, port, pose_at(end), copies);
            }
        }
    });
    Take {
        latency_frames: (rig.latency().seconds_f64() * f64::from(RATE)).round() as usize,
        output: rig.finish(),
        cpu_percent: 100.0 * cpu / seconds(FRAMES),
    }
}

fn send_pose(socket: &UdpSocket, port: u16, pose: Pose, copies: usize) {
    let packet = opentrack_packet(pose.x, pose.yaw);
    for _ in 0..copies {
        socket.send_to(&packet, ("127.0.0.1", port)).unwrap();
    }
}

/// An impulse in one input.
struct Probe {
    frame: usize,
    side: usize,
}

impl Probe {
    /// Left and right in turn.
    fn series() -> Vec<Self> {
        let frames = (PROBE_EVERY..FRAMES - PROBE_EVERY).step_by(PROBE_EVERY);
        let sides = [0, 1].into_iter().cycle();
        let pairs = frames.zip(sides);
        pairs.map(|(frame, side)| Self { frame, side }).collect()
    }

    /// At the ears, where they are when the impulse leaves the element.
    fn separation_db(&self, take: &Take, listener: &Listener) -> f64 {
        let start = self.frame - 200;
        let feeds = part(&take.output, start..start + PROBE_EVERY);
        let mut paths: [&[f32]; 4] = [&[0.0]; 4];
        paths[2 * self.side] = &feeds[0];
        paths[2 * self.side + 1] = &feeds[1];
        let plant = listener.plant(sway(self.frame + take.latency_frames));
        Transfer::of_taps(paths, RATE).separation_db(&plant)
    }
}

fn print_separation_while_swaying(model: &str, is_tracked: bool) {
    let probes = Probe::series();
    let mut input = silence(2, FRAMES);
    for probe in &probes {
        input[probe.side][probe.frame] = 0.1;
    }
    let copies = usize::from(is_tracked);
    let take = play(&format!("model={model}"), &input, copies, sway);

    let mut settings = Settings::new(Filter::Xtc);
    settings.set_text("model", model).unwrap();
    let listener = Listener::of(&settings).unwrap();
    let scores: Vec<f64> = probes
        .iter()
        .map(|probe| probe.separation_db(&take, &listener))
        .collect();
    let how = if is_tracked { "tracked" } else { "untracked" };
    let mean = mean(&scores);
    let least = least(scores);
    println!(
        "{model} on itself, {how}: at least {least:.1} dB, mean {mean:.1} dB; \
         the whole benchmark takes {:.1}% of a core",
        take.cpu_percent
    );
}

/// The frames from a jump's packet until the tone has gone nine tenths of the way to its new form.
fn frames_to_follow(take: &Take, sent: usize) -> usize {
    let cycle_at = |frame: usize| part(&take.output, frame..frame + CYCLE);
    // The output is stamped without the latency, so a change can show ahead of its packet.
    let mut frame = sent - 50 * CYCLE;
    let settled = cycle_at(frame + JUMP_EVERY);
    let whole_way_db = error_db(&cycle_at(frame), &settled);
    assert!(whole_way_db > -100.0, "the jump was not heard");
    while error_db(&cycle_at(frame), &settled) >= whole_way_db - 20.0 {
        frame += CYCLE;
    }
    frame + CYCLE + take.latency_frames - sent
}

/// The listener jumps between the seat and `away`.
fn print_packet_to_sound(tone: &Sound, away: Pose) {
    let pose_at = |frame: usize| [SEAT, away][frame / JUMP_EVERY % 2];
    let take = play("", tone, 1, pose_at);
    let jumps = (JUMP_EVERY..FRAMES).step_by(JUMP_EVERY);
    let longest = jumps.map(|sent| frames_to_follow(&take, sent)).max();
    let milliseconds = 1e3 * seconds(longest.unwrap());
    println!("packet to sound, {away:?}: at most {milliseconds:.0} ms");
}

pub(crate) fn run() {
    for is_tracked in [true, false] {
        print_separation_while_swaying("sphere", is_tracked);
        print_separation_while_swaying("kemar", is_tracked);
    }
    let tone = left_only(sine(1000.0, RATE, FRAMES, 0.2));
    let clicks = clicks_db(&play("", &tone, 1, sway).output, 0.1);
    println!("above 4 kHz under that motion: {clicks:.0} dB");

    print_packet_to_sound(&tone, Pose { x: 0.05, ..SEAT });
    print_packet_to_sound(&tone, Pose { yaw: 20.0, ..SEAT });

    let flood = play("", &tone, 1000, sway);
    println!(
        "60,000 packets a second: {:.0}% of a core with their sender, {:.0} dB above 4 kHz",
        flood.cpu_percent,
        clicks_db(&flood.output, 0.1)
    );
}
