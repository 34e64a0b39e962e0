//! `xtc measure`.

mod guided;
mod own_head;
mod two_microphones;
