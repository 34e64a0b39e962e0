//! The outputs that play a hall, from a file or built in.

use super::hall;
use crate::channels::Stream;
use crate::error::Error;
use crate::files::resample::Resampler;
use crate::files::{Audio, MAX_SAMPLES};
use crate::mix::{identity, to_mid_side};
use crate::plan::{Core, Network, Path, Response};
use crate::settings::Settings;

const MAX_SECONDS: f64 = 20.0;

fn expected(settings: &Settings) -> String {
    let count = settings.ambience_speakers;
    format!(
        "ambience-speakers={count} expects a WAV or FLAC file of {count} or {} channels, up to {MAX_SECONDS} s long",
        2 * count
    )
}

/// Adds what was expected to an error about `ambience-file`.
pub(crate) fn explain_hall(error: Error, settings: &Settings) -> Error {
    match error {
        Error::File { path, cause } => {
            Error::file(&path, format!("{cause}; {}", expected(settings)))
        }
        other => other,
    }
}

pub(crate) fn check_hall(hall: &Audio, settings: &Settings) -> Result<(), Error> {
    let (width, speakers) = (hall.channels.len(), settings.ambience_speakers as usize);
    if width != speakers && width != 2 * speakers || hall.seconds() > MAX_SECONDS {
        let holds = format!("it holds {width} channel(s) of {:.2} s", hall.seconds());
        return Err(explain_hall(Error::file(&hall.path, holds), settings));
    }
    Ok(())
}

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
    let mut input = stream.downmix();
    if responses.len() == speakers {
        input = vec![to_mid_side(&input).remove(0)];
    }
    let path = |(index, taps)| {
        Some(Path {
            from: index / speakers,
            to: index % speakers,
            response: Response::of(taps)?,
        })
    };
    let paths = responses.into_iter().enumerate().filter_map(path).collect();
    Ok(Network {
        input,
        core: Core::Paths(paths),
        output: identity(speakers),
    })
}

fn resampled(file: &Audio, rate: u32) -> Result<Vec<Vec<f32>>, Error> {
    let samples = Resampler::extent(file.frames(), file.rate, rate).1 * file.channels.len();
    if samples > MAX_SAMPLES {
        let cause = format!(
            "at {rate} Hz it would hold {samples} samples, over the limit of {MAX_SAMPLES}"
        );
        return Err(Error::file(&file.path, cause));
    }
    let resampler = Resampler::new(file.frames(), file.rate, rate);
    Ok(file
        .channels
        .iter()
        .map(|taps| resampler.apply(taps).split_off(resampler.lead))
        .collect())
}
