//! Which speakers each layout has, and which inputs they play.
//!
//! The front dipole plays a stereo mix of the inputs through the recursion. A rear dipole plays a
//! copy of that mix, or in Panambio the surround channels. Side speakers play the mix with no
//! recursion. A subwoofer takes the bass from all of them.

use super::lanes::{Dipole, Feed, NetworkBuilder};
use crate::channels::{Channel, Stream};
use crate::math::amplitude;
use crate::mix::{Mix, mid_of};
use crate::plan::{Network, Pass};
use crate::settings::{Layout, Settings};

const FRONT_DIPOLE: Dipole = Dipole {
    left: Channel::FrontLeft,
    right: Channel::FrontRight,
    gain: 1.0,
};
const REAR_DIPOLE: Dipole = Dipole {
    left: Channel::RearLeft,
    right: Channel::RearRight,
    gain: 1.0,
};
const SIDE_SPEAKERS: [Channel; 2] = [Channel::SideLeft, Channel::SideRight];

/// The speakers that the settings ask for, less the ambience, in GStreamer's order of positions.
pub(crate) fn speakers(settings: &Settings) -> Vec<Channel> {
    let mut speakers = vec![FRONT_DIPOLE.left, FRONT_DIPOLE.right];
    if has_subwoofer(settings) {
        speakers.push(Channel::Lfe);
    }
    if has_rear(settings.layout) {
        speakers.extend([REAR_DIPOLE.left, REAR_DIPOLE.right]);
    }
    if has_sides(settings.layout) {
        speakers.extend(SIDE_SPEAKERS);
    }
    speakers
}

/// The network from the stream's channels to the [`speakers`].
pub(crate) fn network(settings: &Settings, stream: &Stream) -> Network {
    // In bypass the rear and side speakers are still outputs, but they are silent.
    let layout = if settings.bypass {
        Layout::Front
    } else {
        settings.layout
    };
    let rate = f64::from(stream.rate);
    let mixes = StereoMixes::new(stream, layout, has_subwoofer(settings));

    let mut builder = NetworkBuilder::new(settings, rate, speakers(settings));
    add_dipoles(&mut builder, settings, layout, &mixes);
    if has_sides(layout) {
        add_sides(&mut builder, settings, rate, &mixes.front);
    }
    if has_subwoofer(settings) {
        add_subwoofer(&mut builder, stream, &mixes);
    }
    builder.finish()
}

fn has_rear(layout: Layout) -> bool {
    matches!(layout, Layout::Rear | Layout::RearSides | Layout::Panambio)
}

fn has_sides(layout: Layout) -> bool {
    matches!(layout, Layout::Sides | Layout::RearSides)
}

fn has_subwoofer(settings: &Settings) -> bool {
    settings.subwoofer > 0.0
}

/// The stream's channels, shared out between two mixes to left and right.
struct StereoMixes {
    /// Every channel that has no speaker of its own.
    front: Mix,
    /// The surround channels in Panambio. In other layouts it is silent.
    surround: Mix,
}

impl StereoMixes {
    fn new(stream: &Stream, layout: Layout, has_subwoofer: bool) -> Self {
        const SILENT: [f64; 2] = [0.0; 2];
        let goes_behind = |channel: Channel| layout == Layout::Panambio && channel.is_surround();
        let front = stream.mix(|channel| match channel {
            Channel::Lfe if has_subwoofer => SILENT,
            _ if goes_behind(channel) => SILENT,
            _ => channel.downmix(),
        });
        let surround = stream.mix(|channel| {
            if goes_behind(channel) {
                channel.pan()
            } else {
                SILENT
            }
        });
        Self { front, surround }
    }
}

fn add_dipoles(
    builder: &mut NetworkBuilder,
    settings: &Settings,
    layout: Layout,
    mixes: &StereoMixes,
) {
    let front_span = settings.effective_span();
    let rear_span = if settings.rear_span > 0.0 {
        settings.rear_span
    } else {
        front_span
    };
    let rear_copy = Dipole {
        gain: amplitude(settings.rear_gain),
        ..REAR_DIPOLE
    };

    if !has_rear(layout) {
        builder.add_recursion(&mixes.front, front_span, &[FRONT_DIPOLE]);
    } else if layout == Layout::Panambio {
        builder.add_recursion(&mixes.front, front_span, &[FRONT_DIPOLE]);
        builder.add_recursion(&mixes.surround, rear_span, &[REAR_DIPOLE]);
    } else if rear_span == front_span {
        // One recursion serves both dipoles.
        builder.add_recursion(&mixes.front, front_span, &[FRONT_DIPOLE, rear_copy]);
    } else {
        builder.add_recursion(&mixes.front, front_span, &[FRONT_DIPOLE]);
        builder.add_recursion(&mixes.front, rear_span, &[rear_copy]);
    }
}

fn add_sides(builder: &mut NetworkBuilder, settings: &Settings, rate: f64, stereo: &Mix) {
    let delay_samples = (settings.side_delay * 1e-3 * rate).round() as usize;
    let gain = amplitude(settings.side_gain);
    for (input_gains, speaker) in stereo.iter().zip(SIDE_SPEAKERS) {
        let feed = Feed { speaker, gain };
        builder.add_plain(input_gains.clone(), Pass::High, delay_samples, feed);
    }
}

/// The subwoofer plays the bass of both mixes, and the whole of the stream's own LFE channel.
fn add_subwoofer(builder: &mut NetworkBuilder, stream: &Stream, mixes: &StereoMixes) {
    let subwoofer = Feed {
        speaker: Channel::Lfe,
        gain: 1.0,
    };

    let mut bass_gains = mid_of(&mixes.front);
    for (gain, surround_gain) in bass_gains.iter_mut().zip(mid_of(&mixes.surround)) {
        *gain += surround_gain;
    }
    builder.add_plain(bass_gains, Pass::Low, 0, subwoofer);

    let lfe_gains = stream
        .channels
        .iter()
        .map(|&channel| if channel == Channel::Lfe { 1.0 } else { 0.0 })
        .collect();
    builder.add_plain(lfe_gains, Pass::All, 0, subwoofer);
}
