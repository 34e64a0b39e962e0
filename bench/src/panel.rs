//! What the control panel costs while it is open and nothing happens.

use std::time::Duration;

use xtc_tests::panel::{MAIN_TITLE, Panel};
use xtc_tests::pipewire::{Desktop, Version};
use xtc_tests::programs::Process;

use crate::clock::process_cpu_seconds;

/// The first forecast is made in this time.
const SETTLING: Duration = Duration::from_secs(3);
const WATCHED: Duration = Duration::from_secs(10);

pub(crate) fn run() {
    let desktop = Desktop::new(Version::Installed);
    desktop.xtc("install");
    let panel = Panel::open(&desktop.home, false);
    panel.wait_for(MAIN_TITLE);
    let Process(program) = &panel.program;
    let print_cost = |label: &str| {
        std::thread::sleep(SETTLING);
        let before = process_cpu_seconds(program.id());
        std::thread::sleep(WATCHED);
        let share = (process_cpu_seconds(program.id()) - before) / WATCHED.as_secs_f64();
        println!("{label}: {:.2}% of a core", 100.0 * share);
    };
    print_cost("idle");
    let _tone = desktop.start_tone(0.1, 0.1);
    print_cost("while a steady tone plays");
    panel.close();
}
