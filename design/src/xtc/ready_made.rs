//! `filter-file`: someone else's canceller, played as it is.

use std::path::Path as FilePath;

use crate::channels::Stream;
use crate::error::Error;
use crate::files::Audio;
use crate::files::resample::Resampler;
use crate::grid::peak_index;
use crate::mix::{from_mid_side, to_mid_side};
use crate::plan::{Core, Network, Path, Response};
use crate::settings::Settings;

const MAX_TAPS: usize = 1 << 21;

pub(crate) fn read_filter(path: &FilePath) -> Result<Audio, Error> {
    let filter = Audio::read(path)?;
    filter.paths()?;
    extent(&filter, filter.rate)?;
    Ok(filter)
}

/// The lead and length at a rate.
fn extent(filter: &Audio, rate: u32) -> Result<(usize, usize), Error> {
    match Resampler::extent(filter.frames(), filter.rate, rate) {
        (_, taps) if taps > MAX_TAPS => Err(Error::file(
            &filter.path,
            format!("it has {taps} taps at {rate} Hz, over the limit of {MAX_TAPS}"),
        )),
        extent => Ok(extent),
    }
}

/// A file does not say when its sound comes. Unless `modeling-delay` does, it is where a centered sound peaks.
pub(super) fn delay(filter: &Audio, settings: &Settings, rate: u32) -> Result<usize, Error> {
    let ([a, b, c, d], (lead, _)) = (filter.paths()?, extent(filter, rate)?);
    // The direct paths settle it for a filter that has no center.
    let size = |at: usize| {
        f64::from(
            (a[at] + c[at]).abs() + (b[at] + d[at]).abs() + 1e-3 * (a[at].abs() + d[at].abs()),
        )
    };
    let peak = peak_index((0..filter.frames()).map(size)) as f64 * f64::from(rate)
        / f64::from(filter.rate);
    Ok(lead + usize::try_from(settings.modeling_delay).unwrap_or(peak.round() as usize))
}

/// In mid and side, where a symmetric filter needs two convolutions and not four.
pub(super) fn network(filter: &Audio, stream: &Stream) -> Result<Network, Error> {
    let ([ll, lr, rl, rr], resampler) = (
        filter.paths()?,
        Resampler::new(filter.frames(), filter.rate, stream.rate),
    );
    let path = |(from, to): (usize, usize)| {
        let (input, output) = ([1.0, -1.0][from], [1.0, -1.0][to]);
        let tap = |at: usize| {
            0.5 * ((ll[at] + input * output * rr[at]) + (output * lr[at] + input * rl[at]))
        };
        let taps: Vec<f32> = (0..filter.frames()).map(tap).collect();
        Some(Path {
            from,
            to,
            response: Response::of(resampler.apply(&taps))?,
        })
    };
    let paths = [(0, 0), (0, 1), (1, 0), (1, 1)]
        .into_iter()
        .filter_map(path)
        .collect();
    Ok(Network {
        input: to_mid_side(&stream.downmix()),
        core: Core::Paths(paths),
        output: from_mid_side(),
    })
}
