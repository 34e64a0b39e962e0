//! FLAC, through symphonia.

use std::io::Cursor;

use symphonia::core::codecs::audio::AudioDecoderOptions;
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatOptions, TrackType};
use symphonia::core::io::{MediaSourceStream, MediaSourceStreamOptions};

use super::audio::Interleaved;
use super::{Cause, check_count, reject};

const MARKER: &[u8] = b"fLaC";
/// The marker, a block header and the stream information.
const HEAD_BYTES: usize = 42;
const LAST_BLOCK: u8 = 0x80;

/// Skips the ID3 tag that some taggers put first.
fn untagged(bytes: &[u8]) -> &[u8] {
    let length = bytes.get(6..10).filter(|_| bytes.starts_with(b"ID3"));
    let tag = length.map_or(0, |length| {
        10 + length
            .iter()
            .fold(0, |sum, &byte| sum << 7 | usize::from(byte & 0x7f))
    });
    bytes.get(tag..).unwrap_or_default()
}

pub(super) fn is_flac(bytes: &[u8]) -> bool {
    untagged(bytes).starts_with(MARKER)
}

/// The stream less its tags and pictures, whose stated sizes the decoder would allocate unchecked.
fn bare(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut at = MARKER.len();
    loop {
        let &[kind, a, b, c] = bytes.get(at..at + 4)? else {
            return None;
        };
        at += 4 + u32::from_be_bytes([0, a, b, c]) as usize;
        if kind & LAST_BLOCK != 0 {
            let mut bare = [bytes.get(..HEAD_BYTES)?, bytes.get(at..)?].concat();
            bare[MARKER.len()..][..4].copy_from_slice(&[LAST_BLOCK, 0, 0, (HEAD_BYTES - 8) as u8]);
            return Some(bare);
        }
    }
}

pub(super) fn decode(bytes: Vec<u8>) -> Result<Interleaved, Cause> {
    let damaged = |error: Error| format!("the FLAC data is damaged or truncated ({error})");
    let Some(bare) = bare(untagged(&bytes)) else {
        reject!("the file is truncated in its header")
    };
    let source = MediaSourceStream::new(
        Box::new(Cursor::new(bare)),
        MediaSourceStreamOptions::default(),
    );
    let probe = symphonia::default::get_probe();
    let mut reader = probe
        .probe(
            &Hint::new(),
            source,
            FormatOptions::default(),
            Default::default(),
        )
        .map_err(damaged)?;
    let track = reader.default_track(TrackType::Audio);
    let Some((frames, format)) =
        track.and_then(|track| Some((track.num_frames, track.codec_params.as_ref()?.audio()?)))
    else {
        reject!("it holds no audio");
    };
    let (rate, width) = (
        format.sample_rate.unwrap_or(0),
        format.channels.as_ref().map_or(0, |all| all.count()),
    );
    let promised = frames.unwrap_or(0).saturating_mul(width as u64);
    check_count(promised)?;

    let codecs = symphonia::default::get_codecs();
    let mut decoder = codecs
        .make_audio_decoder(format, &AudioDecoderOptions::default())
        .map_err(damaged)?;
    let mut samples = Vec::new();
    while let Some(packet) = reader.next_packet().map_err(damaged)? {
        let (block, start) = (decoder.decode(&packet).map_err(damaged)?, samples.len());
        check_count((start + block.samples_interleaved()) as u64)?;
        samples.resize(start + block.samples_interleaved(), 0.0);
        block.copy_to_slice_interleaved(&mut samples[start..]);
    }
    if (samples.len() as u64) < promised {
        reject!(
            "the file is truncated: it has {} of {promised} samples",
            samples.len()
        );
    }
    Ok(Interleaved {
        rate,
        width,
        samples,
    })
}
