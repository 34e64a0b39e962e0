//! `xtc pipewire`, on a private daemon.

mod by_hand;
mod changes;
mod routing;
mod status;
mod supervision;
mod takeover;
mod volume;
