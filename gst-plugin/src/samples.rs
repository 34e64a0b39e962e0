//! Between a buffer's bytes and the engine's floats.

use gst_audio::{AudioFormat, AudioInfo, AudioLayout};
use xtc_design::MAX_INPUTS;
use xtc_engine::Exchange;

/// Float first, since upstream takes the first that it can.
pub(crate) const FORMATS: [AudioFormat; 6] = [
    gst_audio::AUDIO_FORMAT_F32,
    gst_audio::AUDIO_FORMAT_F64,
    gst_audio::AUDIO_FORMAT_S32,
    gst_audio::AUDIO_FORMAT_S2432,
    gst_audio::AUDIO_FORMAT_S24,
    gst_audio::AUDIO_FORMAT_S16,
];

/// Where a buffer's channels are.
#[derive(Clone, Copy)]
pub(crate) enum Places {
    Interleaved {
        channels: usize,
    },
    /// The byte at which each input starts.
    InputPlanes([usize; MAX_INPUTS]),
    /// Outputs follow each other closely.
    OutputPlanes {
        channels: usize,
        frames: usize,
    },
}

impl Places {
    /// The places and the frames of an incoming buffer; none if it does not hold whole frames.
    pub(crate) fn of_input(buffer: &gst::BufferRef, info: &AudioInfo) -> Option<(Self, usize)> {
        let (channels, frame_bytes, size) =
            (info.channels() as usize, info.bpf() as usize, buffer.size());
        let whole = (size % frame_bytes == 0).then_some(size / frame_bytes);
        if info.layout() == AudioLayout::Interleaved {
            return Some((Self::Interleaved { channels }, whole?));
        }
        let meta = buffer.meta::<gst_audio::AudioMeta>();
        let frames = meta.as_ref().map(|meta| meta.samples()).or(whole)?;
        let (plane_bytes, mut starts) = (frames * frame_bytes / channels, [0; MAX_INPUTS]);
        for (channel, start) in starts[..channels].iter_mut().enumerate() {
            *start = meta.as_ref().map_or(Some(channel * plane_bytes), |meta| {
                meta.offsets().get(channel).copied()
            })?;
        }
        starts
            .iter()
            .all(|start| start + plane_bytes <= size)
            .then_some((Self::InputPlanes(starts), frames))
    }

    pub(crate) fn of_output(info: &AudioInfo, frames: usize) -> Self {
        match (info.layout(), info.channels() as usize) {
            (AudioLayout::Interleaved, channels) => Self::Interleaved { channels },
            (_, channels) => Self::OutputPlanes { channels, frames },
        }
    }

    /// The byte of a channel's sample, and the samples from there to its next.
    fn locate(&self, channel: usize, frame: usize, sample_bytes: usize) -> (usize, usize) {
        match *self {
            Self::Interleaved { channels } => {
                ((frame * channels + channel) * sample_bytes, channels)
            }
            Self::InputPlanes(ref starts) => (starts[channel] + frame * sample_bytes, 1),
            Self::OutputPlanes { frames, .. } => ((channel * frames + frame) * sample_bytes, 1),
        }
    }
}

/// The two conversions of one sample format. Each takes the buffer's frame to start at.
#[derive(Clone, Copy)]
pub(crate) struct Codec {
    pub read: fn(&[u8], &Places, usize, &mut Exchange),
    pub write: fn(&mut [u8], &Places, usize, &Exchange),
}

macro_rules! codec {
    ($decode:expr, $encode:expr) => {
        Codec {
            read: |bytes, places, frame, exchange| read(bytes, places, frame, exchange, $decode),
            write: |bytes, places, frame, exchange| write(bytes, places, frame, exchange, $encode),
        }
    };
}

impl Codec {
    pub(crate) fn of(format: AudioFormat) -> Option<Self> {
        /// Where the three low bytes of an `i32` start.
        const LOW: usize = cfg!(target_endian = "big") as usize;
        Some(match format {
            gst_audio::AUDIO_FORMAT_F32 => codec!(f32::from_ne_bytes, f32::to_ne_bytes),
            gst_audio::AUDIO_FORMAT_F64 => {
                codec!(|bytes| f64::from_ne_bytes(bytes) as f32, |sample| {
                    f64::from(sample).to_ne_bytes()
                })
            }
            gst_audio::AUDIO_FORMAT_S32 => {
                codec!(
                    |bytes| from_integer::<32>(i32::from_ne_bytes(bytes)),
                    |sample| to_integer::<32>(sample).to_ne_bytes()
                )
            }
            gst_audio::AUDIO_FORMAT_S2432 => {
                codec!(
                    |bytes| from_integer::<24>(i32::from_ne_bytes(bytes)),
                    |sample| to_integer::<24>(sample).to_ne_bytes()
                )
            }
            gst_audio::AUDIO_FORMAT_S24 => codec!(
                |bytes: [u8; 3]| {
                    let mut wide = [0; 4];
                    wide[LOW..LOW + 3].copy_from_slice(&bytes);
                    from_integer::<24>(i32::from_ne_bytes(wide))
                },
                |sample| std::array::from_fn::<u8, 3, _>(
                    |at| to_integer::<24>(sample).to_ne_bytes()[LOW + at]
                )
            ),
            gst_audio::AUDIO_FORMAT_S16 => {
                codec!(
                    |bytes| from_integer::<16>(i16::from_ne_bytes(bytes).into()),
                    |sample| (to_integer::<16>(sample) as i16).to_ne_bytes()
                )
            }
            _ => return None,
        })
    }
}

fn from_integer<const BITS: u32>(sample: i32) -> f32 {
    (sample << (32 - BITS)) as f32 / (1u32 << 31) as f32
}

/// Rounds to the nearest, and saturates.
fn to_integer<const BITS: u32>(sample: f32) -> i32 {
    let full_scale = (1u32 << (BITS - 1)) as f64;
    (f64::from(sample) * full_scale + 0.5f64.copysign(sample.into()))
        .clamp(-full_scale, full_scale - 1.0) as i32
}

fn read<const BYTES: usize>(
    bytes: &[u8],
    places: &Places,
    frame: usize,
    exchange: &mut Exchange,
    decode: impl Fn([u8; BYTES]) -> f32,
) {
    let samples = |channel| {
        let (start, step) = places.locate(channel, frame, BYTES);
        (bytes[start..].as_chunks::<BYTES>().0, step)
    };
    let mut inputs = exchange.inputs();
    // Stereo is written out, because the compiler can then use vectors.
    if let Places::Interleaved { channels: 2 } = places
        && let (Some(left), Some(right)) = (inputs.next(), inputs.next())
    {
        for ((left, right), pair) in left
            .iter_mut()
            .zip(right)
            .zip(samples(0).0.as_chunks::<2>().0)
        {
            (*left, *right) = (decode(pair[0]), decode(pair[1]));
        }
    }
    for (channel, input) in inputs.enumerate() {
        let (samples, step) = samples(channel);
        input
            .iter_mut()
            .zip(samples.chunks(step))
            .for_each(|(input, sample)| *input = decode(sample[0]));
    }
}

fn write<const BYTES: usize>(
    bytes: &mut [u8],
    places: &Places,
    frame: usize,
    exchange: &Exchange,
    encode: impl Fn(f32) -> [u8; BYTES],
) {
    match *places {
        Places::Interleaved { channels: 2 } => {
            let pairs = bytes[places.locate(0, frame, BYTES).0..]
                .as_chunks_mut::<BYTES>()
                .0
                .as_chunks_mut::<2>()
                .0;
            for ((left, right), pair) in
                exchange.output(0).iter().zip(exchange.output(1)).zip(pairs)
            {
                *pair = [encode(*left), encode(*right)];
            }
        }
        Places::Interleaved { channels } | Places::OutputPlanes { channels, .. } => {
            for channel in 0..channels {
                let (start, step) = places.locate(channel, frame, BYTES);
                let samples = bytes[start..].as_chunks_mut::<BYTES>().0.chunks_mut(step);
                samples
                    .zip(exchange.output(channel))
                    .for_each(|(sample, output)| sample[0] = encode(*output));
            }
        }
        Places::InputPlanes(_) => unreachable!("planar buffers are not filtered in place"),
    }
}
