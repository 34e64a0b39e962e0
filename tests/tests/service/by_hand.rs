//! Graphs that users install themselves: printed, exported, and the manual's examples.

use xtc_tests::pipewire::{DROP_IN, Desktop, Sink, Version};
use xtc_tests::programs::{Home, eventually, project};

xtc_tests::on_both_versions!(every_graph_runs_and_keeps_to_the_front_speakers);

fn example(name: &str) -> String {
    let graph = std::fs::read_to_string(project().join("docs/graphs").join(name)).unwrap();
    graph.replace("YOUR_SPEAKERS", "speakers")
}

fn every_graph_runs_and_keeps_to_the_front_speakers(version: Version) {
    let mut surround = Sink::stereo("speakers", 1000);
    surround.positions = "FL FR FC LFE RL RR";
    let mut desktop = Desktop::with(version, 48000, &[surround]);
    desktop
        .home
        .sh("xtc design --for pipewire --filter race -o race.wav
         xtc design --span 10 -o filter.wav");
    let folder = desktop.home.path("").display().to_string();
    for (graph, element) in [
        (example("xtcfilter.conf"), "xtcfilter"),
        (example("xtcfilter-sink.conf"), "xtcfilter"),
        (example("racefilter.conf"), "racefilter"),
        (
            example("convolver.conf").replace("/path/to/", &folder),
            "xtcfilter span=10",
        ),
        (desktop.home.text("race.pipewire.conf"), "racefilter"),
        (desktop.xtc("print --span 12"), "xtcfilter span=12"),
    ] {
        desktop.home.write(DROP_IN, &graph);
        desktop.log_in();
        let is_inserted = desktop.has_smart_filters && graph.contains("filter.smart");
        let default = if is_inserted { "speakers" } else { "xtc_sink" };
        desktop.choose(default);
        eventually("it is chosen", || desktop.default_sink() == default);
        desktop.assert_sounds_like(element, 1.0);

        let heard = desktop.play(&xtc_tests::signal::noise(1, 2, 4000, 0.2), 6);
        assert_eq!(xtc_tests::signal::peak(&heard[2..]), 0.0, "{graph}");
    }
    desktop.home.sh(&format!("mv {DROP_IN} {DROP_IN}.old"));
    desktop
        .home
        .refuses("xtc pipewire install", "did not install");
}

#[test]
fn print_writes_nothing() {
    let home = Home::default();
    let graph = home.sh("xtc pipewire print --speakers dac --span 12");
    assert!(graph.contains("\"span\": 12.0") && !home.path(".config").exists());
}
