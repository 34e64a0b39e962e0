//! Reading a whole file, with every failure turned into an error that names it.

use std::fs::File;
use std::io::{self, Read};
use std::panic::{UnwindSafe, catch_unwind};
use std::path::Path;

use super::cause::{Cause, reject};
use super::limits::MAX_FILE_BYTES;
use crate::error::Error;

/// Reads a file and hands its bytes to a parser.
///
/// The crates that parse HDF5 and FLAC can panic on damaged data. That becomes an error too.
pub(super) fn parse_file<T>(
    path: &Path,
    parse: impl FnOnce(Vec<u8>) -> Result<T, Cause> + UnwindSafe,
) -> Result<T, Error> {
    let bytes = read_bytes(path).map_err(|cause| Error::file(path, cause))?;
    match catch_unwind(|| parse(bytes)) {
        Ok(Ok(parsed)) => Ok(parsed),
        Ok(Err(cause)) => Err(Error::file(path, cause)),
        Err(_panic) => Err(Error::file(path, "the file is damaged")),
    }
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, Cause> {
    // This comes before opening, since opening a pipe would wait forever.
    let metadata = path.metadata().map_err(unreadable)?;
    if !metadata.is_file() {
        reject!("this is a folder, a pipe or a device, not a file");
    }
    let size = metadata.len();
    if size == 0 {
        reject!("the file is empty");
    }
    if size > MAX_FILE_BYTES {
        reject!("the file is {size} bytes, over the limit of 1 GiB");
    }

    let file = File::open(path).map_err(unreadable)?;
    let mut bytes = Vec::with_capacity(size as usize);
    // The file may have grown since its size was checked.
    file.take(size)
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    Ok(bytes)
}

fn unreadable(error: io::Error) -> Cause {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".into(),
        _ => format!("the file cannot be read: {error}"),
    }
}
