//! The kinds of SOFA file that are valid, but that xtc does not read.

use super::variables::SofaFile;
use crate::files::cause::{Cause, reject};

const REMEDY: &str = "convert it to impulse responses (SimpleFreeFieldHRIR)";

/// Refuses them by name, since they would otherwise seem damaged or sparse.
pub(super) fn check(file: &SofaFile) -> Result<(), Cause> {
    let convention = file.attribute(None, "SOFAConventions");
    for (word, content) in [
        ("headphone", "the responses of headphones"),
        ("directivity", "the directivity of a source"),
    ] {
        if convention.contains(word) {
            reject!("it holds {content}, not of a head, and that convention is not supported");
        }
    }
    for positions in ["EmitterPosition", "SourcePosition", "ReceiverPosition"] {
        if file.attribute(Some(positions), "Type").contains("harmonic") {
            reject!("it holds spherical harmonics, which are not supported; {REMEDY}");
        }
    }
    if file.shape("Data.IR")?.is_some() {
        return Ok(());
    }
    if file.shape("Data.SOS")?.is_some() {
        reject!("it holds second-order sections (SOS), which are not supported; {REMEDY}");
    }
    let spectra_shape = file.shape("Data.Real")?.unwrap_or_default();
    if spectra_shape.len() == 4 {
        reject!("it holds spectra by emitter (TF-E), which are not supported; {REMEDY}");
    }
    Ok(())
}
