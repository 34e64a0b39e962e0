//! The pages of the main window.

pub(crate) mod advanced;
pub(crate) mod camera;
mod forecast;
pub(crate) mod listen;
pub(crate) mod measure;
mod measure_guide;
mod meter;
mod outputs;
mod plots;
mod profiles;
mod setting_rows;

pub(crate) use outputs::output_choices;
