//! `filter-file`: a canceller that was designed elsewhere, played as it is.

use super::filter_file::check_length;
use crate::channels::Stream;
use crate::error::Error;
use crate::files::resample::Resampler;
use crate::files::{Audio, Paths};
use crate::grid::peak_index;
use crate::mix::{from_mid_side, to_mid_side};
use crate::plan::{Core, Network, Path, Response};
use crate::settings::Settings;

/// The right channel's sign in the mid, and in the side.
const RIGHT_SIGNS: [f32; 2] = [1.0, -1.0];
/// How much the direct paths count toward the peak. They settle it if the filter has no center.
const DIRECT_PATH_WEIGHT: f32 = 1e-3;

/// Samples by which the filter delays the sound at this rate.
///
/// A file does not say. Unless `modeling-delay` does, it is where a centered sound peaks.
pub(super) fn modeling_delay(
    filter: &Audio,
    settings: &Settings,
    rate: u32,
) -> Result<usize, Error> {
    let taps = Paths::of(filter)?;
    check_length(filter.extent(), rate).map_err(|cause| Error::file(&filter.path, cause))?;
    let delay = if settings.modeling_delay >= 0 {
        settings.modeling_delay as usize
    } else {
        let resampled_peak = center_peak(&taps) as f64 * f64::from(rate) / f64::from(filter.rate);
        resampled_peak.round() as usize
    };
    let (resampler_lead, _) = Resampler::extent(filter.frames(), filter.rate, rate);
    Ok(resampler_lead + delay)
}

/// The filter in mid and side, where a symmetric one needs two convolutions and not four.
pub(super) fn network(filter: &Audio, stream: &Stream) -> Result<Network, Error> {
    let taps = Paths::of(filter)?;
    let resampler = Resampler::new(filter.frames(), filter.rate, stream.rate);
    let mut paths = Vec::new();
    for (from, input_sign) in RIGHT_SIGNS.into_iter().enumerate() {
        for (to, output_sign) in RIGHT_SIGNS.into_iter().enumerate() {
            let resampled = resampler.apply(&taps.mid_side_path(input_sign, output_sign));
            if let Some(response) = Response::of(resampled) {
                paths.push(Path { from, to, response });
            }
        }
    }
    Ok(Network {
        input: to_mid_side(&stream.downmix()),
        core: Core::Paths(paths),
        output: from_mid_side(),
    })
}

/// The index of the tap at which the response to a centered sound is strongest.
fn center_peak(taps: &Paths) -> usize {
    let magnitudes = (0..taps.left_to_left.len()).map(|tap| {
        let left = taps.left_to_left[tap] + taps.right_to_left[tap];
        let right = taps.left_to_right[tap] + taps.right_to_right[tap];
        let direct = taps.left_to_left[tap].abs() + taps.right_to_right[tap].abs();
        f64::from(left.abs() + right.abs() + DIRECT_PATH_WEIGHT * direct)
    });
    peak_index(magnitudes)
}
