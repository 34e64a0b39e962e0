//! A listener who is somewhere else in every take.

use xtc_tests::check;
use xtc_tests::ears::Head;
use xtc_tests::measuring::{Miss, Seated, Studio};
use xtc_tests::signal::mean;

/// `scripts/bench measuring` makes more runs, and has other sizes of error.
#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn errors_of_a_centimeter_and_four_degrees_are_mostly_taken_out() {
    let mut studio = Studio::default();
    let mut separations = Vec::new();
    for person in Seated::everyone() {
        studio.measure_wandering(&person, 1.0);
        separations.push(person.separation_db(&studio.property()));
    }
    check!(mean(&separations), 21.0.., "the mean of six people");
}

#[test]
fn a_listener_who_moves_too_much_is_told() {
    let person = Seated {
        head: Head::mit_kemar(),
    };
    let mut studio = Studio::default();
    let mut steps = [0.03, -0.02, 0.01, -0.03].into_iter().cycle();
    let takes = studio.record_turns(|turn| {
        let x = steps.next().unwrap();
        person.paths(
            turn,
            Miss {
                x,
                ..Miss::default()
            },
        )
    });
    let said = studio.combine(Seated::GEOMETRY, &takes);
    assert!(
        said.contains("moved too much between the takes, by about 3 cm"),
        "{said}"
    );
}
