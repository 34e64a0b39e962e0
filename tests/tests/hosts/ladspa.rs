//! The LADSPA plugins, in a host of our own, in ffmpeg and in mpv.

use xtc_tests::check;
use xtc_tests::ladspa::Plugin;
use xtc_tests::programs::{
    Home, documented, eventually, free_port, opentrack_packet, while_sending,
};
use xtc_tests::rig::run;
use xtc_tests::signal::*;

const FRAMES: usize = 20000;
/// A running plugin has forgotten its earlier input after this many frames.
const SETTLED: usize = 5000;

/// Whether a plugin, run in place in buffers of odd sizes, gives what an element does from the
/// frame `from` on.
fn sounds_like(plugin: &mut Plugin, element: &str, from: usize) -> bool {
    let mut sound = noise(1, plugin.audio_inputs(), FRAMES, 0.1);
    let expected = run(element, 48000, &sound);
    let latency = plugin.control("latency").get() as usize;
    let mut done = 0;
    for size in [1, 0, 4097, 64, 333].into_iter().cycle() {
        let end = FRAMES.min(done + size);
        plugin.run(&mut sound, done..end, 0);
        done = end;
        if done == FRAMES {
            break;
        }
    }
    let output = part(&sound[..expected.len()], from + latency..);
    error_db(&output, &part(&expected, from..FRAMES - latency)) < -120.0
}

fn wait_until_it_sounds_like(plugin: &mut Plugin, element: &str) {
    eventually(&format!("the plugin sounds like {element}"), || {
        sounds_like(plugin, element, SETTLED)
    });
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
            assert!(sounds_like(&mut plugin, element, 0), "{label}");
            plugin.deactivate();
        }
    }
}

#[test]
fn controls_change_live_and_are_clamped() {
    let mut plugin = Plugin::new("xtcfilter", 48000);
    plugin.activate();
    plugin.control("span").set(1e9);
    plugin.control("head-radius").set(0.083);
    plugin.control("model").set(1.2);
    plugin.control("gain").set(f32::NAN);
    plugin.control("strength").set(f32::INFINITY);
    let element = "xtcfilter span=180 head-radius=0.083 model=sphere";
    wait_until_it_sounds_like(&mut plugin, element);
}

#[test]
fn impossible_controls_do_not_silence_the_host() {
    let mut plugin = Plugin::new("racefilter", 48000);
    plugin.control("low-frequency").set(9000.0);
    plugin.activate();
    assert!(sounds_like(&mut plugin, "racefilter", 0));
    plugin.control("high-frequency").set(12000.0);
    let element = "racefilter low-frequency=9000 high-frequency=12000";
    wait_until_it_sounds_like(&mut plugin, element);
}

#[test]
fn a_host_may_reset_the_plugin_while_it_runs() {
    let mut plugin = Plugin::new("xtcfilter", 48000);
    plugin.activate();
    let reset = plugin.resetter();
    let resetting = std::thread::spawn(move || {
        for _ in 0..200 {
            reset();
            std::thread::yield_now();
        }
    });
    let centered = vec![noise(1, 1, 4096, 0.2).remove(0); 2];
    while !resetting.is_finished() {
        let mut sound = centered.clone();
        plugin.run(&mut sound, 0..4096, 0);
        assert!(peak(&sound) < 0.101, "it is filtered or silent");
    }
    resetting.join().unwrap();
    assert!(sounds_like(&mut plugin, "xtcfilter", SETTLED));
}

#[test]
fn two_instances_share_a_tracker() {
    let port = free_port();
    let mut plugins = [
        Plugin::new("xtcfilter", 48000),
        Plugin::new("xtcfilter", 48000),
    ];
    for plugin in &mut plugins {
        plugin.control("tracker").set(1.0);
        plugin.control("tracker-port").set(port.into());
        plugin.activate();
    }
    while_sending(port, &opentrack_packet(0.0, 30.0), || {
        for plugin in &mut plugins {
            wait_until_it_sounds_like(plugin, "xtcfilter listener-yaw=30");
        }
    });
}

/// The recipe reads `in.wav` and writes `out.wav`.
fn assert_recipe_gives_the_elements_output(recipe: &str) {
    let home = Home::default();
    let input = noise(2, 2, 48000, 0.3);
    home.write_wav("in.wav", 48000, &input);
    home.sh(recipe);
    let expected = run("xtcfilter span=10", 48000, &input);
    let output = home.decode("out.wav", 2);
    check!(error_db(&output, &expected), ..-120.0, "{recipe}");
}

#[test]
fn the_recipe_for_ffmpeg_gives_the_elements_output() {
    let recipe = documented("docs/players.md", "ffmpeg -i in.wav").remove(0);
    assert_recipe_gives_the_elements_output(&recipe.replace("out.wav", "-c:a pcm_f32le out.wav"));
}

#[test]
fn the_recipe_for_mpv_gives_the_elements_output() {
    let recipe = documented("docs/players.md", "mpv ").remove(0);
    let to_a_file = "--no-config --ao=pcm --audio-format=float --ao-pcm-file=out.wav in.wav";
    assert_recipe_gives_the_elements_output(&recipe.replace("song.flac", to_a_file));
}

#[test]
fn the_sdks_analyzer_finds_no_error() {
    let analysis = Home::default().sh("analyseplugin xtc.so 2>&1");
    assert!(analysis.contains("\"limiter\" input, control, toggled, default 1"));
    assert!(!analysis.contains("ERROR"), "{analysis}");
}
