//! Timestamps for one unbroken run of sound: a start time, plus a count of frames.

use gst::prelude::*;
use gst::{BufferFlags, BufferRef, ClockTime};

/// A live source's clock drifts from its samples. Beyond this the timestamps are followed again.
const DRIFT: ClockTime = ClockTime::from_mseconds(20);
/// Beyond this it is a break, flagged or not.
const JUMP: ClockTime = ClockTime::from_mseconds(100);

pub(crate) struct Timeline {
    rate: u64,
    /// A frame of the run, and its time.
    anchor: Option<(u64, ClockTime)>,
    first_offset: Option<u64>,
    received: u64,
    sent: u64,
    /// The run's first buffer said that it follows a break.
    discont: bool,
}

impl Timeline {
    pub(crate) fn new(rate: u32) -> Self {
        Self {
            rate: rate.into(),
            anchor: None,
            first_offset: None,
            received: 0,
            sent: 0,
            discont: false,
        }
    }

    pub(crate) fn has_begun(&self) -> bool {
        self.received > 0
    }

    /// Frames received and not yet sent.
    pub(crate) fn held(&self) -> usize {
        self.received.saturating_sub(self.sent) as usize
    }

    pub(crate) fn duration(&self, frames: u64) -> ClockTime {
        ClockTime::SECOND
            .mul_div_floor(frames, self.rate)
            .unwrap_or(ClockTime::MAX)
    }

    pub(crate) fn frames(&self, duration: ClockTime) -> usize {
        duration
            .nseconds()
            .mul_div_floor(self.rate, *ClockTime::SECOND)
            .unwrap_or(u64::MAX) as usize
    }

    /// The time of the next frame to be sent.
    pub(crate) fn position(&self) -> Option<ClockTime> {
        self.time_of(self.sent)
    }

    pub(crate) fn is_broken_by(&self, buffer: &BufferRef) -> bool {
        self.has_begun()
            && (buffer.flags().contains(BufferFlags::DISCONT)
                || self.error(buffer).is_some_and(|error| error > JUMP))
    }

    pub(crate) fn receive(&mut self, buffer: &BufferRef, frames: usize) {
        if !self.has_begun() {
            self.first_offset =
                Some(buffer.offset()).filter(|&offset| offset != gst::format::Buffers::OFFSET_NONE);
            self.discont |= buffer.flags().contains(BufferFlags::DISCONT);
        }
        if let Some(time) = buffer
            .pts()
            .filter(|_| self.error(buffer).is_none_or(|error| error > DRIFT))
        {
            self.anchor = Some((self.received, time));
        }
        self.received += frames as u64;
    }

    pub(crate) fn stamp(&mut self, buffer: &mut BufferRef, frames: usize) {
        let (first, end) = (self.sent, self.sent + frames as u64);
        let (start, stop) = (self.time_of(first), self.time_of(end));
        buffer.set_pts(start);
        buffer.set_dts(None);
        buffer.set_duration(
            stop.opt_saturating_sub(start)
                .unwrap_or_else(|| self.duration(frames as u64)),
        );
        let offset = |frame| {
            self.first_offset
                .map_or(gst::format::Buffers::OFFSET_NONE, |first| {
                    first.wrapping_add(frame)
                })
        };
        buffer.set_offset(offset(first));
        buffer.set_offset_end(offset(end));
        // The filter rings into a gap.
        buffer.unset_flags(BufferFlags::GAP);
        if std::mem::take(&mut self.discont) {
            buffer.set_flags(BufferFlags::DISCONT);
        }
        self.sent = end;
    }

    fn time_of(&self, frame: u64) -> Option<ClockTime> {
        let (anchor, time) = self.anchor?;
        let apart = self.duration(frame.abs_diff(anchor));
        Some(if frame >= anchor {
            time.saturating_add(apart)
        } else {
            time.saturating_sub(apart)
        })
    }

    /// How far a buffer's timestamp is from the expected one.
    fn error(&self, buffer: &BufferRef) -> Option<ClockTime> {
        Some(buffer.pts()?.absdiff(self.time_of(self.received)?))
    }
}
