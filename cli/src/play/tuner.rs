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
    /// The widest stage that colors little.
    Music,
    /// Plain cancellation.
    Binaural,
    Stage(f64),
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
            Adjustment::Music => self.take_purpose(&self.settings.for_music()),
            Adjustment::Binaural => self.take_purpose(&self.settings.for_binaural()),
            Adjustment::Stage(step) => self.step_stage(step),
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

    fn take_purpose(&mut self, wanted: &Settings) {
        // Where a stage has no effect, the element says why, and the boost must stay.
        if self.settings.has_use_for("stage") {
            self.set("max-boost", wanted.max_boost);
        }
        self.set("stage", wanted.stage);
    }

    /// Steps from the stage that is heard, which `max-boost` may be holding under the one that is
    /// set. A wider one gets the boost that it needs, up to the usual limit.
    fn step_stage(&mut self, step_degrees: f64) {
        if !self.settings.has_stage() {
            return self.adjust(Adjustment::Music);
        }
        let span = self.settings.effective_span();
        let stage = (self.settings.effective_stage() + step_degrees).round();
        self.set("stage", stage.max(span.floor()));

        let needed_db = (20.0 * (self.settings.stage / span).log10()).ceil();
        let allowed_db = needed_db.min(Settings::new(Filter::Xtc).max_boost);
        if allowed_db > self.settings.max_boost {
            self.set("max-boost", allowed_db);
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
        let mut text = String::from(state);
        if settings.has_stage() {
            text += &format!("  stage {:.0}", settings.effective_stage());
        }
        text += &format!("  span {span:.0}  head-radius {head_radius:.3}");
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
