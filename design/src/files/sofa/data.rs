//! Finding one response in the data of a SOFA file.

use super::variables::SofaFile;
use crate::files::cause::{Cause, reject};
use crate::files::limits::{MAX_DIRECTIONS, MAX_TAPS};

pub(super) const EARS: usize = 2;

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
    /// Tells the axis of the emitters from that of the taps by how many the file lists.
    pub(super) fn of(shape: &[usize], file: &SofaFile) -> Result<Self, Cause> {
        let listed = file.shape("EmitterPosition")?.unwrap_or_default();
        let emitter_count = listed.first().copied().unwrap_or(1);
        // Only the data type can tell the two axes apart if they have the same length.
        let is_fir_e = file.attribute(None, "DataType") == "fir-e";
        let layout = match *shape {
            [measurements, _, taps] => Self {
                measurements,
                emitters: 1,
                taps,
                emitters_last: false,
            },
            [measurements, _, emitters, taps]
                if emitters == emitter_count && !(is_fir_e && taps == emitters) =>
            {
                Self {
                    measurements,
                    emitters,
                    taps,
                    emitters_last: false,
                }
            }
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
