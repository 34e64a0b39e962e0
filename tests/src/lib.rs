//! What the end-to-end tests share. Signals and scores are made here, apart from the product.
//!
//! A bound on an acoustic figure, such as separation, is within about 1 dB of what xtc reaches.
//! Rounding error differs between processors, so figures that are near it have more room, and
//! those that are nothing else are held to -120 dB or so.
//! `cargo test -- --nocapture` prints each figure beside its bound.

// Helpers with plain names need no second description.
#![allow(missing_docs)]

pub mod bus;
pub mod camera;
pub mod ears;
pub mod files;
#[allow(unsafe_code)]
pub mod ladspa;
pub mod measuring;
pub mod panel;
pub mod people;
pub mod pipewire;
pub mod programs;
pub mod rig;
pub mod signal;
pub mod sofa;
pub mod threads;

/// The values of `xtcfilter`'s `method`.
pub const METHODS: [&str; 6] = [
    "shuffler",
    "kirkeby",
    "least-squares",
    "lms",
    "schroeder",
    "sibbald",
];

/// The values of `xtcfilter`'s `model`.
pub const MODELS: [&str; 4] = ["kemar", "sphere", "shadow", "free-field"];

/// Asserts that `$value` lies in `$range`, and prints it either way.
#[macro_export]
macro_rules! check {
    ($value:expr, $range:expr, $($about:tt)+) => {{
        let value: f64 = $value;
        let range = $range;
        let about = format!($($about)+);
        println!("{about}: {value:.2} in {range:?}");
        assert!(range.contains(&value), "{about}: {value} is not in {range:?}");
    }};
}
