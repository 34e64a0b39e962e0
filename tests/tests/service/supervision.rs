//! The service starts at login, outlives what is thrown at it, and leaves nothing behind.

use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixListener;

use xtc_tests::pipewire::{DROP_IN, Desktop, Version};
use xtc_tests::programs::{Home, built, eventually};

const ODD_FOLDER: &str = "my 'tools' \"$HOME\" 100% é";

xtc_tests::on_both_versions! {
    a_command_alone_in_an_odd_folder_starts_at_login,
    neither_odd_names_nor_a_kill_end_the_filter,
}

/// Copies the command to where no library is beside it, as `cargo install` leaves it.
fn copy_to_odd_folder(home: &Home) -> std::path::PathBuf {
    std::fs::create_dir(home.path(ODD_FOLDER)).unwrap();
    // By another process, since a file that this one has open for writing cannot be run.
    let mut copy = home.command("cp");
    assert!(
        copy.arg(built("xtc"))
            .arg(ODD_FOLDER)
            .status()
            .unwrap()
            .success()
    );
    std::fs::remove_file(home.path("ladspa/xtc.so")).unwrap();
    home.path(ODD_FOLDER).join("xtc")
}

fn a_command_alone_in_an_odd_folder_starts_at_login(version: Version) {
    let mut desktop = Desktop::new(version);
    let command = copy_to_odd_folder(&desktop.home);
    desktop.log_out();
    let mut install = desktop.home.command(command);
    install.args([
        "pipewire",
        "install",
        "--speakers",
        "speakers",
        "--span",
        "12",
    ]);
    assert!(install.output().unwrap().status.success());

    desktop.log_in();
    desktop.wait_for_state("idle");
    desktop.assert_sounds_like("xtcfilter span=12", 1.0);
    desktop.log_out();
    eventually("no process is left", || {
        desktop.home.our_processes().is_empty()
    });
}

fn neither_odd_names_nor_a_kill_end_the_filter(version: Version) {
    let desktop = Desktop::new(version);
    desktop.xtc("install");
    let serial = desktop.serial("xtc_sink");
    desktop.assert_sounds_like("xtcfilter", 1.0);
    desktop.home.sh(r#"name=$(printf 'caf\351.wav')
           cp played.wav "$name"
           pw-play "$name" &
           xtc pipewire status
           wait"#);
    assert_eq!(desktop.serial("xtc_sink"), serial);

    desktop.home.kill_ours("serve");
    eventually("there is a new graph", || {
        desktop.serial("xtc_sink") > serial
    });
    desktop.wait_for_state("idle");
    desktop.assert_sounds_like("xtcfilter", 1.0);

    // The daemon can be told to end any node.
    let serial = desktop.serial("xtc_sink");
    desktop.home.sh("pw-cli destroy xtc_sink");
    eventually("there is a new graph", || {
        desktop.serial("xtc_sink") > serial
    });

    desktop.xtc("remove");
    assert!(!desktop.has("xtc_sink") && !desktop.home.path(DROP_IN).exists());
    eventually("no process is left", || {
        desktop.home.our_processes().is_empty()
    });
    desktop.assert_sounds_like("identity", 1.0);
}

#[test]
fn a_change_outlasts_a_service_that_is_dying() {
    let desktop = Desktop::new(Version::Installed);
    desktop.xtc("install");
    desktop.home.kill_ours("");
    eventually("no process is left", || {
        desktop.home.our_processes().is_empty()
    });

    // A process that dies still takes calls for a moment, and answers none.
    let socket = desktop.home.path("run/xtc.socket");
    std::fs::remove_file(&socket).unwrap();
    let dying = UnixListener::bind(&socket).unwrap();
    std::thread::spawn(move || dying.incoming().for_each(drop));

    desktop.xtc("set --span 30");
    desktop.assert_sounds_like("xtcfilter span=30", 1.0);
}

/// A test cannot have a systemd of its own. A stand-in notes what it is asked, and systemd's own
/// checker reads the unit.
#[test]
fn where_there_is_systemd_the_service_is_a_user_unit() {
    const UNIT: &str = ".config/systemd/user/xtc.service";
    let home = Home::default();
    let command = copy_to_odd_folder(&home);
    home.write("run/systemd/private", "");
    let stand_in = home.write(
        "bin/systemctl",
        "#!/bin/sh\necho \"$*\" >>\"$HOME/asked\"\n",
    );
    std::fs::set_permissions(stand_in, std::fs::Permissions::from_mode(0o755)).unwrap();

    let mut install = home.command(command);
    install.args(["pipewire", "install", "--speakers", "dac"]);
    assert!(install.output().unwrap().status.success());
    assert!(!home.path(DROP_IN).exists());
    assert!(
        home.text(UNIT)
            .contains(r#"my 'tools' \x22$$HOME\x22 100%% \xc3\xa9/xtc""#)
    );
    let complaints = home.sh(&format!(
        "rm -r run/systemd; systemd-analyze --user verify {UNIT} 2>&1"
    ));
    assert!(!complaints.contains("xtc.service"), "{complaints}");

    home.write("run/systemd/private", "");
    home.sh("xtc pipewire remove");
    let asked =
        "--user daemon-reload\n--user enable xtc.service\n--user disable --now xtc.service\n";
    assert_eq!(home.text("asked"), asked);
    assert!(!home.path(UNIT).exists());
}

#[test]
fn a_file_that_is_not_ours_is_never_touched() {
    let home = Home::default();
    home.refuses("xtc pipewire install", "--speakers");
    home.write(DROP_IN, "# mine\n");
    for command in ["install --speakers dac", "remove"] {
        home.refuses(&format!("xtc pipewire {command}"), "left alone");
    }
    assert_eq!(home.text(DROP_IN), "# mine\n");
}
