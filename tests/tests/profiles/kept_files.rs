//! No command destroys a file that its user could not get back.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use xtc_tests::pipewire::DROP_IN;
use xtc_tests::programs::Home;
use xtc_tests::signal::noise;

const FILMS: &str = ".config/xtc/profiles/films.toml";
const UNIT: &str = ".config/systemd/user/xtc.service";

fn installed() -> Home {
    let home = Home::default();
    home.sh("xtc pipewire install --speakers dac");
    home
}

#[test]
fn a_link_to_a_disk_that_is_not_mounted_stays() {
    let home = installed();
    home.sh(&format!(
        "ln -s /unmounted/x.toml {FILMS}; ln -s /unmounted/x.wav out.wav"
    ));
    for command in [
        "pipewire use films",
        "pipewire set --profile films",
        "pipewire install --speakers dac --profile films",
        "profile save films --span 30",
        "design -o out.wav",
    ] {
        home.refuses(&format!("xtc {command}"), "link to /unmounted/x");
    }
    home.refuses("xtc profile rename system-wide films", "already");
    home.sh("xtc profile delete films; xtc pipewire undo");
    let target = |name| home.path(name).read_link().unwrap();
    assert_eq!(target(FILMS), Path::new("/unmounted/x.toml"));
    assert_eq!(target("out.wav"), Path::new("/unmounted/x.wav"));
}

#[test]
fn a_profile_that_cannot_be_read_stays() {
    let home = installed();
    let path = home.write(FILMS, "span = 33\n");
    std::fs::set_permissions(&path, std::fs::Permissions::from_mode(0o200)).unwrap();
    // Root reads any file, unless it gives that right up.
    let as_user = match std::fs::read(&path) {
        Ok(_) => "setpriv --bounding-set -dac_override,-dac_read_search",
        Err(_) => "",
    };
    for command in [
        "pipewire use films",
        "profile save films",
        "profile delete films",
        "profile rename films other",
    ] {
        home.refuses(&format!("{as_user} xtc {command}"), "Permission denied");
    }
    home.sh(&format!("chmod 600 {FILMS}"));
    assert_eq!(home.text(FILMS), "span = 33\n");
}

#[test]
fn a_linked_profile_is_changed_through_its_link_and_comes_back_as_one() {
    let home = installed();
    home.write("dotfiles/films.toml", "span = 33\n");
    home.sh(&format!(
        "ln -s ../../../dotfiles/films.toml {FILMS}
         xtc pipewire use films; xtc pipewire set --span 44; xtc profile rename films cinema"
    ));
    assert!(home.text("dotfiles/films.toml").contains("44"));
    home.sh("xtc pipewire undo; xtc pipewire undo");
    assert!(home.path(FILMS).is_symlink());
    assert_eq!(home.text("dotfiles/films.toml"), "span = 33\n");
}

#[test]
fn an_edited_configuration_stays_or_is_kept_as_a_backup() {
    for (host, name) in [
        ("camilladsp", "f.camilladsp.yml"),
        ("brutefir", "f.brutefir.conf"),
        ("pipewire", "f.pipewire.conf"),
        ("ffmpeg", "f.ffmpeg.sh"),
    ] {
        let home = Home::default();
        let design = |options| format!("xtc design --for {host} -o f.wav {options}");
        home.sh(&design("--channels quad"));
        home.sh(&design(""));
        assert!(!home.sh("ls").contains(".bak"), "{host}");

        let edited = format!("# my card\n{}", home.text(name));
        home.write(name, &edited);
        assert!(home.sh(&design("--span 21")).contains("Kept"), "{host}");
        let (has_succeeded, screen) = home.answer(&design("--channels quad"), "n");
        assert!(
            !has_succeeded && screen.contains("Overwrite it?"),
            "{screen}"
        );
        assert_eq!(home.text(name), edited);

        home.sh(&design("--channels quad"));
        assert_eq!(home.text(&format!("{name}.bak")), edited);
        assert!(!home.text(name).contains("my card"));
    }
}

#[test]
fn an_exports_other_files_replace_nobody_elses() {
    for (host, name) in [
        ("brutefir", "f.brutefir.raw"),
        ("pipewire", "f.pipewire-48000.wav"),
    ] {
        let home = Home::default();
        home.write(name, "precious");
        home.sh(&format!("xtc design --for {host} -o f.wav"));
        assert_eq!(home.text(&format!("{name}.bak")), "precious");
    }
}

#[test]
fn no_other_command_replaces_a_head() {
    let home = Home::default();
    home.write_wav("in.wav", 48000, &noise(1, 2, 4800, 0.1));
    let released = |name| std::fs::read(crate::released::path(name)).unwrap();
    home.write(FILMS, "filter = race\nxtc.hrtf-file = ~/me.wav\n");
    for (command, name) in [
        ("design -o", "me.sofa"),
        ("report -o", "me.sofa"),
        ("design -o", "me.wav"),
        ("render in.wav", "me.wav"),
    ] {
        home.write(name, released(name));
        home.sh(&format!("rm -f *.bak; xtc {command} {name}"));
        assert!(
            home.bytes(&format!("{name}.bak")) == released(name),
            "{command}"
        );
    }
}

/// A stand-in for systemd agrees to everything.
fn with_systemd() -> Home {
    let home = Home::default();
    home.write("run/systemd/private", "");
    home.write("bin/systemctl", "#!/bin/sh\n");
    home.sh("chmod +x bin/systemctl");
    home
}

#[test]
fn taking_an_old_installation_over_leaves_a_users_own_unit() {
    let home = with_systemd();
    home.write(UNIT, "# mine\n");
    home.write(DROP_IN, include_str!("../service/first_format/plugin.conf"));
    home.sh("xtc pipewire set --span 31");
    assert!(home.text(DROP_IN).contains("context.exec"));
    assert!(!home.text(DROP_IN).contains("filter-chain"));
    home.sh("xtc pipewire remove");
    assert_eq!(home.text(UNIT), "# mine\n");
}

#[test]
fn edits_of_our_unit_outlast_install_and_remove() {
    let home = with_systemd();
    home.sh("xtc pipewire install --speakers dac");
    let edited = home.text(UNIT).replace("[Service]", "[Service]\nNice=-5");
    home.write(UNIT, &edited);
    home.sh("xtc pipewire install --speakers dac");
    assert_eq!(home.text(UNIT), edited);
    home.sh("xtc pipewire remove");
    assert!(!home.path(UNIT).exists());
    assert_eq!(home.text(&format!("{UNIT}.bak")), edited);
}
