//! `xtc pipewire`, on a private daemon.

use xtc_tests::check;
use xtc_tests::files::mit_kemar;
use xtc_tests::pipewire::{Desktop, mismatch_db, null_sink};
use xtc_tests::programs::{Home, eventually, free_port, opentrack_packet, project, while_sending};
use xtc_tests::rig::run;
use xtc_tests::signal::*;

const GRAPH: &str = ".config/pipewire/pipewire.conf.d/60-xtc.conf";

fn assert_sounds_like(desktop: &Desktop, element: &str, headroom_db: f64) {
    let input = noise(1, 2, 20000, 0.2);
    let mismatch = mismatch_db(
        &desktop.play(&input, || {}),
        &run(element, desktop.rate, &input),
        gain(-headroom_db),
    );
    check!(mismatch, ..-100.0, "{element}");
}

/// Runs `xtc pipewire`, and returns the headroom that it says it has left.
fn xtc(desktop: &Desktop, arguments: &str) -> f64 {
    let said = desktop.home.sh(&format!("xtc pipewire {arguments}"));
    said.split_once("turned down ").map_or(0.0, |(_, rest)| {
        rest.split(' ').next().unwrap().parse().unwrap()
    })
}

fn wait_until_ready(desktop: &Desktop) {
    eventually("the filter is ready", || {
        desktop.home.attempt("xtc pipewire status").status.success()
    });
}

#[test]
fn install_set_restart_and_remove() {
    let mut desktop = Desktop::new(48000);
    desktop.home.refuses("xtc pipewire status", "not installed");
    xtc(&desktop, "install --span 10");
    assert!(desktop.home.sh("xtc pipewire status").contains("idle"));
    assert_sounds_like(&desktop, "xtcfilter span=10", 0.0);

    // While it plays, in the same graph.
    let (input, sink) = (noise(2, 2, 240_000, 0.2), desktop.id("xtc_sink"));
    let recording = desktop.play(&input, || {
        eventually("sound passes", || {
            String::from_utf8_lossy(&desktop.home.attempt("xtc pipewire status").stdout)
                .contains("Sound is passing")
        });
        xtc(&desktop, "set --span 40.5 --head-radius 0.085");
    });
    let changed = "xtcfilter span=40.5 head-radius=0.085";
    check!(
        mismatch_db(
            &recording,
            &part(&run(changed, 48000, &input), 220_000..),
            1.0
        ),
        ..-100.0,
        "after set"
    );
    assert_eq!(desktop.id("xtc_sink"), sink);

    desktop.restart();
    wait_until_ready(&desktop);
    assert_sounds_like(&desktop, changed, 0.0);
    xtc(&desktop, "set --filter race");
    wait_until_ready(&desktop);
    assert_sounds_like(&desktop, "racefilter span=40.5 head-radius=0.085", 0.0);

    xtc(&desktop, "remove");
    eventually("the speakers are the default", || {
        desktop.default_sink() == "speakers"
    });
    assert!(!desktop.has("xtc_sink") && !desktop.home.path(GRAPH).exists());
    assert_sounds_like(&desktop, "identity", 0.0);
}

#[test]
fn files_become_a_convolver_graph_at_the_daemons_rate() {
    let desktop = Desktop::new(44100);
    std::fs::copy(mit_kemar(), desktop.home.path("my \"head\" é.sofa")).unwrap();
    let headroom = xtc(&desktop, "install --hrtf-file 'my \"head\" é.sofa'");
    check!(headroom, 5.0..8.0, "headroom");
    assert_sounds_like(
        &desktop,
        &format!("xtcfilter hrtf-file={}", mit_kemar().display()),
        headroom,
    );

    desktop.home.sh("rm .local/share/xtc/*-44100.wav");
    desktop.home.refuses("xtc pipewire status", "is missing");
    xtc(&desktop, "set --hrtf-file none");
    wait_until_ready(&desktop);
    assert!(!desktop.home.path(".local/share/xtc").exists());
    assert_sounds_like(&desktop, "xtcfilter", 0.0);
}

#[test]
fn a_surround_sink_places_each_channel() {
    let desktop = Desktop::new(48000);
    let headroom = xtc(&desktop, "install --channels 5.1");
    // One channel after another.
    let mut input = vec![vec![0.0; 48000]; 6];
    input.iter_mut().enumerate().for_each(|(channel, samples)| {
        samples[8000 * channel..][..4000].copy_from_slice(&noise(channel as u64, 1, 4000, 0.2)[0])
    });
    let (recording, expected) = (desktop.play(&input, || {}), run("xtcfilter", 48000, &input));
    let start = find(&recording[0], &expected[0]);
    for channel in 0..6 {
        let (found, expected) = (
            part(
                &recording,
                start + 8000 * channel..start + 8000 * (channel + 1),
            ),
            part(&expected, 8000 * channel..8000 * (channel + 1)),
        );
        check!(
            error_db(&found, &scaled(&expected, gain(-headroom))),
            ..-100.0,
            "channel {channel}"
        );
    }
}

#[test]
fn the_tracker_steers_the_graph_also_after_a_pause() {
    let (desktop, port) = (Desktop::new(48000), free_port());
    let install = format!("install --tracker opentrack://127.0.0.1:{port}");
    let taken = std::net::UdpSocket::bind(("127.0.0.1", port)).unwrap();
    desktop
        .home
        .refuses(&format!("xtc pipewire {install}"), "in use");
    assert!(!desktop.home.path(GRAPH).exists());
    drop(taken);

    xtc(&desktop, &install);
    for (x, yaw) in [(0.1, 0.0), (-0.05, 25.0)] {
        let input = noise(3, 2, 72000, 0.2);
        let recording = while_sending(port, &opentrack_packet(x, yaw), || {
            desktop.play(&input, || {})
        });
        let expected = run(
            &format!("xtcfilter listener-x={x} listener-yaw={yaw}"),
            48000,
            &input,
        );
        check!(
            mismatch_db(&recording, &part(&expected, 48000..), 1.0),
            ..-100.0,
            "{x} m aside, turned {yaw}"
        );
        eventually("it is suspended", || {
            desktop
                .home
                .sh("pw-cli send-command xtc_sink Suspend {}; pw-cli info xtc_sink")
                .contains("suspended")
        });
    }
}

#[test]
fn headphones_are_left_alone_and_the_speakers_may_come_and_go() {
    const ODD: &str = "desk \"speakers\" } é";
    let mut desktop = Desktop::new(48000);
    let plug_in = |desktop: &Desktop| {
        assert!(
            desktop
                .home
                .command("pw-cli")
                .args(["create-node", "adapter", &null_sink(ODD, 2000)])
                .output()
                .unwrap()
                .status
                .success()
        )
    };
    plug_in(&desktop);
    desktop.home.sh(&format!(
        "wpctl set-default {}",
        desktop.id("headphones").unwrap()
    ));
    eventually("headphones are chosen", || {
        desktop.default_sink() == "headphones"
    });
    desktop
        .home
        .refuses("xtc pipewire install --speakers nothing", ODD);
    xtc(&desktop, "install");
    assert!(
        desktop
            .home
            .attempt("xtc pipewire status")
            .stdout
            .starts_with(format!("Speakers: {ODD}").as_bytes())
    );

    let saved = format!(
        "grep -rq 'audio.sink={}' .local/state",
        desktop.default_sink()
    );
    eventually("the session manager has saved the default", || {
        desktop.home.attempt(&saved).status.success()
    });

    // They are not there at login, and are plugged in later.
    desktop.restart();
    desktop.home.refuses("xtc pipewire status", "not connected");
    assert!(
        !desktop.is_linked("xtc_out", "headphones") && !desktop.is_linked("xtc_out", "speakers")
    );
    plug_in(&desktop);
    eventually("the graph is back", || desktop.is_linked("xtc_out", ODD));

    xtc(&desktop, "remove");
    eventually("headphones are the default again", || {
        desktop.default_sink() == "headphones"
    });
}

#[test]
fn a_missing_library_does_not_stop_the_daemon_and_edits_are_kept() {
    let mut desktop = Desktop::new(48000);
    xtc(&desktop, "install");
    desktop
        .home
        .sh(&format!("sed -i 's/libxtc_ladspa.so/gone.so/' {GRAPH}"));
    desktop.restart();
    desktop
        .home
        .refuses("xtc pipewire status", "gone.so is missing");
    assert_sounds_like(&desktop, "identity", 0.0);
    xtc(&desktop, "remove");
    assert!(
        desktop
            .home
            .sh(&format!("cat {GRAPH}.edited-*"))
            .contains("gone.so")
    );
}

#[test]
fn a_file_that_is_not_ours_is_never_touched_and_print_writes_nothing() {
    let home = Home::default();
    assert!(
        home.sh("xtc pipewire print --speakers dac --span 12")
            .contains("\"span\": 12.0")
            && !home.path(GRAPH).exists()
    );
    home.refuses("xtc pipewire install", "--speakers");
    home.write(GRAPH, "# mine\n");
    ["install --speakers dac", "set --span 9", "remove"]
        .into_iter()
        .for_each(|command| home.refuses(&format!("xtc pipewire {command}"), "left alone"));
    assert_eq!(home.text(GRAPH), "# mine\n");
}

#[test]
fn the_example_and_exported_graphs_run() {
    let mut desktop = Desktop::new(48000);
    desktop.home.sh(
        "xtc design --for pipewire --filter race -o race.wav; xtc design --span 10 -o filter.wav",
    );
    let example =
        |name: &str| std::fs::read_to_string(project().join("docs/graphs").join(name)).unwrap();
    let convolver =
        example("convolver.conf").replace("/path/to/", desktop.home.path("").to_str().unwrap());
    for (graph, element) in [
        (example("xtcfilter.conf"), "xtcfilter"),
        (example("racefilter.conf"), "racefilter"),
        (convolver, "xtcfilter span=10"),
        (desktop.home.text("race.pipewire.conf"), "racefilter"),
    ] {
        desktop
            .home
            .write(GRAPH, graph.replace("YOUR_SPEAKERS", "speakers"));
        desktop.restart();
        desktop.home.sh(
            r#"pw-metadata 0 default.configured.audio.sink '{"name":"xtc_sink"}' Spa:String:JSON"#,
        );
        eventually("it is chosen", || {
            desktop.default_sink() == "xtc_sink"
                || graph.contains("filter.smart")
                    && desktop
                        .home
                        .sh("pw-metadata -l || true")
                        .contains("filters")
        });
        assert_sounds_like(&desktop, element, 0.0);
    }
}
