//! Looking ahead in a file.

use std::fs::File;
use std::io::{self, Read, Take};

/// How much more than is asked for is read at once.
const READ_AHEAD_BYTES: usize = 1 << 20;

pub(super) struct Window {
    file: Take<File>,
    bytes: Vec<u8>,
    /// The place in `bytes` that has been reached.
    start: usize,
}

impl Window {
    pub(super) fn new(file: Take<File>) -> Self {
        Self {
            file,
            bytes: Vec::new(),
            start: 0,
        }
    }

    /// The next `count` bytes, or fewer at the end of the file.
    pub(super) fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        if self.bytes.len() - self.start < count && self.file.limit() > 0 {
            self.bytes.drain(..self.start);
            self.start = 0;
            let wanted = count + READ_AHEAD_BYTES - self.bytes.len();
            let mut next = self.file.by_ref().take(wanted as u64);
            next.read_to_end(&mut self.bytes)?;
        }
        let rest = &self.bytes[self.start..];
        Ok(&rest[..count.min(rest.len())])
    }

    pub(super) fn skip(&mut self, count: usize) -> io::Result<()> {
        let in_memory = count.min(self.bytes.len() - self.start);
        self.start += in_memory;
        if count > in_memory {
            let mut rest = self.file.by_ref().take((count - in_memory) as u64);
            io::copy(&mut rest, &mut io::sink())?;
        }
        Ok(())
    }
}
