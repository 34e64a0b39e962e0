//! A listener who moves.

use std::net::Ipv4Addr;

use gst::prelude::*;
use rosc::{OscMessage, OscPacket};
use xtc_tests::check;
use xtc_tests::ears::{self, Head};
use xtc_tests::files::data;
use xtc_tests::programs::{
    Home, eventually, free_port, listeners, opentrack_packet, scorer, while_sending,
};
use xtc_tests::rig::{self, Rig, run, under_changes};
use xtc_tests::signal::*;

#[test]
#[cfg_attr(not(test_scorer), ignore = "needs XTC_TEST_SCORER")]
fn the_sphere_is_followed_aside_and_around() {
    let home = Home::default();
    for (x, yaw, least_db) in [
        (0.05, 0, 33.3),
        (-0.1, 0, 33.2),
        (0.2, 0, 32.9),
        (0.0, 20, 32.5),
    ] {
        let element = format!("xtcfilter model=sphere listener-x={x} listener-yaw={yaw}");
        let listener = format!("--span 20 --head sphere --x={x} --yaw={yaw}");
        let scores = scorer(&home, &format!("--element '{element}' {listener}"));
        check!(scores.separation_db, least_db.., "{element}");
        check!(scores.boost_db, ..12.1, "boost");
    }
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn the_default_head_is_followed_through_a_turn() {
    let plant = Head::read(&data("KEMAR_HRTFs_lfcorr.sofa")).turned_plant(20.0, 40.0);
    let filter = ears::filter("xtcfilter listener-yaw=40", 48000);
    check!(ears::separation(&plant, &filter), 13.2.., "at 40 degrees");
}

/// Meters to the left and the right speaker, which are 1 m from the seat, for a listener `x` to
/// the right of it and `y` in front.
fn distances(span: f64, x: f64, y: f64) -> [f64; 2] {
    let (aside, ahead) = (span / 2.0).to_radians().sin_cos();
    [(aside + x).hypot(ahead - y), (aside - x).hypot(ahead - y)]
}

#[test]
fn the_nearer_speaker_waits_and_is_turned_down() {
    let description = "xtcfilter span=90 listener-x=0.3 listener-y=0.2 gain=0";
    let feeds = rig::paths(description, 48000, 1);
    let [left, right] = distances(90.0, 0.3, 0.2);
    for (hz, bound_db) in [(200.0, -93.3), (3000.0, -71.5), (15000.0, -76.5)] {
        let expected = right / left * delay((left - right) / SOUND_SPEED, hz);
        let found = response_at(&feeds[1], hz, 48000) / response_at(&feeds[0], hz, 48000);
        check!(level_db(found - expected), ..bound_db, "error at {hz} Hz");
    }
}

/// The clicks while `listener-x` takes a new value every 10 ms.
fn clicks_while_moving(method: &str, x_at: impl Fn(usize) -> f64) -> f64 {
    let description = format!("xtcfilter method={method}");
    let step_aside = |rig: &Rig, step| rig.set("listener-x", x_at(step));
    clicks_db(&under_changes(&description, 0.2, step_aside), 0.1)
}

#[test]
fn moving_does_not_click() {
    let sway = |step| 0.1 * (step as f64 * 0.019).sin();
    check!(clicks_while_moving("shuffler", sway), ..-120.0, "a sway");
    let leaps = |step| (step / 20 % 2) as f64;
    check!(clicks_while_moving("shuffler", leaps), ..-86.7, "1 m leaps");
    let steps = |step| (step / 20) as f64 * 0.01;
    check!(clicks_while_moving("lms", steps), ..-117.0, "1 cm steps");
}

/// The listener steps 5 cm to the right every 100 ms. Each stride has two centered impulses: one
/// while the filter changes, and one once it has.
fn assert_moving_keeps_the_delay(description: &str, latency_frames: usize) {
    const STRIDES: usize = 8;
    const STRIDE_FRAMES: usize = 4800;
    const CHANGING: usize = 100;
    const SETTLED: usize = 2500;
    let x_at = |stride: usize| 0.05 * (stride + 1) as f64;
    let mut impulses = vec![0.0; STRIDE_FRAMES];
    impulses[CHANGING] = 0.1;
    impulses[SETTLED] = 0.1;
    let centered = [impulses.clone(), impulses];

    let mut rig = Rig::ahead_of_the_clock(description, 48000, 2);
    rig.push(&silence(2, STRIDE_FRAMES), &[480]);
    let mut output = rig.take();
    for stride in 0..STRIDES {
        rig.set("listener-x", x_at(stride));
        rig.push(&centered, &[480]);
        output = joined(&output, &rig.take());
        let held = rig.position as usize - output[0].len();
        assert_eq!(held, latency_frames, "frames held in stride {stride}");
        assert!(rig.latency().absdiff(rig.time(held as u64)).nseconds() <= 1);
    }
    output = joined(&output, &rig.finish());

    for stride in 0..STRIDES {
        let heard = part(&output, (stride + 1) * STRIDE_FRAMES..);
        let lateness = |speaker: usize, sent: usize| {
            loudest(&heard[speaker][sent - 100..sent + 100]) as f64 - 100.0
        };
        // The farther speaker is on time, and the nearer one waits for the difference.
        assert_eq!(lateness(0, CHANGING), 0.0, "stride {stride}");
        assert_eq!(lateness(0, SETTLED), 0.0, "stride {stride}");
        let [left, right] = distances(20.0, x_at(stride), 0.0);
        let wait = (left - right) / SOUND_SPEED * 48000.0;
        let miss = lateness(1, SETTLED) - wait;
        check!(miss, -0.55..0.55, "frames off {wait:.1}");
    }
}

#[test]
fn moving_does_not_change_the_delay_of_the_sound() {
    // The manual's 6.0 ms and 14.3 ms.
    assert_moving_keeps_the_delay("xtcfilter", 288);
    assert_moving_keeps_the_delay("xtcfilter method=lms target=center", 688);
}

/// A fresh element's output for some noise, to compare a running one with.
struct Reference {
    input: Sound,
    output: Sound,
}

impl Reference {
    fn new(description: &str) -> Self {
        let input = noise(1, 2, 24000, 0.2);
        let output = run(description, 48000, &input);
        Self { input, output }
    }

    /// How far the rig's element is from it now.
    fn error_db(&self, rig: &mut Rig) -> f64 {
        rig.flush();
        rig.take();
        rig.push(&self.input, &[480]);
        error_db(&rig.finish(), &self.output)
    }

    fn is_matched_by(&self, rig: &mut Rig) -> bool {
        self.error_db(rig) < -120.0
    }
}

fn is_tracked(rig: &Rig) -> bool {
    let pose: Option<gst::Structure> = rig.element.property("tracked-pose");
    pose.is_some()
}

/// The packet is for a listener 0.125 m to the right, turned 15 degrees to the left. Each step
/// waits for its outcome, so it does no harm if a busy machine lets the tracker time out.
fn assert_packets_steer(scheme: &str, packet: &[u8]) {
    let seated = Reference::new("xtcfilter");
    let moved = Reference::new("xtcfilter listener-x=0.125 listener-yaw=15");
    let port = free_port();
    let description = format!("xtcfilter tracker={scheme}://127.0.0.1:{port}");
    let mut rig = Rig::new(&description, 48000, 2);

    while_sending(port, packet, || {
        eventually("the pose is followed", || moved.is_matched_by(&mut rig));
    });
    let nonsense = opentrack_packet(f64::NAN, 1e9);
    let keeps_the_pose = || {
        eventually("nonsense in between changes nothing", || {
            moved.is_matched_by(&mut rig) && is_tracked(&rig)
        });
    };
    while_sending(port, packet, || {
        while_sending(port, &nonsense, keeps_the_pose);
    });
    eventually("it glides back without packets", || {
        seated.is_matched_by(&mut rig) && !is_tracked(&rig)
    });
    while_sending(port, packet, || {
        eventually("packets arrive again", || is_tracked(&rig));
        rig.element.emit_by_name::<()>("recenter", &[]);
        eventually("the pose has become the seat", || {
            seated.is_matched_by(&mut rig) && is_tracked(&rig)
        });
    });
}

#[test]
fn opentrack_steers_a_running_element() {
    assert_packets_steer("opentrack", &opentrack_packet(0.125, 15.0));
}

#[test]
fn osc_steers_a_running_element() {
    assert_packets_steer("osc", &osc_packet("/xtc/pose", &[0.125, 0.0, 15.0]));
}

#[test]
fn lms_goes_on_from_its_last_solution_to_the_same_filter() {
    let turned = Reference::new("xtcfilter method=lms listener-yaw=10");
    let mut rig = Rig::ahead_of_the_clock("xtcfilter method=lms", 48000, 2);
    check!(turned.error_db(&mut rig), -0.5.., "before the turn");
    rig.set("listener-yaw", 10);
    eventually("it arrives", || turned.error_db(&mut rig) < -80.0);
    // A fresh start would give the very same numbers.
    check!(turned.error_db(&mut rig), -200.0..-80.0, "after it");
}

#[test]
fn the_port_is_held_only_while_running_and_only_on_the_given_address() {
    let port = free_port();
    let description = format!("xtcfilter tracker=osc://127.0.0.1:{port}");
    let _idle = rig::element(&description);
    assert!(listeners(port).is_empty());

    let running = Rig::new(&description, 48000, 2);
    eventually("it listens", || !listeners(port).is_empty());
    assert_eq!(listeners(port), [Ipv4Addr::LOCALHOST]);
    let message = rig::refusal(&description);
    assert!(message.contains(&port.to_string()), "{message}");
    assert!(message.contains("in use"), "{message}");

    drop(running);
    eventually("the port is free", || listeners(port).is_empty());
}

pub(super) fn osc_packet(address: &str, numbers: &[f32]) -> Vec<u8> {
    let message = OscMessage {
        addr: address.into(),
        args: numbers.iter().map(|&number| number.into()).collect(),
    };
    rosc::encoder::encode(&OscPacket::Message(message)).unwrap()
}

/// Like `while_sending`, for several packets.
fn while_sending_all(port: u16, packets: &[Vec<u8>], work: &mut dyn FnMut()) {
    match packets {
        [] => work(),
        [first, rest @ ..] => while_sending(port, first, || while_sending_all(port, rest, work)),
    }
}

#[test]
fn trackers_that_send_one_axis_a_message_or_ypr_steer_too() {
    let turned = Reference::new("xtcfilter listener-yaw=30");
    let (z, w) = 15f32.to_radians().sin_cos();
    let rotator = |axis, value| osc_packet(&format!("/SceneRotator/{axis}"), &[value]);
    for packets in [
        vec![osc_packet("/ypr", &[30.0, 5.0, -5.0])],
        vec![osc_packet("/yaw", &[30.0]), osc_packet("/roll", &[9.0])],
        vec![rotator("yaw", 30.0), rotator("pitch", 5.0)],
        vec![rotator("qw", w), rotator("qx", 0.0), rotator("qz", z)],
    ] {
        let port = free_port();
        let mut rig = Rig::new(
            &format!("xtcfilter tracker=osc://127.0.0.1:{port}"),
            48000,
            2,
        );
        while_sending_all(port, &packets, &mut || {
            eventually("the turn is followed", || turned.error_db(&mut rig) < -80.0);
        });
        assert_eq!(rig.messages(), [""; 0]);
    }
}

#[test]
fn packets_of_which_none_is_understood_get_one_warning() {
    let pose = osc_packet("/xtc/pose", &[0.0; 3]);
    let opentrack = opentrack_packet(0.0, 0.0);
    for (scheme, stray, words, good) in [
        ("osc", &osc_packet("/gyro", &[1.0]), "\"/gyro\"", &pose),
        ("osc", &opentrack, "start with opentrack://", &pose),
        ("opentrack", &pose, "start with osc://", &opentrack),
    ] {
        let port = free_port();
        let description = format!("xtcfilter tracker={scheme}://127.0.0.1:{port}");
        let mut rig = Rig::new(&description, 48000, 2);
        rig.push(&silence(2, 480), &[480]);
        let mut warnings = Vec::new();
        while_sending(port, stray, || {
            eventually("it warns", || {
                warnings.extend(rig.messages());
                !warnings.is_empty()
            });
            while_sending(port, good, || eventually("it tracks", || is_tracked(&rig)));
            eventually("only strays are left", || !is_tracked(&rig));
        });
        warnings.extend(rig.messages());
        assert_eq!(warnings.len(), 1, "{warnings:?}");
        assert!(warnings[0].contains(words), "{warnings:?}");
    }
}
