//! Takes a picture of every page of the control panel. Run it with `scripts/screenshots`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use xtc_tests::ears::Head;
use xtc_tests::files::{HAS_DATA, data};
use xtc_tests::panel::{MAIN_TITLE, Panel};
use xtc_tests::pipewire::{Desktop, SimulatedHead, Sink, Version, microphone_places};

const SIZES: [(&str, [usize; 2]); 2] = [("narrow", [360, 860]), ("wide", [680, 860])];

struct Photographer<'a> {
    panel: Panel<'a>,
    desktop: &'a Desktop,
    folder: &'a Path,
    scheme: &'static str,
}

fn pause(seconds: f64) {
    std::thread::sleep(Duration::from_secs_f64(seconds));
}

impl Photographer<'_> {
    /// Takes the window with this title, narrow and wide.
    fn shoot(&self, title: &str, name: &str) {
        for (width, size) in SIZES {
            self.panel.resize(title, size[0], size[1]);
            self.save(size, &format!("{width}-{name}"));
        }
    }

    fn save(&self, size: [usize; 2], name: &str) {
        pause(0.7);
        let picture = self.panel.grab(size, &["-f", "image2pipe", "-c:v", "png"]);
        let file = self.folder.join(format!("{}-{name}.png", self.scheme));
        std::fs::write(file, picture).unwrap();
    }

    fn first_run(&self) {
        let panel = &self.panel;
        self.shoot("Setup: Speakers", "1-speakers");
        panel.press("alt+n");
        panel.wait_for("Setup: Distances");
        for (spacing, distance, name) in [
            ("60", "1.5", "2-meters"),
            ("150", "80", "2-swapped"),
            ("68", "100", "2-distances"),
        ] {
            panel.press("alt+s ctrl+a");
            panel.write(&format!("{spacing}\t{distance}"));
            self.shoot("Setup: Distances", name);
        }
        for (number, step) in (3..).zip(["Purpose", "Center", "Compare", "Ready"]) {
            panel.press("alt+n");
            let name = format!("{number}-{}", step.to_lowercase());
            self.shoot(&format!("Setup: {step}"), &name);
        }
        panel.press("alt+d");
        panel.wait_for(MAIN_TITLE);
    }

    fn listening(&self) {
        let tone = self.desktop.start_tone(0.2, 0.2);
        self.panel.wait_for_words("Music fills");
        self.shoot(MAIN_TITLE, "listen");
        drop(tone);
        for (keys, name) in [
            ("alt+o", "off"),
            ("alt+o alt+g", "games"),
            ("ctrl+z alt+f", "center"),
        ] {
            for key in keys.split(' ') {
                self.panel.press(key);
                pause(1.0);
            }
            self.shoot(MAIN_TITLE, &format!("listen-{name}"));
        }
        self.desktop.home.sh("xtc profile save Films --span 30");
        self.panel.press("alt+f alt+p");
        pause(1.0);
        self.panel.press("Tab Tab Tab Tab Tab Tab Tab");
        self.shoot(MAIN_TITLE, "listen-profiles");
        for (width, size) in SIZES {
            self.popups(width, size);
        }
        self.panel.press("alt+p");
    }

    fn popups(&self, width: &str, size: [usize; 2]) {
        self.panel.resize(MAIN_TITLE, size[0], size[1]);
        self.panel.activate("button", "Rename Films");
        self.panel.wait_for("Rename Profile");
        self.panel.write("a/b");
        self.save(size, &format!("{width}-rename"));
        self.panel.press("Escape");
        self.panel.wait_for(MAIN_TITLE);
        self.panel.press("F10");
        self.save(size, &format!("{width}-menu"));
        self.panel.press("Escape");
    }

    fn sheets(&self) {
        for (keys, title, name) in [
            ("alt+x", "What to Expect", "plots"),
            ("F1", "Help", "help"),
            ("ctrl+question", "Keyboard Shortcuts", "shortcuts"),
            ("ctrl+comma", "Preferences", "preferences"),
        ] {
            self.panel.press(keys);
            self.panel.wait_for(title);
            pause(if name == "plots" { 3.0 } else { 0.0 });
            self.shoot(title, name);
            self.panel.press("Escape");
            self.panel.wait_for(MAIN_TITLE);
        }
    }

    fn advanced(&self) {
        self.panel.press("alt+4 Tab ctrl+a");
        self.panel.write("far\n");
        self.shoot(MAIN_TITLE, "advanced");
        for number in 2..=3 {
            self.panel.press(&["Tab"; 12].join(" "));
            self.shoot(MAIN_TITLE, &format!("advanced-{number}"));
        }
    }

    fn measuring(&self) {
        let panel = &self.panel;
        panel.press("alt+3");
        self.shoot(MAIN_TITLE, "measure-no-microphone");
        let places = microphone_places(&Head::mit_kemar(), 40.0, &[0.0]);
        let head = SimulatedHead::start(self.desktop, &places);
        let tone = self.desktop.start_tone(0.1, 0.1);
        pause(2.0);
        self.shoot(MAIN_TITLE, "measure");
        drop(tone);
        panel.press("alt+t alt+s");
        panel.wait_for_words("your left ear");
        self.shoot(MAIN_TITLE, "measure-place");
        panel.press("alt+o");
        self.shoot(MAIN_TITLE, "measure-take");
        panel.wait_for_words("your right ear");
        head.move_to(self.desktop, 1);
        panel.press("alt+o");
        panel.wait_for_words("More is better");
        self.shoot(MAIN_TITLE, "measure-result");
    }

    fn camera(&self) {
        self.panel.press("alt+2");
        self.shoot(MAIN_TITLE, "camera-off");
        if HAS_DATA {
            // A file stops at its end, so the clip is played several times over.
            let clip = data("camera/sway.mp4");
            let input = format!("-stream_loop 9 -i '{}'", clip.display());
            let home = &self.desktop.home;
            home.sh(&format!("ffmpeg -v error {input} -c copy camera.mp4"));
            self.desktop.xtc("set --tracker camera --camera camera.mp4");
            self.panel.wait_for_words("Following your head");
            self.shoot(MAIN_TITLE, "camera");
        }
    }

    fn second_thoughts(&self) {
        self.panel
            .press("alt+1 alt+w shift+Tab shift+Tab shift+Tab");
        self.desktop.choose("headphones");
        self.panel.wait_for_words("going to another output");
        self.shoot(MAIN_TITLE, "trouble");
        self.panel.choose_from_menu("Set Up Again");
        self.shoot("Setup: Speakers", "set-up-again");
        self.panel.press("Escape");
        self.panel.wait_for(MAIN_TITLE);
        self.panel.choose_from_menu("Remove xtc");
        self.shoot("Setup: Speakers", "removed");
    }
}

fn photograph(folder: &Path, scheme: &'static str) {
    let mut sinks = [
        Sink::stereo("speakers", 1000),
        Sink::stereo("headphones", 500),
    ];
    sinks[0].description = "Desk Speakers".into();
    let desktop = Desktop::with(Version::Installed, Head::mit_kemar().rate, &sinks);
    let photographer = Photographer {
        panel: Panel::open(&desktop.home, scheme == "dark"),
        desktop: &desktop,
        folder,
        scheme,
    };
    photographer.first_run();
    photographer.listening();
    photographer.sheets();
    photographer.advanced();
    photographer.measuring();
    photographer.camera();
    photographer.second_thoughts();
    photographer.panel.close();
}

fn main() {
    let folder = PathBuf::from(std::env::args_os().nth(1).expect("name a folder"));
    std::fs::create_dir_all(&folder).unwrap();
    std::thread::scope(|scope| {
        for scheme in ["light", "dark"] {
            let folder = &folder;
            scope.spawn(move || photograph(folder, scheme));
        }
    });
}
