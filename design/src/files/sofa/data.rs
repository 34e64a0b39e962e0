//! Finding one response, and its delay, in the arrays of a SOFA file.

use super::variables::SofaFile;
use crate::files::cause::{Cause, reject};
use crate::files::limits::{MAX_DIRECTIONS, MAX_TAPS};

const EARS: usize = 2;
/// `Data.Delay` may hold the time of flight, but not more.
const MAX_DELAY_SECONDS: f64 = 1.0;

/// All the responses of a file, in one array.
pub(super) struct ImpulseResponses {
    pub rate: f64,
    /// The length of each axis, which [`Layout`] interprets.
    pub shape: Vec<usize>,
    pub taps: Vec<f32>,
}

/// The axes of [`ImpulseResponses`]. The first two are always the measurement and the ear.
pub(super) struct Layout {
    pub measurements: usize,
    pub emitters: usize,
    /// The length of one response.
    taps: usize,
    /// The FIRE convention puts the emitters before the taps, and FIR-E puts them last.
    emitters_last: bool,
}

impl Layout {
    /// Tells the axis of the emitters from that of the taps by its length, `emitter_count`.
    pub(super) fn of(shape: &[usize], emitter_count: usize) -> Result<Self, Cause> {
        let layout = match *shape {
            [measurements, _, taps] => Self {
                measurements,
                emitters: 1,
                taps,
                emitters_last: false,
            },
            [measurements, _, emitters, taps] if emitters == emitter_count => Self {
                measurements,
                emitters,
                taps,
                emitters_last: false,
            },
            [measurements, _, taps, emitters] if emitters == emitter_count => Self {
                measurements,
                emitters,
                taps,
                emitters_last: true,
            },
            _ => reject!("its data has the shape {shape:?}, not measurements by ears by taps"),
        };
        let receivers = shape[1];
        if receivers != EARS {
            reject!("it has {receivers} receiver(s), not two ears");
        }
        if layout.taps > MAX_TAPS || layout.measurements * layout.emitters > MAX_DIRECTIONS {
            reject!(
                "its data of shape {shape:?} is over the limit of {MAX_TAPS} taps or directions"
            );
        }
        Ok(layout)
    }

    /// Copies one response out of the whole array.
    pub(super) fn response(
        &self,
        all_taps: &[f32],
        measurement: usize,
        ear: usize,
        emitter: usize,
    ) -> Vec<f32> {
        let block_length = self.emitters * self.taps;
        let block_start = (EARS * measurement + ear) * block_length;
        let block = &all_taps[block_start..][..block_length];
        if self.emitters_last {
            let frames = block.chunks_exact(self.emitters);
            frames.map(|frame| frame[emitter]).collect()
        } else {
            block[emitter * self.taps..][..self.taps].to_vec()
        }
    }
}

/// `Data.Delay`: how much later each response starts than its taps say.
pub(super) struct Delays {
    /// In samples, by measurement, ear and emitter. A file may give fewer, which then repeat.
    samples: Vec<f32>,
    /// How many delays each ear has in one measurement.
    per_ear: usize,
    rate: f64,
}

impl Delays {
    pub(super) fn read(file: &SofaFile, rate: f64, emitters: usize) -> Result<Self, Cause> {
        let samples = match file.optional("Data.Delay")? {
            Some(variable) => variable.values,
            None => vec![0.0],
        };
        let limit = MAX_DELAY_SECONDS * rate;
        if samples.iter().any(|&delay| f64::from(delay).abs() > limit) {
            reject!("its Data.Delay is over the limit of {MAX_DELAY_SECONDS} s");
        }
        // If there is just one delay for each ear, all emitters share it.
        let per_ear = if samples.len() == EARS { 1 } else { emitters };
        Ok(Self {
            samples,
            per_ear,
            rate,
        })
    }

    pub(super) fn seconds(&self, measurement: usize, ear: usize, emitter: usize) -> f64 {
        let index = (EARS * measurement + ear) * self.per_ear + emitter % self.per_ear;
        f64::from(self.samples[index % self.samples.len()]) / self.rate
    }
}
