//! LADSPA's range hints. A default can only be a bound, a quarter point between them, 0, 1, 100 or 440.

use xtc_design::settings::Kind;

use crate::ports::Control;

const BOUNDED: i32 = 0x1 | 0x2;
const TOGGLED: i32 = 0x4;
const INTEGER: i32 = 0x20;
const DEFAULT_MINIMUM: i32 = 0x40;
const DEFAULT_LOW: i32 = 0x80;
const DEFAULT_MIDDLE: i32 = 0xc0;
const DEFAULT_HIGH: i32 = 0x100;
const DEFAULT_0: i32 = 0x200;
const DEFAULT_1: i32 = 0x240;
const DEFAULT_100: i32 = 0x280;

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(crate) struct Hint {
    flags: i32,
    lower: f32,
    upper: f32,
}

impl Hint {
    pub(crate) const LATENCY: Self = Self {
        flags: BOUNDED | INTEGER | DEFAULT_0,
        lower: 0.0,
        upper: (1 << 24) as f32,
    };

    /// Where no hint lands on the default, the bounds are widened until one does. Values are clamped inside.
    pub(crate) fn of(control: &Control) -> Self {
        let (default, (least, most)) = (control.default, control.range);
        let widened = |(flag, part): (i32, f64)| {
            let width = ((default - least) / part).max((most - default) / (1.0 - part));
            // A whole number of quarters, so that a host's floats land exactly.
            let width = if width > 4.0 {
                (width / 4.0).ceil() * 4.0
            } else {
                width
            };
            (flag, default - part * width, default + (1.0 - part) * width)
        };
        let (flag, lower, upper) = match default {
            0.0 => (DEFAULT_0, least, most),
            1.0 => (DEFAULT_1, least, most),
            100.0 => (DEFAULT_100, least, most),
            _ if default == least => (DEFAULT_MINIMUM, least, most),
            _ => {
                let [low, others @ ..] = [
                    (DEFAULT_LOW, 0.25),
                    (DEFAULT_MIDDLE, 0.5),
                    (DEFAULT_HIGH, 0.75),
                ]
                .map(widened);
                others.into_iter().fold(low, |best, next| {
                    if next.2 - next.1 < best.2 - best.1 {
                        next
                    } else {
                        best
                    }
                })
            }
        };
        let kind = match control.spec.map(|spec| spec.kind) {
            Some(Kind::Switch) => TOGGLED,
            _ if control.is_whole() => INTEGER,
            _ => 0,
        };
        Self {
            flags: BOUNDED | kind | flag,
            lower: lower as f32,
            upper: upper as f32,
        }
    }
}
