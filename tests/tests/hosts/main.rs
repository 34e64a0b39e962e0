//! The elements and the LADSPA plugins, in real hosts.

mod ambience;
mod changes;
mod export;
mod installation;
mod joins;
mod ladspa;
mod layouts;
mod limiter;
mod play_keys;
mod playbin;
mod properties;
mod race;
mod stage;
mod streams;
mod virtual_sources;
mod xtcfilter;
