//! Graphs of format 1, as the first release wrote them.

use xtc_tests::check;
use xtc_tests::files::mit_kemar;
use xtc_tests::pipewire::{DROP_IN, Desktop, FIFTH, Version};
use xtc_tests::programs::{Process, eventually};
use xtc_tests::signal::*;

const PLUGIN_GRAPH: &str = include_str!("first_format/plugin.conf");
const CONVOLVER_GRAPH: &str = include_str!("first_format/convolver.conf");
const PLUGIN_SETTINGS: &str = "xtcfilter span=30 strength=0.9";
/// That release turned its convolver graph down by this much.
const HEADROOM_DB: f64 = 6.1;

xtc_tests::on_both_versions! {
    a_running_plugin_graph_is_taken_over_at_the_same_level,
    a_running_convolver_graph_is_taken_over_at_the_same_level,
    a_graph_is_taken_over_at_the_first_login_after_an_upgrade,
    speakers_that_come_later_are_muted_at_once,
}

/// Puts a graph and all that it names in the home.
fn install_graph(desktop: &Desktop, graph: &str) {
    let home = &desktop.home;
    let graph = graph.replace("/home/user/", home.path("").to_str().unwrap());
    home.write(DROP_IN, &graph);
    home.sh(&format!(
        "ln -sf ../ladspa/xtc.so bin/libxtc_ladspa.so; cp {} head.sofa",
        mit_kemar().display()
    ));
    if let Some(name) = graph.split('"').find(|name| name.ends_with("-48000.wav")) {
        home.sh(&format!(
            "mkdir -p .local/share/xtc
             xtc design --span 30 --hrtf-file head.sofa -o {name}"
        ));
    }
}

/// A desktop with a graph as that release left it, as the default sink at 20%.
fn desktop_with_graph(version: Version, graph: &str) -> Desktop {
    let mut desktop = Desktop::new(version);
    // That release's keeper would have left the graph alone.
    let (without_keeper, _) = graph.split_once("context.exec").unwrap();
    install_graph(&desktop, without_keeper);
    desktop.log_in();
    desktop.choose("xtc_sink");
    eventually("it is chosen", || desktop.default_sink() == "xtc_sink");
    desktop.press_volume_keys(20, false);
    desktop
}

fn take_over_while_playing(version: Version, graph: &str) -> Desktop {
    let desktop = desktop_with_graph(version, graph);

    // A stand-in for that release's keeper. It held this lock, and ended the graph with its file.
    let script = format!(
        "exec 9>run/xtc-graph.lock; flock 9; printf $$ >&9
         while grep -q filter-chain {DROP_IN}; do sleep 0.02; done
         pw-cli destroy xtc_sink"
    );
    let mut keeper = Process::start(desktop.home.command("sh").args(["-c", &script]));

    let _tone = desktop.start_tone(0.5, 0.5);
    eventually("it plays", || desktop.is_linked("pw-play", "xtc_sink"));
    let record_a_second = || {
        let recorder = desktop.record("speakers", 2);
        recorder.wait_for_sound(&desktop, 1.0);
        peak(&recorder.finish(&desktop))
    };
    let before = record_a_second();
    let recorder = desktop.record("speakers", 2);
    desktop.xtc("set");
    desktop.wait_for_state("playing");
    check!(
        peak(&recorder.finish(&desktop)) / before,
        ..1.01,
        "the peak during the takeover"
    );
    check!(record_a_second() / before, 0.99..1.01, "the level after it");

    assert_eq!(desktop.default_sink(), "speakers");
    assert!(keeper.0.try_wait().unwrap().is_some());
    desktop
}

fn a_running_plugin_graph_is_taken_over_at_the_same_level(version: Version) {
    let desktop = take_over_while_playing(version, PLUGIN_GRAPH);
    desktop.assert_sounds_like(PLUGIN_SETTINGS, FIFTH);
}

fn a_running_convolver_graph_is_taken_over_at_the_same_level(version: Version) {
    let desktop = take_over_while_playing(version, CONVOLVER_GRAPH);
    let element = format!("xtcfilter span=30 hrtf-file={}", mit_kemar().display());
    desktop.assert_sounds_like(&element, FIFTH * gain(-HEADROOM_DB));
    assert!(!desktop.home.path(".local/share/xtc").exists());
}

fn a_graph_is_taken_over_at_the_first_login_after_an_upgrade(version: Version) {
    let mut desktop = desktop_with_graph(version, PLUGIN_GRAPH);
    desktop.wait_until_remembered("Crosstalk.*0\\.00[78]");
    desktop.wait_until_remembered("sink=xtc_sink");
    install_graph(&desktop, &format!("{PLUGIN_GRAPH}# an edit\n"));
    desktop.log_in();
    eventually("it is converted", || {
        !desktop.home.text(DROP_IN).contains("filter-chain")
    });
    desktop.wait_for_state("idle");
    desktop.assert_sounds_like(PLUGIN_SETTINGS, FIFTH);
    assert!(
        desktop
            .home
            .sh(&format!("cat {DROP_IN}.edited-*"))
            .contains("# an edit")
    );

    desktop.xtc("remove");
    eventually("no process is left", || {
        desktop.home.our_processes().is_empty()
    });
}

/// WirePlumber 0.5 forgets the old graph's volume at such a login, so there only the mute holds.
fn speakers_that_come_later_are_muted_at_once(version: Version) {
    let mut desktop = desktop_with_graph(version, PLUGIN_GRAPH);
    desktop.wait_until_remembered("Crosstalk.*0\\.00[78]");
    desktop.wait_until_remembered("sink=xtc_sink");
    // At the next login, a less likely output is there in their place.
    desktop
        .home
        .sh("sed -i 's/speakers/monitor/g; s/= 1000/= 100/g' .config/pipewire/*/10-test.conf");
    desktop.log_in();
    desktop.xtc("set");
    eventually("the old graph has gone", || !desktop.has("xtc_sink"));
    let _tone = desktop.start_tone(0.5, 0.5);
    eventually("it plays", || desktop.is_linked("pw-play", "headphones"));

    desktop.plug_in(&Desktop::usual_sinks()[0]);
    let recorder = desktop.record("speakers", 2);
    desktop.wait_for_state("playing");
    recorder.wait_for_sound(&desktop, 0.5);
    let heard = recorder.finish(&desktop);
    let is_loud = |piece: &&[f32]| peak(&[piece.to_vec()]) > 0.5 * FIFTH;
    // Plain sound has the tone's own peak, and filtered sound half of that.
    let is_plain = |piece: &&[f32]| peak(&[piece.to_vec()]) > 0.4;
    let pieces = heard[0].chunks(480);
    // The service learns of the speakers when the session manager does, so a cycle can get through.
    let plain_seconds = 0.01 * pieces.clone().filter(is_plain).count() as f64;
    check!(plain_seconds, ..0.2, "the seconds of plain sound");
    if !desktop.has_smart_filters {
        let loud_seconds = 0.01 * pieces.filter(is_loud).count() as f64;
        check!(loud_seconds, ..0.2, "the seconds at full volume");
        let level = peak(&part(&heard, heard[0].len() - 9600..)) / FIFTH;
        check!(level, 0.24..0.26, "the level after it");
    }
}
