//! Formats and channel positions.

use gst_audio::{AudioCapsBuilder, AudioChannelPosition as Position, AudioInfo};
use xtc_design::plan::MAX_OUTPUTS;
use xtc_design::{Channel, Filter, MAX_INPUTS, RATES, Stream};

use crate::samples::FORMATS;

const MASK: &str = "channel-mask";

pub(crate) fn templates(filter: Filter) -> Vec<gst::PadTemplate> {
    let any = || {
        AudioCapsBuilder::new()
            .format_list(FORMATS)
            .rate_range(*RATES.start() as i32..=*RATES.end() as i32)
    };
    let source = if filter == Filter::Xtc {
        any().channels(2)
    } else {
        any().channels_range(2..=MAX_OUTPUTS as i32)
    };
    let pads = [
        (
            "sink",
            gst::PadDirection::Sink,
            any().channels_range(1..=MAX_INPUTS as i32),
        ),
        ("src", gst::PadDirection::Src, source),
    ];
    let template = |(name, direction, caps): (_, _, AudioCapsBuilder<_>)| {
        gst::PadTemplate::new(name, direction, gst::PadPresence::Always, &caps.build())
            .expect("the caps are valid")
    };
    pads.into_iter().map(template).collect()
}

/// What the other pad can have, given the caps of the pad in `direction`. Only the channels differ.
pub(crate) fn across(
    caps: &gst::Caps,
    direction: gst::PadDirection,
    outputs: &[Channel],
) -> gst::Caps {
    let mut caps = caps.clone();
    for structure in caps.make_mut().iter_mut() {
        if direction == gst::PadDirection::Sink {
            structure.set("channels", outputs.len() as i32);
            structure.set(MASK, gst::Bitmask::new(mask(outputs)));
        } else {
            structure.set("channels", gst::IntRange::new(1, MAX_INPUTS as i32));
            structure.remove_field(MASK);
        }
    }
    caps
}

/// GStreamer positions all channels or none, and ambience speakers stand anywhere.
fn mask(outputs: &[Channel]) -> u64 {
    let bit = |channel: &Channel| {
        let position = match channel {
            Channel::FrontLeft => Position::FrontLeft,
            Channel::FrontRight => Position::FrontRight,
            Channel::Lfe => Position::Lfe1,
            Channel::RearLeft => Position::RearLeft,
            Channel::RearRight => Position::RearRight,
            Channel::SideLeft => Position::SideLeft,
            Channel::SideRight => Position::SideRight,
            _ => return None,
        };
        Some(position.to_mask())
    };
    outputs.iter().map(bit).sum::<Option<u64>>().unwrap_or(0)
}

/// Also for more than two channels with no mask, which GStreamer's own parser refuses.
pub(crate) fn info(caps: &gst::Caps) -> Option<AudioInfo> {
    let mut caps = caps.clone();
    let structure = caps.make_mut().structure_mut(0)?;
    if !structure.has_field(MASK) && structure.get::<i32>("channels").ok()? > 2 {
        structure.set(MASK, gst::Bitmask::new(0));
    }
    AudioInfo::from_caps(&caps).ok()
}

pub(crate) fn stream(info: &AudioInfo) -> Stream {
    let channels = match info.positions() {
        Some(positions) if positions.len() > 1 => positions.iter().copied().map(channel).collect(),
        _ => Channel::usual(info.channels() as usize),
    };
    Stream {
        rate: info.rate(),
        channels,
    }
}

/// Positions beyond 7.1 go to the nearest one within it.
fn channel(position: Position) -> Channel {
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
