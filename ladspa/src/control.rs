//! One control port, and how the float that a host gives it becomes an allowed value.

use xtc_design::Settings;
use xtc_design::settings::{Kind, Spec};

pub struct Control {
    pub name: &'static str,
    /// The setting that it stands for. A part of the tracker's address has none.
    pub spec: Option<&'static Spec>,
    pub min: f64,
    pub max: f64,
    pub default: f64,
}

impl Control {
    /// The control for the setting `name`, which must be a number.
    pub(crate) fn for_setting(name: &'static str, defaults: &Settings) -> Self {
        let spec = defaults.filter.spec(name).expect("the lists name settings");
        let (min, max) = spec.range().expect("of numbers");
        Self {
            name,
            spec: Some(spec),
            min,
            max,
            default: spec.get(defaults).number(),
        }
    }

    /// The nearest allowed value to what a host gave. NaN stands for the default.
    pub(crate) fn nearest_allowed(&self, given: f32) -> f64 {
        let mut value = if given.is_nan() {
            self.default
        } else {
            round_to_six_digits(given)
        };
        if self.is_integer() {
            value = value.round();
        }
        value = value.clamp(self.min, self.max);

        // Where the minimum means "automatic" or "off", the real values start some way above it.
        if let Some(least_given) = self.spec.and_then(|spec| spec.least_given)
            && value > self.min
        {
            value = value.max(least_given);
        }
        value
    }

    pub(crate) fn is_switch(&self) -> bool {
        self.spec.is_some_and(|spec| spec.kind == Kind::Switch)
    }

    pub(crate) fn is_integer(&self) -> bool {
        match self.spec {
            Some(spec) => !matches!(spec.kind, Kind::Real(..) | Kind::Switch),
            None => true,
        }
    }
}

/// 0.09 as a float is not 0.09 as a double. Rounding to six significant digits gives back what was
/// typed, so the plugin designs the very filter that the GStreamer element would.
fn round_to_six_digits(value: f32) -> f64 {
    let value = f64::from(value);
    let exponent = value.abs().log10().floor().clamp(-9.0, 5.0) as i32;
    let scale = 10f64.powi(5 - exponent);
    (value * scale).round() / scale
}

#[cfg(test)]
mod tests {
    use xtc_design::Filter;

    use super::*;

    fn nearest_allowed(name: &'static str, given: f32) -> f64 {
        Control::for_setting(name, &Settings::new(Filter::Race)).nearest_allowed(given)
    }

    #[test]
    fn floats_come_back_as_typed_and_in_range() {
        assert_eq!(nearest_allowed("head-radius", 0.09), 0.09);
        assert_eq!(nearest_allowed("gain", -6.1), -6.1);
        assert_eq!(nearest_allowed("delay", 0.0), 0.0);
        assert_eq!(nearest_allowed("span", f32::NAN), 20.0);
        assert_eq!(nearest_allowed("span", f32::INFINITY), 180.0);
        assert_eq!(nearest_allowed("attenuation", 0.1), 0.5);
    }
}
