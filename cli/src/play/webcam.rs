//! The camera, for as long as `xtc play` runs with `--tracker camera`.

use std::sync::mpsc::{self, Receiver};

use anyhow::Result;
use xtc_common::camera::{self, Camera, Event};
use xtc_design::Settings;

pub(super) struct Webcam {
    camera: Option<Camera>,
    warnings: Receiver<String>,
}

impl Webcam {
    /// A seat that is taken goes into the profile, if one is named. A fault does not stop the sound.
    pub(super) fn start(settings: &Settings, address: &str, profile: Option<String>) -> Self {
        let (sender, warnings) = mpsc::channel();
        let for_events = sender.clone();
        let taken_with = settings.clone();
        let started = Camera::start(settings, address, move |event| {
            if let Some(warning) = handle(event, profile.as_deref(), &taken_with) {
                // It fails only when playing has ended.
                let _ = for_events.send(warning);
            }
        });
        if let Err(error) = &started {
            let _ = sender.send(format!("{error:#}"));
        }
        Self {
            camera: started.ok(),
            warnings,
        }
    }

    pub(super) fn recenter(&mut self) {
        if let Some(camera) = &mut self.camera {
            camera.recenter();
        }
    }

    pub(super) fn take_warnings(&self) -> Vec<String> {
        self.warnings.try_iter().collect()
    }
}

/// Returns what the listener should be told.
fn handle(event: Event, profile: Option<&str>, taken_with: &Settings) -> Option<String> {
    match event {
        Event::Status(status) => status.cause,
        Event::Seat { seat } => {
            let stored: Result<()> = camera::store_seat(profile?, taken_with, &seat);
            Some(format!("the seat is not stored: {:#}", stored.err()?))
        }
    }
}
