//! What is stored of the system-wide filter, and how its service starts at login.

mod autostart;
mod drop_in;
mod first_format;
mod record;
mod systemd;

pub(crate) use autostart::{check_autostart, disable_autostart, enable_autostart, start_service};
pub(crate) use first_format::{end_first_keeper, has_first_format, migrate};
pub(crate) use record::{OWN_PROFILE, Record};
pub(crate) use systemd::{FINISHED_STATUS, is_supervising};
