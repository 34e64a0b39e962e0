//! The control panel, on a private screen and daemon.

mod second_thoughts;
mod window;
