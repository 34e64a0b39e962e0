//! An element and a `fakesink`, fed from this thread.

use gst::ClockTime;
use gst::prelude::*;
use xtc_tests::rig::{self, FLOAT};
use xtc_tests::signal::{least, noise, to_bytes};

use crate::clock::{TRIES, cpu_seconds};

pub(crate) const RATE: u32 = 48000;
/// The sound repeats after this many frames, and so many repeats make 300 s.
pub(crate) const LOOP: usize = 94 * 1024;
pub(crate) const REPEATS: usize = 150;
/// The input is stereo, in floats.
pub(crate) const FRAME_BYTES: usize = 8;

pub(crate) struct Pipeline {
    pipeline: gst::Pipeline,
    pub element: gst::Element,
    source: gst::Pad,
    rate: u32,
    /// Pushed since the last start.
    pub frames: u64,
}

/// One loop of noise.
pub(crate) fn noise_bytes(peak: f32) -> Vec<u8> {
    to_bytes(&noise(1, 2, LOOP, peak))
}

impl Pipeline {
    pub(crate) fn new(description: &str, rate: u32) -> Self {
        let element = rig::element(description);
        let sink = rig::element("fakesink async=false enable-last-sample=false");
        let pipeline = gst::Pipeline::new();
        pipeline.add_many([&element, &sink]).unwrap();
        element.link(&sink).unwrap();
        // The usual checks would refuse a pad that belongs to no element.
        let source = gst::Pad::new(gst::PadDirection::Src);
        let input = element.static_pad("sink").unwrap();
        let unchecked = gst::PadLinkCheck::empty();
        source.link_full(&input, unchecked).unwrap();
        let mut pipeline = Self {
            pipeline,
            element,
            source,
            rate,
            frames: 0,
        };
        pipeline.restart();
        pipeline
    }

    pub(crate) fn restart(&mut self) {
        self.pipeline.set_state(gst::State::Null).unwrap();
        self.source.set_active(false).unwrap();
        self.pipeline.set_state(gst::State::Playing).unwrap();
        self.source.set_active(true).unwrap();
        let caps = format!("audio/x-raw,format={FLOAT},channels=2,rate={}", self.rate);
        for event in [
            gst::event::StreamStart::new("bench"),
            gst::event::Caps::new(&caps.parse::<gst::Caps>().unwrap()),
            gst::event::Segment::new(&gst::FormattedSegment::<ClockTime>::new()),
        ] {
            assert!(self.source.push_event(event));
        }
        self.frames = 0;
    }

    /// In new buffers of `buffer_frames`, as a decoder would make them.
    pub(crate) fn push(&mut self, bytes: &[u8], buffer_frames: usize) {
        for chunk in bytes.chunks(FRAME_BYTES * buffer_frames) {
            let mut buffer = gst::Buffer::with_size(chunk.len()).unwrap();
            let target = buffer.make_mut();
            target.copy_from_slice(0, chunk).unwrap();
            target.set_pts(ClockTime::SECOND.mul_div_floor(self.frames, self.rate.into()));
            self.frames += (chunk.len() / FRAME_BYTES) as u64;
            self.source.push(buffer).unwrap();
        }
    }
}

impl Drop for Pipeline {
    fn drop(&mut self) {
        self.pipeline.set_state(gst::State::Null).unwrap();
    }
}

/// The CPU seconds that it takes to start a pipeline and play `loops`, one after another.
fn pipeline_seconds(description: &str, rate: u32, buffer_frames: usize, loops: &[&[u8]]) -> f64 {
    cpu_seconds(|| {
        let mut pipeline = Pipeline::new(description, rate);
        for bytes in loops {
            pipeline.push(bytes, buffer_frames);
        }
    })
}

/// The element's CPU seconds, start included, less those of `identity`.
pub(crate) fn cost(description: &str, rate: u32, buffer_frames: usize, loops: &[&[u8]]) -> f64 {
    let mut ours = Vec::new();
    let mut identity = Vec::new();
    // In turns, so that a slow spell of the machine falls on both.
    for _ in 0..TRIES {
        ours.push(pipeline_seconds(description, rate, buffer_frames, loops));
        identity.push(pipeline_seconds("identity", rate, buffer_frames, loops));
    }
    least(ours) - least(identity)
}

/// For 300 s of noise.
pub(crate) fn usual_cost(description: &str, buffer_frames: usize, peak: f32) -> f64 {
    let noise = noise_bytes(peak);
    let loops = [noise.as_slice(); REPEATS];
    cost(description, RATE, buffer_frames, &loops)
}
