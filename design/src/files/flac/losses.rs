//! Tells from the frames' numbers how much sound is missing between them.
//!
//! A number is believed only as far as the file bears it out, since whoever fills the gap with
//! silence would otherwise turn a small file into a huge one.

use super::frame::{Format, Frame};
use super::metadata::StreamInfo;

/// What is lost may have been packed this many times tighter than what could be read.
const PACKING_MARGIN: f64 = 2.0;

/// Sound that a file should have, and has not. Lengths count the samples in each channel.
pub enum Loss {
    /// A stretch of known length.
    Gap {
        /// That of the frame after it.
        format: Format,
        /// With it filled, the rest keeps its time.
        length: u64,
    },
    /// A stretch that the frames' numbers make longer than the file can have held.
    UnknownGap,
    /// The end of a stream that states its length.
    End {
        /// How much is missing.
        seconds: f64,
    },
    /// A stream that states no length ends in bytes that are no frame.
    UnknownEnd,
}

/// What the frames of a whole file have come to so far.
pub(super) struct Tally {
    file_bytes: u64,
    sound_bytes: u64,
    sound_length: u64,
    gaps_length: u64,
    stream: Stream,
}

/// The same for one stream. Files that have been joined have several.
struct Stream {
    rate: u32,
    stated_length: Option<u64>,
    /// With its gaps.
    length: u64,
    /// Whether the frames' numbers count samples, and not blocks.
    counts_samples: bool,
    last_block: Option<Block>,
    /// Bytes that were no frame have been passed over since the last frame.
    has_skipped: bool,
}

#[derive(Clone, Copy)]
struct Block {
    number: u64,
    length: u64,
}

impl Tally {
    pub(super) fn new(file_bytes: u64, info: Option<&StreamInfo>) -> Self {
        Self {
            file_bytes,
            sound_bytes: 0,
            sound_length: 0,
            gaps_length: 0,
            stream: Stream::new(info),
        }
    }

    pub(super) fn note_skipped_byte(&mut self) {
        self.stream.has_skipped = true;
    }

    /// Returns what is missing ahead of the frame.
    pub(super) fn add(&mut self, frame: &Frame) -> Option<Loss> {
        self.sound_bytes += frame.stored_bytes as u64;
        self.sound_length += frame.length();
        self.stream.learn_numbering(frame);
        let length = self.stream.gap_before(frame);
        let loss = if length == 0 {
            None
        } else if self.has_room_for(length) && self.stream.has_room_for(length, frame) {
            self.gaps_length += length;
            self.stream.length += length;
            let format = frame.format;
            Some(Loss::Gap { format, length })
        } else {
            Some(Loss::UnknownGap)
        };
        self.stream.advance(frame);
        loss
    }

    /// Returns what is missing at the end of the stream, and goes on to one with this information.
    pub(super) fn end_stream(&mut self, next: Option<&StreamInfo>) -> Option<Loss> {
        let loss = self.stream.loss_at_end();
        self.stream = Stream::new(next);
        loss
    }

    /// All gaps together must fit in a file of this size.
    fn has_room_for(&self, gap_length: u64) -> bool {
        let length_per_byte = self.sound_length as f64 / self.sound_bytes as f64;
        let room = PACKING_MARGIN * length_per_byte * self.file_bytes as f64;
        (self.gaps_length + gap_length) as f64 <= room
    }
}

impl Stream {
    fn new(info: Option<&StreamInfo>) -> Self {
        Self {
            rate: info.map_or(0, StreamInfo::rate),
            stated_length: info.and_then(StreamInfo::length),
            length: 0,
            counts_samples: info.is_some_and(StreamInfo::blocks_vary_in_size),
            last_block: None,
            has_skipped: false,
        }
    }

    /// The header only hints at what the numbers count. Two frames in a row show it.
    fn learn_numbering(&mut self, frame: &Frame) {
        if frame.counts_samples {
            self.counts_samples = true;
        } else if let Some(last) = self.last_block
            && !self.has_skipped
        {
            if frame.number == last.number + 1 {
                self.counts_samples = false;
            } else if frame.number == last.number + last.length {
                self.counts_samples = true;
            }
        }
    }

    fn gap_before(&self, frame: &Frame) -> u64 {
        let expected = match self.last_block {
            Some(last) if self.counts_samples => last.number + last.length,
            Some(last) => last.number + 1,
            None if self.has_skipped => 0,
            // A stream that was cut from another starts with any number.
            None => frame.number,
        };
        let missing = frame.number.saturating_sub(expected);
        if self.counts_samples {
            return missing;
        }
        // Only a stream's last block may be shorter.
        missing * self.last_block.map_or(frame.length(), |last| last.length)
    }

    fn has_room_for(&self, gap_length: u64, next: &Frame) -> bool {
        match self.stated_length {
            Some(stated) => self.length + gap_length + next.length() <= stated,
            // Then only the remains of frames show that there were any.
            None => self.has_skipped,
        }
    }

    fn advance(&mut self, frame: &Frame) {
        self.length += frame.length();
        self.has_skipped = false;
        self.last_block = Some(Block {
            number: frame.number,
            length: frame.length(),
        });
    }

    fn loss_at_end(&self) -> Option<Loss> {
        let Some(stated) = self.stated_length else {
            return self.has_skipped.then_some(Loss::UnknownEnd);
        };
        let missing = stated.saturating_sub(self.length);
        let seconds = missing as f64 / f64::from(self.rate.max(1));
        (missing > 0).then_some(Loss::End { seconds })
    }
}
