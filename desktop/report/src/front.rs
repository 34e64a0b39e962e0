//! The part of a filter that the report scores.

use anyhow::Result;
use xtc_design::analysis::Transfer;
use xtc_design::{Settings, Stream};
use xtc_engine::Impulses;

/// The filter from the two inputs to the front speakers.
pub(super) fn front_filter(impulses: &Impulses) -> Transfer {
    let from_left = &impulses.taps[0];
    let from_right = &impulses.taps[1];
    let paths = [&from_left[0], &from_left[1], &from_right[0], &from_right[1]];
    Transfer::of_taps(paths.map(Vec::as_slice), impulses.rate)
}

/// Designs the settings' filter, and gives that part of it.
pub(crate) fn designed_filter(settings: &Settings, rate: u32) -> Result<Transfer> {
    let impulses = Impulses::of(settings, &Stream::stereo(rate))?;
    Ok(front_filter(&impulses))
}
