//! Every setting, declared once.
//!
//! [`Settings`] holds the values, and [`SPECS`] describes each setting: its name, type, range and
//! help. The elements' properties, the LADSPA ports, the command's options and the reference page
//! all derive from [`SPECS`].

mod camera;
mod check;
mod choices;
#[doc(hidden)]
pub mod file_name;
mod filter;
mod positions;
mod shape;
mod spec;
mod stage;
mod table;
mod text;
mod tracker;
mod typed;
mod units;
mod unused;
mod value;

#[doc(hidden)]
pub use camera::{CAMERA_TRACKER, SEAT_SETTING};
pub use choices::{Layout, Method, Model, Target};
pub use filter::Filter;
pub(crate) use shape::Shape;
#[doc(hidden)]
pub use stage::MUSIC_BOOST_DB;
#[doc(hidden)]
pub use table::ALL_SPECS;
pub use table::{SPECS, Settings, Spec};
pub use tracker::{Protocol, TrackerAddress};
#[doc(hidden)]
pub use units::{parse_in_range, parse_quantity};
pub use value::{Kind, Value};
