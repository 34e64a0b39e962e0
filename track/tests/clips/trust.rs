//! No pose is better than a false one.

use crate::support::{Row, Score, clip, track, truth, variant};

const MAX_ERROR_MM: f64 = 25.0;
/// Hides the listener, and leaves the top of the picture free.
const COVER: &str = "drawbox=x=100:y=140:w=440:h=260:c=0x906050:t=fill";

fn between(rows: &[Row], seconds: std::ops::Range<f64>) -> impl Iterator<Item = &Row> {
    rows.iter()
        .filter(move |row| seconds.contains(&row.seconds))
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn a_head_that_turns_far_away_gives_no_false_pose() {
    let truth = truth("away");
    let rows = track(&clip("away"), &[]);
    let score = Score::of(&rows, &truth);
    println!("away: {score:.1?}");
    assert!(score.peak_mm < MAX_ERROR_MM);
    for (row, pose) in rows.iter().zip(truth) {
        assert!(row.pose.is_some() || pose.yaw.abs() > 30.0, "{row:?}");
    }
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn half_a_second_after_a_cover_or_darkness_the_pose_is_back() {
    for (name, hider) in [("mixed", COVER), ("sway", "drawbox=c=black:t=fill")] {
        let graph = format!("{hider}:enable='between(t,3.1,4.11)'");
        let rows = track(&variant(name, &graph), &[]);
        assert!(Score::of(&rows, &truth(name)).peak_mm < MAX_ERROR_MM);
        assert!(between(&rows, 3.11..4.11).all(|row| row.pose.is_none()));
        assert!(between(&rows, 4.6..8.0).all(|row| row.pose.is_some()));
    }
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn something_that_creeps_over_the_face_does_not_drag_the_pose() {
    let graph = "split[scene][other]; [other]crop=160:70:20:20,boxblur=2[thing];
        [scene][thing]overlay=x=240:y='475-t*50':enable='gt(t,1.5)'";
    let score = Score::of(&track(&variant("turn", graph), &[]), &truth("turn"));
    assert!(score.peak_mm < MAX_ERROR_MM, "{score:?}");
    assert!(score.missing < 120, "{score:?}");
}

/// The second person is the listener's twin, and is the only one in sight for two seconds.
#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn a_second_person_behind_is_never_followed() {
    let graph = format!(
        "split[scene][other];
        [other]trim=end_frame=1,crop=130:190:255:130,scale=90:-2[twin];
        [scene]{COVER}:enable='between(t,3,5)'[covered];
        [covered][twin]overlay=x='60+t*60':y=5"
    );
    let video = variant("sway", &graph);
    let rows = track(&video, &[]);
    assert!(Score::of(&rows, &truth("sway")).peak_mm < MAX_ERROR_MM);
    assert!(between(&rows, 0.0..2.99).all(|row| row.pose.is_some()));
    assert!(between(&rows, 5.5..8.0).all(|row| row.pose.is_some()));
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn an_empty_room_gives_no_pose() {
    let rows = track(&variant("sway", "trim=end=2,crop=640:110:0:0"), &[]);
    assert_eq!(rows.len(), 60);
    assert!(rows.iter().all(|row| row.pose.is_none()));
}
