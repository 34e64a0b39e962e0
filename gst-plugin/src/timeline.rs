//! Timestamps for the sound of one segment.
//!
//! Output buffers do not line up with input buffers, so their timestamps cannot be copied. Instead,
//! one input timestamp serves as an anchor, and every other time is found by counting frames from
//! it. Frames are counted in the order in which they are heard, so in reverse playback time falls.

use gst::prelude::*;
use gst::{BufferFlags, BufferRef, ClockTime};

/// A live source's clock drifts from its samples. Beyond this much, its timestamp is a new anchor.
const MAX_DRIFT: ClockTime = ClockTime::from_mseconds(20);
const NO_OFFSET: u64 = gst::format::Buffers::OFFSET_NONE;

pub(crate) type TimeSegment = gst::FormattedSegment<ClockTime>;

pub(crate) struct Timeline {
    rate: u64,
    /// None if the stream is not measured in time.
    pub segment: Option<TimeSegment>,
    /// None until a buffer has had a timestamp.
    anchor: Option<Anchor>,
    /// The offset of the first buffer, if it had one.
    first_offset: Option<u64>,
    frames_received: u64,
    frames_sent: u64,
    /// The first input was flagged as following a break, so the first output must be too.
    is_discont_pending: bool,
}

/// A frame, and the time at which it starts to be heard.
#[derive(Clone, Copy)]
struct Anchor {
    frame: u64,
    time: ClockTime,
}

impl Timeline {
    pub(crate) fn new(rate: u32, segment: Option<TimeSegment>) -> Self {
        Self {
            rate: rate.into(),
            segment,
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

    pub(crate) fn is_reversed(&self) -> bool {
        let segment = self.segment.as_ref();
        segment.is_some_and(|segment| segment.rate() < 0.0)
    }

    /// The frames that have been received and not yet sent.
    pub(crate) fn held_frames(&self) -> usize {
        self.frames_received.saturating_sub(self.frames_sent) as usize
    }

    pub(crate) fn duration_of(&self, frames: u64) -> ClockTime {
        // Dividing 128 bits is slow, and only days of sound need it.
        if let Some(product) = frames.checked_mul(ClockTime::SECOND.nseconds()) {
            return ClockTime::from_nseconds(product / self.rate);
        }
        let duration = ClockTime::SECOND.mul_div_floor(frames, self.rate);
        duration.unwrap_or(ClockTime::MAX)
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

    /// The running time, in nanoseconds, at which the frames received so far end.
    pub(crate) fn running_end(&self) -> Option<i64> {
        self.running_time(self.time_of(self.frames_received)?)
    }

    /// The running time, in nanoseconds, at which a buffer of this segment starts to be heard.
    pub(crate) fn running_start(&self, buffer: &BufferRef, frames: usize) -> Option<i64> {
        self.running_time(self.start_of(buffer, frames)?)
    }

    /// How far a buffer starts from where the frames received so far end, in this segment's time.
    pub(crate) fn drift_of(&self, buffer: &BufferRef, frames: usize) -> Option<ClockTime> {
        let expected = self.time_of(self.frames_received)?;
        Some(self.start_of(buffer, frames)?.absdiff(expected))
    }

    /// Counts an input buffer.
    pub(crate) fn receive(&mut self, buffer: &BufferRef, frames: usize) {
        if !self.has_begun() {
            let has_offset = buffer.offset() != NO_OFFSET && !self.is_reversed();
            self.first_offset = has_offset.then_some(buffer.offset());
            self.is_discont_pending |= buffer.flags().contains(BufferFlags::DISCONT);
        }
        let drift = self.drift_of(buffer, frames);
        if drift.is_none_or(|drift| drift > MAX_DRIFT)
            && let Some(time) = self.start_of(buffer, frames)
        {
            let frame = self.frames_received;
            self.anchor = Some(Anchor { frame, time });
        }
        self.frames_received += frames as u64;
    }

    /// Counts an output buffer, and gives it its times, offsets and flags.
    pub(crate) fn stamp(&mut self, buffer: &mut BufferRef, frames: usize) {
        let start_frame = self.frames_sent;
        let end_frame = start_frame + frames as u64;
        self.frames_sent = end_frame;

        // A duration taken from the two times ends exactly where the next buffer starts.
        let times = self.time_of(start_frame).zip(self.time_of(end_frame));
        let duration = times.map(|(start, end)| start.absdiff(end));
        buffer.set_pts(times.map(|(start, end)| start.min(end)));
        buffer.set_dts(None);
        buffer.set_duration(duration.unwrap_or_else(|| self.duration_of(frames as u64)));
        buffer.set_offset(self.offset_of(start_frame));
        buffer.set_offset_end(self.offset_of(end_frame));

        // The filter rings on into a gap, so its output there is not silent.
        buffer.unset_flags(BufferFlags::GAP);
        if self.is_discont_pending {
            buffer.set_flags(BufferFlags::DISCONT);
            self.is_discont_pending = false;
        }
    }

    /// The time of a buffer's frame that is heard first. In reverse, that is its end.
    fn start_of(&self, buffer: &BufferRef, frames: usize) -> Option<ClockTime> {
        let pts = buffer.pts()?;
        if self.is_reversed() {
            Some(pts.saturating_add(self.duration_of(frames as u64)))
        } else {
            Some(pts)
        }
    }

    fn running_time(&self, time: ClockTime) -> Option<i64> {
        let Some(segment) = &self.segment else {
            return time.nseconds().try_into().ok();
        };
        match segment.to_running_time_full(time)? {
            gst::Signed::Positive(running) => running.nseconds().try_into().ok(),
            gst::Signed::Negative(running) => 0i64.checked_sub_unsigned(running.nseconds()),
        }
    }

    fn time_of(&self, frame: u64) -> Option<ClockTime> {
        let anchor = self.anchor?;
        let distance = self.duration_of(frame.abs_diff(anchor.frame));
        if (frame >= anchor.frame) != self.is_reversed() {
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
}
