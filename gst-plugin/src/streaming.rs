//! Buffers through the engine: the latency is trimmed from the start of each run, and pushed out at its end.

use std::time::{Duration, Instant};

use gst_audio::{AudioInfo, AudioLayout};
use xtc_engine::Engine;

use crate::pace::Pace;
use crate::samples::{Codec, Places};
use crate::timeline::Timeline;

/// Before any sound nothing can be late, so settings made until then are waited for.
const FIRST_PATIENCE: Duration = Duration::from_secs(60);
/// The most frames in one buffer of a hall's tail.
const TAIL_FRAMES: usize = 4096;

pub(crate) struct Streaming {
    engine: Engine,
    pub timeline: Timeline,
    pub input: AudioInfo,
    output: AudioInfo,
    codec: Codec,
    pace: Pace,
    /// Frames of the engine's output that come before the run.
    leading: usize,
    has_played: bool,
}

impl Streaming {
    pub(crate) fn new(engine: Engine, input: AudioInfo, output: AudioInfo, codec: Codec) -> Self {
        let (timeline, leading) = (Timeline::new(input.rate()), engine.latency());
        Self {
            engine,
            timeline,
            input,
            output,
            codec,
            pace: Pace::default(),
            leading,
            has_played: false,
        }
    }

    /// The frames for which a hall would ring on, if it has that much room.
    pub(crate) fn tail(&self, room: gst::ClockTime) -> usize {
        if self.timeline.has_begun() {
            self.engine.tail().min(self.timeline.frames(room))
        } else {
            0
        }
    }

    /// Ends the run and forgets its sound.
    pub(crate) fn reset(&mut self) {
        if self.timeline.has_begun() {
            self.engine.reset();
            (self.timeline, self.leading) =
                (Timeline::new(self.input.rate()), self.engine.latency());
        }
    }

    /// Returns nothing while the engine fills.
    pub(crate) fn filter(
        &mut self,
        mut buffer: gst::Buffer,
    ) -> Result<Option<gst::Buffer>, glib::BoolError> {
        let Some((places, frames)) = Places::of_input(&buffer, &self.input) else {
            return Err(glib::bool_error!(
                "a buffer of {} bytes does not hold whole frames",
                buffer.size()
            ));
        };
        let spare = self
            .pace
            .spare(Instant::now(), self.timeline.duration(frames as u64).into());
        let patience = if std::mem::replace(&mut self.has_played, true) {
            spare
        } else {
            FIRST_PATIENCE
        };
        if !patience.is_zero() && self.engine.is_behind() {
            self.engine.catch_up(patience);
        }
        self.timeline.receive(&buffer, frames);

        let same_shape = self.input.channels() == self.output.channels()
            && self.input.layout() == AudioLayout::Interleaved;
        if !same_shape || self.leading > 0 || frames == 0 {
            let input = buffer.map_readable()?;
            return self.produce(Some((&input, &places)), frames);
        }
        let target = buffer.make_mut();
        let (mut bytes, mut done) = (target.map_writable()?, 0);
        while done < frames {
            let mut exchange = self.engine.exchange(frames - done);
            (self.codec.read)(&bytes, &places, done, &mut exchange);
            (self.codec.write)(&mut bytes, &places, done, &exchange);
            done += exchange.finish();
        }
        drop(bytes);
        self.timeline.stamp(target, frames);
        Ok(Some(buffer))
    }

    /// The frames that are still owed to the run.
    pub(crate) fn remainder(&mut self) -> Result<Option<gst::Buffer>, glib::BoolError> {
        if self.timeline.held() == 0 {
            return Ok(None);
        }
        self.produce(None, self.leading + self.timeline.held())
    }

    /// After the remainder: the next buffer of a tail that has `left` frames to go.
    pub(crate) fn ring(
        &mut self,
        left: &mut usize,
    ) -> Result<Option<gst::Buffer>, glib::BoolError> {
        let frames = TAIL_FRAMES.min(*left);
        *left -= frames;
        self.produce(None, frames)
    }

    /// Feeds the engine some frames, or silence, and puts what it gives in a new buffer.
    fn produce(
        &mut self,
        input: Option<(&[u8], &Places)>,
        frames: usize,
    ) -> Result<Option<gst::Buffer>, glib::BoolError> {
        let skipped = self.leading.min(frames);
        let (kept, mut done) = (frames - skipped, 0);
        self.leading -= skipped;
        let mut buffer = gst::Buffer::with_size(kept * self.output.bpf() as usize)?;
        let (target, places) = (buffer.make_mut(), Places::of_output(&self.output, kept));
        let mut bytes = target.map_writable()?;
        while done < frames {
            let mut exchange = self.engine.exchange(if done < skipped {
                skipped - done
            } else {
                frames - done
            });
            match input {
                Some((bytes, places)) => (self.codec.read)(bytes, places, done, &mut exchange),
                None => exchange.inputs().for_each(|input| input.fill(0.0)),
            }
            if done >= skipped {
                (self.codec.write)(&mut bytes, &places, done - skipped, &exchange);
            }
            done += exchange.finish();
        }
        drop(bytes);
        if kept == 0 {
            return Ok(None);
        }
        if self.output.layout() == AudioLayout::NonInterleaved {
            gst_audio::AudioMeta::add(target, &self.output, kept, &[])?;
        }
        self.timeline.stamp(target, kept);
        Ok(Some(buffer))
    }
}
