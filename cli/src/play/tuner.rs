//! Changes the settings of a filter while it plays.

use anyhow::Result;
use gst::prelude::*;
use xtc_common::camera;
use xtc_design::settings::Value;
use xtc_design::{Filter, Settings};

use super::webcam::Webcam;

/// One change. A number is added to the setting, in the setting's own unit.
pub(super) enum Adjustment {
    ToggleBypass,
    /// Takes the tracked head's present pose for the seat.
    Recenter,
    Span(f64),
    HeadRadius(f64),
    Strength(f64),
}

/// The filter's element, and the settings that it has now.
pub(super) struct Tuner {
    element: gst::Element,
    settings: Settings,
    webcam: Option<Webcam>,
}

impl Tuner {
    /// `profile` names the profile that the settings came from.
    pub(super) fn new(settings: Settings, profile: Option<&str>) -> Result<Self> {
        if !settings.uses_camera() {
            return Ok(Self {
                element: xtc_media::filter_element(&settings)?,
                settings,
                webcam: None,
            });
        }
        let address = camera::free_address()?;
        Ok(Self {
            element: xtc_media::filter_element(&camera::listening_at(&settings, &address))?,
            webcam: Some(Webcam::start(&settings, &address, profile.map(Into::into))),
            settings,
        })
    }

    pub(super) fn take_warnings(&self) -> Vec<String> {
        self.webcam
            .as_ref()
            .map(Webcam::take_warnings)
            .unwrap_or_default()
    }

    pub(super) fn element(&self) -> &gst::Element {
        &self.element
    }

    pub(super) fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Makes the change, if the filter has such a setting.
    pub(super) fn adjust(&mut self, adjustment: Adjustment) {
        match adjustment {
            Adjustment::ToggleBypass => self.set("bypass", f64::from(!self.settings.bypass)),
            Adjustment::Recenter => self.recenter(),
            Adjustment::Span(step) => {
                self.set("span", self.settings.effective_span() + step);
                // A spacing would overrule the span.
                self.set("speaker-spacing", 0.0);
            }
            Adjustment::HeadRadius(step) => {
                self.set("head-radius", self.settings.head_radius + step);
            }
            Adjustment::Strength(step) => self.set("strength", self.settings.strength + step),
        }
    }

    fn recenter(&mut self) {
        if let Some(webcam) = &mut self.webcam {
            webcam.recenter();
        } else if self.settings.filter == Filter::Xtc {
            self.element.emit_by_name::<()>("recenter", &[]);
        }
    }

    /// Sets the nearest value that the setting allows.
    fn set(&mut self, name: &str, number: f64) {
        let Some(spec) = self.settings.filter.spec(name) else {
            return;
        };
        let Some((least, most)) = spec.range() else {
            return;
        };
        // Four decimals keep rounding errors out of the command that is printed at the end.
        let rounded = (number * 1e4).round() / 1e4;
        let value = Value::Number(rounded.clamp(least, most));
        let text = spec.format(&value);
        self.element.set_property_from_str(name, &text);
        spec.set(&mut self.settings, value);
    }

    /// The settings that the keys change.
    pub(super) fn describe_settings(&self) -> String {
        let settings = &self.settings;
        let state = if settings.bypass { "BYPASS" } else { "on" };
        let span = settings.effective_span();
        let head_radius = settings.head_radius;
        let mut text = format!("{state}  span {span:.0}  head-radius {head_radius:.3}");
        if settings.filter == Filter::Xtc {
            text += &format!("  strength {:.2}", settings.strength);
        }
        text
    }

    /// Where the tracker sees the head, or `None` if there is no tracker.
    pub(super) fn describe_tracking(&self) -> Option<String> {
        self.settings.tracker.as_ref()?;
        let pose: Option<gst::Structure> = self.element.property("tracked-pose");
        let Some(pose) = pose else {
            return Some("tracker: no packets".into());
        };
        let [x, y, yaw] = ["x", "y", "yaw"].map(|field| pose.get::<f64>(field).unwrap_or(0.0));
        Some(format!("x {x:+.2} y {y:+.2} yaw {yaw:+.0}"))
    }
}
