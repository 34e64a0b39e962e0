//! An element and a `fakesink`, fed from this thread.

use gst::prelude::*;
use xtc_tests::rig;
use xtc_tests::signal::{noise, to_bytes};

use crate::clock::{TRIES, cpu_seconds};

pub(crate) const RATE: u32 = 48000;
/// The sound repeats after this many frames, and so many repeats make 300 s.
pub(crate) const LOOP: usize = 94 * 1024;
pub(crate) const REPEATS: usize = 150;

pub(crate) struct Pipeline {
    pipeline: gst::Pipeline,
    pub element: gst::Element,
    source: gst::Pad,
    rate: u32,
    pub frames: u64,
}

pub(crate) fn noise_bytes(peak: f32) -> Vec<u8> {
    to_bytes(&noise(1, 2, LOOP, peak))
}

impl Pipeline {
    pub(crate) fn new(description: &str, rate: u32) -> Self {
        let (element, sink) = (
            rig::element(description),
            rig::element("fakesink async=false enable-last-sample=false"),
        );
        let (pipeline, source) = (gst::Pipeline::new(), gst::Pad::new(gst::PadDirection::Src));
        pipeline.add_many([&element, &sink]).unwrap();
        element.link(&sink).unwrap();
        source
            .link_full(
                &element.static_pad("sink").unwrap(),
                gst::PadLinkCheck::empty(),
            )
            .unwrap();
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
        for (state, active) in [(gst::State::Null, false), (gst::State::Playing, true)] {
            self.pipeline.set_state(state).unwrap();
            self.source.set_active(active).unwrap();
        }
        let caps: gst::Caps = format!(
            "audio/x-raw,format=F32LE,layout=interleaved,channels=2,rate={}",
            self.rate
        )
        .parse()
        .unwrap();
        let segment = gst::FormattedSegment::<gst::ClockTime>::new();
        for event in [
            gst::event::StreamStart::new("bench"),
            gst::event::Caps::new(&caps),
            gst::event::Segment::new(&segment),
        ] {
            assert!(self.source.push_event(event));
        }
        self.frames = 0;
    }

    /// In new buffers of `frames`, as a decoder would make them.
    pub(crate) fn push(&mut self, bytes: &[u8], frames: usize) {
        for chunk in bytes.chunks(8 * frames) {
            let mut buffer = gst::Buffer::with_size(chunk.len()).unwrap();
            let target = buffer.make_mut();
            target.copy_from_slice(0, chunk).unwrap();
            target.set_pts(gst::ClockTime::SECOND.mul_div_floor(self.frames, self.rate.into()));
            self.frames += chunk.len() as u64 / 8;
            self.source.push(buffer).unwrap();
        }
    }
}

impl Drop for Pipeline {
    fn drop(&mut self) {
        self.pipeline.set_state(gst::State::Null).unwrap();
    }
}

/// The element's CPU seconds, start included, less those of `identity`.
pub(crate) fn cost(
    description: &str,
    rate: u32,
    frames: usize,
    feed: impl Fn(&mut dyn FnMut(&[u8])),
) -> f64 {
    let whole = |description: &str| {
        cpu_seconds(|| {
            let mut pipeline = Pipeline::new(description, rate);
            feed(&mut |bytes| pipeline.push(bytes, frames));
        })
    };
    // In turns, so that a slow spell of the machine falls on both.
    let turns = (0..TRIES).map(|_| (whole(description), whole("identity")));
    let (ours, identity) = turns.fold((f64::MAX, f64::MAX), |best, turn| {
        (best.0.min(turn.0), best.1.min(turn.1))
    });
    ours - identity
}

/// For 300 s of noise.
pub(crate) fn usual_cost(description: &str, frames: usize, peak: f32) -> f64 {
    let bytes = noise_bytes(peak);
    cost(description, RATE, frames, |push| {
        (0..REPEATS).for_each(|_| push(&bytes))
    })
}
