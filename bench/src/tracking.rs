//! A simulated listener who moves, in real time, with real packets on loopback.

use std::f64::consts::TAU;
use std::net::UdpSocket;
use std::time::{Duration, Instant};

use xtc_design::Pose;
use xtc_design::analysis::{Listener, Transfer};
use xtc_tests::files::mit_kemar;
use xtc_tests::programs::{free_port, opentrack_packet};
use xtc_tests::rig::Rig;
use xtc_tests::signal::*;

use crate::clock::cpu_seconds;
use crate::library::settings_of;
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

/// The pose at a time in seconds.
type Motion = fn(f64) -> Pose;

/// 10 cm to either side, at 0.3 Hz. The speakers' delays do most to follow it.
fn sway(seconds: f64) -> Pose {
    let x = 0.1 * (TAU * 0.3 * seconds).sin();
    Pose { x, ..SEAT }
}

/// 20 degrees to either side, at 0.3 Hz. Only a new filter can follow it.
fn turn(seconds: f64) -> Pose {
    let yaw = 20.0 * (TAU * 0.3 * seconds).sin();
    Pose { yaw, ..SEAT }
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

    /// The filter that the impulse met.
    fn filter(&self, take: &Take) -> Transfer {
        let start = self.frame - 200;
        let feeds = part(&take.output, start..start + PROBE_EVERY);
        let mut paths: [&[f32]; 4] = [&[0.0]; 4];
        paths[2 * self.side] = &feeds[0];
        paths[2 * self.side + 1] = &feeds[1];
        Transfer::of_taps(paths, RATE)
    }
}

/// What a moving listener heard.
struct Hearing {
    listener: Listener,
    motion: Motion,
    /// Each probe's filter, and the seconds at which it left the element.
    filters: Vec<(Transfer, f64)>,
    cpu_percent: f64,
}

impl Hearing {
    fn new(head: &str, motion: Motion, is_tracked: bool) -> Self {
        let probes = Probe::series();
        let mut input = silence(2, FRAMES);
        for probe in &probes {
            input[probe.side][probe.frame] = 0.1;
        }
        let copies = usize::from(is_tracked);
        let take = play(head, &input, copies, |frame| motion(seconds(frame)));
        let mut filters = Vec::new();
        for probe in probes {
            let heard_at = seconds(probe.frame + take.latency_frames);
            filters.push((probe.filter(&take), heard_at));
        }
        Self {
            listener: Listener::of(&settings_of(&format!("xtcfilter {head}"))).unwrap(),
            motion,
            filters,
            cpu_percent: take.cpu_percent,
        }
    }

    /// Each probe's separation at the ears, where they were `earlier_seconds` before it was heard.
    fn separations_db(&self, earlier_seconds: f64) -> Vec<f64> {
        let mut separations = Vec::new();
        for (filter, heard_at) in &self.filters {
            let pose = (self.motion)(heard_at - earlier_seconds);
            separations.push(filter.separation_db(&self.listener.plant(pose)));
        }
        separations
    }

    /// The age of the pose that the sound suits best. A packet is sent at the instant of its pose,
    /// so this is the delay from packet to sound.
    fn lag_milliseconds(&self) -> i32 {
        let score = |lag: i32| mean(&self.separations_db(1e-3 * f64::from(lag)));
        let mut best = 20;
        let mut best_score = score(best);
        for step in [32, 16, 8, 4, 2] {
            for lag in [best - step, best + step] {
                let score = score(lag);
                if score > best_score {
                    best = lag;
                    best_score = score;
                }
            }
        }
        best
    }

    fn summary(&self) -> String {
        let separations = self.separations_db(0.0);
        let mean = mean(&separations);
        format!("at least {:.1} dB, mean {mean:.1} dB", least(separations))
    }
}

fn print_following(name: &str, head: &str, motion: Motion) {
    let tracked = Hearing::new(head, motion, true);
    let untracked = Hearing::new(head, motion, false);
    println!(
        "{name}: tracked, {}; untracked, {}; packet to sound {} ms; following adds {:.1}% of a core",
        tracked.summary(),
        untracked.summary(),
        tracked.lag_milliseconds(),
        tracked.cpu_percent - untracked.cpu_percent,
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
    let measured = format!("hrtf-file={}", mit_kemar().display());
    print_following("the sphere, swaying", "model=sphere", sway);
    print_following("the built-in KEMAR, swaying", "", sway);
    print_following("MIT KEMAR from its file, swaying", &measured, sway);
    print_following("MIT KEMAR from its file, turning", &measured, turn);

    let sway = |frame| sway(seconds(frame));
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
