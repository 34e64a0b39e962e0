//! `xtc measure`.

mod devices;
mod faults;
mod guided;
mod keeping;
mod own_head;
mod two_microphones;
mod wandering;
