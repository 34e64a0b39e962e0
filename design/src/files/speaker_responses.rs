//! A head from an audio file, which holds the paths from two speakers to the ears.

use std::path::Path;

use super::audio::{Audio, Extent};
use super::cause::{Cause, reject};
use super::limits::MAX_TAPS;
use super::measurement::{Measurement, RawHead};
use super::paths::Paths;
use super::read::Bytes;
use crate::error::Error;

/// HeSuVi's files hold seven speakers. These channels are the front pair's four paths.
const HESUVI_CHANNELS: usize = 14;
const HESUVI_FRONT: [usize; 4] = [0, 1, 8, 7];
/// Its shorter form holds one side only, and starts with the direct and the cross path.
const HESUVI_SYMMETRIC_CHANNELS: usize = 7;
const HESUVI_SPAN_DEGREES: f64 = 60.0;

/// A head passes far less of the side than of anything else. With this many times more, it is none.
const CANCELLER_SIDE_RATIO: f64 = 2.0;

/// The left and the right speaker's responses.
pub(super) fn decode(path: &Path, bytes: Bytes) -> Result<RawHead, Cause> {
    let mut audio = Audio::decode(path, bytes, "SOFA, WAV or FLAC", &check_extent)?;
    let is_hesuvi = audio.channels.len() > 4;
    if audio.channels.len() == HESUVI_CHANNELS {
        let front = HESUVI_FRONT.map(|index| std::mem::take(&mut audio.channels[index]));
        audio.channels = front.into();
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
        stated_span: is_hesuvi.then_some(HESUVI_SPAN_DEGREES),
        cancels_crosstalk: gains.side > CANCELLER_SIDE_RATIO * (gains.mid + gains.converted),
    })
}

fn check_extent(extent: Extent) -> Result<(), Cause> {
    let channels = extent.channel_count;
    if ![2, 4, HESUVI_SYMMETRIC_CHANNELS, HESUVI_CHANNELS].contains(&channels) {
        reject!(
            "it has {channels} channel(s); expected 4 (L>L, L>R, R>L, R>R), 2 (direct path, \
             cross path), or HeSuVi's 14 or 7"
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
