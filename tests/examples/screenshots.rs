//! Takes a picture of every page of the control panel. Run it with `scripts/screenshots`.

use std::path::PathBuf;
use std::time::Duration;

use xtc_tests::ears::Head;
use xtc_tests::files::{HAS_DATA, data};
use xtc_tests::panel::{MAIN_TITLE, Panel};
use xtc_tests::pipewire::{Desktop, SimulatedHead, Sink, Version, microphone_places};
use xtc_tests::programs::eventually;

const WIDE: [usize; 2] = [680, 760];
const NARROW: [usize; 2] = [360, 720];

struct Photographer<'a> {
    panel: Panel<'a>,
    folder: PathBuf,
    scheme: &'static str,
}

fn pause(seconds: f64) {
    std::thread::sleep(Duration::from_secs_f64(seconds));
}

impl Photographer<'_> {
    /// Takes the window with this title, narrow and wide.
    fn shoot(&self, title: &str, name: &str) {
        for (width, size) in [("narrow", NARROW), ("wide", WIDE)] {
            self.panel.resize(title, size[0], size[1]);
            pause(0.9);
            let picture = self.panel.grab(size, &["-f", "image2pipe", "-c:v", "png"]);
            let file = self
                .folder
                .join(format!("{}-{width}-{name}.png", self.scheme));
            std::fs::write(file, picture).unwrap();
        }
    }

    fn first_run(&self) {
        let steps = [
            "Speakers",
            "Distances",
            "Purpose",
            "Center",
            "Compare",
            "Ready",
        ];
        for (number, step) in (1..).zip(steps) {
            self.shoot(
                &format!("Setup: {step}"),
                &format!("{number}-{}", step.to_lowercase()),
            );
            self.panel.press(if number == steps.len() {
                "alt+d"
            } else {
                "alt+n"
            });
        }
    }

    fn measuring(&self, desktop: &Desktop) {
        let head = SimulatedHead::start(
            desktop,
            &microphone_places(&Head::mit_kemar(), 40.0, &[0.0]),
        );
        self.panel.press("alt+3");
        self.shoot(MAIN_TITLE, "measure");
        self.panel.press("alt+t alt+s");
        self.shoot(MAIN_TITLE, "measure-place");
        self.panel.press("alt+o");
        self.shoot(MAIN_TITLE, "measure-take");
        let takes = desktop
            .home
            .path(".local/share/xtc/heads/head-1.sofa.takes");
        eventually("the left ear is done", || takes.exists());
        head.move_to(desktop, 1);
        pause(3.0);
        self.panel.press("alt+o");
        eventually("it is all done", || desktop.status()["state"] != "problem");
        self.shoot(MAIN_TITLE, "measure-result");
    }

    fn pages(&self, desktop: &Desktop) {
        let tone = desktop.start_tone(1.0, -1.0);
        self.panel.press("alt+1");
        self.shoot(MAIN_TITLE, "listen");
        drop(tone);
        self.panel.press("alt+x");
        self.panel.wait_for("Plots");
        pause(3.0);
        self.shoot("Plots", "plots");
        self.panel.press("Escape");
        self.panel.wait_for(MAIN_TITLE);
        self.panel.press("alt+4");
        self.shoot(MAIN_TITLE, "advanced");
        if HAS_DATA {
            let clip = data("camera/mixed.mp4");
            desktop.xtc(&format!(
                "set --tracker camera --camera '{}'",
                clip.display()
            ));
        }
        self.panel.press("alt+2");
        pause(2.0);
        self.shoot(MAIN_TITLE, "camera");
        self.panel.press("alt+1");
        desktop.choose("headphones");
        pause(1.0);
        self.shoot(MAIN_TITLE, "trouble");
    }
}

fn main() {
    let folder = PathBuf::from(std::env::args_os().nth(1).expect("name a folder"));
    std::fs::create_dir_all(&folder).unwrap();
    for scheme in ["light", "dark"] {
        let mut sinks = [
            Sink::stereo("speakers", 1000),
            Sink::stereo("headphones", 500),
        ];
        sinks[0].description = "Desk Speakers".into();
        let desktop = Desktop::with(Version::Installed, Head::mit_kemar().rate, &sinks);
        let photographer = Photographer {
            panel: Panel::open(&desktop.home, scheme == "dark"),
            folder: folder.clone(),
            scheme,
        };
        photographer.first_run();
        photographer.panel.wait_for(MAIN_TITLE);
        photographer.measuring(&desktop);
        photographer.pages(&desktop);
        photographer.panel.close();
    }
}
