//! Opening a file, with every failure turned into an error that names it.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use super::cause::{Cause, reject};
use super::limits::MAX_FILE_BYTES;
use crate::error::Error;
use crate::stop;

/// Opens a file and hands it to a parser.
///
/// The crates that parse HDF5 and FLAC can panic on damaged data. That becomes an error too.
pub(super) fn parse_file<T>(
    path: &Path,
    parse: impl FnOnce(Bytes) -> Result<T, Cause>,
) -> Result<T, Error> {
    let bytes = Bytes::open(path).map_err(|cause| Error::file(path, cause))?;
    // All that a parser changes is its own, and is dropped with it.
    let outcome = catch_unwind(AssertUnwindSafe(|| parse(bytes)));
    stop::checkpoint();
    match outcome {
        Ok(Ok(parsed)) => Ok(parsed),
        Ok(Err(cause)) => Err(Error::file(path, cause)),
        Err(_panic) => Err(Error::file(path, "the file is damaged")),
    }
}

/// The bytes of a file. They stay on the disk, so that a header can be judged before the rest
/// takes any memory.
pub(super) struct Bytes {
    file: File,
    /// The part of the file that counts. Offsets are from its start.
    part: Range<u64>,
}

impl Bytes {
    fn open(path: &Path) -> Result<Self, Cause> {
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
        Ok(Self {
            file: File::open(path).map_err(unreadable)?,
            part: 0..size,
        })
    }

    /// All of a file that is open already, however large. A pipe has no bytes.
    pub(super) fn of(file: &File) -> io::Result<Self> {
        Ok(Self {
            file: file.try_clone()?,
            part: 0..file.metadata()?.len(),
        })
    }

    /// How many bytes have been skipped.
    pub(super) fn start(&self) -> u64 {
        self.part.start
    }

    pub(super) fn len(&self) -> u64 {
        self.part.end - self.part.start
    }

    /// Forgets the first `count` bytes, or all if there are fewer.
    pub(super) fn skip(&mut self, count: u64) {
        self.part.start += count.min(self.len());
    }

    /// Forgets all but the first `length` bytes.
    pub(super) fn truncate(&mut self, length: u64) {
        self.part.end = self.part.start + length.min(self.len());
    }

    /// None if the file ends first.
    pub(super) fn get<const SIZE: usize>(&self, offset: u64) -> Option<[u8; SIZE]> {
        if offset.checked_add(SIZE as u64)? > self.len() {
            return None;
        }
        let mut bytes = [0; SIZE];
        let position = self.part.start + offset;
        self.file.read_exact_at(&mut bytes, position).ok()?;
        Some(bytes)
    }

    /// Like [`Self::get`], for bytes that the file's header must have.
    pub(super) fn field<const SIZE: usize>(&self, offset: u64) -> Result<[u8; SIZE], Cause> {
        match self.get(offset) {
            Some(field) => Ok(field),
            None => reject!("the file is truncated in its header"),
        }
    }

    pub(super) fn has_at<const SIZE: usize>(&self, offset: u64, marker: &[u8; SIZE]) -> bool {
        self.get(offset) == Some(*marker)
    }

    pub(super) fn into_reader(mut self) -> io::Result<io::Take<File>> {
        let length = self.len();
        let start = SeekFrom::Start(self.part.start);
        self.file.seek(start)?;
        // The file may have grown since its size was checked.
        Ok(self.file.take(length))
    }

    pub(super) fn into_vec(self) -> Result<Vec<u8>, Cause> {
        let mut bytes = Vec::with_capacity(self.len() as usize);
        let mut reader = self.into_reader().map_err(unreadable)?;
        reader.read_to_end(&mut bytes).map_err(unreadable)?;
        Ok(bytes)
    }
}

pub(super) fn unreadable(error: io::Error) -> Cause {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".into(),
        _ => format!("the file cannot be read: {error}"),
    }
}
