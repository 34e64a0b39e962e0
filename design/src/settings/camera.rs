//! The settings for a webcam as the tracker.

use super::table::{ALL_SPECS, SPECS, Settings, Spec};
use super::typed::plain;

/// The value of `tracker` that stands for the webcam.
pub const CAMERA_TRACKER: &str = "camera";
/// The setting that holds the seat, which xtc writes and nobody types.
pub const SEAT_SETTING: &str = "camera-seat";

impl Spec {
    /// Whether this is one of the camera's settings.
    #[doc(hidden)]
    pub fn is_for_camera(&self) -> bool {
        SPECS.iter().all(|spec| spec.name != self.name)
    }
}

impl Settings {
    /// Whether the tracker is the webcam.
    #[doc(hidden)]
    pub fn uses_camera(&self) -> bool {
        self.tracker.as_deref().map(plain).as_deref() == Some(CAMERA_TRACKER)
    }

    /// These settings with the camera's at their defaults, as an element can take them.
    #[doc(hidden)]
    pub fn without_camera(&self) -> Self {
        let defaults = Self::new(self.filter);
        let mut settings = self.clone();
        for spec in &ALL_SPECS[SPECS.len()..] {
            spec.set(&mut settings, spec.get(&defaults));
        }
        settings
    }
}
