//! The system-wide filter on a private PipeWire daemon, with a moving listener and changing
//! profiles.

use std::net::UdpSocket;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use fastrand::Rng;
use xtc_tests::files::mit_kemar;
use xtc_tests::pipewire::{Desktop, Version};
use xtc_tests::programs::{free_port, opentrack_packet};

use super::footprint::footprint;

const ROUNDS: usize = 6;
const CHANGES_PER_ROUND: usize = 100;
/// Long enough for a change to be heard, at the test daemon's long period.
const CHANGE_INTERVAL: Duration = Duration::from_millis(200);
/// Long enough for an old engine to be freed.
const SETTLING_TIME: Duration = Duration::from_secs(2);
const PACKET_INTERVAL: Duration = Duration::from_millis(16);
const PROFILES: [&str; 4] = ["measured", "built-in", "long", "race"];

pub(super) fn run() {
    println!("the system-wide filter");
    let desktop = Desktop::new(Version::Installed);
    let port = free_port();
    let tracker = format!("--tracker opentrack://127.0.0.1:{port}");
    desktop.home.sh(&format!(
        "xtc profile save measured {tracker} --hrtf-file {}
         xtc profile save built-in {tracker}
         xtc profile save long {tracker} --method kirkeby --taps 8192
         xtc profile save race --filter race",
        mit_kemar().display()
    ));
    desktop.xtc("install");
    // So that no run of undos reaches the install.
    for _ in 0..10 {
        desktop.xtc("toggle");
    }
    let id = desktop.home.process_id("serve");

    let has_ended = AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| sway(port, &has_ended));
        let changes = scope.spawn(|| change_in_rounds(&desktop, id)).join();
        has_ended.store(true, Relaxed);
        changes.unwrap();
    });
    assert_eq!(
        desktop.home.process_id("serve"),
        id,
        "the service was restarted"
    );
}

fn sway(port: u16, has_ended: &AtomicBool) {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    let started = Instant::now();
    while !has_ended.load(Relaxed) {
        let phase = 2.0 * started.elapsed().as_secs_f64();
        let packet = opentrack_packet(0.1 * phase.sin(), 10.0 * phase.cos());
        socket.send_to(&packet, ("127.0.0.1", port)).unwrap();
        std::thread::sleep(PACKET_INTERVAL);
    }
}

/// Each round has a new stream, and ends in the same state.
fn change_in_rounds(desktop: &Desktop, id: u32) {
    let mut random = Rng::with_seed(2);
    for round in 1..=ROUNDS {
        let _tone = desktop.start_tone(0.25, 0.1);
        desktop.wait_for_state("playing");
        for _ in 0..CHANGES_PER_ROUND {
            desktop.xtc(&random_change(&mut random));
            std::thread::sleep(CHANGE_INTERVAL);
        }
        for command in ["on", "use race", "use measured"] {
            desktop.xtc(command);
            std::thread::sleep(SETTLING_TIME);
        }
        assert_eq!(desktop.status()["state"], "playing");
        println!("change {}: {}", round * CHANGES_PER_ROUND, footprint(id));
    }
}

fn random_change(random: &mut Rng) -> String {
    match random.u8(..8) {
        0 => "toggle".into(),
        1 => format!("set --span {}", random.u8(10..60)),
        2 => format!("set --gain -{}", random.u8(3..20)),
        3 => "undo".into(),
        4 => format!(
            "use built-in; xtc pipewire set --stage {}",
            random.u8(..=180)
        ),
        _ => format!("use {}", random.choice(PROFILES).unwrap()),
    }
}
