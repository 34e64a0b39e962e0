//! A guided measurement, with a simulated head between the speakers and the microphone.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use std::sync::mpsc::{self, Receiver};

use xtc_tests::check;
use xtc_tests::ears::{self, Head};
use xtc_tests::files::mit_kemar;
use xtc_tests::measuring::{RATE, Studio};
use xtc_tests::pipewire::{Desktop, SimulatedHead, Version, microphone_places};
use xtc_tests::programs::{PATIENCE, Process, free_port, opentrack_packet, scorer, while_sending};
use xtc_tests::signal::*;

use crate::own_head::on_kemar;

xtc_tests::on_both_versions!(one_ear_and_then_the_other_survives_a_bad_take_and_an_interruption);

pub(crate) const MEASURE: &str = "xtc measure --microphones 1 --span 40 --distance 1.4 -o me.sofa";

/// A listener who reads what the command prints, and presses Enter.
pub(crate) struct Listener {
    pub process: Process,
    lines: Receiver<String>,
}

impl Listener {
    pub(crate) fn start(desktop: &Desktop, command: &str) -> Self {
        let mut shell = desktop.home.command("sh");
        shell.args(["-c", &format!("exec {command} 2>&1")]);
        let mut child = shell
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let printed = BufReader::new(child.stdout.take().unwrap());
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || {
            for line in printed.lines().map_while(Result::ok) {
                // The listener may have left.
                let _ = sender.send(line);
            }
        });
        let process = Process(child);
        Self { process, lines }
    }

    pub(crate) fn read_until(&mut self, words: &str) -> String {
        while let Ok(line) = self.lines.recv_timeout(PATIENCE) {
            println!("{line}");
            if line.contains(words) {
                return line;
            }
        }
        panic!("it never said {words:?}")
    }

    pub(crate) fn press_enter(&mut self) {
        let Process(child) = &mut self.process;
        writeln!(child.stdin.as_mut().unwrap()).unwrap();
    }
}

pub(crate) fn kemars_desktop(version: Version) -> Desktop {
    Desktop::with(version, Head::mit_kemar().rate, &Desktop::usual_sinks())
}

fn separation_db(desktop: &Desktop, yaw: f64) -> f64 {
    let file = desktop.home.path("me.sofa");
    let element = format!(
        "xtcfilter span=40 distance=1.4 listener-yaw={yaw} hrtf-file={}",
        file.display()
    );
    ears::separation(
        &Head::mit_kemar().turned_plant(40.0, yaw),
        &ears::filter(&element, 48000),
    )
}

fn one_ear_and_then_the_other_survives_a_bad_take_and_an_interruption(version: Version) {
    let desktop = kemars_desktop(version);
    let head = SimulatedHead::start(
        &desktop,
        &microphone_places(&Head::mit_kemar(), 40.0, &[0.0]),
    );
    desktop.choose("headphones");
    xtc_tests::programs::eventually("headphones play", || desktop.default_sink() == "headphones");
    desktop.home.refuses(MEASURE, "earphones");
    // With the filter installed, the sweeps go to its speakers, and around it.
    desktop.xtc("install --speakers speakers --span 10 --gain 6");
    let recorder = desktop.record("speakers", 2);

    let mut listener = Listener::start(&desktop, MEASURE);
    listener.read_until("your left ear");
    head.move_to(&desktop, 7);
    listener.press_enter();
    listener.read_until("Once more");
    head.move_to(&desktop, 0);
    listener.read_until("your right ear");
    assert_eq!(listener.process.signal("INT").code(), Some(130));

    let mut listener = Listener::start(&desktop, MEASURE);
    listener.read_until("Going on from the 1 take");
    assert!(listener.read_until("press Enter").contains("right ear"));
    head.move_to(&desktop, 1);
    listener.press_enter();
    let proof = listener.read_until("Separation measured at your right ear");
    listener.read_until("xtc pipewire use my-head");
    let loudest = peak(&recorder.finish(&desktop));
    check!(
        decibels(loudest * loudest),
        -24.5..-23.8,
        "the loudest that was played"
    );
    assert!(!desktop.home.path("me.sofa.takes").exists());

    let figures: Vec<f64> = proof
        .split(' ')
        .filter_map(|word| word.parse().ok())
        .collect();
    let own_db = separation_db(&desktop, 0.0);
    check!(own_db, 24.8.., "the new filter");
    check!(figures[0] - own_db, -2.0..2.0, "the proof's error");
    let built_in = ears::filter("xtcfilter span=40 distance=1.4", 48000);
    let built_in_db = ears::separation(&Head::mit_kemar().plant(40.0), &built_in);
    check!(
        figures[1] - built_in_db,
        -2.0..2.0,
        "its error for the built-in head"
    );
    if cfg!(test_scorer) {
        desktop
            .home
            .sh("xtc design --span 40 --distance 1.4 --hrtf-file me.sofa -o own.wav");
        let scores = scorer(
            &desktop.home,
            &format!("--wav own.wav --span 40 --head {}", mit_kemar().display()),
        );
        check!(
            figures[0] - scores.separation_db,
            -2.0..2.0,
            "against the independent scorer"
        );
    }
    desktop.choose("speakers");
    desktop.wait_for_state("idle");
}

/// The microphone is at `first` when the left ear is asked for, and then at `second`.
fn start_both_ears(
    desktop: &Desktop,
    head: &SimulatedHead,
    first: usize,
    second: usize,
) -> Listener {
    let mut listener = Listener::start(desktop, MEASURE);
    for (side, place) in [("your left ear", first), ("your right ear", second)] {
        assert!(listener.read_until("press Enter").contains(side));
        head.move_to(desktop, place);
        listener.press_enter();
    }
    listener
}

#[test]
fn swapped_ears_start_over_and_only_a_proof_replaces_a_profiles_head() {
    let desktop = kemars_desktop(Version::Installed);
    let home = &desktop.home;
    let kemar = Head::mit_kemar();
    let head = SimulatedHead::start(&desktop, &microphone_places(&kemar, 40.0, &[0.0]));
    // The earlier head is a poor one, since it was measured with the head turned.
    let mut studio = Studio::default();
    let scene = on_kemar(&kemar);
    for (ear, name) in ["left.wav", "right.wav"].into_iter().enumerate() {
        home.write_wav(name, RATE, &[studio.record(&scene, ear, 20.0)]);
    }
    home.sh(&format!(
        "{MEASURE} --take left:0:left.wav right:0:right.wav"
    ));
    home.sh("xtc profile save mine --span 40 --distance 1.4 --hrtf-file me.sofa");
    let earlier = home.bytes("me.sofa");
    home.write("me.sofa.takes", "takes at another span");

    let mut listener = start_both_ears(&desktop, &head, 1, 0);
    let said = listener.read_until("starts over");
    assert!(
        said.contains("at a turn of 0 degrees, left and right are swapped"),
        "{said}"
    );
    assert_eq!(home.text("me.sofa-2.takes"), "takes at another span");
    assert!(home.text("me.sofa-3.takes").contains("paths"));

    let mut listener = start_both_ears(&desktop, &head, 0, 1);
    listener.read_until("The proof");
    assert!(home.bytes("me.sofa") == earlier);
    let new = home.bytes("me-2.sofa");
    listener.read_until("With your earlier head");
    assert!(home.bytes("me.sofa.bak") == earlier);
    assert_eq!(home.bytes("me.sofa").len(), new.len());
    assert!(!home.path("me-2.sofa").exists());
    check!(separation_db(&desktop, 0.0), 24.8.., "the new filter");

    // The microphone slips before the proof, which then speaks for no head.
    let proven = home.bytes("me.sofa");
    let mut listener = start_both_ears(&desktop, &head, 0, 1);
    listener.read_until("The proof");
    head.move_to(&desktop, 0);
    listener.read_until("The profile mine uses me.sofa");
    listener.read_until("Wrote me-2.sofa");
    assert!(home.bytes("me.sofa") == proven);
}

/// The listener turns 2.5 degrees too far, which the tracker sees.
#[test]
fn a_tracker_leads_to_each_turn_and_the_real_pose_is_taken() {
    const REAL_TURNS: [f64; 2] = [15.0, -10.0];
    let desktop = kemars_desktop(Version::Installed);
    let head = SimulatedHead::start(
        &desktop,
        &microphone_places(&Head::mit_kemar(), 40.0, &REAL_TURNS),
    );
    let port = free_port();
    let command = format!("{MEASURE} --turns=12.5,-7.5 --tracker opentrack://127.0.0.1:{port}");
    let mut listener = Listener::start(&desktop, &command);
    listener.read_until("your left ear");
    for (place, until) in ["Take 2", "your right ear", "Take 4", "Separation"]
        .into_iter()
        .enumerate()
    {
        head.move_to(&desktop, place);
        if place % 2 == 0 {
            listener.press_enter();
        }
        let packet = opentrack_packet(0.0, REAL_TURNS[place % 2]);
        while_sending(port, &packet, || listener.read_until(until));
    }
    for yaw in REAL_TURNS {
        check!(separation_db(&desktop, yaw), 24.8.., "turned by {yaw}");
    }
}
