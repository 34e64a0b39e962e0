//! The options that several commands share, above all one for each of the filter's settings.

mod arguments;
mod audio_track;
mod filter_options;
pub(crate) mod numbers;
mod switches;

pub(crate) use arguments::is_setting;
pub(crate) use audio_track::AudioTrack;
pub(crate) use filter_options::FilterOptions;
pub(crate) use switches::complete_bare_switches;
pub(crate) use xtc_common::shell::typed;
