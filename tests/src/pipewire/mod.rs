//! A private PipeWire daemon with WirePlumber, and null sinks for speakers and headphones.
//!
//! Both run with their stock configuration and policy. Only what would reach out of the test is
//! turned off: sound cards, cameras, Bluetooth and D-Bus.

mod desktop;
mod head;
mod objects;
mod recording;
mod versions;

pub use desktop::{Desktop, Sink};
pub use head::{SimulatedHead, microphone_places};
pub use recording::{Recorder, mismatch_db};
pub use versions::Version;
