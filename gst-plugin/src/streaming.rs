//! Takes buffers through the engine, and hides the engine's latency.
//!
//! A run is an unbroken stretch of sound, which may span many tracks. The engine's first output in
//! a run is only its latency, so that is trimmed off. At the end of the run as many frames are
//! still inside the engine, and silence is fed in to push them out. So the output has the length
//! and the timestamps of the input.

use std::collections::VecDeque;
use std::ops::Range;
use std::time::{Duration, Instant};

use gst::{BufferFlags, ClockTime};
use gst_audio::AudioLayout;
use xtc_design::Channel;
use xtc_engine::{Engine, Exchange};

use crate::fade::Fade;
use crate::layout::Layout;
use crate::pace::Pace;
use crate::samples::Codec;
use crate::sections::Sections;

/// Before any sound nothing can be late, so the first buffer waits for settings made until then.
const FIRST_BUFFER_PATIENCE: Duration = Duration::from_secs(60);
/// A timestamp that is off by more than this marks a break, whether it is flagged as one or not.
const MAX_JUMP: ClockTime = ClockTime::from_mseconds(100);
/// At a new segment or a flagged buffer, time must go on to within a container's rounding.
const MAX_JOIN_ERROR: ClockTime = ClockTime::from_mseconds(3);

pub(crate) type Outcome = Result<(), glib::BoolError>;

/// What is to go out of the source pad.
pub(crate) enum Output {
    Buffer(gst::Buffer),
    Event(gst::Event),
}

/// The engine and all else that belongs to one rate and one set of channels.
pub(crate) struct Streaming {
    engine: Engine,
    pub sections: Sections,
    /// What is ready to go out, in order.
    pub outbox: VecDeque<Output>,
    pace: Pace,
    /// The frames of the engine's latency that have yet to be trimmed from this run.
    frames_to_trim: usize,
    input_fade: Option<Fade>,
    speakers_fade: Option<Fade>,
    ambience_fade: Option<Fade>,
    has_had_buffer: bool,
}

/// What to feed the engine.
#[derive(Clone, Copy)]
enum Source<'a> {
    Buffer {
        bytes: &'a [u8],
        layout: &'a Layout,
        codec: Codec,
    },
    Silence,
}

impl Streaming {
    pub(crate) fn new(engine: Engine, mut sections: Sections) -> Self {
        let rate = sections.newest().format.input.rate();
        Self {
            frames_to_trim: engine.latency(),
            engine,
            sections,
            outbox: VecDeque::with_capacity(4),
            pace: Pace::new(rate),
            input_fade: None,
            speakers_fade: None,
            ambience_fade: None,
            has_had_buffer: false,
        }
    }

    /// Ends the run and forgets its sound. Events that were waiting go to the outbox.
    pub(crate) fn reset(&mut self) {
        if self.sections.last_heard().is_some() {
            self.engine.reset();
        }
        self.frames_to_trim = self.engine.latency();
        self.input_fade = None;
        self.speakers_fade = None;
        self.ambience_fade = None;
        let events = self.sections.restart();
        self.outbox.extend(events.into_iter().map(Output::Event));
    }

    /// Has the next sound fade in, since it follows a break.
    pub(crate) fn fade_in(&mut self) {
        let fade = Fade::rising(self.engine.latency());
        self.input_fade = Some(fade);
        // The filter plays ahead of its input, so the output would not start from zero either.
        self.speakers_fade = Some(fade);
    }

    pub(crate) fn is_fading_in(&self) -> bool {
        self.input_fade.is_some()
    }

    /// Has the sound that is held fade out, since a break follows it. If the ambience has time to
    /// ring on for `tail_frames`, it fades only at the end of those.
    pub(crate) fn fade_out(&mut self, tail_frames: usize) {
        // The later half already holds the filter's response to the input's sudden end.
        let frames = self.sections.held_frames().div_ceil(2);
        self.speakers_fade = Some(Fade::falling(frames, 0));
        self.ambience_fade = Some(Fade::falling(frames, tail_frames));
    }

    /// Filters one buffer. If it does not follow on from the last, the old run ends first.
    pub(crate) fn filter(&mut self, mut buffer: gst::Buffer) -> Outcome {
        let Some((layout, frames)) =
            Layout::of_input(&buffer, &self.sections.newest().format.input)
        else {
            return Err(glib::bool_error!(
                "a buffer of {} bytes does not hold whole frames",
                buffer.size()
            ));
        };
        if self.is_broken_by(&buffer, frames) {
            self.fade_out(0);
            self.drain()?;
            self.reset();
            self.fade_in();
        }
        self.wait_for_worker_if_ahead(frames);

        let section = self.sections.newest();
        section.timeline.receive(&buffer, frames);
        let is_reversed = section.timeline.is_reversed();
        let format = &section.format;
        let codec = format.codec;
        if is_reversed {
            layout.reverse(
                &mut buffer.make_mut().map_writable()?,
                frames,
                &format.input,
            );
        }

        let has_same_shape = format.input.channels() == format.output.channels()
            && format.input.layout() == AudioLayout::Interleaved;
        let is_steady =
            self.frames_to_trim == 0 && self.speakers_fade.is_none() && !self.sections.is_waiting();
        if has_same_shape && is_steady && !is_reversed && frames > 0 {
            return self.filter_in_place(buffer, &layout, frames);
        }
        let source = Source::Buffer {
            bytes: &buffer.map_readable()?,
            layout: &layout,
            codec,
        };
        self.feed(source, frames)
    }

    /// Pushes out the frames of this run that are still inside the engine.
    pub(crate) fn drain(&mut self) -> Outcome {
        match self.sections.held_frames() {
            0 => Ok(()),
            held => self.feed(Source::Silence, self.frames_to_trim + held),
        }
    }

    /// The frames for which the ambience would ring on after this run, up to `max_duration`.
    pub(crate) fn tail_frames(&self, max_duration: ClockTime) -> usize {
        match self.sections.last_heard() {
            // In reverse it would have to lie before the start of time.
            Some(timeline) if !timeline.is_reversed() => {
                self.engine.tail().min(timeline.frames_in(max_duration))
            }
            _ => 0,
        }
    }

    /// Lets the filter ring on for `frames` frames, after all that was held has gone out.
    pub(crate) fn ring_on(&mut self, frames: usize) -> Outcome {
        self.fill_buffer(Source::Silence, 0, frames)
    }

    /// Whether the sound in `buffer` is not heard right after the sound before it.
    fn is_broken_by(&mut self, buffer: &gst::BufferRef, frames: usize) -> bool {
        let timeline = &self.sections.newest().timeline;
        // Nearly every buffer follows on within its segment, which needs no running times.
        let drift = timeline.drift_of(buffer, frames);
        if drift.is_some_and(|drift| drift < ClockTime::USECOND) {
            return false;
        }
        let start = timeline.running_start(buffer, frames);
        let is_reversed = timeline.is_reversed();
        let is_join = !timeline.has_begun() || buffer.flags().contains(BufferFlags::DISCONT);
        let Some(last) = self.sections.last_heard() else {
            return false;
        };
        let tolerance = if is_join { MAX_JOIN_ERROR } else { MAX_JUMP };
        let jump_ns = start
            .zip(last.running_end())
            .map(|(start, end)| start.abs_diff(end));
        jump_ns.is_some_and(|ns| ns > tolerance.nseconds()) || is_reversed != last.is_reversed()
    }

    /// Lets the worker finish a design, if the stream has the time. A buffer of `frames` has just
    /// come.
    fn wait_for_worker_if_ahead(&mut self, frames: usize) {
        let is_first = !std::mem::replace(&mut self.has_had_buffer, true);
        if self.engine.is_behind() {
            let patience = if is_first {
                FIRST_BUFFER_PATIENCE
            } else {
                self.pace.time_to_spare(Instant::now())
            };
            if !patience.is_zero() {
                self.engine.catch_up(patience);
            }
        }
        self.pace.note_buffer(frames, Instant::now);
    }

    fn filter_in_place(
        &mut self,
        mut buffer: gst::Buffer,
        layout: &Layout,
        frames: usize,
    ) -> Outcome {
        let section = self.sections.oldest();
        let codec = section.format.codec;
        let writable = buffer.make_mut();
        let mut bytes = writable.map_writable()?;
        let mut done = 0;
        while done < frames {
            let mut exchange = self.engine.exchange(frames - done);
            codec.read(&bytes, layout, done, &mut exchange);
            codec.write(&mut bytes, layout, done, &exchange);
            done += exchange.finish();
        }
        drop(bytes);
        section.timeline.stamp(writable, frames);
        self.outbox.push_back(Output::Buffer(buffer));
        Ok(())
    }

    /// Feeds the engine `frames` frames. What is left after trimming goes out in a new buffer for
    /// each section that it belongs to.
    fn feed(&mut self, source: Source, frames: usize) -> Outcome {
        let trimmed = self.frames_to_trim.min(frames);
        self.frames_to_trim -= trimmed;
        let mut done = 0;
        while done < trimmed {
            let mut exchange = self.engine.exchange(trimmed - done);
            source.read(done, &mut exchange, &mut self.input_fade);
            done += exchange.finish();
        }
        while done < frames {
            while let Some(events) = self.sections.advance() {
                self.outbox.extend(events.into_iter().map(Output::Event));
            }
            let count = self
                .sections
                .oldest()
                .timeline
                .held_frames()
                .min(frames - done);
            self.fill_buffer(source, done, count)?;
            done += count;
        }
        Ok(())
    }

    /// Feeds `frames` frames of the source from `start` on, for one buffer of the oldest section.
    fn fill_buffer(&mut self, source: Source, start: usize, frames: usize) -> Outcome {
        let channels = self.engine.outputs();
        let outputs = channels.len();
        let speakers = channels.partition_point(|&channel| channel != Channel::Ambience);
        let section = self.sections.oldest();
        let info = &section.format.output;
        let codec = section.format.codec;
        let layout = Layout::of_output(info, frames);
        let mut buffer = gst::Buffer::with_size(frames * info.bpf() as usize)?;
        let writable = buffer.make_mut();
        let mut bytes = writable.map_writable()?;
        let mut done = 0;
        while done < frames {
            let mut exchange = self.engine.exchange(frames - done);
            source.read(start + done, &mut exchange, &mut self.input_fade);
            fade_outputs(&mut self.speakers_fade, 0..speakers, &mut exchange);
            fade_outputs(&mut self.ambience_fade, speakers..outputs, &mut exchange);
            codec.write(&mut bytes, &layout, done, &exchange);
            done += exchange.finish();
        }
        if section.timeline.is_reversed() {
            layout.reverse(&mut bytes, frames, info);
        }
        drop(bytes);

        if info.layout() == AudioLayout::NonInterleaved {
            gst_audio::AudioMeta::add(writable, info, frames, &[])?;
        }
        section.timeline.stamp(writable, frames);
        self.outbox.push_back(Output::Buffer(buffer));
        Ok(())
    }
}

fn fade_outputs(fade: &mut Option<Fade>, channels: Range<usize>, exchange: &mut Exchange) {
    if let Some(current) = *fade {
        for channel in channels {
            current.apply(exchange.output_mut(channel));
        }
        *fade = current.advanced(exchange.frames());
    }
}

impl Source<'_> {
    /// Fills the inputs of `exchange`, from frame number `frame` on.
    fn read(self, frame: usize, exchange: &mut Exchange, fade: &mut Option<Fade>) {
        match self {
            Self::Buffer {
                bytes,
                layout,
                codec,
            } => codec.read(bytes, layout, frame, exchange),
            Self::Silence => {
                for input in exchange.inputs() {
                    input.fill(0.0);
                }
            }
        }
        if let Some(rising) = *fade {
            for input in exchange.inputs() {
                rising.apply(input);
            }
            *fade = rising.advanced(exchange.frames());
        }
    }
}
