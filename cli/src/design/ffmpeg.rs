//! A shell script that runs a file through ffmpeg's `afir`.
//!
//! `afir` convolves each channel with the same channel of the filter. So the inputs are copied
//! until each path has a channel of its own, and the results are summed into the outputs. The
//! filter's delay is then cut off, which leaves the sound aligned and as long as the element would.

use xtc_common::shell;
use xtc_engine::Impulses;

/// The input's layout for 2, 4, 6 and 8 channels.
const LAYOUTS: [&str; 4] = ["stereo", "quad", "5.1", "7.1"];
/// ffmpeg 5.1 can lose a channel when `pan` only copies. So the sound and the filter are both
/// scaled by this, and the sum makes up for it.
const COPY_GAIN: f64 = 0.5;
const SUM_GAIN: f64 = 1.0 / (COPY_GAIN * COPY_GAIN);

/// The lines of the script that set `$plain` to the options that leave the filter's gain alone.
/// The test sends a quarter of full scale through a unit impulse, which is 160 as an unsigned byte.
const CHOOSE_PLAIN_GAIN: &str = r#"# afir must not normalize the filter. Versions differ in how they are told so, and some double it.
plain=gtype=none
if ffmpeg -hide_banner -h filter=afir | grep -q irnorm; then plain=irnorm=-1; fi
level=$(ffmpeg -v error -nostdin -f lavfi -i aevalsrc=0.25:d=0.5 -f lavfi -i 'aevalsrc=not(n):d=0.1' \
    -filter_complex "afir=$plain,atrim=start_sample=100:end_sample=101" -f u8 - | od -An -tu1)
if [ "$((level))" -gt 176 ]; then plain=$plain:irgain=0.5; fi"#;

pub(super) fn script(impulses: &Impulses, wav_path: &str) -> String {
    let wav = shell::quote(wav_path);
    let graph = filter_graph(impulses);
    format!(
        r#"#!/bin/sh
# Crosstalk cancellation with ffmpeg: sh THIS_FILE INPUT [OUTPUT OPTIONS] OUTPUT
set -eu
input=$1
shift
{CHOOSE_PLAIN_GAIN}
exec ffmpeg -i "$input" -i {wav} -filter_complex "
{graph}" "$@"
"#
    )
}

fn filter_graph(impulses: &Impulses) -> String {
    let Impulses { rate, delay, .. } = *impulses;
    let inputs = impulses.taps.len();
    let outputs = impulses.outputs.len();
    let paths = inputs * outputs;
    let layout = LAYOUTS[inputs / 2 - 1];

    let convert = format!("aformat=sample_fmts=fltp:sample_rates={rate}:channel_layouts={layout}");
    let copy_inputs = pan(paths, |path| format!("{COPY_GAIN}*c{}", path / outputs));
    let scale_filter = pan(paths, |path| format!("{COPY_GAIN}*c{path}"));
    let sum_paths = pan(outputs, |output| sum_for(output, inputs, outputs));
    let cut_delay = format!("atrim=start_sample={delay},asetpts=N/SR/TB");
    format!(
        "[0:a]{convert},apad=pad_len={delay},{copy_inputs}[copies];\n\
         [1:a]{scale_filter}[paths];\n\
         [copies][paths]afir=$plain:maxir=60,{sum_paths},{cut_delay}"
    )
}

/// A `pan` filter with this many output channels, each made as `formula` says.
fn pan(channels: usize, formula: impl Fn(usize) -> String) -> String {
    let mut filter = format!("pan={channels}C");
    for channel in 0..channels {
        filter += &format!("|c{channel}={}", formula(channel));
    }
    filter
}

/// The formula that sums the paths from every input to `output`.
fn sum_for(output: usize, inputs: usize, outputs: usize) -> String {
    let terms: Vec<String> = (0..inputs)
        .map(|input| format!("{SUM_GAIN}*c{}", input * outputs + output))
        .collect();
    terms.join("+")
}
