//! FLAC, through symphonia.

use std::io::{Cursor, Read};

use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatOptions, FormatReader, TrackType};
use symphonia::core::io::{MediaSourceStream, MediaSourceStreamOptions, ReadOnlySource};
use symphonia::core::meta::MetadataOptions;

use super::samples::{Extent, ExtentCheck, Samples};
use crate::files::cause::{Cause, reject};
use crate::files::flac::{self, Window};
use crate::files::read::{Bytes, unreadable};
use crate::files::tags;
use crate::stop;

pub(super) fn decode(mut bytes: Bytes, check: ExtentCheck) -> Result<Samples, Cause> {
    // The decoder would take a tag for the end of the last frame, and drop that as damaged.
    tags::cut_trailing(&mut bytes);
    let mut reader = open(bytes)?;
    let Some(info) = StreamInfo::of(reader.as_ref()) else {
        reject!("it holds no audio");
    };
    let samples = read_samples(reader.as_mut(), &info, check)?;
    let promised = info.extent.frames;
    if samples.frames() < promised {
        let present = samples.frames();
        reject!("the file is truncated: it has {present} of {promised} samples");
    }
    Ok(samples)
}

/// Opens the stream without its tags and pictures, whose stated sizes symphonia would allocate
/// unchecked.
fn open(bytes: Bytes) -> Result<Box<dyn FormatReader>, Cause> {
    let mut window = Window::new(bytes.into_reader().map_err(unreadable)?);
    let Some(info) = flac::StreamInfo::read(&mut window).map_err(unreadable)? else {
        reject!("the file is truncated in its header");
    };
    let stream = ReadOnlySource::new(Cursor::new(info.bare_header()).chain(window.into_reader()));
    let source = MediaSourceStream::new(Box::new(stream), MediaSourceStreamOptions::default());
    symphonia::default::get_probe()
        .probe(
            &Hint::new(),
            source,
            FormatOptions::default(),
            MetadataOptions::default(),
        )
        .map_err(damaged)
}

/// What the stream says of itself.
struct StreamInfo {
    codec: AudioCodecParameters,
    /// It has no frames if the encoder did not know how many.
    extent: Extent,
}

impl StreamInfo {
    fn of(reader: &dyn FormatReader) -> Option<Self> {
        let track = reader.default_track(TrackType::Audio)?;
        let codec = track.codec_params.as_ref()?.audio()?;
        let extent = Extent {
            rate: codec.sample_rate.unwrap_or(0),
            channel_count: codec.channels.as_ref().map_or(0, |all| all.count()),
            frames: track.num_frames.unwrap_or(0),
        };
        Some(Self {
            codec: codec.clone(),
            extent,
        })
    }
}

fn read_samples(
    reader: &mut dyn FormatReader,
    info: &StreamInfo,
    check: ExtentCheck,
) -> Result<Samples, Cause> {
    let mut samples = Samples::with_room(info.extent, check)?;
    let mut decoder = symphonia::default::get_codecs()
        .make_audio_decoder(&info.codec, &AudioDecoderOptions::default())
        .map_err(damaged)?;
    let mut interleaved: Vec<f32> = Vec::new();
    while let Some(packet) = reader.next_packet().map_err(damaged)? {
        stop::checkpoint();
        let block = decoder.decode(&packet).map_err(damaged)?;
        // A stream may hold more than it promised.
        let so_far = Extent {
            frames: samples.frames() + block.frames() as u64,
            ..info.extent
        };
        so_far.check(check)?;
        interleaved.resize(block.samples_interleaved(), 0.0);
        block.copy_to_slice_interleaved(&mut interleaved[..]);
        for frame in interleaved.chunks_exact(info.extent.channel_count) {
            samples.push(frame.iter().copied());
        }
    }
    Ok(samples)
}

fn damaged(error: Error) -> Cause {
    format!("the FLAC data is damaged or truncated ({error})")
}
