//! The plugins and their ports.
//!
//! Hosts address controls by position, so a new control must go after all that a plugin has now.

use xtc_design::settings::Layout;
use xtc_design::{Channel, Filter, Settings};

use crate::control::Control;
use crate::tracker;

const COMMON_SETTINGS: &[&str] = &[
    "span",
    "distance",
    "speaker-spacing",
    "head-radius",
    "low-frequency",
    "high-frequency",
    "gain",
    "limiter",
    "bypass",
];
const XTC_SETTINGS: &[&str] = &[
    "method",
    "target",
    "max-boost",
    "strength",
    "model",
    "ear-angle",
    "smoothing",
    "taps",
    "modeling-delay",
    "beta",
    "crosstalk-factor",
    "listener-x",
    "listener-y",
    "listener-yaw",
];
/// These come after the tracker's controls.
const LATER_XTC_SETTINGS: &[&str] = &["stage"];
const RACE_SETTINGS: &[&str] = &["delay", "attenuation", "center"];
const PANAMBIO_SETTINGS: &[&str] = &["rear-span"];

/// One of the plugins in this library.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plugin {
    /// `xtcfilter`, from stereo to two speakers.
    Xtc,
    /// `racefilter`, from stereo to two speakers.
    Race,
    /// `racefilter_panambio`, from 5.1 to a front and a rear pair of speakers.
    Panambio,
}

impl Plugin {
    /// In the order of their indices and unique IDs.
    pub(crate) const ALL: [Self; 3] = [Self::Xtc, Self::Race, Self::Panambio];

    /// The name by which a host asks for it.
    pub fn label(self) -> &'static str {
        match self {
            Self::Xtc | Self::Race => self.filter().element(),
            Self::Panambio => "racefilter_panambio",
        }
    }

    /// The names of its audio inputs, in order.
    pub fn inputs(self) -> &'static [&'static str] {
        match self {
            Self::Xtc | Self::Race => &["in_l", "in_r"],
            Self::Panambio => &["in_l", "in_r", "in_c", "in_lfe", "in_rl", "in_rr"],
        }
    }

    /// The names of its audio outputs, in order.
    pub fn outputs(self) -> &'static [&'static str] {
        match self {
            Self::Xtc | Self::Race => &["out_l", "out_r"],
            Self::Panambio => &["out_l", "out_r", "out_rl", "out_rr"],
        }
    }

    pub(crate) fn input_channels(self) -> Vec<Channel> {
        Channel::usual(self.inputs().len())
    }

    pub(crate) fn defaults(self) -> Settings {
        let mut settings = Settings::new(self.filter());
        if self == Self::Panambio {
            settings.layout = Layout::Panambio;
        }
        settings
    }

    /// Its control inputs, in order.
    pub(crate) fn controls(self) -> Vec<Control> {
        let names = match self {
            Self::Xtc => [COMMON_SETTINGS, XTC_SETTINGS].concat(),
            Self::Race => [COMMON_SETTINGS, RACE_SETTINGS].concat(),
            Self::Panambio => [COMMON_SETTINGS, RACE_SETTINGS, PANAMBIO_SETTINGS].concat(),
        };
        let defaults = self.defaults();
        let mut controls = Vec::new();
        for name in names {
            controls.push(Control::for_setting(name, &defaults));
        }
        if self == Self::Xtc {
            controls.extend(tracker::controls());
            for name in LATER_XTC_SETTINGS {
                controls.push(Control::for_setting(name, &defaults));
            }
        }
        controls
    }

    fn filter(self) -> Filter {
        match self {
            Self::Xtc => Filter::Xtc,
            Self::Race | Self::Panambio => Filter::Race,
        }
    }

    /// Whether the settings are for this filter, and all that have no control are at their
    /// defaults.
    fn can_express(self, settings: &Settings) -> bool {
        if settings.filter != self.filter() {
            return false;
        }
        let controls = self.controls();
        let defaults = self.defaults();
        let has_control = |name: &str| controls.iter().any(|control| control.name == name);
        let mut specs = settings.filter.specs();
        specs.all(|spec| has_control(spec.name) || spec.get(settings) == spec.get(&defaults))
    }
}

/// Each control's name and value for these settings, unless the plugin cannot express them.
pub fn control_values(plugin: Plugin, settings: &Settings) -> Option<Vec<(&'static str, f64)>> {
    if !plugin.can_express(settings) {
        return None;
    }
    let mut tracker_values = tracker::to_values(settings.tracker.as_deref())?.into_iter();
    let mut values = Vec::new();
    for control in plugin.controls() {
        let value = match control.spec {
            Some(spec) => spec.get(settings).number(),
            None => tracker_values.next()?,
        };
        values.push((control.name, value));
    }
    Some(values)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tracker_survives_as_numbers() {
        for address in [
            "opentrack://127.0.0.1:4242",
            "osc://127.200.3.255:65535",
            "osc://0.0.0.0:1",
        ] {
            let mut settings = Settings::new(Filter::Xtc);
            settings.tracker = Some(address.into());
            let values = control_values(Plugin::Xtc, &settings).unwrap();

            // A host keeps each value as a float.
            let mut received = Vec::new();
            for (control, (_name, value)) in Plugin::Xtc.controls().iter().zip(values) {
                received.push(control.nearest_allowed(value as f32));
            }
            let tracker_controls = 23..27;
            let text = tracker::to_text(&received[tracker_controls]);
            assert_eq!(text, address);
        }
    }
}
