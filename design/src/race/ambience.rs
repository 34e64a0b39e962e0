//! The outputs that play a hall's reverberation, from a file or built in.
//!
//! A hall has either one impulse response for each speaker, all fed with the mid, or two. If it has
//! two, the left input's responses all come first. A file is brought to the loudness of the
//! built-in hall, so that `ambience-gain` means the same for both.

use std::path::Path as FilePath;

use super::hall;
use super::loudness::LoudnessMeter;
use crate::channels::Stream;
use crate::error::Error;
use crate::files::resample::Resampler;
use crate::files::{Audio, Extent, MAX_SAMPLES};
use crate::mix::{identity, mid_of};
use crate::plan::{Core, Network, Path, Response};
use crate::settings::Settings;

const MAX_SECONDS: f64 = 20.0;
/// In usual music, the side has about this part of the mid's power.
const SIDE_SHARE: f64 = 1.0 / 3.0;
/// A speaker with less than this part of the loudest one's power is not in use.
const SILENT_POWER: f64 = 1e-4;

/// The network from the stream's channels to the ambience speakers.
///
/// `file` is what `ambience-file` holds, and has passed [`check_hall`].
pub(crate) fn ambience(
    settings: &Settings,
    stream: &Stream,
    file: Option<&Audio>,
) -> Result<Network, Error> {
    let speakers = settings.ambience_speakers as usize;
    let responses = match file {
        Some(file) => resampled(file, stream.rate, matching_gain(file, speakers))?,
        None => hall::responses(speakers, settings.reverb_time, stream.rate),
    };
    let stereo = stream.downmix();
    let input = if responses.len() == speakers {
        vec![mid_of(&stereo)]
    } else {
        stereo
    };

    let mut paths = Vec::new();
    for (index, taps) in responses.into_iter().enumerate() {
        if let Some(response) = Response::of(taps) {
            paths.push(Path {
                from: index / speakers,
                to: index % speakers,
                response,
            });
        }
    }
    Ok(Network {
        input,
        core: Core::Paths(paths),
        output: identity(speakers),
    })
}

/// Reads `ambience-file`, unless its header shows that it does not suit the settings.
pub(crate) fn read_hall(path: &FilePath, settings: &Settings) -> Result<Audio, Error> {
    Audio::read_checked(path, &|extent| check_extent(extent, settings))
        .map_err(|error| explain_hall(error, settings))
}

/// Checks a hall that was read for other settings.
pub(crate) fn check_hall(hall: &Audio, settings: &Settings) -> Result<(), Error> {
    check_extent(hall.extent(), settings)
        .map_err(|cause| explain_hall(Error::file(&hall.path, cause), settings))
}

/// Refuses a file that is too long, or whose channels do not match `ambience-speakers`.
fn check_extent(extent: Extent, settings: &Settings) -> Result<(), String> {
    let channels = extent.channel_count;
    let seconds = extent.seconds();
    let speakers = settings.ambience_speakers as usize;
    let channels_match = channels == speakers || channels == 2 * speakers;
    if !channels_match || seconds > MAX_SECONDS {
        return Err(format!("it holds {channels} channel(s) of {seconds:.2} s"));
    }
    Ok(())
}

/// Adds what was expected to an error about `ambience-file`.
fn explain_hall(error: Error, settings: &Settings) -> Error {
    let Error::File { path, cause } = error else {
        return error;
    };
    let speakers = settings.ambience_speakers;
    let twice = 2 * speakers;
    let explained = format!(
        "{cause}; ambience-speakers={speakers} expects a WAV or FLAC file \
         of {speakers} or {twice} channels, up to {MAX_SECONDS} s long"
    );
    Error::file(&path, explained)
}

/// The factor that makes a file as loud as the built-in hall.
fn matching_gain(file: &Audio, speakers: usize) -> f64 {
    // The speakers' responses are random, so it takes a few to tell the built-in hall's level.
    const SPEAKERS: usize = 4;
    const RATE: u32 = 48000;
    let built_in = hall::responses(SPEAKERS, hall::LARGE_HALL_REVERB_SECONDS, RATE);
    let ratio = loudness(&built_in, SPEAKERS, RATE) / loudness(&file.channels, speakers, file.rate);
    ratio.sqrt()
}

/// The mean power gain to the speakers that are in use.
fn loudness(responses: &[Vec<f32>], speakers: usize, rate: u32) -> f64 {
    let meter = LoudnessMeter::new(rate);
    let mut powers = Vec::new();
    for speaker in 0..speakers {
        let first = &responses[speaker];
        powers.push(match responses.get(speakers + speaker) {
            None => meter.power_gain(first),
            Some(second) => {
                let pairs = || first.iter().zip(second);
                let from_mid: Vec<f32> = pairs().map(|(left, right)| left + right).collect();
                let from_side: Vec<f32> = pairs().map(|(left, right)| left - right).collect();
                meter.power_gain(&from_mid) + SIDE_SHARE * meter.power_gain(&from_side)
            }
        });
    }
    let loudest = powers.iter().copied().fold(0.0, f64::max);
    powers.retain(|&power| power >= SILENT_POWER * loudest);
    powers.iter().sum::<f64>() / powers.len() as f64
}

/// The file's impulse responses at the stream's rate, times a gain.
fn resampled(file: &Audio, rate: u32, gain: f64) -> Result<Vec<Vec<f32>>, Error> {
    let (_, frames) = Resampler::extent(file.frames(), file.rate, rate);
    let samples = frames * file.channels.len();
    if samples > MAX_SAMPLES {
        let cause = format!(
            "at {rate} Hz it would hold {samples} samples, over the limit of {MAX_SAMPLES}"
        );
        return Err(Error::file(&file.path, cause));
    }
    let resampler = Resampler::new(file.frames(), file.rate, rate);
    let mut responses = Vec::new();
    for taps in &file.channels {
        let scale = |&tap: &f32| (gain * f64::from(tap)) as f32;
        let scaled: Vec<f32> = taps.iter().map(scale).collect();
        // The resampler's lead would make the hall late, so it is cut off.
        responses.push(resampler.apply(&scaled).split_off(resampler.lead));
    }
    Ok(responses)
}
