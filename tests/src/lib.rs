//! What the end-to-end tests share. Signals and scores are made here, apart from the product.

pub mod ears;
pub mod files;
#[allow(unsafe_code)]
pub mod ladspa;
pub mod pipewire;
pub mod programs;
pub mod rig;
pub mod signal;

/// Asserts that `$value` lies in `$range`, and prints it either way.
#[macro_export]
macro_rules! check {
    ($value:expr, $range:expr, $($about:tt)+) => {{
        let (value, about): (f64, _) = ($value, format!($($about)+));
        println!("{about}: {value:.2}");
        assert!(($range).contains(&value), "{about}: {value} is not in {:?}", $range);
    }};
}
