//! End to end, through real hosts. One program, since each would take seconds to link.

mod ambience;
mod command;
mod export;
mod head_files;
mod installation;
mod interface;
mod ladspa;
mod measure;
mod methods;
mod pipewire;
mod properties;
mod race;
mod streams;
mod tracking;
mod xtcfilter;
