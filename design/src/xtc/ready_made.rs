//! `filter-file`: a canceller that was designed elsewhere, played as it is.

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
/// The right channel's sign in the mid, and in the side.
const RIGHT_SIGNS: [f32; 2] = [1.0, -1.0];
/// How much the direct paths count toward the peak. They settle it if the filter has no center.
const DIRECT_PATH_WEIGHT: f32 = 1e-3;

/// Reads a filter, and checks its channels and its length.
pub(crate) fn read_filter(path: &FilePath) -> Result<Audio, Error> {
    let filter = Audio::read(path)?;
    Taps::of(&filter)?;
    check_length(&filter, filter.rate)?;
    Ok(filter)
}

/// Samples by which the filter delays the sound at this rate.
///
/// A file does not say. Unless `modeling-delay` does, it is where a centered sound peaks.
pub(super) fn modeling_delay(
    filter: &Audio,
    settings: &Settings,
    rate: u32,
) -> Result<usize, Error> {
    let taps = Taps::of(filter)?;
    check_length(filter, rate)?;
    let delay = if settings.modeling_delay >= 0 {
        settings.modeling_delay as usize
    } else {
        let resampled_peak = taps.center_peak() as f64 * f64::from(rate) / f64::from(filter.rate);
        resampled_peak.round() as usize
    };
    let (resampler_lead, _) = Resampler::extent(filter.frames(), filter.rate, rate);
    Ok(resampler_lead + delay)
}

/// The filter in mid and side, where a symmetric one needs two convolutions and not four.
pub(super) fn network(filter: &Audio, stream: &Stream) -> Result<Network, Error> {
    let taps = Taps::of(filter)?;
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

/// Refuses a filter that would be too long once it is resampled to this rate.
fn check_length(filter: &Audio, rate: u32) -> Result<(), Error> {
    let (_, taps) = Resampler::extent(filter.frames(), filter.rate, rate);
    if taps > MAX_TAPS {
        let cause = format!("it has {taps} taps at {rate} Hz, over the limit of {MAX_TAPS}");
        return Err(Error::file(&filter.path, cause));
    }
    Ok(())
}

/// A file's four impulse responses, from input to speaker. All have the same length.
struct Taps<'a> {
    left_to_left: &'a [f32],
    left_to_right: &'a [f32],
    right_to_left: &'a [f32],
    right_to_right: &'a [f32],
}

impl<'a> Taps<'a> {
    /// Fails if the file has the wrong number of channels.
    fn of(filter: &'a Audio) -> Result<Self, Error> {
        let [left_to_left, left_to_right, right_to_left, right_to_right] = filter.paths()?;
        Ok(Self {
            left_to_left,
            left_to_right,
            right_to_left,
            right_to_right,
        })
    }

    /// The index of the tap at which the response to a centered sound is strongest.
    fn center_peak(&self) -> usize {
        let magnitudes = (0..self.left_to_left.len()).map(|tap| {
            let left = self.left_to_left[tap] + self.right_to_left[tap];
            let right = self.left_to_right[tap] + self.right_to_right[tap];
            let direct = self.left_to_left[tap].abs() + self.right_to_right[tap].abs();
            f64::from(left.abs() + right.abs() + DIRECT_PATH_WEIGHT * direct)
        });
        peak_index(magnitudes)
    }

    /// The response from the input's mid or side to the speakers', each named by its right
    /// channel's sign.
    fn mid_side_path(&self, input_sign: f32, output_sign: f32) -> Vec<f32> {
        let direct_sign = input_sign * output_sign;
        let taps = (0..self.left_to_left.len()).map(|tap| {
            // Summed in these pairs, a symmetric filter's terms cancel exactly.
            let direct = self.left_to_left[tap] + direct_sign * self.right_to_right[tap];
            let cross =
                output_sign * self.left_to_right[tap] + input_sign * self.right_to_left[tap];
            0.5 * (direct + cross)
        });
        taps.collect()
    }
}
