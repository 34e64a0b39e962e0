//! The convolvers that are whole programs: ffmpeg's `afir`, and BruteFIR.
//!
//! They read and write files, which the libraries do not. So the time of a plain copy is taken off.

use xtc_tests::signal::{least, to_bytes};

use super::task::{Form, Task};
use crate::clock::children_seconds;
use crate::pipeline::RATE;

const TRIES: usize = 2;

fn seconds_of(task: &Task, command: &str) -> f64 {
    least((0..TRIES).map(|_| children_seconds(|| drop(task.home.sh(command)))))
}

fn seconds_beyond(task: &Task, name: &str, command: &str, copy: &str) -> f64 {
    let copying = seconds_of(task, copy);
    let filtering = seconds_of(task, command);
    task.check_file(name);
    filtering - copying
}

pub(super) fn afir_seconds(task: &Task) -> f64 {
    let home = task.home;
    // The exported script finds out how this version of afir must be told to leave the gain alone.
    home.sh("xtc design --for ffmpeg -o exported.wav");
    let script = home.text("exported.ffmpeg.sh");
    let (preamble, _) = script.split_once("exec ffmpeg").unwrap();

    let afir = format!("afir=$plain:minp={}", task.buffer_frames);
    let graph = match task.form {
        Form::Matrix => format!(
            "[0:a]pan=4C|c0=0.5*c0|c1=0.5*c0|c2=0.5*c1|c3=0.5*c1[copies];\
             [1:a]pan=4C|c0=0.5*c0|c1=0.5*c1|c2=0.5*c2|c3=0.5*c3[paths];\
             [copies][paths]{afir},pan=2C|c0=4*c0+4*c2|c1=4*c1+4*c3"
        ),
        Form::MidSide { delay, gain } => format!(
            "[0:a]pan=stereo|c0={half}*c0+{half}*c1|c1=0.5*c0-0.5*c1,channelsplit[mid][side];\
             [mid]adelay={delay}S[delayed];\
             [side]channelmap=0:mono[mono];[mono][1:a]{afir}[filtered];\
             [delayed][filtered]join=map=0.0-FL|1.0-FR,pan=stereo|c0=c0+c1|c1=c0-c1",
            half = 0.5 * gain
        ),
    };
    let ffmpeg = format!("ffmpeg -v error -y -f f32le -ar {RATE} -ac 2 -i \"$input\"");
    let filter = format!("-i filter.wav -filter_complex \"{graph}\"");
    home.write("afir.sh", format!("{preamble}{ffmpeg} {filter} \"$@\""));
    home.write("copy.sh", format!("{preamble}{ffmpeg} \"$@\""));
    let [command, copy] =
        ["afir", "copy"].map(|name| format!("sh {name}.sh long.raw -f f32le out.raw"));
    seconds_beyond(task, "afir", &command, &copy)
}

pub(super) fn brutefir_seconds(task: &Task) -> f64 {
    let home = task.home;
    home.sh("xtc design --for brutefir -o exported.wav");
    let exported = home.text("exported.brutefir.conf");
    let is_general = |line: &&str| !line.starts_with("coeff") && !line.starts_with("filter");
    let mut lines: Vec<String> = exported
        .lines()
        .filter(is_general)
        .map(String::from)
        .collect();
    let partitions = task.taps() / task.buffer_frames;
    lines.insert(
        0,
        format!("filter_length: {},{partitions};", task.buffer_frames),
    );

    let mut add_response = |index: usize, taps: &[f32]| {
        let name = format!("response{index}.raw");
        home.write(&name, to_bytes(&[taps.to_vec()]));
        let blocks = taps.len().div_ceil(task.buffer_frames);
        lines.push(format!(
            "coeff {index} {{ filename: \"{name}\"; format: \"FLOAT_LE\"; blocks: {blocks}; }};"
        ));
    };
    for (index, taps) in task.responses.iter().enumerate() {
        add_response(index, taps);
    }
    let routes: &[(&str, &str)] = match task.form {
        Form::Matrix => &[("0", "0"), ("0", "1"), ("1", "0"), ("1", "1")],
        Form::MidSide { delay, gain } => {
            // BruteFIR can delay a mix only by convolving it, here with one partition.
            let mut mid = vec![0.0; delay];
            mid.push(gain);
            add_response(1, &mid);
            &[("0//0.5, 1//-0.5", "0, 1//-1"), ("0//0.5, 1//0.5", "0, 1")]
        }
    };
    for (index, (from, to)) in routes.iter().enumerate() {
        lines.push(format!(
            "filter {index} {{ from_inputs: {from}; to_outputs: {to}; coeff: {index}; }};"
        ));
    }
    home.write("brutefir.conf", lines.join("\n") + "\n");

    // The first run plans its transforms.
    home.sh("brutefir -nodefault brutefir.conf <loop.raw >out.raw");
    let command = "brutefir -nodefault brutefir.conf <long.raw >out.raw";
    let copy = format!("dd if=long.raw of=out.raw bs={}", 8 * task.buffer_frames);
    seconds_beyond(task, "BruteFIR", command, &copy)
}
