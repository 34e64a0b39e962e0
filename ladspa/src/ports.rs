//! The plugins' ports. Hosts address controls by position, so a new one goes at the end of its list.

use std::net::{Ipv4Addr, SocketAddr};

use xtc_design::settings::{Kind, Layout, Protocol, Spec, TrackerAddress, Value};
use xtc_design::{Channel, Filter, Settings};

const COMMON: [&str; 9] = [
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
const XTC: [&str; 14] = [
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
const RACE: [&str; 3] = ["delay", "attenuation", "center"];
const PANAMBIO: [&str; 1] = ["rear-span"];

/// `tracker` as numbers: off, opentrack or OSC; the port, 0 for the usual; and the IPv4 address, 0 for loopback, in
/// halves that a float holds exactly.
const TRACKER: [(&str, f64); 4] = [
    ("tracker", 2.0),
    ("tracker-port", 65535.0),
    ("tracker-host-high", 65535.0),
    ("tracker-host-low", 65535.0),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plugin {
    Xtc,
    Race,
    Panambio,
}

pub(crate) struct Control {
    pub name: &'static str,
    /// None for a part of the tracker's address.
    pub spec: Option<&'static Spec>,
    pub range: (f64, f64),
    pub default: f64,
}

impl Plugin {
    pub(crate) const ALL: [Self; 3] = [Self::Xtc, Self::Race, Self::Panambio];

    pub fn label(self) -> &'static str {
        match self {
            Self::Panambio => "racefilter_panambio",
            _ => self.defaults().filter.element(),
        }
    }

    pub fn inputs(self) -> &'static [&'static str] {
        if self == Self::Panambio {
            &["in_l", "in_r", "in_c", "in_lfe", "in_rl", "in_rr"]
        } else {
            &["in_l", "in_r"]
        }
    }

    pub fn outputs(self) -> &'static [&'static str] {
        if self == Self::Panambio {
            &["out_l", "out_r", "out_rl", "out_rr"]
        } else {
            &["out_l", "out_r"]
        }
    }

    pub(crate) fn channels(self) -> Vec<Channel> {
        Channel::usual(self.inputs().len())
    }

    pub(crate) fn defaults(self) -> Settings {
        let mut settings = Settings::new(if self == Self::Xtc {
            Filter::Xtc
        } else {
            Filter::Race
        });
        if self == Self::Panambio {
            settings.layout = Layout::Panambio;
        }
        settings
    }

    pub(crate) fn controls(self) -> Vec<Control> {
        let (defaults, own): (_, &[&[&str]]) = match self {
            Self::Xtc => (self.defaults(), &[&COMMON, &XTC]),
            Self::Race => (self.defaults(), &[&COMMON, &RACE]),
            Self::Panambio => (self.defaults(), &[&COMMON, &RACE, &PANAMBIO]),
        };
        let setting = |name: &'static str| {
            let spec = defaults.filter.spec(name).expect("the lists name settings");
            Control {
                name,
                spec: Some(spec),
                range: spec.range().expect("of numbers"),
                default: spec.get(&defaults).number(),
            }
        };
        let tracker = TRACKER.iter().filter(|_| self == Self::Xtc);
        let tracker = tracker.map(|&(name, most)| Control {
            name,
            spec: None,
            range: (0.0, most),
            default: 0.0,
        });
        own.concat()
            .into_iter()
            .map(setting)
            .chain(tracker)
            .collect()
    }
}

impl Control {
    /// The nearest allowed value to what a host gave.
    pub(crate) fn clamp(&self, given: f32) -> f64 {
        // 0.09 as a float is not 0.09. Six digits give back what was typed, and so the element's very filter.
        let scale = 10f64.powi(5 - f64::from(given).abs().log10().floor().clamp(-9.0, 5.0) as i32);
        let value = if given.is_nan() {
            self.default
        } else {
            (f64::from(given) * scale).round() / scale
        };
        let value = if self.is_whole() {
            value.round()
        } else {
            value
        }
        .clamp(self.range.0, self.range.1);
        match self.spec.and_then(|spec| spec.least_given) {
            Some(least) if value > self.range.0 => value.max(least),
            _ => value,
        }
    }

    pub(crate) fn is_whole(&self) -> bool {
        !self
            .spec
            .is_some_and(|spec| matches!(spec.kind, Kind::Real(..) | Kind::Switch))
    }
}

/// The `tracker` setting that its four controls stand for.
pub(crate) fn tracker_text(numbers: &[f64]) -> Value {
    let &[protocol @ (1.0..), port, high, low] = numbers else {
        return Value::Text(String::new());
    };
    let (scheme, usual_port) = if protocol == 1.0 {
        ("opentrack", 4242)
    } else {
        ("osc", 7000)
    };
    let host = match (high as u32) << 16 | low as u32 {
        0 => Ipv4Addr::LOCALHOST,
        // Every interface has to be asked for: by the broadcast address, since zero is the default.
        u32::MAX => Ipv4Addr::UNSPECIFIED,
        bits => bits.into(),
    };
    Value::Text(format!(
        "{scheme}://{host}:{}",
        if port > 0.0 { port as u16 } else { usual_port }
    ))
}

/// Each control's name and value for these settings; none if the plugin cannot express them.
pub fn control_values(plugin: Plugin, settings: &Settings) -> Option<Vec<(&'static str, f64)>> {
    let (controls, defaults) = (plugin.controls(), plugin.defaults());
    let is_control = |name: &str| controls.iter().any(|control| control.name == name);
    let expressed =
        |spec: &Spec| is_control(spec.name) || spec.get(settings) == spec.get(&defaults);
    if settings.filter != defaults.filter || !settings.filter.specs().all(expressed) {
        return None;
    }
    let mut tracker = match settings
        .tracker
        .as_deref()
        .map(str::parse::<TrackerAddress>)
    {
        None => [0.0; 4],
        Some(Ok(TrackerAddress {
            protocol,
            socket: SocketAddr::V4(socket),
        })) => {
            let bits = if socket.ip().is_unspecified() {
                u32::MAX
            } else {
                socket.ip().to_bits()
            };
            [
                if protocol == Protocol::Opentrack {
                    1
                } else {
                    2
                },
                socket.port().into(),
                bits >> 16,
                bits & 0xffff,
            ]
            .map(f64::from)
        }
        Some(_) => return None,
    }
    .into_iter();
    let value = |control: &Control| {
        Some((
            control.name,
            control
                .spec
                .map_or_else(|| tracker.next(), |spec| Some(spec.get(settings).number()))?,
        ))
    };
    controls.iter().map(value).collect()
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
            let through_host = Plugin::Xtc
                .controls()
                .into_iter()
                .zip(values)
                .map(|(control, value)| control.clamp(value.1 as f32));
            assert_eq!(
                tracker_text(&through_host.collect::<Vec<_>>()[23..]),
                Value::Text(address.into())
            );
        }
    }

    #[test]
    fn floats_come_back_as_typed_and_in_range() {
        let controls = Plugin::Race.controls();
        let clamp = |name, value| {
            controls
                .iter()
                .find(|control| control.name == name)
                .unwrap()
                .clamp(value)
        };
        assert_eq!(
            [
                clamp("head-radius", 0.09),
                clamp("gain", -6.1),
                clamp("delay", 0.0)
            ],
            [0.09, -6.1, 0.0]
        );
        assert_eq!(
            [
                clamp("span", f32::NAN),
                clamp("span", f32::INFINITY),
                clamp("attenuation", 0.1)
            ],
            [20.0, 180.0, 0.5]
        );
    }
}
