//! How near the poses are to the truth.

use xtc_design::Pose;

use crate::support::{Score, clip, ffmpeg, track, truth, variant};

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn each_clip_is_followed_to_6_mm_and_3_degrees() {
    for name in ["sway", "turn", "mixed", "mixed2", "near", "far"] {
        let rows = track(&clip(name), &[]);
        assert_eq!(rows.len(), truth(name).len());
        let score = Score::of(&rows, &truth(name));
        score.assert_accurate(name);
        assert!(name != "turn" || score.sideways_peak_mm < 8.0);
    }
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn other_light_sizes_and_rates_do_as_well() {
    for (name, graph) in [
        ("mixed2", "lutyuv=y=16+(val-16)*0.4,noise=c0s=5:c0f=t"),
        ("far", "scale=320:240"),
        ("mixed", "trim=end=4,crop=640:360,scale=1920:1080"),
        // Its pixels are not square.
        ("turn", "scale=480:480,setsar=4/3"),
        ("near", "framestep=3"),
    ] {
        let rows = track(&variant(name, graph), &[]);
        Score::of(&rows, &truth(name)).assert_accurate(graph);
    }
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn a_mirrored_clip_is_another_face_unless_the_camera_is_said_to_mirror() {
    let video = variant("mixed", "hflip");
    let mut truth = truth("mixed");
    Score::of(&track(&video, &["--mirrored"]), &truth).assert_accurate("--mirrored");
    for pose in &mut truth {
        pose.x = -pose.x;
        pose.yaw = -pose.yaw;
    }
    Score::of(&track(&video, &[]), &truth).assert_accurate("mirrored");
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn a_rotation_tag_is_honored() {
    let sideways = variant("mixed", "trim=end=3,transpose=clock");
    let input = ["-i", sideways.to_str().unwrap(), "-c", "copy"];
    let tagged = ffmpeg(
        &[&input[..], &["-metadata:s:v", "rotate=90"]].concat(),
        ".mp4",
    );
    Score::of(&track(&tagged, &[]), &truth("mixed")).assert_accurate("rotated");
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn a_known_distance_removes_the_error_of_scale() {
    let rows = track(&clip("sway"), &["--camera-distance", "0.7"]);
    let score = Score::of(&rows, &truth("sway"));
    score.assert_accurate("known distance");
    assert!(score.sideways_rms_mm < 2.0);
}

/// A listener who takes the seat while turned from the camera has that camera off to the side.
#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn the_camera_need_not_stand_in_the_middle() {
    const STILL_FRAMES: usize = 30;
    let in_clip = truth("mixed");
    let degrees_from_camera = |pose: &Pose| pose.yaw - pose.x.atan2(0.7 - pose.y).to_degrees();
    let is_turned = |pose: &Pose| degrees_from_camera(pose).abs() > 18.0;
    let first = in_clip.iter().position(is_turned).unwrap();
    let seat = in_clip[first];

    let (sin, cos) = seat.yaw.to_radians().sin_cos();
    let mut truth = vec![Pose::default(); STILL_FRAMES];
    for pose in &in_clip[first..] {
        truth.push(Pose {
            x: (pose.x - seat.x) * cos + (pose.y - seat.y) * sin,
            y: (pose.y - seat.y) * cos - (pose.x - seat.x) * sin,
            yaw: pose.yaw - seat.yaw,
        });
    }
    let graph = format!("trim=start_frame={first},loop={STILL_FRAMES}:1,setpts=N/30/TB");
    let score = Score::of(&track(&variant("mixed", &graph), &[]), &truth);
    println!("camera at the side: {score:.1?}");
    assert!(score.sideways_rms_mm < 10.0 && score.peak_mm < 25.0);
    assert!(score.yaw_rms_degrees < 3.0 && score.missing < truth.len() / 5);
}
