//! One graph plays every setting, and lives through every change.

use xtc_tests::check;
use xtc_tests::files::mit_kemar;
use xtc_tests::pipewire::{Desktop, OWN_PROFILE, Version, mismatch_db};
use xtc_tests::programs::{eventually, free_port, opentrack_packet, while_sending};
use xtc_tests::rig::run;
use xtc_tests::signal::*;

xtc_tests::on_both_versions! {
    every_change_is_heard_in_the_same_graph,
    changes_while_playing_do_not_click,
    a_measured_head_has_the_limiter_and_follows_a_tracker,
    a_profile_that_is_edited_takes_effect_and_a_broken_one_leaves_the_last,
    a_change_that_fails_loses_nothing_and_two_at_once_both_count,
    more_channels_become_virtual_speakers,
    one_service_replaces_graph_after_graph_while_sound_plays,
    a_pair_of_filter_files_plays_and_status_has_the_notices,
    status_says_that_a_tracker_is_not_understood,
}

fn every_change_is_heard_in_the_same_graph(version: Version) {
    let desktop = Desktop::with(version, 44100, &Desktop::usual_sinks());
    desktop.xtc("install --span 10");
    let serial = desktop.serial("xtc_sink");
    desktop.assert_sounds_like("xtcfilter span=10", 1.0);

    std::fs::copy(mit_kemar(), desktop.home.path("my \"head\" é.sofa")).unwrap();
    desktop
        .home
        .sh("xtc profile save 'My films' --filter race --span 40");
    let measured = format!(
        "xtcfilter span=10 taps=4096 hrtf-file={}",
        mit_kemar().display()
    );
    for (command, element) in [
        (
            "set --taps 4096 --hrtf-file 'my \"head\" é.sofa'",
            measured.as_str(),
        ),
        ("off", "xtcfilter bypass=true"),
        ("toggle", &measured),
        ("use 'my films'", "racefilter span=40"),
        ("set --bypass true", "racefilter bypass=true"),
        ("set --bypass false --gain -9", "racefilter span=40 gain=-9"),
    ] {
        desktop.xtc(command);
        desktop.assert_sounds_like(element, 1.0);
    }
    assert_eq!(desktop.serial("xtc_sink"), serial);
    assert!(
        desktop
            .home
            .sh("xtc profile show 'My films'")
            .contains("gain = -9")
    );
}

fn changes_while_playing_do_not_click(version: Version) {
    const CHANGES: [&str; 6] = [
        "set --span 50",
        "set --modeling-delay 700",
        "off",
        "on",
        "set --filter race",
        "install --span 20",
    ];
    let desktop = Desktop::new(version);
    desktop.xtc("install");
    let _tone = desktop.start_tone(0.25, 0.0);
    desktop.wait_for_state("playing");
    let take = || {
        let recorder = desktop.record("speakers", 2);
        // `clicks_db` leaves the start out.
        recorder.wait_for_sound(&desktop, 0.5);
        // So many changes that a click in one of four would hardly be missed.
        for command in CHANGES.repeat(3) {
            desktop.xtc(command);
            recorder.wait_for_sound(&desktop, 0.25);
        }
        // The recorder's two channels are linked one after the other.
        clicks_db(&part(&recorder.finish(&desktop), 8192..), 0.25)
    };
    check!(desktop.unbroken_take(-90.0, take), ..-90.0, "clicks");
}

fn a_measured_head_has_the_limiter_and_follows_a_tracker(version: Version) {
    let desktop = Desktop::new(version);
    let port = free_port();
    let head = mit_kemar().display().to_string();
    let install = format!("install --hrtf-file {head} --tracker opentrack://127.0.0.1:{port}");
    let taken = std::net::UdpSocket::bind(("127.0.0.1", port)).unwrap();
    desktop
        .home
        .refuses(&format!("xtc pipewire {install}"), "in use");
    desktop.home.refuses("xtc pipewire status", "not installed");
    drop(taken);

    desktop.xtc(&install);
    let element = format!("xtcfilter hrtf-file={head}");
    desktop.assert_sounds_like(&element, 1.0);
    let square: Vec<f32> = sine(400.0, 48000, 24000, 1.0)
        .iter()
        .map(|sample| sample.signum())
        .collect();
    let opposite = scaled(std::slice::from_ref(&square), -1.0).remove(0);
    check!(
        peak(&desktop.play(&[square, opposite], 2)),
        0.8..0.9,
        "a full-scale square wave"
    );

    let input = noise(3, 2, 72000, 0.2);
    for (x, yaw) in [(0.1, 0.0), (-0.05, 25.0)] {
        let moved = format!("{element} listener-x={x} listener-yaw={yaw}");
        let settled = part(&run(&moved, 48000, &input), 48000..);
        let take = || mismatch_db(&desktop.play(&input, 2), &settled, 1.0);
        let packet = opentrack_packet(x, yaw);
        let mismatch = while_sending(port, &packet, || desktop.unbroken_take(-100.0, take));
        check!(mismatch, ..-100.0, "{x} m aside, turned {yaw}");
    }
}

fn a_profile_that_is_edited_takes_effect_and_a_broken_one_leaves_the_last(version: Version) {
    let mut desktop = Desktop::new(version);
    desktop.xtc("install");
    let text = "\u{feff}# by hand\r\nSpan = 35°\r\nGain = -9 dB # quieter\r\n";
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    desktop.home.write(OWN_PROFILE, utf16);
    let last_good = desktop.home.path(".local/state/xtc/last-good-profile.toml");
    eventually("the service has read it", || {
        std::fs::read_to_string(&last_good).unwrap().contains("35")
    });
    desktop.assert_sounds_like("xtcfilter span=35 gain=-9", 1.0);

    desktop.home.write(OWN_PROFILE, "span = 40\ngain = loud\n");
    assert!(
        desktop
            .xtc("status")
            .contains("line 2: gain cannot be \"loud\"")
    );
    desktop.home.refuses("xtc pipewire set --span 50", "line 2");
    desktop.log_in();
    desktop.wait_for_state("idle");
    desktop.assert_sounds_like("xtcfilter span=35 gain=-9", 1.0);
    desktop.xtc("off");
    desktop.assert_sounds_like("xtcfilter bypass=true gain=-9", 1.0);
}

fn a_change_that_fails_loses_nothing_and_two_at_once_both_count(version: Version) {
    let desktop = Desktop::new(version);
    desktop.xtc("install --span 10");
    let serial = desktop.serial("xtc_sink");
    let profile = desktop.home.text(OWN_PROFILE);
    let full_disk = "trap '' XFSZ; ulimit -f 0; xtc pipewire set --taps 4096";
    desktop.home.refuses(full_disk, "cannot write");
    desktop
        .home
        .refuses("xtc pipewire set --hrtf-file gone.sofa", "no such file");
    desktop.home.refuses(
        "xtc pipewire set --filter race --layout rear",
        "need 4 channels",
    );
    desktop
        .home
        .refuses("xtc pipewire use nothing", "no profile");
    desktop
        .home
        .refuses("xtc profile delete system-wide", "uses");
    assert_eq!(desktop.home.text(OWN_PROFILE), profile);
    assert_eq!(desktop.serial("xtc_sink"), serial);
    desktop.assert_sounds_like("xtcfilter span=10", 1.0);

    desktop.home.sh(
        "for option in --gain=-9 --span=30 --strength=0.8 --taps=4096; do
             xtc pipewire set $option &
         done
         wait",
    );
    desktop.assert_sounds_like("xtcfilter gain=-9 span=30 strength=0.8 taps=4096", 1.0);
}

fn more_channels_become_virtual_speakers(version: Version) {
    let desktop = Desktop::new(version);
    desktop.xtc("install --channels 5.1");
    let input = noise(4, 6, 20000, 0.05);
    let expected = run("xtcfilter", 48000, &input);
    let take = || mismatch_db(&desktop.play(&input, 2), &expected, 1.0);
    check!(desktop.unbroken_take(-100.0, take), ..-100.0, "5.1");
}

fn one_service_replaces_graph_after_graph_while_sound_plays(version: Version) {
    let desktop = Desktop::new(version);
    // With a short period, a cycle often falls into the moment in which a graph starts.
    desktop
        .home
        .sh("pw-metadata -n settings 0 clock.force-quantum 64");
    let _tone = desktop.start_tone(0.5, 0.5);
    desktop.xtc("install --filter race --span 40");
    let service = desktop.home.process_id("serve");
    for channels in ["5.1", "stereo"].repeat(5) {
        desktop.xtc(&format!("set --channels {channels}"));
        eventually("the tone passes the filter", || {
            desktop.status()["playing"][0] == "pw-play"
        });
        assert_eq!(desktop.home.process_id("serve"), service);
    }
}

fn a_pair_of_filter_files_plays_and_status_has_the_notices(version: Version) {
    let desktop = Desktop::new(version);
    let home = &desktop.home;
    let left = home.write_wav("left.wav", 48000, &[vec![0.8, 0.0], vec![0.0, -0.3]]);
    let right = home.write_wav("right.wav", 48000, &[vec![0.0, -0.2], vec![0.6, 0.0]]);
    home.sh("cp right.wav \"$(printf 'r\\351.wav')\"");
    desktop.xtc("install --filter-file left.wav --filter-file-right r?.wav --strength 0.5");
    let element = format!(
        "xtcfilter filter-file={} filter-file-right={}",
        left.display(),
        right.display()
    );
    desktop.assert_sounds_like(&element, 1.0);

    let notice = "strength has no effect: filter-file is played as it is";
    assert_eq!(desktop.status()["notices"], serde_json::json!([notice]));
    assert!(desktop.xtc("status").contains(notice));
}

fn status_says_that_a_tracker_is_not_understood(version: Version) {
    let desktop = Desktop::new(version);
    let port = free_port();
    desktop.xtc(&format!("install --tracker osc://127.0.0.1:{port}"));
    let socket = std::net::UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.send_to(b"no pose", ("127.0.0.1", port)).unwrap();
    eventually("status has the warning", || {
        desktop.xtc("status").contains("none is understood")
    });

    desktop.xtc("set --tracker none");
    assert_eq!(desktop.status()["notices"], serde_json::json!([]));
}
