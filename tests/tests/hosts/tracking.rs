//! A listener who moves.

use gst::prelude::*;
use rosc::{OscMessage, OscPacket};
use xtc_tests::check;
use xtc_tests::ears::{self, Head};
use xtc_tests::files::data;
use xtc_tests::programs::{Home, eventually, free_port, opentrack_packet, scorer, while_sending};
use xtc_tests::rig::{self, Rig, run, under_changes};
use xtc_tests::signal::*;

#[test]
fn the_sphere_is_followed_aside_and_around() {
    let home = Home::default();
    for (x, yaw) in [(0.05, 0), (-0.1, 0), (0.2, 0), (0.0, 20)] {
        let arguments = format!(
            "--element 'xtcfilter model=sphere listener-x={x} listener-yaw={yaw}' --span 20 --head sphere --x={x} --yaw={yaw}"
        );
        let Some([separation, _, boost]) = scorer(&home, &arguments) else {
            return;
        };
        check!(separation, 30.0.., "{x} m aside, turned {yaw}");
        check!(boost, ..13.0, "boost");
    }
}

#[test]
fn the_default_head_is_followed_through_a_turn() {
    let Some(head) = data("KEMAR_HRTFs_lfcorr.sofa").map(|path| Head::read(&path)) else {
        return;
    };
    let plant = ears::spectra(&head.plant_taps(20.0, 40.0), head.rate);
    check!(
        ears::separation(&plant, &ears::filter("xtcfilter listener-yaw=40", 48000)),
        13.0..,
        "turned 40 degrees"
    );
}

#[test]
fn the_nearer_speaker_waits_and_is_turned_down() {
    let taps = rig::paths(
        "xtcfilter span=90 listener-x=0.3 listener-y=0.2 gain=0",
        48000,
        1,
    );
    let [left, right] = [0.3, -0.3].map(|x| (0.5f64.sqrt() + x).hypot(0.5f64.sqrt() - 0.2));
    for hz in [200.0, 3000.0, 15000.0] {
        let expected = Complex::from_polar(
            right / left,
            -std::f64::consts::TAU * hz * (left - right) / 343.0,
        );
        check!(
            decibels(
                (response_at(&taps[1], hz, 48000) / response_at(&taps[0], hz, 48000) - expected)
                    .norm_sqr()
            ),
            ..-50.0,
            "error at {hz} Hz"
        );
    }
}

#[test]
fn moving_neither_clicks_nor_changes_the_latency() {
    for (method, x) in [
        (
            "shuffler",
            (|step| 0.1 * (step * 0.019).sin()) as fn(f64) -> f64,
        ),
        ("shuffler", |step| (step / 20.0).floor() % 2.0),
        ("lms", |step| (step / 20.0).floor() * 0.01),
    ] {
        let mut latencies = Vec::new();
        let output = under_changes(&format!("xtcfilter method={method}"), 0.2, |rig, step| {
            rig.set("listener-x", x(step as f64));
            latencies.push(rig.element.property::<u64>("latency"));
        });
        check!(clicks_db(&output, 0.1), ..-70.0, "clicks with {method}");
        assert!(latencies.iter().all(|&latency| latency == latencies[0]));
    }
}

/// Whether the element now does what a fixed one does.
fn sounds_like(rig: &mut Rig, settings: &str, bound_db: f64) -> bool {
    let input = noise(1, 2, 24000, 0.2);
    rig.new_segment();
    rig.take();
    rig.push(&input, &[480]);
    rig.new_segment();
    error_db(
        &rig.take(),
        &run(&format!("xtcfilter {settings}"), 48000, &input),
    ) < bound_db
}

#[test]
fn packets_steer_a_running_element() {
    let osc = OscPacket::Message(OscMessage {
        addr: "/xtc/pose".into(),
        args: vec![0.125f32.into(), 0f32.into(), 15f32.into()],
    });
    for (scheme, packet) in [
        ("opentrack", opentrack_packet(0.125, 15.0)),
        ("osc", rosc::encoder::encode(&osc).unwrap()),
    ] {
        let port = free_port();
        let mut rig = Rig::new(
            &format!("xtcfilter tracker={scheme}://127.0.0.1:{port}"),
            48000,
            2,
        );
        let is_tracked = |rig: &Rig| {
            rig.element
                .property::<Option<gst::Structure>>("tracked-pose")
                .is_some()
        };
        while_sending(port, &packet, || {
            eventually("the pose is followed", || {
                sounds_like(&mut rig, "listener-x=0.125 listener-yaw=15", -120.0)
            });
            // Nonsense in between changes nothing.
            while_sending(port, &opentrack_packet(f64::NAN, 1e9), || {
                eventually("the pose is kept", || {
                    sounds_like(&mut rig, "listener-x=0.125 listener-yaw=15", -120.0)
                        && is_tracked(&rig)
                });
            });
        });
        eventually("it glides back", || {
            sounds_like(&mut rig, "", -120.0) && !is_tracked(&rig)
        });
        while_sending(port, &packet, || {
            eventually("packets arrive again", || is_tracked(&rig));
            rig.element.emit_by_name::<()>("recenter", &[]);
            eventually("the pose is the seat", || {
                sounds_like(&mut rig, "", -120.0) && is_tracked(&rig)
            });
        });
    }
}

#[test]
fn lms_goes_on_from_its_last_solution_to_the_same_filter() {
    let mut rig = Rig::new("xtcfilter method=lms", 48000, 2);
    assert!(!sounds_like(&mut rig, "method=lms listener-yaw=10", -30.0));
    rig.set("listener-yaw", 10);
    eventually("it arrives", || {
        sounds_like(&mut rig, "method=lms listener-yaw=10", -40.0)
    });
    // A fresh start would give the very same numbers.
    assert!(!sounds_like(&mut rig, "method=lms listener-yaw=10", -200.0));
}

#[test]
fn the_port_is_held_only_while_running_and_only_on_the_given_address() {
    let port = free_port();
    let (description, is_free) = (
        format!("xtcfilter tracker=osc://127.0.0.1:{port}"),
        |host: &str| std::net::UdpSocket::bind((host, port)).is_ok(),
    );
    let idle = rig::element(&description);
    assert!(is_free("127.0.0.1"));
    let running = Rig::new(&description, 48000, 2);
    assert!(is_free("127.0.0.2"));
    let message = rig::refusal(&description);
    assert!(
        message.contains(&port.to_string()) && message.contains("in use"),
        "{message}"
    );
    drop((idle, running));
    eventually("the port is free", || is_free("127.0.0.1"));
}
