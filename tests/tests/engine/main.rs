//! The audio thread and its workers.

mod player;
mod real_time;
mod workers;
