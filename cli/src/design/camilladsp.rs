//! A configuration for CamillaDSP 3 and 4: a mixer that copies the inputs, a convolution on each copy, and a sum.

use anyhow::{Result, ensure};
use xtc_engine::Impulses;

use super::routes;

pub(super) fn configuration(impulses: &Impulses, wav: &str) -> Result<String> {
    let tokens = ["$samplerate$", "$channels$"];
    ensure!(
        !tokens.iter().any(|token| wav.contains(token)),
        "CamillaDSP would replace {} in a file's name",
        tokens.join(" or ")
    );
    let (routes, rate, inputs, outputs) = (
        routes(impulses),
        impulses.rate,
        impulses.taps.len(),
        impulses.outputs.len(),
    );
    // A JSON string is a YAML string.
    let (count, file) = (routes.len(), serde_json::to_string(wav)?);
    let (mut filters, mut copies, mut steps) = (String::new(), String::new(), String::new());
    for (copy, route) in routes.iter().enumerate() {
        let name = format!("xtc_{}_to_{}", route.from, route.to);
        filters += &format!(
            "  {name}:\n    type: Conv\n    parameters: {{ type: Wav, filename: {file}, channel: {} }}\n",
            route.channel
        );
        copies += &format!(
            "      - {{ dest: {copy}, sources: [{{ channel: {} }}] }}\n",
            route.from
        );
        steps += &format!("  - {{ type: Filter, channels: [{copy}], names: [{name}] }}\n");
    }
    let sum = |output: usize| {
        let sources = routes
            .iter()
            .enumerate()
            .filter(|(_, route)| route.to == output);
        let sources: Vec<String> = sources
            .map(|(copy, _)| format!("{{ channel: {copy} }}"))
            .collect();
        format!(
            "      - {{ dest: {output}, sources: [{}] }}\n",
            sources.join(", ")
        )
    };
    let sums: String = (0..outputs).map(sum).collect();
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
    channels: {{ in: {inputs}, out: {count} }}
    mapping:
{copies}  xtc_sum:
    channels: {{ in: {count}, out: {outputs} }}
    mapping:
{sums}pipeline:
  - {{ type: Mixer, name: xtc_copy }}
{steps}  - {{ type: Mixer, name: xtc_sum }}
"#
    ))
}
