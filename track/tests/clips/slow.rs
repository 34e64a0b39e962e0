//! A camera in dim light, which takes few pictures and may send each several times.

use std::time::Instant;

use xtc_track::Event;

use crate::support::{
    PATIENCE, Score, Supervised, clip, events, options, seat_in, track, truth, variant,
};

const DIM: &str = "lutyuv=y=16+(val-16)*0.4,noise=c0s=5:c0f=t";

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn at_6_to_15_pictures_a_second_each_gives_the_right_pose() {
    for (name, step, graph) in [
        ("mixed", 4, "framestep=4,fps=30".to_owned()),
        ("mixed", 5, "framestep=5".into()),
        ("mixed2", 5, format!("framestep=5,{DIM},fps=30")),
        ("sway", 2, "framestep=2,fps=30".into()),
        // Here even the repeats have noise of their own.
        ("near", 3, format!("framestep=3,fps=30,{DIM}")),
    ] {
        let rows = track(&variant(name, &graph), &[]);
        let truth = truth(name);
        let shown: Vec<_> = (0..truth.len()).map(|at| truth[at - at % step]).collect();
        let score = Score::of(&rows, &shown);
        println!("{name}, {graph}: {score:.1?}");
        assert!(score.sideways_rms_mm < 6.0 && score.yaw_rms_degrees < 3.0);
        assert!(score.peak_mm < 25.0);
        assert!(score.missing <= rows.len() / 20);
    }
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn the_poses_that_are_sent_never_jump_and_more_light_is_advised() {
    let seat = seat_in("mixed");
    for graph in ["framestep=4,fps=30", &format!("framestep=5,{DIM}")] {
        let video = variant("mixed", graph);
        let run = Supervised::start(options(&[
            "--seat",
            &seat,
            "--camera",
            video.to_str().unwrap(),
        ]));
        let deadline = Instant::now() + PATIENCE;
        let mut last = run.receive();
        // The head sways by more than this to each side.
        for x in [0.07, -0.07] {
            while last.x / x < 1.0 {
                let pose = run.receive();
                let step = (pose.x - last.x).hypot(pose.y - last.y);
                assert!(step < 0.03, "{graph}: from {last:?} to {pose:?}");
                assert!(Instant::now() < deadline);
                last = pose;
            }
        }
        run.wait_for_cause("light");
        run.finish();
    }
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn a_camera_at_its_full_rate_gets_no_advice() {
    for event in events(&clip("turn"), &[]) {
        if let Event::Status(status) = event {
            assert_eq!(status.cause, None);
        }
    }
}
