//! What the system-wide filter costs: idle, playing, after a crash, and following a listener.

use std::path::Path;
use std::time::{Duration, Instant};

use xtc_tests::files::{HAS_DATA, data};
use xtc_tests::pipewire::{Desktop, OWN_PROFILE, Version, tone_levels_db};
use xtc_tests::programs::eventually;
use xtc_tests::signal::part;
use xtc_tests::threads::Activity;

use crate::camera::STILL_FRAMES;
use crate::other_builds;

/// An idle graph is suspended after five seconds.
const IDLE_SETTLING: Duration = Duration::from_secs(7);
const SETTLING: Duration = Duration::from_secs(2);
const IDLE_WATCHED: Duration = Duration::from_secs(20);
const WATCHED: Duration = Duration::from_secs(6);
/// The usual one of a desktop.
const PERIOD_FRAMES: usize = 1024;
const CRASHES: usize = 5;
const SILENT_DB: f64 = -80.0;

fn desktop_with(options: &str) -> Desktop {
    let desktop = Desktop::new(Version::Installed);
    let setting = format!("pw-metadata -n settings 0 clock.force-quantum {PERIOD_FRAMES}");
    desktop.home.sh(&setting);
    desktop.xtc(&format!("install {options}"));
    desktop
}

/// What some counts gain while they are watched.
fn watch<const N: usize>(time: Duration, count: impl Fn() -> [Activity; N]) -> [Activity; N] {
    let before = count();
    std::thread::sleep(time);
    let after = count();
    std::array::from_fn(|index| after[index] - before[index])
}

fn in_words(parts: &[Activity]) -> String {
    let seconds = WATCHED.as_secs_f64();
    let cpu_seconds: f64 = parts.iter().map(|part| part.cpu_seconds).sum();
    let wakeups: u64 = parts.iter().map(|part| part.wakeups).sum();
    let percent = 100.0 * cpu_seconds / seconds;
    format!(
        "{percent:.2}% of a core, {:.0} wakeups a second",
        wakeups as f64 / seconds
    )
}

fn print_idle(options: &str) {
    let desktop = desktop_with(options);
    let home = &desktop.home;
    let service = home.process_id("serve");
    desktop.wake("speakers");
    std::thread::sleep(IDLE_SETTLING);
    let [idle] = watch(IDLE_WATCHED, || [Activity::of(service, |_| true)]);

    home.sh(&format!("echo 'span = 33' >>{OWN_PROFILE}"));
    let edited = Instant::now();
    eventually("the edit is taken", || {
        home.text(".local/state/xtc/last-good-profile.toml")
            .contains("span = 33")
    });
    println!(
        "idle with [{options}]: {} wakeups in {IDLE_WATCHED:?}; an edit takes {:.2} s",
        idle.wakeups,
        edited.elapsed().as_secs_f64()
    );
}

fn print_playing() {
    let desktop = desktop_with("");
    let service = desktop.home.process_id("serve");
    let _tone = desktop.start_tone(0.1, 0.1);
    std::thread::sleep(SETTLING);
    let playing = watch(WATCHED, || [Activity::of(service, |_| true)]);
    println!("playing: {}", in_words(&playing));
}

/// The tone is on the left, so the right speaker plays only while the filter does.
fn print_crash() {
    let desktop = desktop_with("");
    let _tone = desktop.start_tone(0.25, 0.0);
    desktop.wait_for_state("playing");
    let recording = desktop.record_during(|| {
        desktop.home.kill_ours("serve");
        std::thread::sleep(SETTLING);
    });

    let step_frames = desktop.rate as usize / 100;
    let mut plain_ms = 0;
    let mut silent_ms = 0;
    for step in 0..recording[0].len() / step_frames {
        let start = step * step_frames;
        let levels_db = tone_levels_db(&part(&recording, start..start + step_frames));
        match (levels_db[0] > SILENT_DB, levels_db[1] > SILENT_DB) {
            (true, false) => plain_ms += 10,
            (false, false) => silent_ms += 10,
            (_, true) => {}
        }
    }
    println!("after a crash: plain for {plain_ms} ms, and silent for {silent_ms} ms");
}

/// `filter` makes the camera's pictures from the clip `sway`.
fn print_following(name: &str, filter: &str) {
    let desktop = desktop_with("");
    let home = &desktop.home;
    let clip = home.path("camera.mp4");
    crate::camera::make_clip(&data("camera/sway.mp4"), filter, &clip);
    desktop.xtc(&format!("set --tracker camera --camera {}", quoted(&clip)));
    let tone = desktop.start_tone(0.1, 0.1);
    eventually("it tracks", || {
        desktop.status()["camera"]["state"] == "tracking"
    });
    std::thread::sleep(SETTLING);

    let [service, tracker] = ["serve", "xtc-track"].map(|words| home.process_id(words));
    // GStreamer names the threads that read and decode the clip.
    let is_own = |thread: &str| thread.starts_with("xtc");
    let [service, tracker, decoding] = watch(WATCHED, || {
        [
            Activity::of(service, |_| true),
            Activity::of(tracker, is_own),
            Activity::of(tracker, |thread| !is_own(thread)),
        ]
    });
    assert_eq!(desktop.status()["camera"]["state"], "tracking");
    println!("{name}: {}", in_words(&[service, tracker]));
    for (part, activity) in [("the service", service), ("the tracker", tracker)] {
        println!("  {part}: {}", in_words(&[activity]));
    }
    println!("  and for decoding the clip: {}", in_words(&[decoding]));

    drop(tone);
    let stopped = Instant::now();
    let is_open = || {
        home.our_processes()
            .iter()
            .any(|(_, line)| line.contains("xtc-track"))
    };
    eventually("the camera is let go", || !is_open());
    println!(
        "  the camera is let go {:.1?} after the sound",
        stopped.elapsed()
    );
}

fn quoted(path: &Path) -> String {
    format!("'{}'", path.display())
}

pub(crate) fn run() {
    std::thread::scope(|scope| {
        for options in ["", "--tracker camera --camera none.mp4"] {
            scope.spawn(move || print_idle(options));
        }
    });
    print_playing();
    for _ in 0..CRASHES {
        print_crash();
    }
    if HAS_DATA {
        print_following("a still listener", &format!("loop=16:{STILL_FRAMES}"));
        print_following("a swaying listener", &format!("loop=2:{STILL_FRAMES}"));
    }
    other_builds::run_too("service", other_builds::EARLIER);
}
