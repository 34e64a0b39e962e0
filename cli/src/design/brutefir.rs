//! A configuration for BruteFIR.
//!
//! BruteFIR cannot pick a channel from a file. So the routes go one after another into a raw file,
//! and each filter skips to its own.

use anyhow::{Result, ensure};
use xtc_common::export::{routes, tap_count};
use xtc_engine::Impulses;

/// BruteFIR convolves in blocks of this length, and takes only whole blocks.
const PARTITION_TAPS: usize = 1024;

/// The bytes of the raw file.
pub(super) fn coefficients(impulses: &Impulses) -> Vec<u8> {
    let mut bytes = Vec::new();
    for route in routes(impulses) {
        let mut padded = route.taps.to_vec();
        padded.resize(padded_tap_count(impulses), 0.0);
        bytes.extend(padded.into_iter().flat_map(f32::to_le_bytes));
    }
    bytes
}

/// A configuration that reads the [`coefficients`] from `raw_path`.
pub(super) fn configuration(impulses: &Impulses, raw_path: &str) -> Result<String> {
    let file = escape(raw_path)?;
    let routes = routes(impulses);
    let bytes_per_route = padded_tap_count(impulses) * size_of::<f32>();

    let mut text = general_settings(impulses);
    text += &device("input", "/dev/stdin", impulses.taps.len());
    text += &device("output", "/dev/stdout", impulses.outputs.len());
    for index in 0..routes.len() {
        text += &format!(
            "coeff {index} {{ filename: \"{file}\"; format: \"FLOAT_LE\"; skip: {}; }};\n",
            index * bytes_per_route
        );
    }
    for (index, route) in routes.iter().enumerate() {
        text += &format!(
            "filter {index} {{ from_inputs: {}; to_outputs: {}; coeff: {index}; }};\n",
            route.input, route.output
        );
    }
    Ok(text)
}

fn padded_tap_count(impulses: &Impulses) -> usize {
    tap_count(impulses).next_multiple_of(PARTITION_TAPS)
}

/// A file's name as it must stand between double quotes.
fn escape(path: &str) -> Result<String> {
    ensure!(
        !path.contains(char::is_control),
        "BruteFIR cannot take a control character in a file's name"
    );
    Ok(path.replace('\\', "\\\\").replace('"', "\\\""))
}

fn general_settings(impulses: &Impulses) -> String {
    let rate = impulses.rate;
    let partitions = padded_tap_count(impulses) / PARTITION_TAPS;
    let title = "Crosstalk cancellation for BruteFIR, \
        from raw 32-bit floats on standard input to the same on standard output:";
    format!(
        r#"# {title}
#   brutefir -nodefault THIS_FILE
# For live sound, change both devices to "jack" {{ }} and both samples to "AUTO".
sampling_rate: {rate};
filter_length: {PARTITION_TAPS},{partitions};
float_bits: 32;
lock_memory: false;
show_progress: false;
overflow_warnings: true;
max_dither_table_size: 0;
monitor_rate: false;
powersave: false;
allow_poll_mode: false;
sdf_length: -1;
safety_limit: 20;
modules_path: "/usr/lib/brutefir";
convolver_config: "~/.brutefir_convolver";
"#
    )
}

/// The line that declares all inputs, or all outputs, as float samples in the file at `path`.
fn device(direction: &str, path: &str, channels: usize) -> String {
    let names: Vec<String> = (0..channels).map(|channel| channel.to_string()).collect();
    format!(
        "{direction} {} {{ device: \"file\" {{ path: \"{path}\"; }}; \
         sample: \"FLOAT_LE\"; channels: {channels}; }};\n",
        names.join(", ")
    )
}
