//! Random commands, of which some fail: a failure changes nothing, and undo retraces the rest.

use std::collections::BTreeMap;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use xtc_tests::pipewire::{DROP_IN, Desktop, OWN_PROFILE, Version};
use xtc_tests::programs::Home;

const HISTORY: &str = ".local/state/xtc/undo.json";
const NAMES: [&str; 6] = [
    "desk",
    "Desk",
    "films",
    "system-wide",
    "linked",
    "unmounted",
];

/// Each file's permissions and bytes, or each link's target.
type Files = BTreeMap<PathBuf, String>;

fn add_files(path: &Path, files: &mut Files) {
    if let Ok(target) = path.read_link() {
        files.insert(path.into(), format!("a link to {target:?}"));
    } else if let Ok(entries) = path.read_dir() {
        for entry in entries {
            add_files(&entry.unwrap().path(), files);
        }
    } else if let Ok(bytes) = std::fs::read(path) {
        let mode = path.metadata().unwrap().permissions().mode();
        files.insert(path.into(), format!("{mode:o} {}", bytes.escape_ascii()));
    }
}

fn files(home: &Home) -> Files {
    let mut files = Files::new();
    for name in [".config/xtc", "dotfiles", DROP_IN] {
        add_files(&home.path(name), &mut files);
    }
    files
}

fn random_command(random: &mut Rng) -> String {
    let [name, other] = [(); 2].map(|()| random.choice(NAMES).unwrap());
    let span = random.u32(10..60);
    match random.u32(..15) {
        0 => "pipewire install --speakers speakers".into(),
        1 => format!("pipewire install --speakers speakers --span {span}"),
        2 => format!("pipewire set --span {span}"),
        3 => format!(
            "pipewire set --filter {}",
            random.choice(["xtc", "race"]).unwrap()
        ),
        4 => format!("pipewire set --profile {name} --strength 0.{span}"),
        5 => format!("pipewire use {name}"),
        6 => "pipewire toggle".into(),
        7 => "pipewire remove".into(),
        8 => format!("profile save {name} --span {span} --max-boost 6"),
        9 => format!("profile delete {name}"),
        10 => format!("profile rename {name} {other}"),
        11 => "pipewire set --hrtf-file gone.sofa".into(),
        // Only a running service knows that the speakers lack these channels.
        12 => "pipewire set --filter race --layout rear".into(),
        _ => UNDO.into(),
    }
}

const UNDO: &str = "pipewire undo";

/// Runs a command with one of the faults that a disk can have, or with none.
fn run_with_a_fault(home: &Home, command: &str, random: &mut Rng) -> bool {
    // Root writes in any folder, unless it gives that right up.
    let without_root = "[ $(id -u) != 0 ] || as='setpriv --bounding-set -dac_override'";
    let read_only = |folder| {
        format!(
            "{without_root}; trap 'chmod u+w {folder}' EXIT; chmod u-w {folder}; $as xtc {command}"
        )
    };
    // A service that the command starts would inherit the limit.
    let can_be_limited = !home.path("run/pipewire-0").exists() || !home.our_processes().is_empty();
    let script = match random.u32(..12) {
        0 if can_be_limited => format!("trap '' XFSZ; ulimit -f 0; xtc {command}"),
        1 => read_only(".config/xtc/profiles"),
        2 => read_only(".config/xtc"),
        3 => read_only(".local/state/xtc"),
        _ => format!("xtc {command}"),
    };
    let output = home.attempt(&script);
    let said = String::from_utf8_lossy(&output.stderr);
    println!("{script}\n{said}");
    assert!(!said.contains("panicked"));
    output.status.success()
}

/// Returns how many commands made a change, and how many failed.
fn retrace_random_commands(home: &Home, seed: u64, count: usize) -> [usize; 2] {
    let utf16: Vec<u8> = "# mine\r\nSpan = 35°\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    home.write(".config/xtc/profiles/films.toml", utf16);
    home.write("dotfiles/linked.toml", "span = 25 # by tape\n");
    home.sh(
        "mkdir -p .local/state/xtc; cd .config/xtc/profiles; chmod 600 films.toml
         ln -s ../../../dotfiles/linked.toml .; ln -s /unmounted/x.toml unmounted.toml",
    );
    let mut states = vec![files(home)];
    home.sh("xtc pipewire install --speakers speakers");
    states.push(files(home));

    let mut random = Rng::with_seed(seed);
    let [mut changes, mut failures] = [0, 0];
    for _ in 0..count {
        let command = random_command(&mut random);
        let history = home.bytes(HISTORY);
        let has_succeeded = run_with_a_fault(home, &command, &mut random);
        let now = files(home);
        if !has_succeeded {
            failures += 1;
            assert!(home.bytes(HISTORY) == history, "seed {seed}: {command}");
        } else if command == UNDO {
            states.pop();
        } else if Some(&now) != states.last() {
            changes += 1;
            states.push(now.clone());
        }
        assert_eq!(Some(&now), states.last(), "seed {seed}: {command}");
    }
    states.pop();
    while let Some(earlier) = states.pop() {
        home.sh("xtc pipewire undo");
        assert_eq!(files(home), earlier, "seed {seed}");
    }
    home.refuses("xtc pipewire undo", "nothing to undo");
    [changes, failures]
}

#[test]
fn with_no_daemon() {
    for seed in 0..4 {
        let [changes, failures] = retrace_random_commands(&Home::default(), seed, 60);
        assert!(changes >= 8 && failures >= 8, "{changes} and {failures}");
    }
}

#[test]
fn with_the_service_running() {
    let desktop = Desktop::new(Version::Installed);
    let [changes, failures] = retrace_random_commands(&desktop.home, 5, 50);
    assert!(changes >= 8 && failures >= 8, "{changes} and {failures}");
}

#[test]
fn the_last_hundred_changes_can_be_undone() {
    let home = Home::default();
    home.sh(
        "for span in $(seq 10 115); do xtc profile save desk --span $span; done
         for step in $(seq 100); do xtc pipewire undo; done",
    );
    home.refuses("xtc pipewire undo", "nothing to undo");
    assert!(home.sh("xtc profile show desk").contains("span = 15\n"));
}

#[test]
fn an_edit_by_hand_and_a_history_that_cannot_be_read_are_kept() {
    let home = Home::default();
    home.sh("xtc pipewire install --speakers dac --span 30");
    let first = home.text(OWN_PROFILE);
    home.sh("xtc pipewire set --span 40");
    home.write(OWN_PROFILE, "span = 41 # by ear\n");
    home.sh("xtc pipewire undo");
    assert_eq!(home.text(OWN_PROFILE), first);
    assert_eq!(
        home.text(&format!("{OWN_PROFILE}.bak")),
        "span = 41 # by ear\n"
    );

    let newer = r#"{ "format": 2, "steps": [] }"#;
    home.write(HISTORY, newer);
    home.sh("xtc pipewire set --span 50; xtc pipewire undo");
    assert_eq!(home.text(OWN_PROFILE), first);
    assert_eq!(home.text(&format!("{HISTORY}.bak")), newer);
}
