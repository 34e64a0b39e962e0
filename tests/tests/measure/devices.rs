//! The microphone, the sound card and the other programs of a live measurement.

use xtc_tests::check;
use xtc_tests::ears::Head;
use xtc_tests::pipewire::{Desktop, SimulatedHead, Sink, Version, microphone_places};
use xtc_tests::programs::{Process, eventually};
use xtc_tests::signal::*;

use crate::guided::{Listener, MEASURE, kemars_desktop};

xtc_tests::on_both_versions!(
    the_microphone_is_tried_first_and_other_programs_wait,
    a_laptop_plays_to_its_speakers_and_then_to_the_headset_again,
);

fn kemar_on(desktop: &Desktop) -> SimulatedHead {
    let places = microphone_places(&Head::mit_kemar(), 40.0, &[0.0]);
    SimulatedHead::start(desktop, &places)
}

/// The peak of what the speakers play now.
fn speakers_peak(desktop: &Desktop) -> f64 {
    let recorder = desktop.record("speakers", 2);
    recorder.wait_for_sound(desktop, 0.5);
    peak(&recorder.finish(desktop))
}

fn the_microphone_is_tried_first_and_other_programs_wait(version: Version) {
    let desktop = kemars_desktop(version);
    let home = &desktop.home;
    home.refuses(MEASURE, "there is no microphone");
    home.refuses("xtc measure", "there is no microphone");
    let head = kemar_on(&desktop);
    head.move_to(&desktop, 7);
    home.refuses(MEASURE, "does not hear the speakers");
    head.move_to(&desktop, 0);

    let _first = desktop.start_tone(0.25, 0.0);
    eventually("the song plays", || speakers_peak(&desktop) > 0.2);
    let mut listener = Listener::start(&desktop, MEASURE);
    listener.read_until("The microphone is ");
    listener.read_until("press Enter");
    assert!(!desktop.has("xtc-microphone-check"));
    let second = desktop.start_tone(0.25, 0.0);
    eventually("the second program plays", || {
        home.sh("pw-link -l")
            .matches("|-> speakers:playback_FL")
            .count()
            == 2
    });
    listener.press_enter();
    assert!(listener.read_until("").starts_with("Take 1"));
    assert!(listener.read_until("").contains("your right ear"));
    // The three notes that end an ear are over by now.
    check!(speakers_peak(&desktop), ..1e-6, "the songs, meanwhile");

    listener.process.signal("KILL");
    drop(second);
    eventually("the song is back at its level", || {
        (speakers_peak(&desktop) - 0.25).abs() < 0.01
    });
}

/// Gives the desktop's speakers a card, which has a headset plugged in.
fn plug_headset_in(desktop: &Desktop, has_two_profiles: bool) -> Process {
    let home = &desktop.home;
    home.write("card.c", include_str!("fixtures/card.c"));
    // The headers are the installed version's, whichever version runs.
    home.sh("cc card.c -o card $(pkg-config --cflags --libs libpipewire-0.3)");
    let kind = if has_two_profiles { "ucm" } else { "plain" };
    let script = format!("exec ./card {kind} >routes");
    let card = Process::start(home.command("sh").args(["-c", &script]));
    let card_id = || {
        let devices: serde_json::Value = home.sh("pw-dump Device").parse().ok()?;
        devices[0]["id"].as_u64()
    };
    eventually("the card is there", || card_id().is_some());
    let sinks = [("speakers", 0), ("jack", 1)];
    for (name, number) in &sinks[..1 + usize::from(has_two_profiles)] {
        home.sh(&format!(
            "pw-cli create-node adapter '{{ factory.name = support.null-audio-sink \
             media.class = Audio/Sink node.name = {name} audio.position = [ FL FR ] \
             priority.session = {} priority.driver = 1000 object.linger = true \
             device.id = {} card.profile.device = {number} }}'",
            1000 + number,
            card_id().unwrap()
        ));
    }
    let plugged = if has_two_profiles { "jack" } else { "speakers" };
    eventually("the headset's sink is the default", || {
        desktop.default_sink() == plugged
    });
    card
}

fn a_laptop_plays_to_its_speakers_and_then_to_the_headset_again(version: Version) {
    const THERE_AND_BACK: &str = "analog-output-speaker\nanalog-output-headphones\n";
    for has_two_profiles in [false, true] {
        let rate = Head::mit_kemar().rate;
        let desktop = Desktop::with(version, rate, &[Sink::stereo("hdmi", 100)]);
        let home = &desktop.home;
        let _card = plug_headset_in(&desktop, has_two_profiles);
        let head = kemar_on(&desktop);
        let named = format!("{MEASURE} --speakers {}", desktop.default_sink());
        for (count, (command, signal)) in (1..).zip([(MEASURE, "INT"), (&named, "KILL")]) {
            let mut listener = Listener::start(&desktop, command);
            listener.read_until("plays to its speakers");
            listener.read_until("press Enter");
            assert!(home.text("routes").ends_with("speaker\n"));
            listener.process.signal(signal);
            eventually("the headset plays again", || {
                home.text("routes") == THERE_AND_BACK.repeat(count)
            });
        }
        head.move_to(&desktop, 7);
        home.refuses(
            MEASURE,
            "in hardware while a headset is plugged in. Then record with a phone",
        );
        assert_eq!(home.text("routes"), THERE_AND_BACK.repeat(3));
    }
}
