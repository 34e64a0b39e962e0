//! What the decoders return, and the checks before and after they do.

use crate::files::cause::{Cause, reject};
use crate::files::limits::{MAX_CHANNELS, check_rate, check_sample_count, check_sample_values};

/// How much sound a file holds, as its header tells.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub rate: u32,
    pub channel_count: usize,
    pub frames: u64,
}

/// Refuses, with a cause, a file that is too large or has the wrong channels for one purpose.
pub(crate) type ExtentCheck<'a> = &'a dyn Fn(Extent) -> Result<(), String>;

impl Extent {
    pub(crate) fn seconds(self) -> f64 {
        self.frames as f64 / f64::from(self.rate)
    }

    /// Applies the limits of every file, and then those of its purpose.
    pub(super) fn check(self, check_for_purpose: ExtentCheck) -> Result<(), Cause> {
        check_rate(self.rate.into())?;
        let channel_count = self.channel_count;
        if !(1..=MAX_CHANNELS).contains(&channel_count) {
            reject!("it has {channel_count} channels, not 1 to {MAX_CHANNELS}");
        }
        check_sample_count(self.frames.saturating_mul(channel_count as u64))?;
        check_for_purpose(self)
    }
}

/// Decoded sound, channel by channel.
pub(super) struct Samples {
    pub rate: u32,
    pub channels: Vec<Vec<f32>>,
}

impl Samples {
    /// Makes room for a file's sound, if it passes the checks.
    pub(super) fn with_room(extent: Extent, check: ExtentCheck) -> Result<Self, Cause> {
        extent.check(check)?;
        let mut channels = Vec::new();
        channels.resize_with(extent.channel_count, || {
            Vec::with_capacity(extent.frames as usize)
        });
        Ok(Self {
            rate: extent.rate,
            channels,
        })
    }

    pub(super) fn frames(&self) -> u64 {
        self.channels[0].len() as u64
    }

    /// Appends one sample to each channel.
    pub(super) fn push(&mut self, frame: impl Iterator<Item = f32>) {
        for (channel, sample) in self.channels.iter_mut().zip(frame) {
            channel.push(sample);
        }
    }

    /// Rejects sound that is empty, silent or not finite.
    pub(super) fn check_values(&self) -> Result<(), Cause> {
        for channel in &self.channels {
            check_sample_values(channel)?;
        }
        if self.frames() == 0 {
            reject!("it is empty: it holds no samples");
        }
        if self.channels.iter().flatten().all(|&sample| sample == 0.0) {
            reject!("it holds only silence");
        }
        Ok(())
    }
}
