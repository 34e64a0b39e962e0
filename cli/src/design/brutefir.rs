//! A configuration for BruteFIR. It cannot pick a channel from a file, so the paths go one after another in a raw one.

use std::path::Path;

use anyhow::{Result, ensure};
use xtc_engine::Impulses;

use super::routes;
use crate::output;

const PARTITION: usize = 1024;

pub(super) fn configuration(impulses: &Impulses, stem: &Path) -> Result<String> {
    let (routes, raw) = (routes(impulses), stem.with_added_extension("raw"));
    let file = output::absolute(&raw)?;
    ensure!(
        !file.contains(char::is_control),
        "BruteFIR cannot take a control character in a file's name"
    );
    let file = file.replace('\\', "\\\\").replace('"', "\\\"");
    let (rate, length) = (
        impulses.rate,
        impulses.taps[0][0].len().next_multiple_of(PARTITION),
    );
    let padded = routes.iter().flat_map(|route| {
        route
            .taps
            .iter()
            .chain(std::iter::repeat(&0.0))
            .take(length)
    });
    output::write(
        &raw,
        padded
            .flat_map(|tap| tap.to_le_bytes())
            .collect::<Vec<u8>>(),
    )?;

    let mut text = format!(
        r#"# Crosstalk cancellation for BruteFIR, from raw 32-bit floats on standard input to the same on standard output:
#   brutefir -nodefault THIS_FILE
# For live sound, change both devices to "jack" {{ }} and both samples to "AUTO".
sampling_rate: {rate};
filter_length: {PARTITION},{};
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
"#,
        length / PARTITION
    );
    for (way, device, count) in [
        ("input", "stdin", impulses.taps.len()),
        ("output", "stdout", impulses.outputs.len()),
    ] {
        let names = (0..count)
            .map(|channel| channel.to_string())
            .collect::<Vec<_>>()
            .join(", ");
        text += &format!(
            "{way} {names} {{ device: \"file\" {{ path: \"/dev/{device}\"; }}; sample: \"FLOAT_LE\"; channels: {count}; }};\n"
        );
    }
    for index in 0..routes.len() {
        text += &format!(
            "coeff {index} {{ filename: \"{file}\"; format: \"FLOAT_LE\"; skip: {}; }};\n",
            4 * length * index
        );
    }
    for (index, route) in routes.iter().enumerate() {
        text += &format!(
            "filter {index} {{ from_inputs: {}; to_outputs: {}; coeff: {index}; }};\n",
            route.from, route.to
        );
    }
    Ok(text)
}
