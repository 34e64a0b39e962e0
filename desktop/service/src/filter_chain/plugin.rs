//! A graph that runs the filter in our LADSPA plugin.

use crate::player::{Player, Wiring};
use serde_json::{Map, Value, json};
use xtc_ladspa::Plugin;

use xtc_pipewire::names::NODE;

/// A graph of one node: `plugin` from `library`, with these values on its controls.
pub(crate) fn plugin_graph(plugin: Plugin, library: &str, controls: &[(&str, f64)]) -> Value {
    let controls: Map<String, Value> = controls
        .iter()
        .map(|&(name, value)| (name.into(), value.into()))
        .collect();
    let mut graph = one_node(library, plugin.label(), plugin.inputs(), plugin.outputs());
    graph["nodes"][0]["control"] = controls.into();
    graph
}

/// A graph of one node: the player with this wiring, from `library`.
pub(crate) fn player_graph(library: &str, wiring: &Wiring) -> Value {
    let inputs = wiring.input_ports();
    one_node(library, Player::LABEL, &inputs, &wiring.output_ports())
}

fn one_node<T: AsRef<str>>(library: &str, label: &str, inputs: &[T], outputs: &[T]) -> Value {
    let node = json!({ "type": "ladspa", "name": NODE, "plugin": library, "label": label });
    json!({
        "nodes": [node],
        "inputs": qualified(inputs),
        "outputs": qualified(outputs),
    })
}

fn qualified(ports: &[impl AsRef<str>]) -> Vec<String> {
    let names = ports.iter().map(AsRef::as_ref);
    names.map(|port| format!("{NODE}:{port}")).collect()
}
