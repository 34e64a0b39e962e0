//! The control panel, on a private screen and daemon.

mod window;
