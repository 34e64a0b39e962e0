//! What the WAV and FLAC decoders return.

use super::cause::{Cause, reject};
use super::limits::{MAX_CHANNELS, check_rate, check_sample_values};

/// Audio as a file stores it: one sample of each channel, then the next of each.
pub(super) struct Interleaved {
    pub rate: u32,
    pub channel_count: usize,
    pub samples: Vec<f32>,
}

impl Interleaved {
    /// Rejects audio that is over a limit, empty or silent.
    pub(super) fn check(&self) -> Result<(), Cause> {
        check_rate(self.rate.into())?;
        if !(1..=MAX_CHANNELS).contains(&self.channel_count) {
            reject!(
                "it has {} channels, not 1 to {MAX_CHANNELS}",
                self.channel_count
            );
        }
        check_sample_values(&self.samples)?;
        if self.samples.len() < self.channel_count {
            reject!("it is empty: it holds no samples");
        }
        if self.samples.iter().all(|&sample| sample == 0.0) {
            reject!("it holds only silence");
        }
        Ok(())
    }

    /// The samples of one channel. An incomplete last frame is dropped.
    pub(super) fn channel(&self, index: usize) -> Vec<f32> {
        let frames = self.samples.chunks_exact(self.channel_count);
        frames.map(|frame| frame[index]).collect()
    }
}
