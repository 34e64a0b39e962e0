//! The measured head that tests use.

use std::path::Path;
use std::sync::Arc;

use super::measurements::Measurements;

/// Where Debian's `libmysofa1` keeps it.
const PATH: &str = "/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa";

/// MIT's KEMAR. A test that calls this has `mit_kemar` in its name, so that it can be left out.
pub(crate) fn read_mit_kemar() -> Arc<Measurements> {
    Measurements::read(Path::new(PATH))
        .unwrap_or_else(|error| panic!("{error}; install the package libmysofa1"))
}
