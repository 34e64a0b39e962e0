//! The outputs that play a hall's reverberation, from a file or built in.
//!
//! A hall has either one impulse response for each speaker, all fed with the mid, or two. If it has
//! two, the left input's responses all come first.

use std::path::Path as FilePath;

use super::hall;
use crate::channels::Stream;
use crate::error::Error;
use crate::files::resample::Resampler;
use crate::files::{Audio, Extent, MAX_SAMPLES};
use crate::mix::{identity, mid_of};
use crate::plan::{Core, Network, Path, Response};
use crate::settings::Settings;

const MAX_SECONDS: f64 = 20.0;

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
        Some(file) => resampled(file, stream.rate)?,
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

/// The file's impulse responses at the stream's rate.
fn resampled(file: &Audio, rate: u32) -> Result<Vec<Vec<f32>>, Error> {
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
        // The resampler's lead would make the hall late, so it is cut off.
        responses.push(resampler.apply(taps).split_off(resampler.lead));
    }
    Ok(responses)
}
