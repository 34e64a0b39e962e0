//! Goes through a FLAC file's frames, past damage and on into any file that was joined to it.

use std::collections::VecDeque;
use std::fs::File;
use std::io;

use super::frame::{Frame, MAX_FRAME_BYTES, SYNC_BYTE};
use super::losses::{Loss, Tally};
use super::metadata::{StreamInfo, is_flac};
use super::window::Window;
use crate::files::read::Bytes;
use crate::files::tags;
use crate::stop;

/// What comes next in a file.
pub enum Part {
    /// Sound.
    Frame(Frame),
    /// Sound that should have been here.
    Loss(Loss),
}

/// A FLAC file, part by part.
pub struct Reader {
    window: Window,
    info: Option<StreamInfo>,
    tally: Tally,
    /// Parts that have been found, and not yet given.
    found: VecDeque<Part>,
    has_ended: bool,
}

impl Reader {
    /// None unless the file starts with FLAC's marker, after any tags.
    pub fn open(file: &File) -> io::Result<Option<Self>> {
        let mut bytes = Bytes::of(file)?;
        tags::skip_leading(&mut bytes);
        if !is_flac(&bytes) {
            return Ok(None);
        }
        Self::of(bytes).map(Some)
    }

    pub(in crate::files) fn of(mut bytes: Bytes) -> io::Result<Self> {
        tags::cut_trailing(&mut bytes);
        let file_bytes = bytes.len();
        let mut window = Window::new(bytes.into_reader()?);
        let info = StreamInfo::read(&mut window)?;
        Ok(Self {
            window,
            tally: Tally::new(file_bytes, info.as_ref()),
            info,
            found: VecDeque::new(),
            has_ended: false,
        })
    }

    /// That of the stream which is being read. None if it is damaged, which most frames survive.
    pub fn info(&self) -> Option<&StreamInfo> {
        self.info.as_ref()
    }

    /// None at the end of the file.
    pub fn next_part(&mut self) -> io::Result<Option<Part>> {
        while self.found.is_empty() && !self.has_ended {
            stop::checkpoint();
            self.advance()?;
        }
        Ok(self.found.pop_front())
    }

    /// Reads a frame or a stream's header, or else passes over one byte.
    fn advance(&mut self) -> io::Result<()> {
        let ahead = self.window.peek(MAX_FRAME_BYTES)?;
        if ahead.is_empty() {
            self.has_ended = true;
            self.end_stream();
        } else if ahead[0] == SYNC_BYTE
            && let Some(frame) = Frame::decode(ahead, self.info.as_ref())
        {
            self.window.skip(frame.stored_bytes)?;
            let loss = self.tally.add(&frame);
            self.found.extend(loss.map(Part::Loss));
            self.found.push_back(Part::Frame(frame));
        } else if let Some(info) = StreamInfo::read(&mut self.window)? {
            self.info = Some(info);
            self.end_stream();
        } else {
            self.window.skip(1)?;
            self.tally.note_skipped_byte();
        }
        Ok(())
    }

    fn end_stream(&mut self) {
        let loss = self.tally.end_stream(self.info.as_ref());
        self.found.extend(loss.map(Part::Loss));
    }
}
