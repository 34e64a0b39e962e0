//! The filter as a convolver in another program needs it.

use anyhow::Result;
use xtc_design::Transform;
use xtc_engine::Impulses;

use crate::output::{self, Destination};

/// The filter is padded to this many times its length, so that no peak falls between two bins.
const OVERSAMPLING: usize = 4;

/// The path from one input to one output.
pub struct Route<'a> {
    pub input: usize,
    pub output: usize,
    /// The channel that holds this path in the file that [`write_wav`] writes.
    pub wav_channel: usize,
    pub taps: &'a [f32],
}

/// The paths that are not silent.
pub fn routes(impulses: &Impulses) -> Vec<Route<'_>> {
    let mut routes = Vec::new();
    for (input, paths) in impulses.taps.iter().enumerate() {
        for (output, taps) in paths.iter().enumerate() {
            if taps.iter().any(|&tap| tap != 0.0) {
                routes.push(Route {
                    input,
                    output,
                    wav_channel: input * impulses.outputs.len() + output,
                    taps,
                });
            }
        }
    }
    routes
}

/// The length that every path has.
pub fn tap_count(impulses: &Impulses) -> usize {
    impulses.taps[0][0].len()
}

/// Writes a channel for every path, by input and then by output, after `lead_frames` of silence.
pub fn write_wav(
    path: impl Into<Destination>,
    impulses: &Impulses,
    lead_frames: usize,
) -> Result<()> {
    let channels: Vec<&Vec<f32>> = impulses.taps.iter().flatten().collect();
    output::write_wav(path, impulses.rate, lead_frames, &channels)
}

/// The dB by which a tone at full scale on every input would overload an output, rounded up to a
/// tenth. It is 0 for a filter that cannot overload.
pub fn headroom_db(impulses: &Impulses) -> f64 {
    let gain = largest_gain(impulses).max(1.0);
    let tenths_of_db = 200.0 * gain.log10();
    // The allowance keeps a rounding error from costing a tenth, and `abs` turns -0 into 0.
    (tenths_of_db - 1e-4).ceil().abs() / 10.0
}

/// The largest gain at any output and frequency. At worst all inputs arrive there in phase, so the
/// magnitudes of their paths add.
fn largest_gain(impulses: &Impulses) -> f64 {
    let fft_size = (OVERSAMPLING * tap_count(impulses)).next_power_of_two();
    let transform = Transform::new(fft_size);
    let mut gains_by_output = vec![vec![0.0; transform.bins()]; impulses.outputs.len()];
    for route in routes(impulses) {
        let spectrum = transform.spectrum_of(route.taps);
        for (gain, bin) in gains_by_output[route.output].iter_mut().zip(&spectrum) {
            *gain += bin.norm();
        }
    }
    gains_by_output.into_iter().flatten().fold(0.0, f64::max)
}
