//! From the settings to the tracker's options and the filter's address, and the seat back again.

use std::net::UdpSocket;

use anyhow::{Context, Result};
use xtc_design::Settings;
use xtc_design::profile::Profile;

use crate::profiles::{self, ConfigLock};

/// An address on this computer for the poses, which no other filter or tracker uses.
pub fn free_address() -> Result<String> {
    let socket = UdpSocket::bind("127.0.0.1:0").context("there is no free port for the camera")?;
    Ok(format!("osc://{}", socket.local_addr()?))
}

/// The settings as the filter needs them, when the camera's poses come to `address`.
pub fn listening_at(settings: &Settings, address: &str) -> Settings {
    let mut listening = settings.without_camera();
    if settings.uses_camera() {
        listening.tracker = Some(address.into());
    }
    listening
}

/// The options of `xtc-track` for these settings, apart from the seat.
pub fn options(settings: &Settings) -> Vec<String> {
    let mut options = vec![format!("--field-of-view={}", settings.field_of_view)];
    if let Some(camera) = &settings.camera {
        options.push(format!("--camera={camera}"));
    }
    if settings.camera_distance > 0.0 {
        options.push(format!("--camera-distance={}", settings.camera_distance));
    }
    if settings.camera_mirrored {
        options.push("--mirrored".into());
    }
    options
}

/// Puts a seat in a profile, unless that has meanwhile been changed to another camera.
pub fn store_seat(profile_name: &str, taken_with: &Settings, seat: &str) -> Result<()> {
    let lock = ConfigLock::take()?;
    let mut profile = Profile::read(profile_name)?;
    if profile.settings.uses_camera() && options(&profile.settings) == options(taken_with) {
        profile.settings.camera_seat = Some(seat.into());
        profiles::save(&lock, profile_name, &profile)?;
    }
    Ok(())
}
