//! `xtc design`, and the programs that it writes configurations for.

use xtc_tests::ears::{self, LL, RL};
use xtc_tests::programs::Home;
use xtc_tests::signal::*;
use xtc_tests::{check, rig};

/// A name that would break out of a shell's or a configuration's quotes, as a shell takes it.
const ODD_STEM: &str = r#"'it'\''s "a" $(filter); \é'"#;

/// Options for `xtc design`, and the element that they stand for.
const EXPORTS: [(&str, &str); 2] = [
    ("--listener-yaw 10", "xtcfilter listener-yaw=10"),
    ("--filter race --layout rear", "racefilter layout=rear"),
];

/// The number before some words of a message.
fn number_before(message: &str, words: &str) -> f64 {
    let (before, _) = message.split_once(words).unwrap();
    before.split_whitespace().last().unwrap().parse().unwrap()
}

/// Runs `xtc design`, and returns the delay in samples that it says the filter has.
fn design(home: &Home, arguments: &str) -> usize {
    let said = home.sh(&format!("xtc design {arguments}"));
    number_before(&said, " samples") as usize
}

#[test]
fn the_file_is_the_elements_impulse_response() {
    let home = Home::default();
    for (options, element, rate, inputs) in [
        ("--span 10", "xtcfilter span=10", 48000, 2),
        (
            "--rate 44100 --method lms --listener-x 0.15",
            "xtcfilter method=lms listener-x=0.15",
            44100,
            2,
        ),
        ("--channels 5.1", "xtcfilter", 48000, 6),
        ("--filter race --rate 96000", "racefilter", 96000, 2),
        (
            "--filter race --layout sides --side-delay 20 --subwoofer 60",
            "racefilter layout=sides side-delay=20 subwoofer=60",
            48000,
            2,
        ),
    ] {
        let delay = design(&home, &format!("-o filter.wav {options}"));
        let expected = rig::paths(element, rate, inputs);
        let lead_in = silence(expected.len(), rig::impulse_at(rate) - delay);
        let file = home.read_wav("filter.wav");
        assert_eq!(file.len(), expected.len(), "channels with {options}");
        let mut found = joined(&lead_in, &file);
        for taps in &mut found {
            taps.resize(expected[0].len(), 0.0);
        }
        check!(error_db(&found, &expected), ..-120.0, "{options}");
    }
}

#[test]
fn the_headroom_is_what_the_worst_tone_needs() {
    let said = Home::default().sh("xtc design -o filter.wav --span 10");
    let headroom_db = number_before(&said, " dB of headroom");
    // The worst tone is in both inputs, in the phases that add up at one speaker.
    let filter = ears::filter("xtcfilter span=10", 48000);
    let to_left_speaker = filter[LL].iter().zip(&filter[RL]);
    let worst = most(to_left_speaker.map(|(left, right)| left.norm() + right.norm()));
    let spare_db = headroom_db - decibels(worst * worst);
    check!(spare_db, -0.01..0.15, "over the worst tone's gain");
}

#[test]
fn ffmpeg_gives_the_elements_output() {
    let home = Home::default();
    let input = noise(1, 2, 48 * 1024, 0.2);
    home.write_wav("in.wav", 48000, &input);
    for (options, element) in EXPORTS {
        design(&home, &format!("-o {ODD_STEM}.wav --for ffmpeg {options}"));
        home.sh(&format!(
            "sh {ODD_STEM}.ffmpeg.sh in.wav -y -c:a pcm_f32le out.wav"
        ));
        let expected = rig::run(element, 48000, &input);
        let found = home.decode("out.wav", expected.len());
        check!(error_db(&found, &expected), ..-120.0, "{options}");
    }
}

/// ffmpeg 6.1 has no `irnorm`, like 5.1, but does not double. A wrapper makes this one do the same.
#[test]
fn the_ffmpeg_script_keeps_its_level_where_afir_has_half_the_gain() {
    let home = Home::default();
    let input = noise(1, 2, 48 * 1024, 0.2);
    home.write_wav("in.wav", 48000, &input);
    design(&home, "-o filter.wav --for ffmpeg");
    let real = home.sh("command -v ffmpeg");
    let wrapper = format!(
        "#!/bin/bash\nexec {} \"${{@//afir=/afir=wet=0.5:}}\"\n",
        real.trim()
    );
    home.write("wrapper/ffmpeg", wrapper);
    home.sh("chmod +x wrapper/ffmpeg
         PATH=$PWD/wrapper:$PATH sh filter.ffmpeg.sh in.wav -c:a pcm_f32le out.wav");
    let expected = rig::run("xtcfilter", 48000, &input);
    check!(
        error_db(&home.decode("out.wav", 2), &expected),
        ..-120.0,
        "its output"
    );
}

#[test]
fn brutefir_gives_the_elements_output() {
    const FRAMES: usize = 48 * 1024;
    let home = Home::default();
    let input = noise(1, 2, FRAMES, 0.2);
    home.write("in.raw", to_bytes(&input));
    for (options, element) in EXPORTS {
        let arguments = format!("-o {ODD_STEM}.wav --for brutefir {options}");
        let delay = design(&home, &arguments);
        home.sh(&format!("cp {ODD_STEM}.brutefir.conf plain.conf"));
        home.sh("timeout 120 brutefir -nodefault plain.conf <in.raw >out.raw");
        let expected = part(&rig::run(element, 48000, &input), ..FRAMES - delay);
        let output = from_bytes(&home.bytes("out.raw"), expected.len());
        let found = part(&output, delay..FRAMES);
        check!(error_db(&found, &expected), ..-120.0, "{options}");
    }
}

/// Debian has no CamillaDSP. This is the form that its README gives for mixers, FIR filters and
/// pipeline steps.
#[test]
fn the_camilladsp_configuration_has_the_documented_form() {
    let home = Home::default();
    home.sh(r#"xtc design -o 'a "b": c.wav' --rate 44100 --for camilladsp"#);
    let text = home.text(r#"a "b": c.camilladsp.yml"#);
    let file = format!(r#""{}a \"b\": c.wav""#, home.path("").display());
    let parameters = format!("    parameters: {{ type: Wav, filename: {file}, channel: 1 }}");
    let filter = ["  xtc_0_to_1:", "    type: Conv", &parameters].join("\n");
    for lines in [
        "  samplerate: 44100",
        &filter,
        "    channels: { in: 2, out: 4 }",
        "      - { dest: 2, sources: [{ channel: 1 }] }",
        "  - { type: Filter, channels: [2], names: [xtc_1_to_0] }",
        "      - { dest: 1, sources: [{ channel: 1 }, { channel: 3 }] }",
    ] {
        assert!(text.contains(&format!("\n{lines}\n")), "{lines}\n{text}");
    }
}
