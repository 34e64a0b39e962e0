//! Stored seats, and what the library tells its owner.

use xtc_common::camera::CameraState;
use xtc_track::Event;

use crate::support::{Score, events, seat_in, seats, track, truth, variant};

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn a_stored_seat_holds_for_a_listener_who_starts_elsewhere_and_turned() {
    for name in ["mixed", "near"] {
        let seat = seat_in(name);

        let truth = truth(name);
        let is_elsewhere = |pose: &xtc_design::Pose| pose.x.abs() > 0.06 && pose.yaw.abs() > 12.0;
        let first = truth.iter().position(is_elsewhere).unwrap();
        let graph = format!("trim=start_frame={first},setpts=PTS-STARTPTS,scale=800:600");
        let rows = track(&variant(name, &graph), &["--seat", &seat]);
        let found = rows.iter().position(|row| row.pose.is_some()).unwrap();
        assert!(found < 30, "{found}");
        let score = Score::of(&rows[found..], &truth[first..]);
        score.assert_accurate(name);
        assert!(score.peak_mm < 25.0);
    }
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn a_damaged_seat_is_named_and_replaced() {
    let events = events(
        &variant("sway", "trim=end=1.2"),
        &["--seat", "xtc-seat-1:1,2,3"],
    );
    assert_eq!(seats(&events).len(), 1);
    let mut statuses = Vec::new();
    for event in &events {
        if let Event::Status(status) = event {
            statuses.push(status);
        }
    }
    let states: Vec<CameraState> = statuses.iter().map(|status| status.state).collect();
    assert_eq!(
        states,
        [
            CameraState::Starting,
            CameraState::Seeking,
            CameraState::Tracking
        ]
    );
    assert!(statuses[1].cause.as_ref().unwrap().contains("damaged"));
    assert_eq!(statuses[2].cause, None);
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn a_preview_gets_each_picture_with_marks_on_the_face() {
    let mut frames = 0;
    for event in events(&variant("sway", "trim=end=0.5,scale=1280:960"), &[]) {
        let Event::Frame(frame) = event else { continue };
        frames += 1;
        assert_eq!(frame.picture.width(), 640);
        assert_eq!(frame.picture.pixels().len(), 640 * 480);
        assert_eq!(frame.marks.len(), 51);
        // At 0.7 m, a face in the middle of the picture is about 120 pixels wide.
        for [x, y] in frame.marks {
            assert!((x - 320.0).hypot(y - 240.0) < 70.0);
        }
    }
    assert_eq!(frames, 15);
}
