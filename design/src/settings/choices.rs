//! The settings whose value is one of a few names.

use super::value::{Field, Value};

/// Calls `$declare!` with each enumerated setting, so that a host can derive its own enum types.
///
/// An entry is the Rust type, the setting's name, the GObject type's name, and then each variant
/// with its name. Hosts address choices by number, so new ones go last.
#[doc(hidden)]
#[macro_export]
macro_rules! with_choices {
    ($declare:ident) => {
        $declare! {
            Method "method" "GstXtcMethod" {
                Shuffler "shuffler",
                Kirkeby "kirkeby",
                LeastSquares "least-squares",
                Lms "lms",
                Schroeder "schroeder",
                Sibbald "sibbald"
            }
            Target "target" "GstXtcTarget" {
                Auto "auto",
                Center "center",
                Speaker "speaker",
                Unity "unity"
            }
            Model "model" "GstXtcModel" {
                Kemar "kemar",
                Sphere "sphere",
                Shadow "shadow",
                FreeField "free-field"
            }
            Layout "layout" "GstXtcLayout" {
                Front "front",
                Rear "rear",
                Sides "sides",
                RearSides "rear-sides",
                Panambio "panambio"
            }
        }
    };
}

/// Declares this crate's own enum for each entry of [`with_choices!`].
macro_rules! declare_enums {
    ($($choice:ident $setting:tt $host_type:tt { $($variant:ident $name:tt),+ })+) => {$(
        #[doc = concat!("The values of the setting `", $setting, "`.")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $choice {
            $(
                #[doc = concat!("What a user selects with `", $setting, "=", $name, "`.")]
                $variant
            ),+
        }

        impl $choice {
            /// The name of each variant, in order.
            pub(super) const NAMES: &[&str] = &[$($name),+];
        }

        impl Field for $choice {
            fn value(&self) -> Value {
                Value::Number(f64::from(*self as u8))
            }

            fn from_value(value: Value) -> Self {
                let variants = [$(Self::$variant),+];
                let index = value.number().round() as usize;
                variants[index.min(variants.len() - 1)]
            }
        }
    )+};
}
with_choices!(declare_enums);
