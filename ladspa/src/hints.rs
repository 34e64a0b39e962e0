//! LADSPA's range hints, which tell a host each control's bounds and default.
//!
//! A hint cannot state a default as a number. It can only name a bound, a quarter point between the
//! bounds, or one of 0, 1, 100 and 440. For any other default, the bounds are widened until a
//! quarter point lands on it. The plugin still clamps values to the true range.

use crate::control::Control;

// The flags of `ladspa.h`.
const BOUNDED_BELOW: i32 = 0x1;
const BOUNDED_ABOVE: i32 = 0x2;
const BOUNDED: i32 = BOUNDED_BELOW | BOUNDED_ABOVE;
const TOGGLED: i32 = 0x4;
const INTEGER: i32 = 0x20;
const DEFAULT_MINIMUM: i32 = 0x40;
const DEFAULT_LOW: i32 = 0x80;
const DEFAULT_MIDDLE: i32 = 0xc0;
const DEFAULT_HIGH: i32 = 0x100;
const DEFAULT_0: i32 = 0x200;
const DEFAULT_1: i32 = 0x240;
const DEFAULT_100: i32 = 0x280;

/// `LADSPA_PortRangeHint`. The default value is for audio ports, which have no range.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(crate) struct Hint {
    flags: i32,
    lower: f32,
    upper: f32,
}

/// Bounds, and the flag that leads from them to a control's default.
struct Bounds {
    default_flag: i32,
    lower: f64,
    upper: f64,
}

impl Hint {
    /// For the port that reports the latency: any whole number that a float holds exactly.
    pub(crate) const LATENCY: Self = Self {
        flags: BOUNDED | INTEGER | DEFAULT_0,
        lower: 0.0,
        upper: (1 << 24) as f32,
    };

    pub(crate) fn of(control: &Control) -> Self {
        let bounds = Bounds::exact(control).unwrap_or_else(|| Bounds::least_widened(control));
        let kind_flags = if control.is_switch() {
            // `ladspa.h` allows a toggle no hint but its default.
            TOGGLED
        } else if control.is_integer() {
            BOUNDED | INTEGER
        } else {
            BOUNDED
        };
        Self {
            flags: kind_flags | bounds.default_flag,
            lower: bounds.lower as f32,
            upper: bounds.upper as f32,
        }
    }
}

impl Bounds {
    /// The control's true bounds, if a flag can name its default with those.
    fn exact(control: &Control) -> Option<Self> {
        let default_flag = match control.default {
            0.0 => DEFAULT_0,
            1.0 => DEFAULT_1,
            100.0 => DEFAULT_100,
            default if default == control.min => DEFAULT_MINIMUM,
            _ => return None,
        };
        Some(Self {
            default_flag,
            lower: control.min,
            upper: control.max,
        })
    }

    /// The narrowest bounds that have the default on one of their quarter points.
    fn least_widened(control: &Control) -> Self {
        let mut narrowest = Self::widened(control, DEFAULT_LOW, 0.25);
        for (default_flag, fraction) in [(DEFAULT_MIDDLE, 0.5), (DEFAULT_HIGH, 0.75)] {
            let bounds = Self::widened(control, default_flag, fraction);
            if bounds.width() < narrowest.width() {
                narrowest = bounds;
            }
        }
        narrowest
    }

    /// Bounds that cover the control's range, and have its default `fraction` of the way up.
    fn widened(control: &Control, default_flag: i32, fraction: f64) -> Self {
        let width_to_reach_min = (control.default - control.min) / fraction;
        let width_to_reach_max = (control.max - control.default) / (1.0 - fraction);
        let mut width = width_to_reach_min.max(width_to_reach_max);
        // With each quarter a whole number, a host's floats land exactly on the default.
        if width > 4.0 {
            width = (width / 4.0).ceil() * 4.0;
        }
        Self {
            default_flag,
            lower: control.default - fraction * width,
            upper: control.default + (1.0 - fraction) * width,
        }
    }

    fn width(&self) -> f64 {
        self.upper - self.lower
    }
}
