//! Follows a listener's head with a webcam, and sends its pose as any head tracker would.
//!
//! Frames go from `capture` to `examiner`. That has `face` turn each new picture into a pose, and
//! `sender` predict the pose ahead and send it. [`Tracker`] runs all this on a thread, and [`main`]
//! makes a program of it.
//!
//! This crate serves xtc's own programs. Its interface may change with any release.

#![doc(hidden)]
#![warn(missing_docs)]

mod capture;
mod dlib;
mod event;
mod examiner;
mod face;
mod fault;
mod frame_rate;
mod model;
mod options;
mod picture;
mod program;
mod rest;
mod sender;
mod status;
mod stillness;
mod tracker;

pub use event::{Event, Frame};
pub use options::Options;
pub use picture::Picture;
pub use program::{main, run};
pub use tracker::Tracker;
