//! Whatever happens, nothing is louder than plain sound at the user's volume.

use xtc_tests::check;
use xtc_tests::files::mit_kemar;
use xtc_tests::pipewire::{Desktop, FIFTH, Version};
use xtc_tests::programs::eventually;
use xtc_tests::signal::*;

const TONE: f64 = 0.5;

xtc_tests::on_both_versions! {
    nothing_is_louder_than_plain_sound_at_a_fifth,
    muted_stays_silent,
    the_volume_stays_on_the_speakers_even_if_our_sink_is_chosen,
}

/// Does all that a user can do while a tone plays, and returns what the speakers got.
fn record_everything(version: Version, is_muted: bool) -> Sound {
    let mut desktop = Desktop::new(version);
    desktop.press_volume_keys(20, is_muted);
    let remembered = if is_muted {
        "speakers.*mute.*true"
    } else {
        "speakers.*0\\.00[78]"
    };
    desktop.wait_until_remembered(remembered);
    let wait_until_filtered = |desktop: &Desktop| {
        eventually("the tone passes the filter", || {
            desktop.status()["playing"][0] == "pw-play"
        });
    };
    let mut recordings = Vec::new();

    let recorder = desktop.record("speakers", 2);
    let tone = desktop.start_tone(TONE, TONE);
    eventually("it plays", || desktop.is_linked("pw-play", "speakers"));
    desktop
        .home
        .sh("xtc profile save other --filter race --span 40");
    let measured = format!("set --hrtf-file {}", mit_kemar().display());
    for command in [
        "install",
        "set --span 30",
        "set --taps 4096 --modeling-delay 900",
        &measured,
        "use other",
        "off",
        "toggle",
        "set --channels 5.1",
        "install --span 10",
    ] {
        desktop.xtc(command);
        wait_until_filtered(&desktop);
    }
    desktop.home.kill_ours("serve");
    wait_until_filtered(&desktop);
    desktop.home.kill_ours("");
    eventually("it plays plain", || {
        desktop.is_linked("pw-play", "speakers")
    });
    desktop.xtc("on");
    wait_until_filtered(&desktop);
    desktop.stop_session_manager();
    recordings.push(recorder.finish(&desktop));
    // A new session manager makes the ports anew, which would cut a recorder off. WirePlumber 0.4
    // also never links a stream that outlived the last one, with or without xtc.
    drop(tone);
    desktop.restart_session_manager();
    eventually("it is linked", || desktop.is_linked("xtc_out", "speakers"));
    let recorder = desktop.record("speakers", 2);
    let tone = desktop.start_tone(TONE, TONE);
    wait_until_filtered(&desktop);
    recordings.push(recorder.finish(&desktop));

    // A null sink comes back at full volume, until the session manager has restored its own.
    let is_restored = |desktop: &Desktop| {
        desktop.gain("speakers") < 1.001 * FIFTH && desktop.is_muted("speakers") == is_muted
    };
    desktop.unplug("speakers");
    eventually("the tone has left", || {
        desktop.is_linked("pw-play", "headphones")
    });
    desktop.plug_in(&Desktop::usual_sinks()[0]);
    eventually("the volume is restored", || is_restored(&desktop));
    let recorder = desktop.record("speakers", 2);
    wait_until_filtered(&desktop);
    recordings.push(recorder.finish(&desktop));
    drop(tone);

    desktop.log_in();
    desktop.wake("speakers");
    eventually("the volume is restored", || is_restored(&desktop));
    let recorder = desktop.record("speakers", 2);
    let _tone = desktop.start_tone(TONE, TONE);
    wait_until_filtered(&desktop);
    desktop.xtc("remove");
    eventually("it plays plain", || {
        desktop.is_linked("pw-play", "speakers")
    });
    eventually("no process is left", || {
        desktop.home.our_processes().is_empty()
    });
    recorder.wait_for_sound(&desktop, 1.0);
    recordings.push(recorder.finish(&desktop));
    recordings.concat()
}

fn nothing_is_louder_than_plain_sound_at_a_fifth(version: Version) {
    let sound = scaled(&record_everything(version, false), 1.0 / (TONE * FIFTH));
    // PipeWire may skip a buffer of a stream that it moves. Any filter rings at such a cut, for a
    // few samples. Nothing else may exceed plain sound.
    check!(peak(&sound), 0.999..1.5, "the peak, over plain sound's");
    for channel in &sound {
        let louder_samples = channel.iter().filter(|sample| sample.abs() > 1.001).count();
        assert!(louder_samples < 24, "{louder_samples} samples are louder");
    }
}

fn muted_stays_silent(version: Version) {
    assert_eq!(peak(&record_everything(version, true)), 0.0);
}

fn the_volume_stays_on_the_speakers_even_if_our_sink_is_chosen(version: Version) {
    let desktop = Desktop::new(version);
    desktop.press_volume_keys(50, false);
    desktop.xtc("install");
    assert_eq!(desktop.default_sink(), "speakers");
    desktop.assert_sounds_like("xtcfilter", 0.125);

    desktop.choose("xtc_sink");
    eventually("the speakers are chosen again", || {
        let chosen = desktop
            .home
            .sh("pw-metadata 0 default.configured.audio.sink");
        chosen.contains("speakers") && desktop.default_sink() == "speakers"
    });
    desktop.press_volume_keys(20, false);
    desktop.assert_sounds_like("xtcfilter", FIFTH);
}
