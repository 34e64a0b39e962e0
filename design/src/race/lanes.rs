//! Building a network lane by lane. A lane filters one mix of the inputs, and feeds some speakers.

use super::crossovers::{Crossovers, linkwitz_riley};
use super::step::{Signal, Step};
use crate::channels::Channel;
use crate::mix::{Mix, mid_of, side_of};
use crate::plan::{Core, Lane, Network, Pass, Section};
use crate::settings::Settings;

/// A speaker, and the gain at which it plays a lane.
#[derive(Clone, Copy)]
pub(super) struct Feed {
    pub speaker: Channel,
    pub gain: f64,
}

/// Two speakers close together that cancel each other's crosstalk, and the gain at which they play.
#[derive(Clone, Copy)]
pub(super) struct Dipole {
    pub left: Channel,
    pub right: Channel,
    pub gain: f64,
}

impl Dipole {
    /// Both speakers play the mid alike, and the side in opposite phase.
    fn feeds(self, signal: Signal) -> [Feed; 2] {
        let right_gain = match signal {
            Signal::Mid => self.gain,
            Signal::Side => -self.gain,
        };
        let left = Feed {
            speaker: self.left,
            gain: self.gain,
        };
        let right = Feed {
            speaker: self.right,
            gain: right_gain,
        };
        [left, right]
    }
}

/// A network under construction.
pub(super) struct NetworkBuilder<'a> {
    settings: &'a Settings,
    rate: f64,
    speakers: Vec<Channel>,
    crossovers: Crossovers,
    /// For each lane, the gain of each input.
    input_mix: Mix,
    lanes: Vec<Lane>,
    /// For each speaker, the gain of each lane.
    output_mix: Mix,
}

impl<'a> NetworkBuilder<'a> {
    /// Starts a network for these speakers, in which all are silent.
    pub(super) fn new(settings: &'a Settings, rate: f64, speakers: Vec<Channel>) -> Self {
        let crossovers = if settings.bypass {
            Crossovers::default()
        } else {
            Crossovers::new(settings, rate)
        };
        Self {
            settings,
            rate,
            crossovers,
            input_mix: Mix::new(),
            lanes: Vec::new(),
            output_mix: vec![Vec::new(); speakers.len()],
            speakers,
        }
    }

    /// Sends a stereo mix through the recursion to some dipoles, which all have the same span.
    pub(super) fn add_recursion(&mut self, stereo: &Mix, span_degrees: f64, dipoles: &[Dipole]) {
        let step = if self.settings.bypass {
            None
        } else {
            Some(Step::new(self.settings, span_degrees, self.rate))
        };
        self.add_signal(Signal::Mid, mid_of(stereo), step, dipoles);
        self.add_signal(Signal::Side, side_of(stereo), step, dipoles);
    }

    /// Sends a mix of the inputs to one speaker, with no recursion.
    ///
    /// `pass` is the part that it gets from the subwoofer's crossover, if there is one.
    pub(super) fn add_plain(
        &mut self,
        input_gains: Vec<f64>,
        pass: Pass,
        delay_samples: usize,
        feed: Feed,
    ) {
        let lane = Lane {
            through: self.after_subwoofer_crossover(pass, &self.crossovers.all_pass),
            recursion: None,
            delay: delay_samples,
        };
        self.add_lane(input_gains, lane, &[feed]);
    }

    pub(super) fn finish(self) -> Network {
        Network {
            input: self.input_mix,
            core: Core::Lanes(self.lanes),
            output: self.output_mix,
        }
    }

    /// Adds the lane for the mid or the side of some dipoles.
    fn add_signal(
        &mut self,
        signal: Signal,
        input_gains: Vec<f64>,
        step: Option<Step>,
        dipoles: &[Dipole],
    ) {
        let band = self.after_subwoofer_crossover(Pass::High, &self.crossovers.band_pass);
        let lane = Lane {
            through: self.after_subwoofer_crossover(Pass::High, &self.crossovers.all_pass),
            recursion: step.and_then(|step| step.recursion(signal, self.settings.center, band)),
            delay: 0,
        };
        let feeds: Vec<Feed> = dipoles
            .iter()
            .flat_map(|dipole| dipole.feeds(signal))
            .collect();
        self.add_lane(input_gains, lane, &feeds);
    }

    /// Adds a lane, unless no input reaches it.
    fn add_lane(&mut self, input_gains: Vec<f64>, lane: Lane, feeds: &[Feed]) {
        if input_gains.iter().all(|&gain| gain == 0.0) {
            return;
        }
        self.input_mix.push(input_gains);
        self.lanes.push(lane);
        for (&speaker, lane_gains) in self.speakers.iter().zip(&mut self.output_mix) {
            let feed = feeds.iter().find(|feed| feed.speaker == speaker);
            lane_gains.push(feed.map_or(0.0, |feed| feed.gain));
        }
    }

    /// One part of the subwoofer's crossover, if there is a subwoofer, and then the given sections.
    fn after_subwoofer_crossover(&self, pass: Pass, sections: &[Section]) -> Vec<Section> {
        let mut chain = Vec::new();
        if self.settings.subwoofer > 0.0 {
            chain.extend(linkwitz_riley(pass, self.settings.subwoofer, self.rate));
        }
        chain.extend_from_slice(sections);
        chain
    }
}
