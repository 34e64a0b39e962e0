//! A shell script that runs a file through ffmpeg's `afir`, aligned and as long as the element would leave it.

use xtc_engine::Impulses;

use crate::options::quoted;

pub(super) fn script(impulses: &Impulses, wav: &str) -> String {
    let Impulses { rate, delay, .. } = *impulses;
    let (inputs, outputs, wav) = (impulses.taps.len(), impulses.outputs.len(), quoted(wav));
    let (paths, layout) = (
        inputs * outputs,
        ["stereo", "quad", "5.1", "7.1"][inputs / 2 - 1],
    );
    // Both are halved, and the sum makes up for it: ffmpeg 5.1 can lose a channel when `pan` only copies.
    let copies: String = (0..paths)
        .map(|path| format!("|c{path}=0.5*c{}", path / outputs))
        .collect();
    let same: String = (0..paths)
        .map(|path| format!("|c{path}=0.5*c{path}"))
        .collect();
    let sum = |output: usize| {
        (0..inputs)
            .map(|input| format!("4*c{}", input * outputs + output))
            .collect::<Vec<_>>()
            .join("+")
    };
    let sums: String = (0..outputs)
        .map(|output| format!("|c{output}={}", sum(output)))
        .collect();
    format!(
        r#"#!/bin/sh
# Crosstalk cancellation with ffmpeg: sh THIS_FILE INPUT [OUTPUT OPTIONS] OUTPUT
set -eu
input=$1
shift
# afir must not normalize the filter. Versions differ in how they are told so, and the older ones double it.
if ffmpeg -hide_banner -h filter=afir | grep -q irnorm; then plain=irnorm=-1; else plain=gtype=none:irgain=0.5; fi
exec ffmpeg -i "$input" -i {wav} -filter_complex "
[0:a]aformat=sample_fmts=fltp:sample_rates={rate}:channel_layouts={layout},apad=pad_len={delay},pan={paths}C{copies}[copies];
[1:a]pan={paths}C{same}[paths];
[copies][paths]afir=$plain:maxir=60,pan={outputs}C{sums},atrim=start_sample={delay},asetpts=N/SR/TB" "$@"
"#
    )
}
