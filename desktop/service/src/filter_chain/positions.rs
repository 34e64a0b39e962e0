//! PipeWire's names for the positions of channels.

use xtc_design::Channel;

const NAMES: [(Channel, &str); 8] = [
    (Channel::FrontLeft, "FL"),
    (Channel::FrontRight, "FR"),
    (Channel::Center, "FC"),
    (Channel::Lfe, "LFE"),
    (Channel::RearLeft, "RL"),
    (Channel::RearRight, "RR"),
    (Channel::SideLeft, "SL"),
    (Channel::SideRight, "SR"),
];

/// The channels' names. An ambience speaker has none, so a layout with one is all numbered.
pub(crate) fn positions(channels: &[Channel]) -> Vec<String> {
    let named: Option<Vec<String>> = channels.iter().map(name_of).collect();
    let numbered = (0..channels.len()).map(|index| format!("AUX{index}"));
    named.unwrap_or_else(|| numbered.collect())
}

fn name_of(channel: &Channel) -> Option<String> {
    let (_, name) = NAMES.iter().find(|(known, _)| known == channel)?;
    Some(name.to_string())
}

/// The channel that each name stands for, where it is one that xtc has.
pub(crate) fn channels_named(names: &[String]) -> Vec<Option<Channel>> {
    let mut channels = Vec::new();
    for name in names {
        let found = NAMES.iter().find(|(_, known)| known == name);
        channels.push(found.map(|&(channel, _)| channel));
    }
    channels
}
