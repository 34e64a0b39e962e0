//! Measuring one's head in the panel.

use xtc_tests::check;
use xtc_tests::ears::{self, Head};
use xtc_tests::pipewire::{Desktop, SimulatedHead, Version, microphone_places};
use xtc_tests::programs::eventually;

use crate::steps::open_installed;

#[test]
fn the_steps_can_start_over_and_end_in_a_profile_for_that_head() {
    let kemar = Head::mit_kemar();
    let desktop = Desktop::with(Version::Installed, kemar.rate, &Desktop::usual_sinks());
    let panel = open_installed(
        &desktop,
        "--span 40 --distance 1.4 --stage 90 --max-boost 6",
    );
    let file = desktop.home.path(".local/share/xtc/heads/head-1.sofa");
    panel.press("alt+3 alt+t");
    panel.wait_for_words("There is no microphone");
    let head = SimulatedHead::start(&desktop, &microphone_places(&kemar, 40.0, &[0.0]));
    let tone = desktop.start_tone(0.2, 0.2);
    panel.wait_for_words("Please pause it");
    let level = panel.find("meter", "Microphone Level");
    eventually("the level shows", || panel.value_of(&level) > 30.0);
    drop(tone);

    let measure_ear = |ear: &str| {
        panel.wait_for_words(&format!("the opening of your {ear} ear"));
        head.move_to(&desktop, usize::from(ear == "right"));
        panel.press("alt+o");
    };
    panel.press("alt+s");
    measure_ear("left");
    panel.wait_for_words("the opening of your right ear");
    panel.press("alt+p");
    panel.find("button", "Resume");
    panel.press("alt+v");
    measure_ear("left");
    measure_ear("right");
    panel.wait_for_words("More is better");
    panel.press("alt+u");
    panel.wait_for_words("Measured: head-1.sofa");
    assert_eq!(desktop.status()["profile"], "my-head");
    panel.close();

    let element = format!(
        "xtcfilter span=40 distance=1.4 hrtf-file={}",
        file.display()
    );
    check!(
        ears::separation(&kemar.plant(40.0), &ears::filter(&element, 48000)),
        24.8..,
        "the result"
    );
    desktop.assert_sounds_like(&format!("{element} stage=90 max-boost=6"), 1.0);
}
