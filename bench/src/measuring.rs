//! What a simulated measurement with one microphone gives each of SONICOM's people.

use xtc_tests::files::HAS_DATA;
use xtc_tests::measuring::{Desk, Scene, Studio};
use xtc_tests::people;
use xtc_tests::signal::mean;

pub(crate) fn run() {
    if !HAS_DATA {
        return println!("skipped: it needs XTC_TEST_DATA");
    }
    let people = people::sonicom();
    let mut studio = Studio::default();
    for desk in [Desk::Ideal, Desk::UnevenSpeakers, Desk::Reflecting] {
        for span in [20.0, 40.0] {
            let mut own = Vec::new();
            let mut built_in = Vec::new();
            for head in &people {
                let scene = Scene { head, span, desk };
                own.push(scene.separation_db(&studio.measure(&scene)));
                built_in.push(scene.separation_db(""));
            }
            println!(
                "{desk:?}, span {span}, {} people: {:.1} dB, and {:.1} dB with the built-in head",
                people.len(),
                mean(&own),
                mean(&built_in)
            );
        }
    }
}
