//! A rendered head sways before a camera, in real time, while the element plays to it.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use xtc_design::analysis::{Listener, Transfer};
use xtc_design::{Filter, Pose, Settings};
use xtc_tests::files::{HAS_DATA, data};
use xtc_tests::pipewire::{Desktop, Version};
use xtc_tests::programs::{Process, built, eventually, free_port};
use xtc_tests::rig::Rig;
use xtc_tests::signal::*;

use crate::clock::process_cpu_seconds;

const RATE: u32 = 48000;
const ADDED_DELAY_SECONDS: f64 = 0.08;
/// The clip is still for its first second, which is not scored.
const SCORED_SECONDS: std::ops::Range<f64> = 1.0..7.8;
const BUFFER_FRAMES: usize = 160;
/// Frames between the impulses that show the filter of the moment.
const PROBE_FRAMES: usize = 2400;

fn seconds(frames: usize) -> f64 {
    frames as f64 / f64::from(RATE)
}

/// The true pose in each of the clip's frames.
struct Truth(Vec<[f64; 4]>);

impl Truth {
    fn read() -> Self {
        let table = std::fs::read_to_string(data("camera/sway.csv")).unwrap();
        let row = |line: &str| {
            let mut numbers = line.split(',').map(|number| number.parse().unwrap());
            std::array::from_fn(|_| numbers.next().unwrap())
        };
        Self(table.lines().skip(1).map(row).collect())
    }

    fn at(&self, time: f64) -> Pose {
        let Self(rows) = self;
        let next = rows
            .partition_point(|row| row[0] < time)
            .clamp(1, rows.len() - 1);
        let [from, to] = [rows[next - 1], rows[next]];
        let fraction = (time - from[0]) / (to[0] - from[0]);
        let [x, y, yaw] =
            [1, 2, 3].map(|column| from[column] + fraction * (to[column] - from[column]));
        Pose { x, y, yaw }
    }
}

/// Starts the tracker, and returns when it has its first frame.
fn start_tracker(port: u16, options: &[&str]) -> Process {
    let mut command = Command::new(built("xtc-track"));
    command
        .args(["--supervised", "--camera"])
        .arg(data("camera/sway.mp4"));
    command.arg(format!("--send=osc://127.0.0.1:{port}"));
    command
        .arg(format!("--add-delay={ADDED_DELAY_SECONDS}s"))
        .args(options);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.as_mut().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().contains("seeking")));
    Process(child)
}

/// `options` are the tracker's. Without them there is none.
fn print_separation(label: &str, options: Option<&[&str]>) {
    let frames = (SCORED_SECONDS.end * f64::from(RATE)) as usize + PROBE_FRAMES;
    let mut input = silence(2, frames);
    let probes = (PROBE_FRAMES..frames - PROBE_FRAMES)
        .step_by(PROBE_FRAMES)
        .zip([0, 1].into_iter().cycle());
    for (frame, side) in probes.clone() {
        input[side][frame] = 0.1;
    }
    let port = free_port();
    let mut rig = Rig::new(
        &format!("xtcfilter model=sphere tracker=osc://127.0.0.1:{port}"),
        RATE,
        2,
    );
    let tracker = options.map(|options| start_tracker(port, options));
    let id = tracker.as_ref().map(|Process(child)| child.id());
    let cpu_at_start = id.map(process_cpu_seconds);
    let started = Instant::now();
    for end in (BUFFER_FRAMES..=frames).step_by(BUFFER_FRAMES) {
        std::thread::sleep(Duration::from_secs_f64(seconds(end)).saturating_sub(started.elapsed()));
        rig.push(&part(&input, end - BUFFER_FRAMES..end), &[BUFFER_FRAMES]);
    }
    let cpu = id
        .map(process_cpu_seconds)
        .zip(cpu_at_start)
        .map_or(0.0, |(end, start)| end - start);
    // The first frame came when the clip was already this far on, and the element adds its latency.
    let ahead_seconds = ADDED_DELAY_SECONDS + rig.latency().seconds_f64();
    let output = padded(&rig.finish(), PROBE_FRAMES);

    let mut settings = Settings::new(Filter::Xtc);
    settings.set_text("model", "sphere").unwrap();
    let listener = Listener::of(&settings).unwrap();
    let truth = Truth::read();
    let mut scores = Vec::new();
    for (frame, side) in
        probes.filter(|(frame, _)| SCORED_SECONDS.contains(&(seconds(*frame) + ahead_seconds)))
    {
        let feeds = part(&output, frame - 200..frame - 200 + PROBE_FRAMES);
        let mut paths: [&[f32]; 4] = [&[0.0]; 4];
        paths[2 * side] = &feeds[0];
        paths[2 * side + 1] = &feeds[1];
        let plant = listener.plant(truth.at(seconds(frame) + ahead_seconds));
        scores.push(Transfer::of_taps(paths, RATE).separation_db(&plant));
    }
    let cpu_percent = 100.0 * cpu / seconds(frames);
    println!(
        "{label}: mean {:.1} dB; the tracker takes {cpu_percent:.1}% of a core",
        mean(&scores)
    );
}

/// How soon the service lets the camera go, and what runs after that.
fn print_rest() {
    const REST: Duration = Duration::from_secs(5);
    let desktop = Desktop::new(Version::Installed);
    let clip = data("camera/sway.mp4");
    desktop.xtc(&format!(
        "install --tracker camera --camera '{}'",
        clip.display()
    ));
    let is_open = || {
        desktop
            .home
            .our_processes()
            .iter()
            .any(|(_, line)| line.contains("xtc-track"))
    };
    let tone = desktop.start_tone(0.1, 0.1);
    eventually("it tracks", || {
        desktop.status()["camera"]["state"] == "tracking"
    });
    drop(tone);
    let stopped = Instant::now();
    eventually("the camera is let go", || !is_open());
    println!(
        "the camera is let go {:.1} s after the sound",
        stopped.elapsed().as_secs_f64()
    );

    let processes = desktop.home.our_processes();
    let all_cpu = || {
        processes
            .iter()
            .map(|(id, _)| process_cpu_seconds(*id))
            .sum::<f64>()
    };
    let before = all_cpu();
    std::thread::sleep(REST);
    let percent = 100.0 * (all_cpu() - before) / REST.as_secs_f64();
    println!("while nothing plays, no tracker runs, and the service takes {percent:.2}% of a core");
}

pub(crate) fn run() {
    if !HAS_DATA {
        return println!("skipped: it needs XTC_TEST_DATA");
    }
    print_separation("untracked", None);
    print_separation("tracked", Some(&[]));
    print_separation(
        "tracked, with the camera's distance",
        Some(&["--camera-distance=0.7"]),
    );
    print_rest();
}
