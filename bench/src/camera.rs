//! A rendered head sways before a camera, in real time, while the element plays to it.

use std::io::{BufRead, BufReader};
use std::ops::Range;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use xtc_design::analysis::{Listener, Transfer};
use xtc_design::{Filter, Pose, Settings};
use xtc_tests::files::{HAS_DATA, data};
use xtc_tests::programs::{Home, Process, built, free_port};
use xtc_tests::rig::Rig;
use xtc_tests::signal::*;

use crate::other_builds;

const RATE: u32 = 48000;
const ADDED_DELAY_SECONDS: f64 = 0.08;
/// The clip's first frames, in which the head is still.
pub(crate) const STILL_FRAMES: usize = 30;
/// They are played this many more times, so that the tracker has come to rest before the move.
const ADDED_STILL_SECONDS: usize = 3;
/// In the time of the clip itself.
const SWAYING_SECONDS: Range<f64> = 1.0..7.8;
const START_OF_MOVE_SECONDS: Range<f64> = 1.0..1.5;
/// The start of a move has few impulses.
const RUNS: usize = 2;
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

/// Puts a clip through one of ffmpeg's filters, with next to no loss.
pub(crate) fn make_clip(source: &Path, filter: &str, destination: &Path) {
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg.args(["-v", "error", "-i"]).arg(source);
    ffmpeg.args(["-vf", &format!("{filter},setpts=N/30/TB")]);
    ffmpeg
        .args(["-preset", "ultrafast", "-crf", "12"])
        .arg(destination);
    assert!(ffmpeg.status().unwrap().success());
}

/// Starts the tracker, and returns when it has its first frame.
fn start_tracker(clip: &Path, port: u16, options: &[&str]) -> Process {
    let mut command = Command::new(built("xtc-track"));
    command.args(["--supervised", "--camera"]).arg(clip);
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

/// Each impulse's time in the clip, and its separation. `options` are the tracker's. Without them
/// there is none.
fn separations(clip: &Path, options: Option<&[&str]>) -> Vec<(f64, f64)> {
    let played_seconds = ADDED_STILL_SECONDS as f64 + SWAYING_SECONDS.end;
    let frames = (played_seconds * f64::from(RATE)) as usize + PROBE_FRAMES;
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
    let _tracker = options.map(|options| start_tracker(clip, port, options));
    let started = Instant::now();
    for end in (BUFFER_FRAMES..=frames).step_by(BUFFER_FRAMES) {
        std::thread::sleep(Duration::from_secs_f64(seconds(end)).saturating_sub(started.elapsed()));
        rig.push(&part(&input, end - BUFFER_FRAMES..end), &[BUFFER_FRAMES]);
    }
    // The first frame came when the clip was already this far on, and the element adds its latency.
    let ahead_seconds = ADDED_DELAY_SECONDS + rig.latency().seconds_f64();
    let output = padded(&rig.finish(), PROBE_FRAMES);

    let mut settings = Settings::new(Filter::Xtc);
    settings.set_text("model", "sphere").unwrap();
    let listener = Listener::of(&settings).unwrap();
    let truth = Truth::read();
    let mut scores = Vec::new();
    for (frame, side) in probes {
        let time = seconds(frame) + ahead_seconds - ADDED_STILL_SECONDS as f64;
        if !SWAYING_SECONDS.contains(&time) {
            continue;
        }
        let feeds = part(&output, frame - 200..frame - 200 + PROBE_FRAMES);
        let mut paths: [&[f32]; 4] = [&[0.0]; 4];
        paths[2 * side] = &feeds[0];
        paths[2 * side + 1] = &feeds[1];
        let plant = listener.plant(truth.at(time));
        scores.push((time, Transfer::of_taps(paths, RATE).separation_db(&plant)));
    }
    scores
}

fn print_separation(label: &str, clip: &Path, options: Option<&[&str]>) {
    let runs = if options.is_some() { RUNS } else { 1 };
    let scores = Vec::from_iter((0..runs).flat_map(|_| separations(clip, options)));
    let mean_within = |range: Range<f64>| {
        let within = scores.iter().filter(|(time, _)| range.contains(time));
        mean(&Vec::from_iter(within.map(|&(_, score)| score)))
    };
    println!(
        "{label}: {:.1} dB while swaying, and {:.1} dB in the first half second of the move",
        mean_within(SWAYING_SECONDS),
        mean_within(START_OF_MOVE_SECONDS)
    );
}

pub(crate) fn run() {
    if !HAS_DATA {
        return println!("skipped: it needs XTC_TEST_DATA");
    }
    let home = Home::default();
    let clip = home.path("camera.mp4");
    // A first frame with no face is told at once, which shows when the clip has started.
    let blank_start = "drawbox=thickness=fill:color=black:enable='eq(n,0)'";
    let filter = format!("loop={ADDED_STILL_SECONDS}:{STILL_FRAMES},{blank_start}");
    make_clip(&data("camera/sway.mp4"), &filter, &clip);
    print_separation("untracked", &clip, None);
    print_separation("tracked", &clip, Some(&[]));
    let with_distance = ["--camera-distance=0.7"];
    print_separation(
        "tracked, with the camera's distance",
        &clip,
        Some(&with_distance),
    );
    other_builds::run_too("camera", other_builds::EARLIER);
}
