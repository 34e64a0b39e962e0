//! A private PipeWire daemon with WirePlumber, and null sinks for speakers and headphones.
//!
//! Both run with their stock configuration and policy. Only what would reach out of the test is
//! turned off: sound cards, cameras, Bluetooth and D-Bus.

mod desktop;
mod head;
mod levels;
mod neighbors;
mod objects;
mod recording;
mod skips;
mod versions;

pub use desktop::{Desktop, Sink};
pub use head::{SimulatedHead, microphone_places};
pub use levels::{steepest_rise_db, tone_levels_db};
pub use neighbors::EasyEffects;
pub use recording::{Recorder, mismatch_db};
pub use versions::Version;

/// Where the daemon is told to start the service, and where a graph of format 1 was.
pub const DROP_IN: &str = ".config/pipewire/pipewire.conf.d/60-xtc.conf";
pub const OWN_PROFILE: &str = ".config/xtc/profiles/system-wide.toml";
/// The amplitude ratio of a slider at 20%.
pub const FIFTH: f64 = 0.008;
