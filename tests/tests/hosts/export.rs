//! `xtc design`, and the programs that it writes configurations for.

use xtc_tests::programs::Home;
use xtc_tests::signal::*;
use xtc_tests::{check, rig};

/// The number before some words of a message.
fn number_before(message: &str, words: &str) -> f64 {
    message
        .split(words)
        .next()
        .unwrap()
        .split_whitespace()
        .last()
        .unwrap()
        .parse()
        .unwrap()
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
        let delay = number_before(
            &home.sh(&format!("xtc design -o filter.wav {options}")),
            " samples",
        ) as usize;
        let (expected, mut found) = (
            rig::paths(element, rate, inputs),
            home.read_wav("filter.wav"),
        );
        for taps in &mut found {
            taps.splice(..0, vec![0.0; rig::impulse_at(rate) - delay]);
            taps.resize(expected[0].len(), 0.0);
        }
        check!(error_db(&found, &expected), ..-110.0, "{options}");
    }
}

#[test]
fn the_headroom_is_what_the_worst_tone_needs() {
    let home = Home::default();
    let headroom = number_before(
        &home.sh("xtc design -o filter.wav --span 10"),
        " dB of headroom",
    );
    let filter = xtc_tests::ears::filter("xtcfilter span=10", 48000);
    let worst = filter[0]
        .iter()
        .zip(&filter[2])
        .map(|(left, right)| left.norm() + right.norm())
        .fold(0.0, f64::max);
    check!(
        headroom - decibels(worst * worst),
        -0.01..0.15,
        "over the worst tone's gain"
    );
}

#[test]
fn ffmpeg_and_brutefir_give_the_elements_output() {
    let (home, input) = (Home::default(), noise(1, 2, 48 * 1024, 0.2));
    home.write_wav("in.wav", 48000, &input);
    home.write("in.raw", to_bytes(&input));
    // A name that would break out of a shell's or a configuration's quotes.
    let stem = r#"'it'\''s "a" $(filter); \é'"#;
    for (options, element) in [
        ("--listener-yaw 10", "xtcfilter listener-yaw=10"),
        ("--filter race --layout rear", "racefilter layout=rear"),
    ] {
        let expected = rig::run(element, 48000, &input);
        home.sh(&format!(
            "xtc design -o {stem}.wav --for ffmpeg {options}; sh {stem}.ffmpeg.sh in.wav -y -c:a pcm_f32le out.wav"
        ));
        check!(
            error_db(&home.decode("out.wav", expected.len()), &expected),
            ..-110.0,
            "ffmpeg with {options}"
        );

        let delay = number_before(
            &home.sh(&format!(
                "xtc design -o {stem}.wav --for brutefir {options}"
            )),
            " samples",
        ) as usize;
        home.sh(&format!(
            "cp {stem}.brutefir.conf plain.conf; timeout 60 brutefir -nodefault plain.conf <in.raw >out.raw"
        ));
        let found = from_bytes(
            &std::fs::read(home.path("out.raw")).unwrap(),
            expected.len(),
        );
        check!(
            error_db(
                &part(&found, delay..input[0].len()),
                &part(&expected, ..input[0].len() - delay)
            ),
            ..-110.0,
            "BruteFIR with {options}"
        );
    }
}

/// Debian has no CamillaDSP. This is the form that its README gives for mixers, FIR filters and pipeline steps.
#[test]
fn the_camilladsp_configuration_has_the_documented_form() {
    let home = Home::default();
    home.sh(r#"xtc design -o 'a "b": c.wav' --rate 44100 --for camilladsp"#);
    let text = home.text(r#"a "b": c.camilladsp.yml"#);
    let file = format!(r#""{}a \"b\": c.wav""#, home.path("").display());
    for line in [
        "  samplerate: 44100",
        &format!(
            "  xtc_0_to_1:\n    type: Conv\n    parameters: {{ type: Wav, filename: {file}, channel: 1 }}"
        ),
        "    channels: { in: 2, out: 4 }",
        "      - { dest: 2, sources: [{ channel: 1 }] }",
        "  - { type: Filter, channels: [2], names: [xtc_1_to_0] }",
        "      - { dest: 1, sources: [{ channel: 1 }, { channel: 3 }] }",
    ] {
        assert!(text.contains(&format!("\n{line}\n")), "{line}\n{text}");
    }
}
