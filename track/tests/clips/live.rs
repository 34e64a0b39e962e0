//! Supervised runs in real time, with a video file as the camera.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::time::{Duration, Instant};

use crate::support::{PATIENCE, Supervised, options, seat_in, truth, variant};

fn is_open(path: &Path) -> bool {
    let descriptors = fs::read_dir("/proc/self/fd").unwrap().flatten();
    let mut targets = descriptors.filter_map(|entry| fs::read_link(entry.path()).ok());
    targets.any(|target| target == path)
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn tracking_starts_when_the_model_and_the_camera_appear_and_resumes_after_a_fault() {
    let folder = tempfile::tempdir().unwrap();
    let camera = folder.path().join("video 0 ! fakesink");
    let model = folder.path().join("model");
    let mut options = options(&["--camera", camera.to_str().unwrap()]);
    let real_model = std::mem::replace(&mut options.face_model, model.clone());
    let video = variant("sway", "trim=end_frame=25,loop=2:25,setpts=N/30/TB");

    let mut run = Supervised::start(options);
    assert_eq!(run.wait_for_state("starting"), None);
    assert!(
        run.wait_for_state("failed")
            .unwrap()
            .contains("libdlib-data")
    );
    symlink(real_model, model).unwrap();
    assert!(
        run.wait_for_state("failed")
            .unwrap()
            .contains("missing. Plug it in")
    );

    symlink(&video, &camera).unwrap();
    run.wait_for_seat();
    run.wait_for_state("tracking");
    // The end of the file is a camera that stops.
    run.wait_for_state("failed");
    run.wait_for_state("tracking");

    run.command("preview");
    let preview = run.wait_for_preview();
    assert_eq!([preview.width, preview.height], [640, 480]);
    assert_eq!(preview.pixels.len(), 640 * 480);

    run.command("something else");
    run.command("recenter");
    run.wait_for_seat();
    run.finish();
    let deadline = Instant::now() + PATIENCE;
    while is_open(&video) {
        assert!(Instant::now() < deadline);
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn poses_are_sent_and_darkness_is_named() {
    // The head moves to the right of the seat, and stays there until the light goes out.
    let truth = truth("sway");
    let last = truth.iter().position(|pose| pose.x > 0.05).unwrap();
    let frames = last + 1;
    let graph = format!(
        "trim=end_frame={frames},tpad=start=30:start_mode=clone:stop=45:stop_mode=clone,
        tpad=stop=20:color=black"
    );
    let video = variant("sway", &graph);
    let run = Supervised::start(options(&[
        "--camera",
        video.to_str().unwrap(),
        "--seat",
        &seat_in("sway"),
        "--add-delay",
        "80",
    ]));

    let deadline = Instant::now() + PATIENCE;
    let mut packets_there = 0;
    while packets_there < 20 {
        assert!(Instant::now() < deadline);
        if (run.receive().x - truth[last].x).abs() < 0.006 {
            packets_there += 1;
        }
    }
    while !run.wait_for_state("lost").unwrap().contains("dark") {}
    run.finish();
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn a_still_listener_gets_one_pose_over_and_over_and_is_then_followed() {
    let still = "loop=loop=8:size=24,setpts=N/30/TB";
    let video = variant("sway", still);
    let run = Supervised::start(options(&["--camera", video.to_str().unwrap()]));
    run.wait_for_seat();
    let deadline = Instant::now() + PATIENCE;
    let mut last = run.receive();
    let mut repeats = 0;
    while repeats < 3 {
        assert!(Instant::now() < deadline);
        let pose = run.receive();
        // While the seat is taken, the pose is zero. Late frames repeat a moving one too.
        let is_at_seat = pose.x != 0.0 && pose.x.abs() < 0.002;
        let is_repeated = is_at_seat && pose == last;
        repeats = if is_repeated { repeats + 1 } else { 0 };
        last = pose;
    }
    while run.receive().x < 0.07 {
        assert!(Instant::now() < deadline);
    }
    run.finish();
}
