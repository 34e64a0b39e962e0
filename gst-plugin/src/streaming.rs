//! Takes buffers through the engine, and hides the engine's latency.
//!
//! A run is an unbroken stretch of sound. The engine's first output in a run is only its latency,
//! so that is trimmed off. At the end of the run as many frames are still inside the engine, and
//! silence is fed in to push them out. So the output has the length and the timestamps of the
//! input.

use std::time::{Duration, Instant};

use gst_audio::{AudioInfo, AudioLayout};
use xtc_engine::Engine;

use crate::layout::Layout;
use crate::pace::Pace;
use crate::samples::Codec;
use crate::timeline::Timeline;

/// Before any sound nothing can be late, so the first buffer waits for settings made until then.
const FIRST_BUFFER_PATIENCE: Duration = Duration::from_secs(60);

/// A buffer to push, or none if there are no frames to give.
pub(crate) type OutputResult = Result<Option<gst::Buffer>, glib::BoolError>;

/// The engine and all else that belongs to one negotiated format.
pub(crate) struct Streaming {
    engine: Engine,
    pub timeline: Timeline,
    pub input: AudioInfo,
    output: AudioInfo,
    codec: Codec,
    pace: Pace,
    /// The frames of the engine's latency that have yet to be trimmed from this run.
    frames_to_trim: usize,
    has_had_buffer: bool,
}

/// What to feed the engine.
enum Source<'a> {
    Buffer { bytes: &'a [u8], layout: &'a Layout },
    Silence,
}

impl Streaming {
    pub(crate) fn new(engine: Engine, input: AudioInfo, output: AudioInfo, codec: Codec) -> Self {
        Self {
            timeline: Timeline::new(input.rate()),
            frames_to_trim: engine.latency(),
            engine,
            input,
            output,
            codec,
            pace: Pace::default(),
            has_had_buffer: false,
        }
    }

    /// Ends the run and forgets its sound.
    pub(crate) fn reset(&mut self) {
        if self.timeline.has_begun() {
            self.engine.reset();
            self.timeline = Timeline::new(self.input.rate());
            self.frames_to_trim = self.engine.latency();
        }
    }

    /// Filters one buffer. It gives nothing while the engine's latency is still being trimmed.
    pub(crate) fn filter(&mut self, buffer: gst::Buffer) -> OutputResult {
        let Some((layout, frames)) = Layout::of_input(&buffer, &self.input) else {
            return Err(glib::bool_error!(
                "a buffer of {} bytes does not hold whole frames",
                buffer.size()
            ));
        };
        self.wait_for_worker_if_ahead(frames);
        self.timeline.receive(&buffer, frames);

        let output_fits_input = self.input.channels() == self.output.channels()
            && self.input.layout() == AudioLayout::Interleaved
            && self.frames_to_trim == 0;
        if output_fits_input && frames > 0 {
            return self.filter_in_place(buffer, &layout, frames);
        }
        let source = Source::Buffer {
            bytes: &buffer.map_readable()?,
            layout: &layout,
        };
        self.filter_to_new_buffer(source, frames)
    }

    /// The frames of this run that are still inside the engine.
    pub(crate) fn take_held_frames(&mut self) -> OutputResult {
        let held = self.timeline.held_frames();
        if held == 0 {
            return Ok(None);
        }
        self.filter_silence(self.frames_to_trim + held)
    }

    /// The frames for which the ambience would ring on after this run, up to `max_duration`.
    pub(crate) fn tail_frames(&self, max_duration: gst::ClockTime) -> usize {
        if !self.timeline.has_begun() {
            return 0;
        }
        let max_frames = self.timeline.frames_in(max_duration);
        self.engine.tail().min(max_frames)
    }

    /// What the engine gives for `frames` frames of silence.
    pub(crate) fn filter_silence(&mut self, frames: usize) -> OutputResult {
        self.filter_to_new_buffer(Source::Silence, frames)
    }

    /// Lets the worker finish a design, if the stream has the time. A buffer of `frames` has just
    /// come.
    fn wait_for_worker_if_ahead(&mut self, frames: usize) {
        let plays_for = self.timeline.duration_of(frames as u64);
        self.pace.note_buffer(Instant::now(), plays_for.into());
        let patience = if self.has_had_buffer {
            self.pace.time_to_spare()
        } else {
            FIRST_BUFFER_PATIENCE
        };
        self.has_had_buffer = true;
        if !patience.is_zero() && self.engine.is_behind() {
            self.engine.catch_up(patience);
        }
    }

    fn filter_in_place(
        &mut self,
        mut buffer: gst::Buffer,
        layout: &Layout,
        frames: usize,
    ) -> OutputResult {
        let writable = buffer.make_mut();
        let mut bytes = writable.map_writable()?;
        let mut done = 0;
        while done < frames {
            let mut exchange = self.engine.exchange(frames - done);
            self.codec.read(&bytes, layout, done, &mut exchange);
            self.codec.write(&mut bytes, layout, done, &exchange);
            done += exchange.finish();
        }
        drop(bytes);
        self.timeline.stamp(writable, frames);
        Ok(Some(buffer))
    }

    /// Feeds the engine `frames` frames, and puts what is left after trimming in a new buffer.
    fn filter_to_new_buffer(&mut self, source: Source, frames: usize) -> OutputResult {
        let trimmed = self.frames_to_trim.min(frames);
        let kept = frames - trimmed;
        self.frames_to_trim -= trimmed;

        let mut buffer = gst::Buffer::with_size(kept * self.output.bpf() as usize)?;
        let output_layout = Layout::of_output(&self.output, kept);
        let writable = buffer.make_mut();
        let mut output = writable.map_writable()?;
        let mut done = 0;
        while done < frames {
            // An exchange is either all trimmed or all kept.
            let is_trimming = done < trimmed;
            let end = if is_trimming { trimmed } else { frames };
            let mut exchange = self.engine.exchange(end - done);
            match source {
                Source::Buffer { bytes, layout } => {
                    self.codec.read(bytes, layout, done, &mut exchange);
                }
                Source::Silence => {
                    for input in exchange.inputs() {
                        input.fill(0.0);
                    }
                }
            }
            if !is_trimming {
                let frame = done - trimmed;
                self.codec
                    .write(&mut output, &output_layout, frame, &exchange);
            }
            done += exchange.finish();
        }
        drop(output);

        if kept == 0 {
            return Ok(None);
        }
        if self.output.layout() == AudioLayout::NonInterleaved {
            gst_audio::AudioMeta::add(writable, &self.output, kept, &[])?;
        }
        self.timeline.stamp(writable, kept);
        Ok(Some(buffer))
    }
}
