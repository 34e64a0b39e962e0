//! A configuration that users install by hand, and that needs nothing of xtc to run.

use std::path::Path;

use anyhow::Result;
use xtc_design::{Channel, Settings};

use super::convolver::Filters;
use super::module::{configuration, module};

const INSTRUCTIONS: &str = "# Crosstalk cancellation. Copy this into \
    ~/.config/pipewire/pipewire.conf.d/, restart PipeWire, and choose it as the output.\n";

/// Writes the filters under names that start with `stem`, and returns a configuration that runs
/// them on PipeWire's convolver.
pub fn exported_graph(
    settings: &Settings,
    inputs: &[Channel],
    rate: u32,
    stem: &Path,
) -> Result<String> {
    let filters = Filters::design(settings, inputs, Some(rate), stem)?;
    filters.write()?;
    // Like every export, it is not turned down: the user is told how much headroom to leave.
    let graph = filters.graph(0.0)?;
    let module = module(graph, settings, inputs, None);
    Ok(format!("{INSTRUCTIONS}{}", configuration(&module)))
}
