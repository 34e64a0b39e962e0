//! The LADSPA plugins, in a host of our own, in ffmpeg and in mpv.

use xtc_tests::check;
use xtc_tests::ladspa::Plugin;
use xtc_tests::programs::{
    Home, documented, eventually, free_port, opentrack_packet, while_sending,
};
use xtc_tests::rig::run;
use xtc_tests::signal::*;

/// Whether a plugin gives what an element does, from some frame on.
fn matches(plugin: &mut Plugin, element: &str, from: usize) -> bool {
    let inputs = plugin
        .ports
        .iter()
        .filter(|port| port.is_input && !port.is_control)
        .count();
    let (input, latency) = (
        noise(1, inputs, 20000, 0.1),
        plugin.control("latency").get() as usize,
    );
    let (expected, mut sound, mut done) = (run(element, 48000, &input), input, 0);
    for size in [1, 0, 4097, 64, 333].into_iter().cycle().take(25) {
        let end = (done + size).min(20000);
        plugin.run(&mut sound, std::mem::replace(&mut done, end)..end, 0);
    }
    error_db(
        &part(&sound[..expected.len()], from + latency..),
        &part(&expected, from..20000 - latency),
    ) < -120.0
}

#[test]
fn at_their_hinted_defaults_the_plugins_are_the_elements_from_the_first_sample() {
    for (label, element) in [
        ("xtcfilter", "xtcfilter"),
        ("racefilter", "racefilter"),
        ("racefilter_panambio", "racefilter layout=panambio"),
    ] {
        let mut plugin = Plugin::new(label, 48000);
        for _ in 0..2 {
            plugin.activate();
            assert!(matches(&mut plugin, element, 0), "{label}");
            plugin.deactivate();
        }
    }
}

#[test]
fn controls_change_live_and_are_clamped() {
    let mut plugin = Plugin::new("xtcfilter", 48000);
    plugin.activate();
    for (name, value) in [
        ("span", 1e9),
        ("head-radius", 0.083),
        ("model", 1.2),
        ("gain", f32::NAN),
        ("strength", f32::INFINITY),
    ] {
        plugin.control(name).set(value);
    }
    eventually("the controls take effect", || {
        matches(
            &mut plugin,
            "xtcfilter span=180 head-radius=0.083 model=sphere",
            5000,
        )
    });
}

#[test]
fn impossible_controls_do_not_silence_the_host() {
    let mut plugin = Plugin::new("racefilter", 48000);
    plugin.control("low-frequency").set(9000.0);
    plugin.activate();
    assert!(matches(&mut plugin, "racefilter", 0));
    plugin.control("high-frequency").set(12000.0);
    eventually("they become possible", || {
        matches(
            &mut plugin,
            "racefilter low-frequency=9000 high-frequency=12000",
            5000,
        )
    });
}

#[test]
fn two_instances_share_a_tracker() {
    let port = free_port();
    let mut plugins = [(); 2].map(|()| Plugin::new("xtcfilter", 48000));
    for plugin in &mut plugins {
        plugin.control("tracker").set(1.0);
        plugin.control("tracker-port").set(port.into());
        plugin.activate();
    }
    while_sending(port, &opentrack_packet(0.0, 30.0), || {
        eventually("both follow", || {
            plugins
                .iter_mut()
                .all(|plugin| matches(plugin, "xtcfilter listener-yaw=30", 5000))
        });
    });
}

#[test]
fn the_recipes_for_ffmpeg_and_mpv_give_the_elements_output() {
    let (home, input) = (Home::default(), noise(2, 2, 48000, 0.3));
    home.write_wav("in.wav", 48000, &input);
    let expected = run("xtcfilter span=10", 48000, &input);
    let ffmpeg = documented("docs/players.md", "ffmpeg -i in.wav")
        .remove(0)
        .replace("out.wav", "-c:a pcm_f32le out.wav");
    let mpv = documented("docs/players.md", "mpv ").remove(0).replace(
        "song.flac",
        "--no-config --ao=pcm --audio-format=float --ao-pcm-file=out.wav in.wav",
    );
    for recipe in [ffmpeg, mpv] {
        home.sh(&format!("rm -f out.wav; {recipe}"));
        check!(
            error_db(&home.decode("out.wav", 2), &expected),
            ..-120.0,
            "{recipe}"
        );
    }
}
