//! The enumerated settings.

use super::spec::{Field, Value};

/// Calls `$declare!` with each enumerated setting, so that a host can derive its own enum types.
/// Hosts address choices by number: new ones go last.
#[doc(hidden)]
#[macro_export]
macro_rules! with_choices {
    ($declare:ident) => {
        $declare! {
            Method "method" "GstXtcMethod" {
                Shuffler "shuffler", Kirkeby "kirkeby", LeastSquares "least-squares", Lms "lms",
                Schroeder "schroeder", Sibbald "sibbald"
            }
            Target "target" "GstXtcTarget" { Auto "auto", Center "center", Speaker "speaker", Unity "unity" }
            Model "model" "GstXtcModel" { Kemar "kemar", Sphere "sphere", Shadow "shadow", FreeField "free-field" }
            Layout "layout" "GstXtcLayout" {
                Front "front", Rear "rear", Sides "sides", RearSides "rear-sides", Panambio "panambio"
            }
        }
    };
}

macro_rules! declare {
    ($($choice:ident $setting:tt $host_type:tt { $($variant:ident $name:tt),+ })+) => {$(
        #[doc = concat!("The values of `", $setting, "`.")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $choice { $($variant),+ }

        impl $choice {
            pub(super) const NAMES: &[&str] = &[$($name),+];
        }

        impl Field for $choice {
            fn value(&self) -> Value {
                Value::Number(f64::from(*self as u8))
            }

            fn from_value(value: Value) -> Self {
                let all = [$(Self::$variant),+];
                all[(value.number().round() as usize).min(all.len() - 1)]
            }
        }
    )+};
}
with_choices!(declare);
