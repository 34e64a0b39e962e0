//! The audio thread and its workers.

mod real_time;
mod workers;
