//! `xtc-track` with the real `v4l2src` and PipeWire. Only the kernel's driver is a stand-in.

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::time::{Duration, Instant};

use serde_json::Value;
use xtc_tests::pipewire::{Desktop, Version};
use xtc_tests::programs::{Home, Process, eventually, free_port};

use crate::camera::wait_for_camera;

/// A V4L2 camera for all that starts in a home from now on.
struct StandIn {
    node: String,
    _keeper: Process,
}

impl StandIn {
    fn new(home: &mut Home) -> Self {
        home.write("stand-in.c", include_str!("v4l2_stand_in.c"));
        home.sh("cc -o stand-in stand-in.c; cc -shared -fPIC -o stand-in.so stand-in.c");
        let mut command = home.command(home.path("stand-in"));
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut keeper = command.spawn().unwrap();
        let mut lines = BufReader::new(keeper.stdout.take().unwrap()).lines();
        let node = lines.next().unwrap().unwrap();
        home.set_variable("XTC_STAND_IN", &node);
        home.set_variable("LD_PRELOAD", home.path("stand-in.so"));
        Self {
            node,
            _keeper: Process(keeper),
        }
    }

    /// A script that streams from it, as a call does.
    fn call(&self, options: &str) -> String {
        let node = &self.node;
        format!("exec gst-launch-1.0 -v v4l2src device={node} {options} ! fakesink")
    }
}

struct Tracker<'a> {
    home: &'a Home,
    _process: Process,
}

impl<'a> Tracker<'a> {
    fn start(home: &'a Home, options: &[&str]) -> Self {
        let mut command = home.command("xtc-track");
        let address = format!("osc://127.0.0.1:{}", free_port());
        command.args(["--supervised", "--send", &address]);
        command.args(options).stdin(Stdio::piped());
        command.stdout(std::fs::File::create(home.path("states")).unwrap());
        Self {
            home,
            _process: Process(command.spawn().unwrap()),
        }
    }

    /// Waits until this is its latest state, and returns the cause. It seeks once it gets pictures.
    fn wait_for(&self, state: &str) -> String {
        let mut latest = Value::Null;
        eventually(&format!("the tracker is {state}"), || {
            let text = self.home.text("states");
            let line = text.lines().last().unwrap_or_default();
            latest = line.parse().unwrap_or_default();
            latest["state"] == state
        });
        latest["cause"].to_string()
    }
}

impl Drop for Tracker<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.home.text("states"));
        }
    }
}

#[test]
fn a_program_that_lists_the_cameras_then_gets_ours_and_we_get_it_back() {
    let mut home = Home::default();
    let camera = StandIn::new(&mut home);
    let tracker = Tracker::start(&home, &["--camera", &camera.node]);
    tracker.wait_for("seeking");

    home.sh(&format!(": <{}", camera.node));
    assert!(tracker.wait_for("idle").contains("another program"));
    let called = Instant::now();
    home.sh(&camera.call("num-buffers=10"));

    tracker.wait_for("seeking");
    assert!(called.elapsed() > Duration::from_secs(10));
}

#[test]
fn a_call_that_has_the_camera_keeps_it() {
    let mut home = Home::default();
    let camera = StandIn::new(&mut home);
    let script = camera.call(">call");
    home.write("call", "");
    let mut call = Process::start(home.command("sh").args(["-c", &script]));
    eventually("the call has it", || home.text("call").contains("caps ="));

    let tracker = Tracker::start(&home, &["--camera", &camera.node]);
    assert!(tracker.wait_for("failed").contains("is busy"));
    assert!(call.0.try_wait().unwrap().is_none());
}

/// With GStreamer's plugin of the same version as the daemon.
fn newer_desktop() -> Desktop {
    let desktop = Desktop::new(Version::Backports);
    let plugin = "gstreamer-1.0/libgstpipewire.so";
    desktop.home.sh(&format!(
        r#"cp "$XTC_TEST_BACKPORTS"/usr/lib/*/{plugin} plugins/"#
    ));
    desktop
}

fn add_camera(desktop: &Desktop, properties: &str) {
    desktop.home.sh(&format!(
        "pw-cli create-node spa-node-factory '{{ node.name = lid node.description = Lid \
         media.class = Video/Source media.role = Camera object.linger = true {properties} }}'"
    ));
    eventually("the camera is there", || desktop.has("lid"));
}

/// PipeWire lists the stand-in, and fails when it asks it for buffers.
fn plug_in(desktop: &mut Desktop) -> StandIn {
    let camera = StandIn::new(&mut desktop.home);
    desktop.log_in();
    let node = &camera.node;
    let properties = format!("factory.name = api.v4l2.source api.v4l2.path = \"{node}\"");
    add_camera(desktop, &properties);
    camera
}

fn assert_gets_pictures_at_the_first_try(desktop: &Desktop) {
    let tracker = Tracker::start(&desktop.home, &["--camera", "lid"]);
    tracker.wait_for("seeking");
    assert!(!desktop.home.text("states").contains("failed"));
}

#[test]
fn a_camera_that_the_installed_pipewire_lists_gives_pictures() {
    let mut desktop = Desktop::new(Version::Installed);
    let _camera = plug_in(&mut desktop);
    assert_gets_pictures_at_the_first_try(&desktop);
}

#[test]
#[cfg_attr(not(test_backports), ignore = "needs XTC_TEST_BACKPORTS")]
fn a_camera_that_pipewire_cannot_open_or_never_links_is_read_through_v4l2() {
    let mut desktop = newer_desktop();
    let _camera = plug_in(&mut desktop);
    assert_gets_pictures_at_the_first_try(&desktop);
    // Now nothing links the stream to the camera, and nothing reports an error.
    desktop.stop_session_manager();
    assert_gets_pictures_at_the_first_try(&desktop);
}

#[test]
#[cfg_attr(not(test_backports), ignore = "needs XTC_TEST_BACKPORTS")]
fn the_service_does_not_take_its_own_stream_for_a_call() {
    let desktop = newer_desktop();
    add_camera(
        &desktop,
        "factory.name = videotestsrc library.name = videotestsrc/libspa-videotestsrc",
    );
    desktop.xtc("install --tracker camera --camera lid");
    let _tone = desktop.start_tone(0.1, 0.1);
    // It says this only after two seconds of pictures.
    wait_for_camera(&desktop, "cause", "face cannot be seen");
}
