//! Following a listener.

mod camera;
mod trackers;
