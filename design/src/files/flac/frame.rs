//! One of FLAC's frames, which holds a block of samples and describes itself.
//!
//! This uses flac-codec's `stream` module, which checks a frame before it decodes it. The `decode`
//! module does the reverse, can panic on damage, and does not tell a frame's number.

use flac_codec::metadata::Streaminfo;
use flac_codec::stream::{self, ChannelAssignment, SubframeWidth};

use super::metadata::StreamInfo;

/// More than the largest block takes as it is: 65,535 samples of 32 bits in eight channels.
pub(super) const MAX_FRAME_BYTES: usize = 2_200_000;
/// Every frame starts with this byte.
pub(super) const SYNC_BYTE: u8 = 0xff;

/// It may change from one frame to the next.
#[derive(Clone, Copy)]
pub struct Format {
    /// The sample rate in Hz.
    pub rate: u32,
    /// From one to eight.
    pub channels: usize,
    /// The channels' positions as a WAV file gives them, if the stream has a comment for that.
    pub wav_mask: Option<u64>,
}

/// A frame whose checksums are right, decoded.
pub struct Frame {
    /// What the samples are.
    pub format: Format,
    /// Interleaved, with full scale at 1.
    pub samples: Vec<f32>,
    /// The count of the blocks before it, or of the samples before it.
    pub(super) number: u64,
    /// Whether it says that its number counts samples. Old encoders do so without saying.
    pub(super) counts_samples: bool,
    pub(super) stored_bytes: usize,
}

impl Frame {
    /// None unless the bytes start with a whole frame.
    pub fn decode(bytes: &[u8], info: Option<&StreamInfo>) -> Option<Self> {
        let (frame, stored_bytes) = parse(bytes, info)?;
        let header = &frame.header;
        let length = usize::from(u16::from(header.block_size));
        let rate = u32::from(header.sample_rate);
        let mut channels: Vec<Vec<i64>> = frame.subframes.iter().map(decode_subframe).collect();
        if rate == 0 || channels.iter().any(|channel| channel.len() != length) {
            return None;
        }
        if let [first, second] = channels.as_mut_slice() {
            restore_stereo(header.channel_assignment, first, second);
        }
        Some(Self {
            format: Format {
                rate,
                channels: channels.len(),
                wav_mask: info.and_then(|info| info.wav_mask),
            },
            samples: interleave(&channels, header.bits_per_sample.into()),
            number: header.frame_number.0,
            counts_samples: header.blocking_strategy,
            stored_bytes,
        })
    }

    /// The samples in each channel.
    pub(in crate::files) fn length(&self) -> u64 {
        (self.samples.len() / self.format.channels) as u64
    }
}

/// The frame, and the bytes that it takes.
fn parse(bytes: &[u8], info: Option<&StreamInfo>) -> Option<(stream::Frame, usize)> {
    let mut rest = bytes;
    if let Ok(frame) = stream::Frame::read_subset(&mut rest) {
        return Some((frame, bytes.len() - rest.len()));
    }
    // A frame may leave its rate or its sample size to the stream's first block.
    let first_block = Streaminfo {
        maximum_block_size: u16::MAX,
        ..info?.first_block.clone()
    };
    rest = bytes;
    let frame = stream::Frame::read(&mut rest, &first_block).ok()?;
    Some((frame, bytes.len() - rest.len()))
}

fn decode_subframe(subframe: &SubframeWidth) -> Vec<i64> {
    match subframe {
        SubframeWidth::Common(subframe) => subframe.decode().map(i64::from).collect(),
        SubframeWidth::Wide(subframe) => subframe.decode().collect(),
    }
}

/// Stereo may be stored as the side, which is left minus right, and one of left, right and mid.
fn restore_stereo(stored_as: ChannelAssignment, first: &mut [i64], second: &mut [i64]) {
    for (first, second) in first.iter_mut().zip(second) {
        match stored_as {
            ChannelAssignment::Independent(_) => return,
            ChannelAssignment::LeftSide => *second = first.wrapping_sub(*second),
            ChannelAssignment::SideRight => *first = first.wrapping_add(*second),
            ChannelAssignment::MidSide => {
                let side = *second;
                // The mid was rounded down, and so is this half.
                *second = first.wrapping_sub(side >> 1);
                *first = second.wrapping_add(side);
            }
        }
    }
}

fn interleave(channels: &[Vec<i64>], bits: u32) -> Vec<f32> {
    let step = 0.5f32.powi(bits as i32 - 1);
    let mut samples = vec![0.0; channels.len() * channels[0].len()];
    for (index, channel) in channels.iter().enumerate() {
        for (frame, &sample) in samples.chunks_exact_mut(channels.len()).zip(channel) {
            frame[index] = (sample as f32 * step).clamp(-1.0, 1.0);
        }
    }
    samples
}
