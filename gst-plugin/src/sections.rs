//! Keeping events in their place in the sound.
//!
//! The output lags the input by the engine's latency. So when the events that start a new track
//! arrive, the end of the old track is still in the engine, and only the new track's sound will
//! push it out. The events wait in a queue of *sections*: each has some events, and then the frames
//! that came after them.

use std::collections::VecDeque;

use gst_audio::AudioInfo;

use crate::samples::Codec;
use crate::timeline::{TimeSegment, Timeline};

/// How the samples are stored on both pads.
#[derive(Clone)]
pub(crate) struct Format {
    pub input: AudioInfo,
    pub output: AudioInfo,
    pub codec: Codec,
}

pub(crate) struct Section {
    /// They go out before the section's first frame.
    events: Vec<gst::Event>,
    pub timeline: Timeline,
    pub format: Format,
}

/// There is always at least one.
pub(crate) struct Sections {
    queue: VecDeque<Section>,
}

impl Sections {
    pub(crate) fn new(format: Format, segment: Option<TimeSegment>) -> Self {
        let first = Section {
            events: Vec::new(),
            timeline: Timeline::new(format.input.rate(), segment),
            format,
        };
        Self {
            queue: VecDeque::from([first]),
        }
    }

    /// The section that the input goes to.
    pub(crate) fn newest(&mut self) -> &mut Section {
        self.queue.back_mut().expect("there is always one")
    }

    /// The section that the output comes from.
    pub(crate) fn oldest(&mut self) -> &mut Section {
        self.queue.front_mut().expect("there is always one")
    }

    /// Whether any events are waiting.
    pub(crate) fn is_waiting(&self) -> bool {
        self.queue.len() > 1
    }

    /// The frames that have been received and not yet sent.
    pub(crate) fn held_frames(&self) -> usize {
        let timelines = self.queue.iter().map(|section| &section.timeline);
        timelines.map(Timeline::held_frames).sum()
    }

    /// The timeline of the last sound that came in, if any has since the last break.
    pub(crate) fn last_heard(&self) -> Option<&Timeline> {
        let mut timelines = self.queue.iter().map(|section| &section.timeline);
        timelines.rfind(|timeline| timeline.has_begun())
    }

    /// Queues an event behind the sound that has come in so far.
    pub(crate) fn hold(&mut self, event: gst::Event) {
        if self.newest().timeline.has_begun() || !self.is_waiting() {
            let section = self.newest().successor();
            self.queue.push_back(section);
        }
        self.newest().events.push(event);
    }

    /// If all of the oldest section has gone out, moves on to the next and returns its events.
    pub(crate) fn advance(&mut self) -> Option<Vec<gst::Event>> {
        if !self.is_waiting() || self.oldest().timeline.held_frames() > 0 {
            return None;
        }
        self.queue.pop_front();
        Some(std::mem::take(&mut self.oldest().events))
    }

    /// Forgets all sound, and returns the events that were still waiting.
    pub(crate) fn restart(&mut self) -> Vec<gst::Event> {
        let fresh = self.newest().successor();
        let events = self.queue.drain(..).flat_map(|section| section.events);
        let events = events.collect();
        self.queue.push_back(fresh);
        events
    }
}

impl Section {
    /// An empty section with the same format and segment.
    fn successor(&self) -> Self {
        Self {
            events: Vec::new(),
            timeline: Timeline::new(self.format.input.rate(), self.timeline.segment.clone()),
            format: self.format.clone(),
        }
    }
}
