//! A worker that is stopped in the middle of a design, and one that fails.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};

use gst::prelude::*;
use xtc_design::settings::{Method, Value};
use xtc_design::stop::StopToken;
use xtc_design::{Channel, Designer, Error, Filter, Settings, Stream};
use xtc_engine::{Controls, Engine, Session};
use xtc_service::player::{Player, Wiring};
use xtc_tests::files::mit_kemar;
use xtc_tests::programs::{PATIENCE, eventually, free_port, listeners};
use xtc_tests::signal::*;
use xtc_tests::{METHODS, check, rig};

/// The left output after 0.1 s of a constant, centered input of 0.25.
fn level_of(engine: &mut Engine) -> f64 {
    let mut last = 0.0;
    let mut done = 0;
    while done < 4800 {
        let mut exchange = engine.exchange(100);
        for input in exchange.inputs() {
            input.fill(0.25);
        }
        last = exchange.output(0)[0];
        done += exchange.finish();
    }
    f64::from(last) / 0.25
}

#[test]
fn a_failed_worker_is_reported_and_the_sound_and_the_settings_go_on() {
    let controls = Arc::new(Controls::new(&Settings::new(Filter::Xtc)));
    let session = Session::open(controls.clone()).unwrap();
    let (sender, warnings) = mpsc::channel();
    let warn = move |warning| sender.send(warning).unwrap();
    let has_failed = AtomicBool::new(false);
    let fail_once = move |_| assert!(has_failed.swap(true, Ordering::Relaxed), "out of cheese");
    let engine = session.observed_engine(&Stream::stereo(48000), warn, fail_once);
    let mut engine = engine.unwrap();

    controls.set("span", Value::Number(30.0));
    engine.catch_up(PATIENCE);
    let warning = warnings.try_recv().unwrap();
    let is_named = matches!(&warning, Error::Worker(cause) if cause.contains("out of cheese"));
    assert!(is_named, "{warning:?}");
    let error = level_of(&mut engine) - gain(-6.0);
    check!(error, -1e-4..1e-4, "the level after the failure");

    controls.set("gain", Value::Number(-20.0));
    engine.catch_up(PATIENCE);
    let error = level_of(&mut engine) - gain(-20.0);
    check!(error, -1e-4..1e-4, "the level after the next change");
    assert!(warnings.try_recv().is_err());
}

#[test]
fn every_design_can_be_stopped_anywhere_and_leaves_the_designer_sound() {
    let stream = Stream::stereo(48000);
    let mut measured = Settings::new(Filter::Xtc);
    measured.hrtf_file = Some(mit_kemar().display().to_string());
    let mut hall = Settings::new(Filter::Race);
    hall.ambience_speakers = 2;
    let mut all = vec![measured, hall];
    for method in METHODS {
        let mut settings = Settings::new(Filter::Xtc);
        settings.set_text("method", method).unwrap();
        all.push(settings);
    }
    for settings in all {
        let counter = StopToken::default();
        let fresh = counter.run(|| Designer::default().plan(&settings, &stream));
        let fresh = format!("{:?}", fresh.unwrap().unwrap());
        let last = counter.checkpoints_reached();
        assert!(last > 1, "{:?} has {last} checkpoints", settings.changes());

        let spread = (0..=4).map(|quarters| 1 + (last - 1) * quarters / 4);
        for number in spread.collect::<std::collections::BTreeSet<_>>() {
            let mut designer = Designer::default();
            let stop = StopToken::at_checkpoint(number);
            assert!(stop.run(|| designer.plan(&settings, &stream)).is_none());
            // The reader of files catches the unwinding, and has a checkpoint to go on with it.
            assert!(stop.checkpoints_reached() <= number + 1, "it went on");
            let after_the_stop = designer.plan(&settings, &stream).unwrap();
            // LMS goes on from its last complete solution, and so gets a little further.
            let has_warm_start = settings.method == Method::Lms && number == last;
            let is_fresh = format!("{after_the_stop:?}") == fresh;
            assert!(is_fresh || has_warm_start, "{number} of {last}");
        }
    }
}

#[test]
fn a_worker_that_hangs_holds_up_neither_the_host_nor_the_port() {
    let port = free_port();
    let mut settings = Settings::new(Filter::Xtc);
    settings.tracker = Some(format!("osc://127.0.0.1:{port}"));
    let controls = Arc::new(Controls::new(&settings));
    let (say_hanging, is_hanging) = mpsc::channel();
    let (_never_sent, release) = mpsc::channel::<()>();
    let hang = move |_| {
        say_hanging.send(()).unwrap();
        let _ = release.recv_timeout(PATIENCE);
    };
    let session = Session::open(controls.clone()).unwrap();
    let engine = session.observed_engine(&Stream::stereo(48000), drop, hang);
    let mut engine = engine.unwrap();
    controls.set("span", Value::Number(30.0));
    level_of(&mut engine);
    is_hanging.recv_timeout(PATIENCE).unwrap();

    drop((engine, session));
    assert_eq!(is_hanging.try_recv(), Err(mpsc::TryRecvError::Empty));
    assert!(listeners(port).is_empty());
}

#[test]
fn a_busy_port_and_a_stopped_design_have_errors_of_their_own() {
    let socket = std::net::UdpSocket::bind("127.0.0.1:0").unwrap();
    let address = socket.local_addr().unwrap();
    let mut settings = Settings::new(Filter::Xtc);
    settings.tracker = Some(format!("osc://{address}"));
    let opened = Session::open(Arc::new(Controls::new(&settings)));
    let cause = std::io::ErrorKind::AddrInUse;
    assert_eq!(opened.err(), Some(Error::Port { address, cause }));

    settings.tracker = None;
    let session = Session::open(Arc::new(Controls::new(&settings))).unwrap();
    session.close();
    let engine = session.engine(&Stream::stereo(48000), drop);
    assert_eq!(engine.err(), Some(Error::Stopped));
}

/// Its design takes a long time.
const SLOW: &str = "method=least-squares taps=262144 listener-x=0.1";

#[test]
fn the_element_stops_in_its_first_design_with_no_error_and_starts_again() {
    rig::init();
    let line = format!(
        "audiotestsrc num-buffers=10 ! audio/x-raw,channels=2,rate=48000 \
         ! xtcfilter name=xtc {SLOW} ! fakesink"
    );
    let pipeline = gst::parse::launch(&line).unwrap();
    let bin = pipeline.downcast_ref::<gst::Bin>().unwrap();
    let element = bin.by_name("xtc").unwrap();
    let (sender, has_caps) = mpsc::channel();
    let pad = element.static_pad("sink").unwrap();
    pad.add_probe(gst::PadProbeType::EVENT_DOWNSTREAM, move |_, info| {
        if info.event().unwrap().type_() == gst::EventType::Caps {
            let _ = sender.send(());
        }
        gst::PadProbeReturn::Ok
    });
    pipeline.set_state(gst::State::Playing).unwrap();
    has_caps.recv_timeout(PATIENCE).unwrap();
    pipeline.set_state(gst::State::Ready).unwrap();
    // The latency is announced when a design is complete.
    assert_eq!(element.property::<u64>("latency"), 0);

    element.set_property("taps", 256);
    pipeline.set_state(gst::State::Playing).unwrap();
    let ends = [gst::MessageType::Eos, gst::MessageType::Error];
    let patience = gst::ClockTime::try_from(PATIENCE).unwrap();
    let end = pipeline.bus().unwrap().timed_pop_filtered(patience, &ends);
    pipeline.set_state(gst::State::Null).unwrap();
    assert_eq!(end.unwrap().type_(), gst::MessageType::Eos);
}

#[test]
fn a_player_that_is_dropped_abandons_its_design() {
    let port = free_port();
    let mut settings = Settings::new(Filter::Xtc);
    settings.tracker = Some(format!("osc://127.0.0.1:{port}"));
    for (name, value) in SLOW.split(' ').filter_map(|word| word.split_once('=')) {
        settings.set_text(name, value).unwrap();
    }
    let wiring = Wiring {
        inputs: Channel::usual(2),
        passed: Vec::new(),
        speakers: vec![Some(Channel::FrontLeft), Some(Channel::FrontRight)],
        rate: 48000,
    };
    let player = Player::new(&wiring).unwrap();
    let (sender, outcome) = mpsc::channel();
    player.load(&settings, move |result| sender.send(result).unwrap());
    eventually("the design begins", || !listeners(port).is_empty());
    drop(player);
    let abandoned = Err(mpsc::RecvTimeoutError::Disconnected);
    assert_eq!(outcome.recv_timeout(PATIENCE), abandoned);
    eventually("the port is free", || listeners(port).is_empty());
}
