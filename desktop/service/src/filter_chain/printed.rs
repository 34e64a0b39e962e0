//! The graph that `xtc pipewire print` shows, for users to install by hand.

use anyhow::{Result, bail};
use serde_json::Value;
use xtc_design::{Designer, Filter, Settings, Stream, folders};
use xtc_ladspa::{Plugin, control_values};

use super::convolver::Filters;
use super::library;
use super::module::{Target, configuration, module};
use super::plugin::plugin_graph;
use xtc_common::channels::Channels;

/// A configuration, and what its reader should be told.
pub struct PrintedGraph {
    pub text: String,
    pub notice: Option<&'static str>,
}

const UNWRITTEN_FILTERS: &str = "the filters that this graph names are not written; \
    `xtc design --for pipewire` writes a graph with its filters";

/// A graph on our plugin if its controls can express the settings, or else on PipeWire's convolver.
pub(crate) fn printed_graph(
    settings: &Settings,
    channels: Channels,
    rate: u32,
    target: &Target,
) -> Result<PrintedGraph> {
    let inputs = channels.positions();
    let mut notice = None;
    let graph = match graph_on_plugin(settings, channels) {
        Some(graph) => {
            let channels = inputs.clone();
            Designer::default().plan(settings, &Stream { rate, channels })?;
            graph
        }
        None if settings.tracker.is_some() => bail!(
            "in a printed graph, --tracker needs the LADSPA library xtc.so, stereo, an IPv4 \
             address, and no settings that name files; xtc pipewire install needs none of those"
        ),
        None => {
            notice = Some(UNWRITTEN_FILTERS);
            let stem = folders::data_home()?.join("xtc/filter");
            let filters = Filters::design(settings, &inputs, Some(rate), &stem)?;
            filters.graph(filters.headroom_db())?
        }
    };
    let text = configuration(&module(graph, settings, &inputs, Some(target)));
    Ok(PrintedGraph { text, notice })
}

fn graph_on_plugin(settings: &Settings, channels: Channels) -> Option<Value> {
    let plugin = match (channels, settings.filter) {
        (Channels::Stereo, Filter::Xtc) => Plugin::Xtc,
        (Channels::Stereo, Filter::Race) => Plugin::Race,
        (Channels::FiveOne, _) => Plugin::Panambio,
        _ => return None,
    };
    let controls = control_values(plugin, settings)?;
    Some(plugin_graph(plugin, &library::find()?, &controls))
}
