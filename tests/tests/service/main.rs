//! `xtc pipewire`, on a private daemon.

mod by_hand;
mod changes;
mod leaving;
mod neighbors;
mod pulseaudio;
mod routing;
mod sleeping;
mod speakers;
mod status;
mod supervision;
mod takeover;
mod volume;
