//! `racefilter`'s network: which lanes each layout needs, and how they reach the speakers.

mod ambience;
mod hall;
mod step;

use std::f64::consts::PI;

pub(crate) use ambience::{ambience, check_hall, explain_hall};
pub(crate) use step::Step;

use crate::channels::{Channel, Stream};
use crate::math::amplitude;
use crate::mix::to_mid_side;
use crate::plan::{Core, Lane, Network, Pass, Section};
use crate::settings::{Layout, Settings};

/// A crossover this near the Nyquist frequency has nothing left above it.
const HIGHEST_CORNER: f64 = 0.49;
/// Hz. Lower corners are raised to it, to keep their poles clear of the unit circle.
const LOWEST_CORNER: f64 = 2.0;

/// In GStreamer's order of positions.
pub(crate) fn speakers(settings: &Settings) -> Vec<Channel> {
    use Channel::*;
    let rear = matches!(
        settings.layout,
        Layout::Rear | Layout::RearSides | Layout::Panambio
    );
    let sides = matches!(settings.layout, Layout::Sides | Layout::RearSides);
    let groups: [(bool, &[Channel]); 4] = [
        (true, &[FrontLeft, FrontRight]),
        (settings.subwoofer > 0.0, &[Lfe]),
        (rear, &[RearLeft, RearRight]),
        (sides, &[SideLeft, SideRight]),
    ];
    groups
        .into_iter()
        .filter(|group| group.0)
        .flat_map(|group| group.1)
        .copied()
        .collect()
}

/// Linkwitz-Riley crossovers of the fourth order. Their low and high pass sum to an all-pass filter.
#[derive(Clone, Default)]
struct Crossovers {
    /// Passes the band that the recursion works on.
    band: Vec<Section>,
    /// The band and what goes around it, summed. Every output passes it, so that all stay in phase.
    around: Vec<Section>,
}

impl Crossovers {
    fn new(settings: &Settings, rate: f64) -> Self {
        let mut crossovers = Self::default();
        for (hz, pass) in [
            (settings.low_frequency, Pass::High),
            (settings.high_frequency, Pass::Low),
        ] {
            if hz > 0.0 && (pass == Pass::High || hz < HIGHEST_CORNER * rate) {
                crossovers.band.extend([section(pass, hz, rate); 2]);
                crossovers.around.push(section(Pass::All, hz, rate));
            }
        }
        crossovers
    }
}

fn section(pass: Pass, hz: f64, rate: f64) -> Section {
    Section {
        pass,
        corner: (PI * (hz.max(LOWEST_CORNER) / rate).min(HIGHEST_CORNER)).tan(),
    }
}

struct Builder<'a> {
    settings: &'a Settings,
    rate: f64,
    speakers: Vec<Channel>,
    crossovers: Crossovers,
    network: (Vec<Vec<f64>>, Vec<Lane>, Vec<Vec<f64>>),
}

impl Builder<'_> {
    /// Sends a mix of the inputs through a lane, which starts with `ahead`, to some speakers.
    fn lane(&mut self, input: &[f64], ahead: &[Section], mut lane: Lane, feeds: &[(Channel, f64)]) {
        if input.iter().all(|&gain| gain == 0.0) {
            return;
        }
        lane.through = [ahead, &self.crossovers.around].concat();
        lane.recursion
            .iter_mut()
            .for_each(|recursion| recursion.band = [ahead, &self.crossovers.band].concat());
        let (inputs, lanes, outputs) = &mut self.network;
        inputs.push(input.to_vec());
        lanes.push(lane);
        for (speaker, gains) in self.speakers.iter().zip(outputs) {
            gains.push(
                feeds
                    .iter()
                    .find(|feed| feed.0 == *speaker)
                    .map_or(0.0, |feed| feed.1),
            );
        }
    }

    /// The subwoofer's crossover, if there is one.
    fn split(&self, pass: Pass) -> Vec<Section> {
        let hz = self.settings.subwoofer;
        if hz > 0.0 {
            vec![section(pass, hz, self.rate); if pass == Pass::All { 1 } else { 2 }]
        } else {
            Vec::new()
        }
    }

    /// The recursion, on the mid and the side of a stereo mix, for each pair of speakers at its gain.
    fn dipole(&mut self, stereo: &[Vec<f64>], span: f64, pairs: &[([Channel; 2], f64)]) {
        let step = (!self.settings.bypass).then(|| Step::new(self.settings, span, self.rate));
        for (input, sign) in to_mid_side(stereo).iter().zip([1.0, -1.0]) {
            let recursion = step.and_then(|step| step.recursion(-sign, self.settings.center));
            let feeds = pairs
                .iter()
                .flat_map(|&([left, right], gain)| [(left, gain), (right, sign * gain)]);
            self.lane(
                input,
                &self.split(Pass::High),
                Lane {
                    recursion,
                    ..Lane::default()
                },
                &feeds.collect::<Vec<_>>(),
            );
        }
    }
}

pub(crate) fn network(settings: &Settings, stream: &Stream) -> Network {
    use Channel::*;
    let (rate, speakers) = (f64::from(stream.rate), speakers(settings));
    let crossovers = if settings.bypass {
        Crossovers::default()
    } else {
        Crossovers::new(settings, rate)
    };
    let network = (Vec::new(), Vec::new(), vec![Vec::new(); speakers.len()]);
    let plays = |channel| speakers.contains(&channel) && !settings.bypass;
    let (rear, sides, subwoofer) = (plays(RearLeft), plays(SideLeft), settings.subwoofer > 0.0);
    let mut builder = Builder {
        settings,
        rate,
        speakers,
        crossovers,
        network,
    };

    let panambio = rear && settings.layout == Layout::Panambio;
    let behind = |channel: Channel| panambio && channel.is_surround();
    let front = stream.mix(|channel| {
        if behind(channel) || channel == Lfe && subwoofer {
            [0.0; 2]
        } else {
            channel.downmix()
        }
    });
    let surrounds = stream.mix(|channel| {
        if behind(channel) {
            channel.pan()
        } else {
            [0.0; 2]
        }
    });

    let span = settings.effective_span();
    let rear_span = if settings.rear_span > 0.0 {
        settings.rear_span
    } else {
        span
    };
    let (fronts, rears) = (
        ([FrontLeft, FrontRight], 1.0),
        ([RearLeft, RearRight], amplitude(settings.rear_gain)),
    );
    if rear && !panambio && rear_span == span {
        builder.dipole(&front, span, &[fronts, rears]);
    } else {
        builder.dipole(&front, span, &[fronts]);
        if panambio {
            builder.dipole(&surrounds, rear_span, &[(rears.0, 1.0)]);
        } else if rear {
            builder.dipole(&front, rear_span, &[rears]);
        }
    }
    for (input, speaker) in front.iter().zip([SideLeft, SideRight]).filter(|_| sides) {
        let lane = Lane {
            delay: (settings.side_delay * 1e-3 * rate).round() as usize,
            ..Lane::default()
        };
        builder.lane(
            input,
            &builder.split(Pass::High),
            lane,
            &[(speaker, amplitude(settings.side_gain))],
        );
    }
    if subwoofer {
        let mids = [&front, &surrounds].map(|stereo| to_mid_side(stereo).remove(0));
        let bass: Vec<f64> = mids[0]
            .iter()
            .zip(&mids[1])
            .map(|(front, rear)| front + rear)
            .collect();
        builder.lane(
            &bass,
            &builder.split(Pass::Low),
            Lane::default(),
            &[(Lfe, 1.0)],
        );
        let effects = stream
            .mix(|channel| [f64::from(channel == Lfe); 2])
            .remove(0);
        builder.lane(
            &effects,
            &builder.split(Pass::All),
            Lane::default(),
            &[(Lfe, 1.0)],
        );
    }
    let (input, lanes, output) = builder.network;
    Network {
        input,
        core: Core::Lanes(lanes),
        output,
    }
}
