//! How the service starts at login, and what an earlier release has installed.

mod autostart;
mod drop_in;
mod first_format;
mod own_file;
mod systemd;

pub(crate) use autostart::{check_autostart, disable_autostart, enable_autostart, start_service};
pub(crate) use first_format::{end_first_keeper, has_first_format, migrate};
pub(crate) use systemd::{FINISHED_STATUS, is_supervising};
