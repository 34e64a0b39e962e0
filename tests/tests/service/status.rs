//! `status` exits with 1 and the cause whenever sound does not pass.

use serde_json::json;
use xtc_tests::pipewire::{Desktop, Version};
use xtc_tests::programs::{Process, eventually};

xtc_tests::on_both_versions!(each_break_in_the_sounds_way_is_named);

fn wait_for_problem(desktop: &Desktop, words: &str) {
    eventually(&format!("status says {words:?}"), || {
        desktop.status()["problem"].to_string().contains(words)
    });
    desktop.home.refuses("xtc pipewire status", words);
    assert_eq!(
        desktop
            .home
            .attempt("xtc pipewire status --json")
            .status
            .code(),
        Some(1)
    );
}

fn each_break_in_the_sounds_way_is_named(version: Version) {
    let mut desktop = Desktop::new(version);
    wait_for_problem(&desktop, "not installed");
    desktop.xtc("install --span 30");
    assert!(desktop.xtc("status").contains("idle"));

    let tone = desktop.start_tone(0.1, 0.1);
    desktop.wait_for_state("playing");
    let status = desktop.status();
    assert_eq!(status["settings"], json!({ "filter": "xtc", "span": "30" }));
    assert_eq!(status["playing"], json!(["pw-play"]));
    assert_eq!(status["on"], true);

    let mut direct = desktop.home.command("pw-play");
    direct.args(["--target", "0", "-P", "{ node.name = direct }", "tone.wav"]);
    let direct = Process::start(&mut direct);
    let link = "pw-link direct:output_FL speakers:playback_FL";
    eventually("it is linked", || {
        desktop.home.attempt(link).status.success()
    });
    eventually("it is filtered too", || {
        desktop.status()["playing"] == json!(["pw-play", "pw-play"])
    });
    drop(direct);

    desktop.press_volume_keys(100, true);
    wait_for_problem(&desktop, "muted");
    desktop.press_volume_keys(100, false);
    desktop.choose("headphones");
    wait_for_problem(&desktop, "plays to headphones");
    drop(tone);
    wait_for_problem(&desktop, "the default output is headphones");
    desktop.choose("speakers");
    desktop.wait_for_state("idle");

    desktop.home.sh(
        "pw-link --disconnect xtc_out:output_FL speakers:playback_FL || true
                     pw-link --disconnect xtc_out:output_FR speakers:playback_FR || true",
    );
    eventually("the link is mended", || {
        desktop.is_linked("xtc_out", "speakers")
    });
    desktop.assert_sounds_like("xtcfilter span=30", 1.0);

    desktop.stop_session_manager();
    wait_for_problem(&desktop, "no session manager");
    desktop.restart_session_manager();
    desktop.wait_for_state("idle");
    desktop.assert_sounds_like("xtcfilter span=30", 1.0);

    desktop.home.kill_ours("");
    wait_for_problem(&desktop, "service is not running");
    desktop.log_out();
    wait_for_problem(&desktop, "PipeWire is not running");
}
