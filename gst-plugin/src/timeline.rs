//! Timestamps for one unbroken run of sound.
//!
//! Output buffers do not line up with input buffers, so their timestamps cannot be copied. Instead,
//! one input timestamp serves as an anchor, and every other time is found by counting frames from
//! it.

use gst::prelude::*;
use gst::{BufferFlags, BufferRef, ClockTime};

/// A live source's clock drifts from its samples. Beyond this much, its timestamp is a new anchor.
const MAX_DRIFT: ClockTime = ClockTime::from_mseconds(20);
/// A timestamp that is off by more than this marks a break, whether it is flagged as one or not.
const MAX_JUMP: ClockTime = ClockTime::from_mseconds(100);
const NO_OFFSET: u64 = gst::format::Buffers::OFFSET_NONE;

pub(crate) struct Timeline {
    rate: u64,
    /// None until a buffer has had a timestamp.
    anchor: Option<Anchor>,
    /// The offset of the run's first buffer, if it had one.
    first_offset: Option<u64>,
    frames_received: u64,
    frames_sent: u64,
    /// The run's first input was flagged as following a break, so its first output must be too.
    is_discont_pending: bool,
}

/// A frame of the run whose time is known.
#[derive(Clone, Copy)]
struct Anchor {
    frame: u64,
    time: ClockTime,
}

impl Timeline {
    pub(crate) fn new(rate: u32) -> Self {
        Self {
            rate: rate.into(),
            anchor: None,
            first_offset: None,
            frames_received: 0,
            frames_sent: 0,
            is_discont_pending: false,
        }
    }

    pub(crate) fn has_begun(&self) -> bool {
        self.frames_received > 0
    }

    /// The frames that have been received and not yet sent.
    pub(crate) fn held_frames(&self) -> usize {
        self.frames_received.saturating_sub(self.frames_sent) as usize
    }

    pub(crate) fn duration_of(&self, frames: u64) -> ClockTime {
        ClockTime::SECOND
            .mul_div_floor(frames, self.rate)
            .unwrap_or(ClockTime::MAX)
    }

    pub(crate) fn frames_in(&self, duration: ClockTime) -> usize {
        duration
            .nseconds()
            .mul_div_floor(self.rate, ClockTime::SECOND.nseconds())
            .unwrap_or(u64::MAX) as usize
    }

    /// The time of the next frame to be sent.
    pub(crate) fn position(&self) -> Option<ClockTime> {
        self.time_of(self.frames_sent)
    }

    /// Whether `buffer` does not follow on from this run, and so starts another.
    pub(crate) fn is_broken_by(&self, buffer: &BufferRef) -> bool {
        if !self.has_begun() {
            return false;
        }
        let is_flagged = buffer.flags().contains(BufferFlags::DISCONT);
        is_flagged || self.drift(buffer).is_some_and(|drift| drift > MAX_JUMP)
    }

    /// Counts an input buffer.
    pub(crate) fn receive(&mut self, buffer: &BufferRef, frames: usize) {
        if !self.has_begun() {
            self.first_offset = (buffer.offset() != NO_OFFSET).then_some(buffer.offset());
            self.is_discont_pending |= buffer.flags().contains(BufferFlags::DISCONT);
        }
        if let Some(time) = buffer.pts()
            && self.drift(buffer).is_none_or(|drift| drift > MAX_DRIFT)
        {
            self.anchor = Some(Anchor {
                frame: self.frames_received,
                time,
            });
        }
        self.frames_received += frames as u64;
    }

    /// Counts an output buffer, and gives it its times, offsets and flags.
    pub(crate) fn stamp(&mut self, buffer: &mut BufferRef, frames: usize) {
        let start_frame = self.frames_sent;
        let end_frame = start_frame + frames as u64;
        self.frames_sent = end_frame;

        // A duration taken from the two times ends exactly where the next buffer starts.
        let start_time = self.time_of(start_frame);
        let duration = match (start_time, self.time_of(end_frame)) {
            (Some(start), Some(end)) => end.saturating_sub(start),
            _ => self.duration_of(frames as u64),
        };
        buffer.set_pts(start_time);
        buffer.set_dts(None);
        buffer.set_duration(duration);
        buffer.set_offset(self.offset_of(start_frame));
        buffer.set_offset_end(self.offset_of(end_frame));

        // The filter rings on into a gap, so its output there is not silent.
        buffer.unset_flags(BufferFlags::GAP);
        if self.is_discont_pending {
            buffer.set_flags(BufferFlags::DISCONT);
            self.is_discont_pending = false;
        }
    }

    fn time_of(&self, frame: u64) -> Option<ClockTime> {
        let anchor = self.anchor?;
        let distance = self.duration_of(frame.abs_diff(anchor.frame));
        if frame >= anchor.frame {
            Some(anchor.time.saturating_add(distance))
        } else {
            Some(anchor.time.saturating_sub(distance))
        }
    }

    fn offset_of(&self, frame: u64) -> u64 {
        match self.first_offset {
            Some(first) => first.wrapping_add(frame),
            None => NO_OFFSET,
        }
    }

    /// How far the timestamp of the next input buffer is from the expected one, if both are known.
    fn drift(&self, buffer: &BufferRef) -> Option<ClockTime> {
        let actual = buffer.pts()?;
        let expected = self.time_of(self.frames_received)?;
        Some(actual.absdiff(expected))
    }
}
