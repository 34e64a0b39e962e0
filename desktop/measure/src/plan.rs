//! What a guided measurement is to do.

use xtc_common::USUAL_RATE;
use xtc_design::Settings;

use crate::devices::DeviceChoice;
use crate::own_head::{settings_for, where_to_look};
use xtc_common::output::Destination;

/// Quiet enough for speakers that are set for music.
pub const USUAL_LEVEL_DBFS: f64 = -24.0;
pub const USUAL_WINDOW_MS: f64 = 4.0;
/// What a profile with a newly measured head is called.
pub const PROFILE_NAME: &str = "my-head";

#[derive(Clone)]
pub struct Plan {
    /// Where the speakers stand, the tracker, and the filter to prove.
    pub settings: Settings,
    pub has_two_microphones: bool,
    /// In degrees to the left, in the order in which they are taken.
    pub turns: Vec<f64>,
    pub level_dbfs: f64,
    pub window_seconds: f64,
    pub rate: u32,
    pub devices: DeviceChoice,
    pub output: Destination,
    /// Leaves out the takes that an earlier run has saved.
    pub starts_over: bool,
}

impl Plan {
    /// The usual plan: one microphone, and five turns.
    pub fn new(settings: &Settings, output: Destination) -> Self {
        Self {
            settings: settings_for(settings, None),
            has_two_microphones: false,
            turns: vec![20.0, 10.0, 0.0, -10.0, -20.0],
            level_dbfs: USUAL_LEVEL_DBFS,
            window_seconds: USUAL_WINDOW_MS / 1e3,
            rate: USUAL_RATE,
            devices: DeviceChoice::default(),
            output,
            starts_over: false,
        }
    }

    /// What the listener should read before looking away.
    pub fn briefing(&self) -> String {
        let mut text = String::from(
            "Sit in your seat. Turn only your head, and keep still while the sweeps play.\n",
        );
        if self.settings.tracker.is_some() {
            text += "Turn toward the speaker that beeps. A high beep says that you are there.\n";
        } else {
            text += "Before each take, count the beeps, and point your nose at:\n";
            for (number, &yaw) in (1..).zip(&self.turns) {
                text += &format!("  {number}: {}\n", where_to_look(yaw, &self.settings));
            }
        }
        text + "Two low notes mean that a take is made again. Three rising notes mean that one \
                ear is done.\n"
    }
}
