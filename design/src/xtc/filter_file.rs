//! Reading a ready-made filter from one file or two, and noticing when it seems to be none.

use std::path::Path;

use crate::error::Error;
use crate::files::resample::Resampler;
use crate::files::{Audio, Extent, Paths, is_impulse_response};

const MAX_TAPS: usize = 1 << 21;
/// Cross paths with less of the direct paths' energy than this are no second stereo channel.
const STRONG_CROSS_RATIO: f64 = 0.25;
/// With more than this, they would be the direct paths.
const SWAPPED_CROSS_RATIO: f64 = 2.0;
/// A canceller with strong cross paths has at least this power gain for the side, over the mid's.
const CANCELLING_SIDE_RATIO: f64 = 1.6;
/// With less than this, a filter mixes stereo toward mono.
const NARROWING_SIDE_RATIO: f64 = 0.25;
/// Sound gets round a head in less than this, so a canceller's cross path peaks no later.
const MAX_CROSS_DELAY_SECONDS: f64 = 0.0008;

/// What `filter-file` holds, together with `filter-file-right`.
pub(crate) struct FilterFile {
    /// It has two channels or four.
    pub audio: Audio,
    /// Why it may not be what the user meant.
    pub notice: Option<Error>,
}

impl FilterFile {
    /// With a file for the right input, the first is the left input's.
    pub(crate) fn read(path: &Path, right_path: Option<&Path>) -> Result<Self, Error> {
        let audio = match right_path {
            Some(right_path) => read_pair(path, right_path)?,
            None => read_single(path)?,
        };
        let notice = doubt(&audio)?.map(|cause| Error::notice_about(path, cause));
        Ok(Self { audio, notice })
    }
}

/// Refuses a filter that would be too long once it is resampled to this rate.
pub(super) fn check_length(extent: Extent, rate: u32) -> Result<(), String> {
    let (_, taps) = Resampler::extent(extent.frames as usize, extent.rate, rate);
    if taps > MAX_TAPS {
        return Err(format!(
            "it has {taps} taps at {rate} Hz, over the limit of {MAX_TAPS}"
        ));
    }
    Ok(())
}

/// `expected` puts `channel_counts` into words.
fn read(path: &Path, channel_counts: &[usize], expected: &str) -> Result<Audio, Error> {
    Audio::read_checked(path, &|extent| {
        let channels = extent.channel_count;
        if !channel_counts.contains(&channels) {
            return Err(format!("it has {channels} channel(s); expected {expected}"));
        }
        check_length(extent, extent.rate)
    })
}

fn read_single(path: &Path) -> Result<Audio, Error> {
    let expected = "4 (L>L, L>R, R>L, R>R), 2 (direct path, cross path) or 1; a head, such as \
        HeSuVi's, goes in hrtf-file";
    let mut audio = read(path, &[1, 2, 4], expected)?;
    if audio.channels.len() == 1 {
        let silent_cross_path = vec![0.0; audio.frames()];
        audio.channels.push(silent_cross_path);
    }
    Ok(audio)
}

fn read_pair(left_path: &Path, right_path: &Path) -> Result<Audio, Error> {
    let expected = "2 (to the left speaker, to the right) or 1, since filter-file-right is set";
    let mut left = read(left_path, &[1, 2], expected)?;
    let mut right = read(right_path, &[1, 2], expected)?;
    if right.rate != left.rate {
        let cause = format!(
            "its sample rate is {} Hz, but that of filter-file is {} Hz",
            right.rate, left.rate
        );
        return Err(Error::file(right_path, cause));
    }

    let frames = left.frames().max(right.frames());
    // A mono file is its input's direct path.
    if left.channels.len() == 1 {
        left.channels.push(Vec::new());
    }
    if right.channels.len() == 1 {
        right.channels.insert(0, Vec::new());
    }
    left.channels.append(&mut right.channels);
    for path in &mut left.channels {
        path.resize(frames, 0.0);
    }
    Ok(left)
}

/// What speaks against this being a canceller with its channels in order.
fn doubt(audio: &Audio) -> Result<Option<&'static str>, Error> {
    let paths = Paths::of(audio)?;
    if !is_impulse_response(paths.left_to_left, audio.rate.into()) {
        return Ok(Some(
            "it looks like a recording or a reverberation, and not like a canceller's impulse \
             responses; it may play very loud",
        ));
    }
    let cross_ratio = paths.cross_energy_ratio();
    if cross_ratio < STRONG_CROSS_RATIO {
        return Ok(None);
    }
    let gains = paths.low_gains();
    let cancels = gains.side >= CANCELLING_SIDE_RATIO * gains.mid
        && paths.peak_gap_seconds() <= MAX_CROSS_DELAY_SECONDS;
    let cause = if audio.channels.len() == 2 && !cancels {
        "its two channels are played as the direct and the cross path, but they look like \
         ordinary stereo (left to left, right to right), which then plays as mono; for that, \
         split it into two mono files, for filter-file and filter-file-right"
    } else if gains.side < NARROWING_SIDE_RATIO * gains.mid {
        "it mixes stereo toward mono, and cancels nothing; its paths must be in the order L>L, \
         L>R, R>L, R>R, and a measured head goes in hrtf-file"
    } else if cross_ratio > SWAPPED_CROSS_RATIO {
        "its cross paths are stronger than its direct paths, so it swaps left and right; its \
         channels, or its two files, may be in the wrong order"
    } else {
        return Ok(None);
    };
    Ok(Some(cause))
}
