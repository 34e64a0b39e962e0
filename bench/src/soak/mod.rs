//! Long runs with many changes, in which nothing may grow.

mod elements;
mod footprint;
mod service;

pub(crate) fn run() {
    elements::run();
    service::run();
}
