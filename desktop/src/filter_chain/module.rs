//! The module around a graph: its sink, its stream to the speakers, and where that may go.

use serde_json::{Value, json};
use xtc_design::{Channel, Designer, Settings};

use super::names::{NODE, OUTPUT, SINK};

/// Where the filtered sound goes.
pub struct Target<'a> {
    /// The speakers' node name.
    pub speakers: &'a str,
    /// Whether the session manager has smart filters. WirePlumber 0.5 inserts such a filter by
    /// itself, and waits for speakers that are away.
    pub smart: bool,
}

/// The module that runs `graph`. With no `target`, the session manager picks the speakers.
pub fn module(
    graph: Value,
    settings: &Settings,
    inputs: &[Channel],
    target: Option<Target>,
) -> Value {
    let outputs = Designer::outputs(settings);
    json!({
        "name": "libpipewire-module-filter-chain",
        "flags": ["nofail"],
        "args": {
            "node.description": "Crosstalk cancellation",
            "filter.graph": graph,
            "capture.props": capture_properties(inputs, target.as_ref()),
            "playback.props": playback_properties(&outputs, target.as_ref()),
        },
    })
}

/// The text of a configuration file that loads `module`.
pub fn configuration(module: &Value) -> String {
    format!("context.modules = [\n{module:#}\n]\n")
}

/// The sink that programs play to.
fn capture_properties(inputs: &[Channel], target: Option<&Target>) -> Value {
    let mut properties = json!({
        "node.name": SINK,
        "media.class": "Audio/Sink",
        "audio.channels": inputs.len(),
        "audio.position": positions(inputs),
    });
    if let Some(target) = target {
        properties["filter.smart"] = true.into();
        properties["filter.smart.name"] = NODE.into();
        properties["filter.smart.target"] = json!({ "node.name": target.speakers });
        if !target.smart {
            // WirePlumber 0.4.13 crashes if a sink goes away while it counts down to suspend it.
            properties["session.suspend-timeout-seconds"] = 0.into();
        }
    }
    properties
}

/// The stream that goes to the speakers.
fn playback_properties(outputs: &[Channel], target: Option<&Target>) -> Value {
    let mut properties = json!({
        "node.name": OUTPUT,
        "node.passive": true,
        "audio.channels": outputs.len(),
        "audio.position": positions(outputs),
    });
    if let Some(target) = target {
        properties["target.object"] = target.speakers.into();
        // With the speakers gone, the sound must not move to headphones.
        properties["node.dont-fallback"] = true.into();
        if target.smart {
            properties["node.linger"] = true.into();
        } else {
            properties["node.dont-reconnect"] = true.into();
        }
    }
    properties
}

/// PipeWire's names for the channels. It has none for an ambience speaker, so a layout with one
/// has all its channels numbered.
fn positions(channels: &[Channel]) -> Vec<String> {
    if channels.contains(&Channel::Ambience) {
        let indexes = 0..channels.len();
        return indexes.map(|index| format!("AUX{index}")).collect();
    }
    channels.iter().map(position).collect()
}

fn position(channel: &Channel) -> String {
    let name = match channel {
        Channel::FrontLeft => "FL",
        Channel::FrontRight => "FR",
        Channel::Center => "FC",
        Channel::Lfe => "LFE",
        Channel::RearLeft => "RL",
        Channel::RearRight => "RR",
        Channel::SideLeft => "SL",
        _ => "SR",
    };
    name.into()
}
