//! Telling whether the desktop's sound server is PulseAudio, where PipeWire may run for video only.

use anyhow::{Result, ensure};
use xtc_common::runtime;

/// Fails if PulseAudio is running.
pub fn check_absent() -> Result<()> {
    ensure!(
        server_name().as_deref() != Some("pulseaudio"),
        "the sound server here is PulseAudio, and this filter needs PipeWire; change to PipeWire \
         (on Debian, install pipewire-audio and log in again), or see \"On PulseAudio\" in the \
         manual's pipewire.md"
    );
    Ok(())
}

/// The program that serves PulseAudio's clients. On PipeWire it is `pipewire-pulse`.
fn server_name() -> Option<String> {
    let id = std::fs::read_to_string(runtime::path("pulse/pid").ok()?).ok()?;
    let id: u32 = id.trim().parse().ok()?;
    let name = std::fs::read_to_string(format!("/proc/{id}/comm")).ok()?;
    Some(name.trim_end().into())
}
