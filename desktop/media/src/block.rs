//! A piece of decoded sound.

use anyhow::{Context, Result, ensure};
use gst_audio::{AUDIO_FORMAT_F32, AudioCapsBuilder, AudioInfo};
use xtc_design::{MAX_INPUTS, Stream};

#[derive(Clone)]
pub struct Block {
    pub(super) info: AudioInfo,
    /// Interleaved, with full scale at 1.
    pub samples: Vec<f32>,
}

impl Block {
    /// `mask` is GStreamer's, and 0 for channels that have no positions.
    pub fn new(rate: u32, channels: usize, mask: u64, samples: Vec<f32>) -> Result<Self> {
        let mut caps = AudioCapsBuilder::new_interleaved()
            .format(AUDIO_FORMAT_F32)
            .rate(rate as i32)
            .channels(channels as i32);
        if channels > 2 {
            caps = caps.channel_mask(mask);
        }
        let info = AudioInfo::from_caps(&caps.build())?;
        Ok(Self { info, samples })
    }

    /// From a sample of interleaved floats.
    pub fn of_sample(sample: &gst::Sample) -> Result<Self> {
        let caps = sample.caps_owned().context("the sound has no format")?;
        let info = gstxtc::audio_info(&caps).context("the sound has no format")?;
        check_channels(info.channels() as usize)?;
        let buffer = sample.buffer().context("the source gave no sound")?;
        let bytes = buffer.map_readable()?;
        let (words, _) = bytes.as_chunks();
        let samples = words.iter().copied().map(f32::from_ne_bytes).collect();
        Ok(Self { info, samples })
    }

    pub fn stream(&self) -> Stream {
        gstxtc::stream(&self.info)
    }

    pub fn rate(&self) -> u32 {
        self.info.rate()
    }

    pub fn channels(&self) -> usize {
        self.info.channels() as usize
    }

    pub fn frames(&self) -> usize {
        self.samples.len() / self.channels()
    }

    pub fn seconds(&self) -> f64 {
        self.frames() as f64 / f64::from(self.rate())
    }

    /// As an `appsrc` takes it, for a stream in which it starts at `start_seconds`.
    pub fn to_sample(&self, start_seconds: f64) -> Result<gst::Sample> {
        let mut bytes = Vec::with_capacity(size_of_val(self.samples.as_slice()));
        for sample in &self.samples {
            bytes.extend(sample.to_ne_bytes());
        }
        let start = gst::ClockTime::from_seconds_f64(start_seconds);
        let end = gst::ClockTime::from_seconds_f64(start_seconds + self.seconds());
        let mut buffer = gst::Buffer::from_mut_slice(bytes);
        buffer.make_mut().set_pts(start);
        buffer.make_mut().set_duration(end - start);
        let caps = self.info.to_caps()?;
        Ok(gst::Sample::builder().buffer(&buffer).caps(&caps).build())
    }
}

pub(super) fn check_channels(channels: usize) -> Result<()> {
    ensure!(
        channels <= MAX_INPUTS,
        "it has {channels} channels, and xtc takes up to {MAX_INPUTS}"
    );
    Ok(())
}
