//! A graph that runs the filter in our LADSPA plugin.

use serde_json::{Map, Value, json};
use xtc_ladspa::Plugin;

use super::names::NODE;

/// A graph of one node: `plugin` from `library`, with these values on its controls.
pub fn plugin_graph(plugin: Plugin, library: &str, controls: &[(&str, f64)]) -> Value {
    let controls: Map<String, Value> = controls
        .iter()
        .map(|&(name, value)| (name.into(), value.into()))
        .collect();
    let node = json!({
        "type": "ladspa",
        "name": NODE,
        "plugin": library,
        "label": plugin.label(),
        "control": controls,
    });
    json!({
        "nodes": [node],
        "inputs": qualified(plugin.inputs()),
        "outputs": qualified(plugin.outputs()),
    })
}

fn qualified(ports: &[&str]) -> Vec<String> {
    ports.iter().map(|port| format!("{NODE}:{port}")).collect()
}
