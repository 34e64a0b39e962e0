//! Following a listener.

mod calls;
mod camera;
mod devices;
mod recenter;
mod trackers;
