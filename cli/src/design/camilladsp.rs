//! A configuration for CamillaDSP 3 and 4.
//!
//! A mixer copies the inputs, so that each route has a channel of its own. Each copy is convolved
//! with its route's taps, and a second mixer sums the copies into the outputs.

use anyhow::{Result, ensure};
use xtc_common::export::{Route, routes};
use xtc_engine::Impulses;

/// CamillaDSP replaces these wherever they stand in a file's name.
const TOKENS: [&str; 2] = ["$samplerate$", "$channels$"];

pub(super) fn configuration(impulses: &Impulses, wav_path: &str) -> Result<String> {
    let file = quote(wav_path)?;
    let routes = routes(impulses);
    let rate = impulses.rate;
    let inputs = impulses.taps.len();
    let outputs = impulses.outputs.len();
    let copies = routes.len();

    let mut filters = String::new();
    let mut copy_mapping = String::new();
    let mut filter_steps = String::new();
    for (copy, route) in routes.iter().enumerate() {
        let name = format!("xtc_{}_to_{}", route.input, route.output);
        filters += &convolution(&name, &file, route.wav_channel);
        copy_mapping += &mapping(copy, &[route.input]);
        filter_steps += &format!("  - {{ type: Filter, channels: [{copy}], names: [{name}] }}\n");
    }
    let sum_mapping: String = (0..outputs)
        .map(|output| mapping(output, &copies_for(output, &routes)))
        .collect();

    Ok(format!(
        r#"# Crosstalk cancellation for CamillaDSP 3 or 4. Set the two devices to yours.
devices:
  samplerate: {rate}
  chunksize: 1024
  capture: {{ type: Alsa, channels: {inputs}, device: "hw:Loopback,1" }}
  playback: {{ type: Alsa, channels: {outputs}, device: "default" }}
filters:
{filters}mixers:
  xtc_copy:
    channels: {{ in: {inputs}, out: {copies} }}
    mapping:
{copy_mapping}  xtc_sum:
    channels: {{ in: {copies}, out: {outputs} }}
    mapping:
{sum_mapping}pipeline:
  - {{ type: Mixer, name: xtc_copy }}
{filter_steps}  - {{ type: Mixer, name: xtc_sum }}
"#
    ))
}

fn quote(path: &str) -> Result<String> {
    ensure!(
        !TOKENS.iter().any(|token| path.contains(token)),
        "CamillaDSP would replace {} in a file's name",
        TOKENS.join(" or ")
    );
    // A JSON string is a YAML string.
    Ok(serde_json::to_string(path)?)
}

fn convolution(name: &str, quoted_file: &str, wav_channel: usize) -> String {
    let parameters = format!("{{ type: Wav, filename: {quoted_file}, channel: {wav_channel} }}");
    format!("  {name}:\n    type: Conv\n    parameters: {parameters}\n")
}

/// The line of a mixer that sums the channels `sources` into the channel `destination`.
fn mapping(destination: usize, sources: &[usize]) -> String {
    let sources: Vec<String> = sources
        .iter()
        .map(|source| format!("{{ channel: {source} }}"))
        .collect();
    let sources = sources.join(", ");
    format!("      - {{ dest: {destination}, sources: [{sources}] }}\n")
}

/// The copies whose routes end at `output`.
fn copies_for(output: usize, routes: &[Route]) -> Vec<usize> {
    (0..routes.len())
        .filter(|&copy| routes[copy].output == output)
        .collect()
}
