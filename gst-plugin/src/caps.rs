//! Formats and channel positions.

use gst::{PadDirection, PadPresence, PadTemplate};
use gst_audio::{AudioCapsBuilder, AudioChannelPosition as Position, AudioInfo};
use xtc_design::plan::MAX_OUTPUTS;
use xtc_design::{Channel, Filter, MAX_INPUTS, RATES, Stream};

use crate::samples::{Codec, FORMATS};
use crate::sections::Format;

const CHANNELS: &str = "channels";
const CHANNEL_MASK: &str = "channel-mask";
/// The mask of channels that have no positions.
const UNPOSITIONED: u64 = 0;

pub(crate) fn pad_templates(filter: Filter) -> Vec<PadTemplate> {
    let any_format = || {
        AudioCapsBuilder::new()
            .format_list(FORMATS)
            .rate_range(*RATES.start() as i32..=*RATES.end() as i32)
    };
    let input = any_format().channels_range(1..=MAX_INPUTS as i32);
    let output = match filter {
        Filter::Xtc => any_format().channels(2),
        Filter::Race => any_format().channels_range(2..=MAX_OUTPUTS as i32),
    };
    vec![
        pad_template("sink", PadDirection::Sink, &input.build()),
        pad_template("src", PadDirection::Src, &output.build()),
    ]
}

fn pad_template(name: &str, direction: PadDirection, caps: &gst::Caps) -> PadTemplate {
    PadTemplate::new(name, direction, PadPresence::Always, caps).expect("the caps are valid")
}

/// What the other pad can have, given the caps of the pad in `direction`. Only the channels differ.
pub(crate) fn for_other_pad(
    caps: &gst::Caps,
    direction: PadDirection,
    outputs: &[Channel],
) -> gst::Caps {
    let mut caps = caps.clone();
    for structure in caps.make_mut().iter_mut() {
        if direction == PadDirection::Sink {
            structure.set(CHANNELS, outputs.len() as i32);
            structure.set(CHANNEL_MASK, gst::Bitmask::new(channel_mask(outputs)));
        } else {
            structure.set(CHANNELS, gst::IntRange::new(1, MAX_INPUTS as i32));
            structure.remove_field(CHANNEL_MASK);
        }
    }
    caps
}

/// Parses fixed caps. Unlike GStreamer's own parser, this takes more than two channels with no
/// mask.
pub fn audio_info(caps: &gst::Caps) -> Option<AudioInfo> {
    let mut caps = caps.clone();
    let structure = caps.make_mut().structure_mut(0)?;
    if !structure.has_field(CHANNEL_MASK) && structure.get::<i32>(CHANNELS).ok()? > 2 {
        structure.set(CHANNEL_MASK, gst::Bitmask::new(UNPOSITIONED));
    }
    AudioInfo::from_caps(&caps).ok()
}

/// What both pads have when the input changes to `caps`, which keep the rate and the channels.
pub(crate) fn changed_format(old: &Format, caps: &gst::Caps) -> Option<Format> {
    let input = audio_info(caps)?;
    let mut output = AudioInfo::builder(input.format(), input.rate(), old.output.channels())
        .layout(input.layout())
        .flags(old.output.flags());
    if let Some(positions) = old.output.positions() {
        output = output.positions(positions);
    }
    Some(Format {
        output: output.build().ok()?,
        codec: Codec::of(input.format())?,
        input,
    })
}

/// The rate and channels of a format, as the engine wants them.
pub fn stream(info: &AudioInfo) -> Stream {
    let channels = match info.positions() {
        Some(positions) if positions.len() > 1 => {
            positions.iter().copied().map(nearest_channel).collect()
        }
        _ => Channel::usual(info.channels() as usize),
    };
    Stream {
        rate: info.rate(),
        channels,
    }
}

/// The mask that describes these outputs to GStreamer.
pub fn channel_mask(outputs: &[Channel]) -> u64 {
    let mut mask = 0;
    for &channel in outputs {
        // GStreamer positions all channels or none.
        let Some(position) = output_position(channel) else {
            return UNPOSITIONED;
        };
        mask |= position.to_mask();
    }
    mask
}

/// An ambience speaker can stand anywhere, so it has none.
fn output_position(channel: Channel) -> Option<Position> {
    match channel {
        Channel::FrontLeft => Some(Position::FrontLeft),
        Channel::FrontRight => Some(Position::FrontRight),
        Channel::Lfe => Some(Position::Lfe1),
        Channel::RearLeft => Some(Position::RearLeft),
        Channel::RearRight => Some(Position::RearRight),
        Channel::SideLeft => Some(Position::SideLeft),
        Channel::SideRight => Some(Position::SideRight),
        _ => None,
    }
}

/// Positions beyond 7.1 go to the nearest one within it.
fn nearest_channel(position: Position) -> Channel {
    use Position::*;
    match position {
        FrontLeft | FrontLeftOfCenter | TopFrontLeft | BottomFrontLeft | WideLeft => {
            Channel::FrontLeft
        }
        FrontRight | FrontRightOfCenter | TopFrontRight | BottomFrontRight | WideRight => {
            Channel::FrontRight
        }
        Lfe1 | Lfe2 => Channel::Lfe,
        RearLeft | TopRearLeft => Channel::RearLeft,
        RearRight | TopRearRight => Channel::RearRight,
        RearCenter | TopRearCenter => Channel::RearCenter,
        SideLeft | TopSideLeft | SurroundLeft => Channel::SideLeft,
        SideRight | TopSideRight | SurroundRight => Channel::SideRight,
        _ => Channel::Center,
    }
}
