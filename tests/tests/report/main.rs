//! `xtc report`, and what the manual promises.

mod command;
mod directions;
mod forecast;
