//! Settings that were given, but that the others leave without effect.

use super::choices::{Layout, Method, Model};
use super::table::Settings;
use crate::error::Error;

/// All that only a designed filter depends on.
const DESIGN_SETTINGS: &[&str] = &[
    "head-radius",
    "low-frequency",
    "high-frequency",
    "method",
    "target",
    "stage",
    "max-boost",
    "strength",
    "model",
    "ear-angle",
    "smoothing",
    "taps",
    "beta",
    "shape",
    "crosstalk-factor",
    "source-azimuth",
    "source-elevation",
    "listener-yaw",
];

impl Settings {
    /// A notice for each setting that is not at its default, and yet changes nothing.
    pub(crate) fn unused(&self) -> Vec<Error> {
        self.notices_by(|name| self.why_unused(name))
    }

    /// The same for the settings that depend on the number of input channels.
    #[doc(hidden)]
    pub fn unused_with_inputs(&self, inputs: usize) -> Vec<Error> {
        self.notices_by(|name| match name {
            _ if self.why_unused(name).is_some() => None,
            "source-azimuth" | "source-elevation" if inputs != 1 => Some("it needs a mono input"),
            "target" | "stage" if inputs != 2 => Some("it needs a stereo input"),
            _ => None,
        })
    }

    fn notices_by(&self, why_unused: impl Fn(&str) -> Option<&'static str>) -> Vec<Error> {
        let mut notices = Vec::new();
        for (name, _) in self.changes() {
            if let Some(reason) = why_unused(name) {
                notices.push(Error::Notice(format!("{name} has no effect: {reason}")));
            }
        }
        notices
    }

    /// Whether a setting would change anything, given the others.
    #[doc(hidden)]
    pub fn has_use_for(&self, name: &str) -> bool {
        self.filter.spec(name).is_some() && self.why_unused(name).is_none()
    }

    fn why_unused(&self, name: &str) -> Option<&'static str> {
        let is_kirkeby = self.method == Method::Kirkeby;
        let copies_to_rear = matches!(self.layout, Layout::Rear | Layout::RearSides);
        let has_rear = copies_to_rear || self.layout == Layout::Panambio;
        let has_sides = matches!(self.layout, Layout::Sides | Layout::RearSides);
        Some(match name {
            _ if self.filter_file.is_some() && DESIGN_SETTINGS.contains(&name) => {
                "filter-file is played as it is"
            }
            "span" if self.speaker_spacing > 0.0 => "speaker-spacing sets the span",
            "stage" if self.method != Method::Shuffler => "it needs method=shuffler",
            "target" if self.has_stage() => "stage leaves the center's tone as it is",
            "beta" | "shape" if !is_kirkeby => "it needs method=kirkeby",
            "max-boost" if is_kirkeby && self.beta >= 0.0 => "beta overrides it",
            "crosstalk-factor" if self.method != Method::Sibbald => "it needs method=sibbald",
            "model" | "ear-angle" if self.hrtf_file.is_some() => "hrtf-file replaces the model",
            "ear-angle" if self.model != Model::Sphere => "it needs model=sphere",
            "camera" | "camera-distance" | "field-of-view" | "camera-mirrored"
                if !self.uses_camera() =>
            {
                "it needs tracker=camera"
            }
            "rear-gain" if !copies_to_rear => "it needs layout=rear or rear-sides",
            "rear-span" if !has_rear => "it needs a layout with rear speakers",
            "side-gain" | "side-delay" if !has_sides => "it needs layout=sides or rear-sides",
            "ambience-gain" | "reverb-time" if self.ambience_speakers == 0 => {
                "it needs ambience-speakers"
            }
            "reverb-time" if self.ambience_file.is_some() => "ambience-file replaces that hall",
            _ => return None,
        })
    }
}
