//! Converts between a buffer's bytes and the engine's floats.

use std::marker::PhantomData;

use fearless_simd::{Level, dispatch};
use gst_audio::AudioFormat::{self, *};
use xtc_engine::Exchange;

use crate::layout::Layout;

/// Float comes first, since upstream takes the first format that it can.
pub(crate) const FORMATS: [AudioFormat; 14] = [
    F32le, F64le, S32le, S2432le, S24le, S16le, F32be, F64be, S32be, S2432be, S24be, S16be, S8, U8,
];

/// The loops that read and write one sample format. They are chosen once, at negotiation.
#[derive(Clone, Copy)]
pub(crate) struct Codec {
    read: fn(&[u8], &Layout, usize, &mut Exchange),
    write: fn(&mut [u8], &Layout, usize, &Exchange),
}

impl Codec {
    pub(crate) fn of(format: AudioFormat) -> Option<Self> {
        match format {
            F32le => Some(Self::new::<F32, 4>()),
            F64le => Some(Self::new::<F64, 8>()),
            S32le => Some(Self::new::<IntegerIn32<32>, 4>()),
            S2432le => Some(Self::new::<IntegerIn32<24>, 4>()),
            S24le => Some(Self::new::<PackedS24, 3>()),
            S16le => Some(Self::new::<S16, 2>()),
            F32be => Some(Self::new::<BigEndian<F32>, 4>()),
            F64be => Some(Self::new::<BigEndian<F64>, 8>()),
            S32be => Some(Self::new::<BigEndian<IntegerIn32<32>>, 4>()),
            S2432be => Some(Self::new::<BigEndian<IntegerIn32<24>>, 4>()),
            S24be => Some(Self::new::<BigEndian<PackedS24>, 3>()),
            S16be => Some(Self::new::<BigEndian<S16>, 2>()),
            S8 => Some(Self::new::<Byte<0>, 1>()),
            U8 => Some(Self::new::<Byte<0x80>, 1>()),
            _ => None,
        }
    }

    fn new<F: SampleFormat<BYTES>, const BYTES: usize>() -> Self {
        Self {
            read: read::<F, BYTES>,
            write: write::<F, BYTES>,
        }
    }

    /// Fills the inputs of `exchange` from a buffer, starting at its frame number `frame`.
    pub(crate) fn read(
        &self,
        bytes: &[u8],
        layout: &Layout,
        frame: usize,
        exchange: &mut Exchange,
    ) {
        (self.read)(bytes, layout, frame, exchange);
    }

    /// Writes the outputs of `exchange` to a buffer, starting at its frame number `frame`.
    pub(crate) fn write(
        &self,
        bytes: &mut [u8],
        layout: &Layout,
        frame: usize,
        exchange: &Exchange,
    ) {
        (self.write)(bytes, layout, frame, exchange);
    }
}

/// How one sample is stored in `BYTES` bytes, little-endian unless it says otherwise.
trait SampleFormat<const BYTES: usize> {
    fn decode(bytes: [u8; BYTES]) -> f32;
    fn encode(sample: f32) -> [u8; BYTES];
}

struct F32;

impl SampleFormat<4> for F32 {
    #[inline(always)]
    fn decode(bytes: [u8; 4]) -> f32 {
        f32::from_le_bytes(bytes)
    }

    #[inline(always)]
    fn encode(sample: f32) -> [u8; 4] {
        sample.to_le_bytes()
    }
}

struct F64;

impl SampleFormat<8> for F64 {
    #[inline(always)]
    fn decode(bytes: [u8; 8]) -> f32 {
        f64::from_le_bytes(bytes) as f32
    }

    #[inline(always)]
    fn encode(sample: f32) -> [u8; 8] {
        f64::from(sample).to_le_bytes()
    }
}

/// An integer in the low `BITS` bits of 32.
struct IntegerIn32<const BITS: u32>;

impl<const BITS: u32> SampleFormat<4> for IntegerIn32<BITS> {
    #[inline(always)]
    fn decode(bytes: [u8; 4]) -> f32 {
        from_integer::<BITS>(i32::from_le_bytes(bytes))
    }

    #[inline(always)]
    fn encode(sample: f32) -> [u8; 4] {
        to_integer::<BITS>(sample).to_le_bytes()
    }
}

/// The three low bytes of an `i32`.
struct PackedS24;

impl SampleFormat<3> for PackedS24 {
    #[inline(always)]
    fn decode(bytes: [u8; 3]) -> f32 {
        let [low, middle, high] = bytes;
        IntegerIn32::<24>::decode([low, middle, high, 0])
    }

    #[inline(always)]
    fn encode(sample: f32) -> [u8; 3] {
        let [low, middle, high, _] = IntegerIn32::<24>::encode(sample);
        [low, middle, high]
    }
}

struct S16;

impl SampleFormat<2> for S16 {
    #[inline(always)]
    fn decode(bytes: [u8; 2]) -> f32 {
        from_integer::<16>(i16::from_le_bytes(bytes).into())
    }

    #[inline(always)]
    fn encode(sample: f32) -> [u8; 2] {
        (to_integer::<16>(sample) as i16).to_le_bytes()
    }
}

/// Eight bits, in which silence is `SILENCE`.
struct Byte<const SILENCE: u8>;

impl<const SILENCE: u8> SampleFormat<1> for Byte<SILENCE> {
    #[inline(always)]
    fn decode([byte]: [u8; 1]) -> f32 {
        from_integer::<8>((byte ^ SILENCE).into())
    }

    #[inline(always)]
    fn encode(sample: f32) -> [u8; 1] {
        [to_integer::<8>(sample) as u8 ^ SILENCE]
    }
}

/// Another format, with its bytes in the opposite order.
struct BigEndian<F>(PhantomData<F>);

impl<F: SampleFormat<BYTES>, const BYTES: usize> SampleFormat<BYTES> for BigEndian<F> {
    #[inline(always)]
    fn decode(mut bytes: [u8; BYTES]) -> f32 {
        bytes.reverse();
        F::decode(bytes)
    }

    #[inline(always)]
    fn encode(sample: f32) -> [u8; BYTES] {
        let mut bytes = F::encode(sample);
        bytes.reverse();
        bytes
    }
}

/// Only the low `BITS` bits count. Shifting them to the top puts their sign in its place.
#[inline(always)]
fn from_integer<const BITS: u32>(sample: i32) -> f32 {
    (sample << (32 - BITS)) as f32 / (1u32 << 31) as f32
}

/// Rounds to the nearest integer, and saturates.
#[inline(always)]
fn to_integer<const BITS: u32>(sample: f32) -> i32 {
    let sample = f64::from(sample);
    let full_scale = f64::from(1u32 << (BITS - 1));
    // The cast cuts toward zero, so adding a half away from zero makes it round.
    let nudged = sample * full_scale + 0.5f64.copysign(sample);
    nudged.clamp(-full_scale, full_scale - 1.0) as i32
}

fn read<F: SampleFormat<BYTES>, const BYTES: usize>(
    bytes: &[u8],
    layout: &Layout,
    frame: usize,
    exchange: &mut Exchange,
) {
    let mut inputs = exchange.inputs();
    // Interleaved stereo has a loop of its own, which the compiler can turn into vector code.
    if let Layout::Interleaved { channels: 2 } = layout
        && let Some(left) = inputs.next()
        && let Some(right) = inputs.next()
    {
        let location = layout.locate(0, frame, BYTES);
        let (samples, _) = bytes[location.start_byte..].as_chunks::<BYTES>();
        let (frames, _) = samples.as_chunks::<2>();
        dispatch!(Level::new(), _ => read_stereo::<F, BYTES>(frames, left, right));
        return;
    }
    for (channel, input) in inputs.enumerate() {
        let location = layout.locate(channel, frame, BYTES);
        let (samples, _) = bytes[location.start_byte..].as_chunks::<BYTES>();
        for (input, stride) in input.iter_mut().zip(samples.chunks(location.stride)) {
            *input = F::decode(stride[0]);
        }
    }
}

fn write<F: SampleFormat<BYTES>, const BYTES: usize>(
    bytes: &mut [u8],
    layout: &Layout,
    frame: usize,
    exchange: &Exchange,
) {
    match *layout {
        Layout::Interleaved { channels: 2 } => {
            let location = layout.locate(0, frame, BYTES);
            let (samples, _) = bytes[location.start_byte..].as_chunks_mut::<BYTES>();
            let (frames, _) = samples.as_chunks_mut::<2>();
            let (left, right) = (exchange.output(0), exchange.output(1));
            dispatch!(Level::new(), _ => write_stereo::<F, BYTES>(frames, left, right));
        }
        Layout::Interleaved { channels } | Layout::OutputPlanes { channels, .. } => {
            for channel in 0..channels {
                let location = layout.locate(channel, frame, BYTES);
                let (samples, _) = bytes[location.start_byte..].as_chunks_mut::<BYTES>();
                let strides = samples.chunks_mut(location.stride);
                for (stride, output) in strides.zip(exchange.output(channel)) {
                    stride[0] = F::encode(*output);
                }
            }
        }
        Layout::InputPlanes { .. } => unreachable!("planar buffers are not filtered in place"),
    }
}

#[inline(always)]
fn read_stereo<F: SampleFormat<BYTES>, const BYTES: usize>(
    frames: &[[[u8; BYTES]; 2]],
    left: &mut [f32],
    right: &mut [f32],
) {
    for ((left, right), frame) in left.iter_mut().zip(right).zip(frames) {
        let [left_bytes, right_bytes] = *frame;
        *left = F::decode(left_bytes);
        *right = F::decode(right_bytes);
    }
}

#[inline(always)]
fn write_stereo<F: SampleFormat<BYTES>, const BYTES: usize>(
    frames: &mut [[[u8; BYTES]; 2]],
    left: &[f32],
    right: &[f32],
) {
    for ((left, right), frame) in left.iter().zip(right).zip(frames) {
        *frame = [F::encode(*left), F::encode(*right)];
    }
}
