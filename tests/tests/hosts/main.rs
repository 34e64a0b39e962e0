//! End to end, through real hosts. One program, since each would take seconds to link.

mod ambience;
mod broken_files;
mod changes;
mod export;
mod head_files;
mod installation;
mod interface;
mod ladspa;
mod layouts;
mod limiter;
mod measure;
mod methods;
mod pipewire;
mod play;
mod profiles;
mod properties;
mod race;
mod render;
mod report;
mod sofa_files;
mod streams;
mod test_track;
mod tracking;
mod virtual_sources;
mod xtcfilter;
