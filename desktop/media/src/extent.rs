//! Where the sound lies in what a lossy decoder gives.

use std::ops::Range;

/// Both count frames of the decoder's output.
pub(super) struct Extent {
    /// All that the file's first stream decodes to. More follows only if files have been joined.
    pub coded: u64,
    /// What was the encoder's input.
    pub sound: Range<u64>,
}
