//! The module around a graph: its sink, its stream to the speakers, and where that may go.

use serde_json::{Value, json};
use xtc_design::{Channel, Designer, Settings};

use super::positions::positions;
use xtc_pipewire::names::{NODE, OUTPUT, SINK};

pub(crate) const MODULE: &str = "libpipewire-module-filter-chain";

/// Where the filtered sound goes.
pub(crate) struct Target {
    /// The property that picks out the speakers: `node.name` or `object.serial`.
    pub key: &'static str,
    pub value: String,
    /// Whether the graph is a smart filter, which WirePlumber 0.5 inserts by itself.
    pub is_smart: bool,
}

/// The module that runs `graph`. With no `target`, the session manager picks the speakers.
pub(crate) fn module(
    graph: Value,
    settings: &Settings,
    inputs: &[Channel],
    target: Option<&Target>,
) -> Value {
    let outputs = positions(&Designer::outputs(settings));
    json!({
        "name": MODULE,
        "flags": ["nofail"],
        "args": arguments(graph, &positions(inputs), &outputs, target),
    })
}

/// The module's arguments. The inputs and outputs are PipeWire's names for their positions.
pub(crate) fn arguments(
    graph: Value,
    inputs: &[String],
    outputs: &[String],
    target: Option<&Target>,
) -> Value {
    json!({
        "node.description": "Crosstalk cancellation",
        "filter.graph": graph,
        "capture.props": capture_properties(inputs, target),
        "playback.props": playback_properties(outputs, target),
    })
}

/// The text of a configuration file that loads `module`.
pub(crate) fn configuration(module: &Value) -> String {
    format!("context.modules = [\n{module:#}\n]\n")
}

/// The sink that programs play to.
fn capture_properties(inputs: &[String], target: Option<&Target>) -> Value {
    let mut properties = json!({
        "node.name": SINK,
        "media.class": "Audio/Sink",
        "audio.channels": inputs.len(),
        "audio.position": inputs,
    });
    match target {
        Some(target) if target.is_smart => {
            properties["filter.smart"] = true.into();
            properties["filter.smart.name"] = NODE.into();
            properties["filter.smart.target"] = json!({ target.key: target.value });
        }
        // WirePlumber 0.4.13 crashes if a sink goes away while it counts down to suspend it.
        _ => properties["session.suspend-timeout-seconds"] = 0.into(),
    }
    properties
}

/// The stream that goes to the speakers.
fn playback_properties(outputs: &[String], target: Option<&Target>) -> Value {
    let mut properties = json!({
        "node.name": OUTPUT,
        "node.passive": true,
        "audio.channels": outputs.len(),
        "audio.position": outputs,
        // Otherwise the cancelled sound could be spread to a surround sink's other speakers.
        "stream.dont-remix": true,
    });
    let Some(target) = target else {
        return properties;
    };
    // The sound must never move to headphones, neither by a mixer nor when the speakers go.
    properties["node.dont-move"] = true.into();
    properties["node.dont-fallback"] = true.into();
    if target.is_smart {
        // A target of its own would take it past the user's other smart filters.
        properties["node.linger"] = true.into();
    } else {
        properties["target.object"] = target.value.clone().into();
        properties["node.dont-reconnect"] = true.into();
    }
    properties
}
