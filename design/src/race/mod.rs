//! `racefilter`'s networks: recursive crosstalk cancellation for each pair of speakers, and a hall
//! for the ambience speakers.
//!
//! [`step`] explains the recursion. [`layout`] says which inputs go through it to which speakers.

mod ambience;
mod crossovers;
mod fractional_delay;
mod hall;
mod lanes;
mod layout;
mod loudness;
mod step;

pub(crate) use ambience::{ambience, check_hall, read_hall};
pub(crate) use layout::{network, speakers};
pub(crate) use step::Step;
