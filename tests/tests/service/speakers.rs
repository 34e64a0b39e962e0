//! Speakers with more channels than two, and speakers that come back.

use xtc_tests::pipewire::{Desktop, Sink, Version, mismatch_db};
use xtc_tests::programs::eventually;
use xtc_tests::signal::*;
use xtc_tests::{check, on_both_versions, rig};

on_both_versions! {
    the_other_channels_go_on_at_the_filters_gain_and_delay,
    a_subwoofer_plays_on,
    a_card_is_known_under_a_new_name_and_by_its_headphones,
}

fn surround_desktop(version: Version) -> Desktop {
    let mut surround = Sink::stereo("speakers", 1000);
    surround.positions = "FL FR RL RR FC LFE";
    Desktop::with(version, 48000, &[surround])
}

/// Installs the filter, and checks a sound on all of the card's channels. Returns what is expected.
fn check_every_channel(desktop: &Desktop, input: &[Vec<f32>], layout: &str) -> Sound {
    desktop.xtc("install --gain -9");
    let mut expected = rig::run("xtcfilter gain=-9", 48000, &input[..2]);
    expected.extend(scaled(&input[2..], gain(-9.0)));
    let take = || mismatch_db(&desktop.play(input, input.len()), &expected, 1.0);
    check!(desktop.unbroken_take(-100.0, take), ..-100.0, "{layout}");
    expected
}

fn the_other_channels_go_on_at_the_filters_gain_and_delay(version: Version) {
    let desktop = surround_desktop(version);
    let input = noise(1, 6, 20000, 0.2);
    let expected = check_every_channel(&desktop, &input, "5.1");

    // A stream that cannot be moved takes the other way, on WirePlumber 0.4.
    let take = || {
        let recorder = desktop.record("speakers", 6);
        desktop.home.sh("pw-play --channel-map FL,FR,FC,LFE,RL,RR \
             -P '{ node.dont-reconnect = true }' played.wav");
        mismatch_db(&recorder.finish(&desktop), &expected, 1.0)
    };
    check!(desktop.unbroken_take(-100.0, take), ..-100.0, "unmoved");

    // A sink for the card's rear pair is speakers of its own, as a split output is.
    desktop.xtc("remove");
    let _pulse = desktop.start_pulse();
    desktop.home.sh(
        "pactl load-module module-remap-sink sink_name=rear master=speakers remix=no \
             channel_map=front-left,front-right master_channel_map=rear-left,rear-right",
    );
    eventually("it is linked", || {
        desktop.is_linked("output.rear", "speakers")
    });
    desktop.choose("rear");
    eventually("it is chosen", || desktop.default_sink() == "rear");
    assert!(
        desktop
            .xtc("install --gain -9")
            .starts_with("Sound for rear ")
    );
    let take = || mismatch_db(&desktop.play(&input[..2], 6)[4..], &expected[..2], 1.0);
    check!(
        desktop.unbroken_take(-100.0, take),
        ..-100.0,
        "the rear pair"
    );
}

fn a_subwoofer_plays_on(version: Version) {
    let mut speakers = Sink::stereo("speakers", 1000);
    speakers.positions = "FL FR LFE";
    let desktop = Desktop::with(version, 48000, &[speakers]);
    let input = noise(1, 3, 20000, 0.2);
    check_every_channel(&desktop, &input, "2.1");
}

fn a_card_is_known_under_a_new_name_and_by_its_headphones(version: Version) {
    let sink = |profile| Sink::stereo(&format!("alsa_output.pci-0000_00_1f.3.{profile}"), 1000);
    let [old, new, headphones, mut hdmi] = [
        "analog-stereo",
        "HiFi__Speaker__sink",
        "HiFi__Headphones__sink",
        "HiFi__HDMI1__sink",
    ]
    .map(sink);
    hdmi.priority = 600;
    let desktop = Desktop::with(version, 48000, &[old.clone(), hdmi]);
    desktop.xtc("install");
    desktop.unplug(&old.name);
    desktop.plug_in(&headphones);
    eventually("status knows why", || {
        let problem = desktop.status()["problem"].to_string();
        problem.contains("headphones are plugged in")
    });

    desktop.unplug(&headphones.name);
    desktop.plug_in(&new);
    desktop.wait_for_state("idle");
    assert_eq!(desktop.status()["speakers"], new.name);
    desktop.assert_plays_like("pw-play played.wav", &new.name, "xtcfilter");
}

#[test]
#[cfg_attr(not(test_backports), ignore = "needs XTC_TEST_BACKPORTS")]
fn a_smart_filter_waits_for_its_speakers_and_gets_their_first_sound() {
    let mut desktop = Desktop::with(
        Version::Backports,
        48000,
        &[Sink::stereo("headphones", 500)],
    );
    let speakers = Sink::stereo("speakers", 1000);
    desktop.plug_in(&speakers);
    desktop.xtc("install");
    desktop.log_in();
    eventually("the graph waits", || desktop.has("xtc_sink"));
    let serial = desktop.serial("xtc_sink");
    let _tone = desktop.start_tone(0.25, 0.0);
    for _ in 0..2 {
        eventually("it plays plain", || {
            desktop.is_linked("pw-play", "headphones")
        });
        // With the service stopped, any filtering is by what was there before.
        let (service, _) = desktop.home.our_processes().into_iter().max().unwrap();
        desktop.home.sh(&format!("kill -STOP {service}"));
        desktop.plug_in(&speakers);
        eventually("it has moved", || {
            !desktop.is_linked("pw-play", "headphones")
        });
        assert!(!desktop.is_linked("pw-play", "speakers"));
        desktop.home.sh(&format!("kill -CONT {service}"));
        desktop.wait_for_state("playing");
        desktop.assert_tone_sounds_like("xtcfilter");
        desktop.unplug("speakers");
    }
    assert_eq!(desktop.serial("xtc_sink"), serial);

    // With no other output, the session manager would take it for one.
    desktop.unplug("headphones");
    eventually("the graph has gone", || !desktop.has("xtc_sink"));
    desktop.plug_in(&speakers);
    desktop.wait_for_state("playing");
}
