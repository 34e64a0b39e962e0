//! A head from an audio file, which holds the paths from two speakers to the ears.

use std::path::Path;

use super::audio::{Audio, Extent};
use super::cause::{Cause, reject};
use super::limits::MAX_TAPS;
use super::measurement::{Measurement, RawHead};
use super::paths::Paths;
use super::read::Bytes;
use super::surround;
use crate::error::Error;

/// HeSuVi's shorter form holds one side only, and starts with the direct and the cross path.
const HESUVI_SYMMETRIC_CHANNELS: usize = 7;

/// A head passes far less of the side than of anything else. With this many times more, it is none.
const CANCELLER_SIDE_RATIO: f64 = 2.0;

/// The left and the right speaker's responses.
pub(super) fn decode(path: &Path, bytes: Bytes) -> Result<RawHead, Cause> {
    let mut audio = Audio::decode(path, bytes, "SOFA, WAV or FLAC", &check_extent)?;
    let is_surround = audio.channels.len() > 4;
    if audio.channels.len() >= surround::MIN_CHANNELS {
        let Some(front) = surround::front_pair(&audio) else {
            reject!(
                "its channels are in neither HeSuVi's nor Impulcifer's order, since its speakers are \
                 not heard from their sides; save its front pair as 4 channels (L>L, L>R, R>L, \
                 R>R)"
            );
        };
        let paths = front.map(|index| std::mem::take(&mut audio.channels[index]));
        audio.channels = paths.into();
    } else if audio.channels.len() == HESUVI_SYMMETRIC_CHANNELS {
        audio.channels.truncate(2);
    }

    let paths = Paths::of(&audio).map_err(Error::into_cause)?;
    for direct in [paths.left_to_left, paths.right_to_right] {
        if direct.iter().all(|&tap| tap == 0.0) {
            reject!("a direct path (L>L or R>R) is silent");
        }
    }
    let gains = paths.low_gains();
    let speaker = |left_ear: &[f32], right_ear: &[f32]| Measurement {
        source: None,
        take: 0,
        ears: [left_ear.to_vec(), right_ear.to_vec()],
        delays: [0.0; 2],
    };
    Ok(RawHead {
        is_own: false,
        rate: audio.rate.into(),
        responses: vec![
            speaker(paths.left_to_left, paths.left_to_right),
            speaker(paths.right_to_left, paths.right_to_right),
        ],
        stated_span: is_surround.then_some(surround::SPAN_DEGREES),
        cancels_crosstalk: gains.side > CANCELLER_SIDE_RATIO * (gains.mid + gains.converted),
    })
}

fn check_extent(extent: Extent) -> Result<(), Cause> {
    let channels = extent.channel_count;
    let is_surround = (surround::MIN_CHANNELS..=surround::MAX_CHANNELS).contains(&channels)
        && channels.is_multiple_of(2);
    if !is_surround && ![2, 4, HESUVI_SYMMETRIC_CHANNELS].contains(&channels) {
        reject!(
            "it has {channels} channel(s); expected 4 (L>L, L>R, R>L, R>R), 2 (direct path, \
             cross path), HeSuVi's 14 or 7, or Impulcifer's 14 or 16"
        );
    }
    if extent.frames > MAX_TAPS as u64 {
        reject!(
            "its responses have {} taps, over the limit of {MAX_TAPS}; so long a file is more \
             likely a recording than a head's impulse responses",
            extent.frames
        );
    }
    Ok(())
}
