//! Where each channel's samples are among a buffer's bytes.

use gst_audio::{AudioInfo, AudioLayout, AudioMeta};
use xtc_design::MAX_INPUTS;

#[derive(Clone, Copy)]
pub(crate) enum Layout {
    /// One frame after another, each with a sample of every channel.
    Interleaved { channels: usize },
    /// One channel after another, wherever upstream has put them.
    InputPlanes { start_bytes: [usize; MAX_INPUTS] },
    /// One channel after another, with no space between.
    OutputPlanes { channels: usize, frames: usize },
}

/// Where to find one channel, from some frame on.
pub(crate) struct ChannelLocation {
    pub start_byte: usize,
    /// The distance from one of its samples to the next, in samples.
    pub stride: usize,
}

impl Layout {
    /// The layout of an incoming buffer and its number of frames, unless it does not hold whole
    /// frames.
    pub(crate) fn of_input(buffer: &gst::BufferRef, info: &AudioInfo) -> Option<(Self, usize)> {
        let channels = info.channels() as usize;
        let frame_bytes = info.bpf() as usize;
        let size = buffer.size();
        let frames_by_size = size
            .is_multiple_of(frame_bytes)
            .then_some(size / frame_bytes);
        if info.layout() == AudioLayout::Interleaved {
            return Some((Self::Interleaved { channels }, frames_by_size?));
        }

        // A planar buffer says where its planes are in a meta. Without one, they fill the buffer.
        let meta = buffer.meta::<AudioMeta>();
        let frames = match &meta {
            Some(meta) => meta.samples(),
            None => frames_by_size?,
        };
        let plane_bytes = frames * frame_bytes / channels;
        let mut start_bytes = [0; MAX_INPUTS];
        for (channel, start) in start_bytes[..channels].iter_mut().enumerate() {
            *start = match &meta {
                Some(meta) => *meta.offsets().get(channel)?,
                None => channel * plane_bytes,
            };
            if *start + plane_bytes > size {
                return None;
            }
        }
        Some((Self::InputPlanes { start_bytes }, frames))
    }

    /// The layout for a new buffer of `frames` frames.
    pub(crate) fn of_output(info: &AudioInfo, frames: usize) -> Self {
        let channels = info.channels() as usize;
        match info.layout() {
            AudioLayout::Interleaved => Self::Interleaved { channels },
            _ => Self::OutputPlanes { channels, frames },
        }
    }

    /// Reverses the order of a buffer's frames.
    pub(crate) fn reverse(&self, bytes: &mut [u8], frames: usize, info: &AudioInfo) {
        let frame_bytes = info.bpf() as usize;
        if let Self::Interleaved { .. } = self {
            reverse_pieces(bytes, frame_bytes);
            return;
        }
        let channels = info.channels() as usize;
        let sample_bytes = frame_bytes / channels;
        for channel in 0..channels {
            let start = self.locate(channel, 0, sample_bytes).start_byte;
            reverse_pieces(&mut bytes[start..][..frames * sample_bytes], sample_bytes);
        }
    }

    #[inline]
    pub(crate) fn locate(
        &self,
        channel: usize,
        frame: usize,
        sample_bytes: usize,
    ) -> ChannelLocation {
        match self {
            Self::Interleaved { channels } => ChannelLocation {
                start_byte: (frame * channels + channel) * sample_bytes,
                stride: *channels,
            },
            Self::InputPlanes { start_bytes } => ChannelLocation {
                start_byte: start_bytes[channel] + frame * sample_bytes,
                stride: 1,
            },
            Self::OutputPlanes { frames, .. } => ChannelLocation {
                start_byte: (channel * frames + frame) * sample_bytes,
                stride: 1,
            },
        }
    }
}

/// Reverses the order of pieces of this size, and keeps each piece as it is.
fn reverse_pieces(bytes: &mut [u8], piece_bytes: usize) {
    bytes.reverse();
    for piece in bytes.chunks_exact_mut(piece_bytes) {
        piece.reverse();
    }
}
