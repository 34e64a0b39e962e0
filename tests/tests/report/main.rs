//! `xtc report`, and what the manual promises.

mod command;
mod forecast;
