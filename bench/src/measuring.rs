//! What a simulated measurement with one microphone gives each of SONICOM's people.

use std::time::Instant;

use xtc_tests::ears::Head;
use xtc_tests::files::HAS_DATA;
use xtc_tests::measuring::{Desk, Scene, Seated, Studio};
use xtc_tests::people;
use xtc_tests::pipewire::{Desktop, SimulatedHead, Version, microphone_places};
use xtc_tests::programs::{Process, eventually};
use xtc_tests::signal::mean;

use crate::other_builds;

/// The whole guided run, with the ten seconds that it allows for placing the microphone at each ear.
pub(crate) fn guided_time() {
    let kemar = Head::mit_kemar();
    let desktop = Desktop::with(Version::Installed, kemar.rate, &Desktop::usual_sinks());
    let head = SimulatedHead::start(&desktop, &microphone_places(&kemar, 40.0, &[0.0]));
    let command = "exec xtc measure --microphones 1 --turns --span 40 >said";
    desktop.home.write("said", "");
    let started = Instant::now();
    let Process(measure) = &mut Process::start(desktop.home.command("sh").args(["-c", command]));
    eventually("the left ear is done", || {
        desktop.home.text("said").contains("your right ear")
    });
    head.move_to(&desktop, 1);
    assert!(measure.wait().unwrap().success());
    println!(
        "one microphone, five turns and the proof: {} s",
        started.elapsed().as_secs()
    );
}

/// People at a desk, who miss the pose of every take by chance.
fn wandering() {
    let people = Seated::everyone();
    let mut studio = Studio::default();
    let built_in: Vec<f64> = people.iter().map(|it| it.separation_db("")).collect();
    println!("at a desk, the built-in head: {:.1} dB", mean(&built_in));
    for (centimeters, runs) in [(0.0, 1), (1.0, 4)] {
        let mut own = Vec::new();
        let mut warned = 0;
        for person in people.iter().cycle().take(runs * people.len()) {
            let said = studio.measure_wandering(person, centimeters);
            warned += usize::from(said.contains("warning"));
            own.push(person.separation_db(&studio.property()));
        }
        println!(
            "errors of {centimeters} cm and {} degrees: {:.1} dB, with a warning in {warned} of {}",
            4.0 * centimeters,
            mean(&own),
            own.len()
        );
    }
}

pub(crate) fn run() {
    if !HAS_DATA {
        return println!("skipped: it needs XTC_TEST_DATA");
    }
    wandering();
    let people = people::sonicom();
    let mut studio = Studio::default();
    for desk in [Desk::Ideal, Desk::UnevenSpeakers, Desk::Reflecting] {
        for span in [20.0, 40.0] {
            let mut own = Vec::new();
            let mut built_in = Vec::new();
            let mut warned = 0;
            for head in &people {
                let scene = Scene { head, span, desk };
                let said = studio.measure_still(&scene);
                warned += usize::from(said.contains("warning"));
                own.push(scene.separation_db(&studio.property()));
                built_in.push(scene.separation_db(""));
            }
            println!(
                "{desk:?}, span {span}, {} people: {:.1} dB, and {:.1} dB with the built-in head; \
                 {warned} got a warning",
                people.len(),
                mean(&own),
                mean(&built_in)
            );
        }
    }
    other_builds::run_too("measuring", other_builds::EARLIER);
}
