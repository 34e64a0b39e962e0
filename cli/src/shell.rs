//! Users' text in a shell command.

pub(crate) use xtc_desktop::shell::quote;
