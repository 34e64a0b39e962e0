//! The files that `xtc render` and `xtc play` read.

use xtc_tests::programs::Home;
use xtc_tests::signal::*;
use xtc_tests::{check, rig};

const FFMPEG: &str = "ffmpeg -v error -y";
const PICTURE: &str = "-f lavfi -i testsrc=d=1:s=64x64";

struct Rendered {
    sound: Sound,
    warnings: String,
}

fn render(home: &Home, arguments: &str) -> Rendered {
    let warnings = home.sh(&format!("xtc render {arguments} out.wav 2>&1"));
    let sound = home.decode("out.wav", 2);
    Rendered { sound, warnings }
}

/// The sound of a render that had nothing to warn of.
fn rendered(home: &Home, arguments: &str) -> Sound {
    let Rendered { sound, warnings } = render(home, arguments);
    assert_eq!(warnings, "", "{arguments}");
    sound
}

/// The element's output for what ffmpeg decodes.
fn expected(home: &Home, name: &str, rate: u32) -> Sound {
    rig::run("xtcfilter", rate, &home.decode(name, 2))
}

fn played(home: &Home, arguments: &str) -> Sound {
    home.sh(&format!(
        "xtc play --sink 'wavenc ! filesink location=heard.wav' {arguments}"
    ));
    home.decode("heard.wav", 2)
}

fn home_with_noise() -> Home {
    let home = Home::default();
    home.write_wav("in.wav", 44100, &noise(1, 2, 88200, 0.2));
    home
}

#[test]
fn surround_flac_has_its_channels_where_wav_has_them() {
    let home = Home::default();
    for (layout, channels) in [("7.1", 8), ("6.1", 7), ("5.1", 6), ("3.1", 4), ("2.1", 3)] {
        home.write("in.raw", to_bytes(&noise(2, channels, 9000, 0.1)));
        home.sh(&format!(
            "{FFMPEG} -f f32le -ar 48000 -channel_layout {layout} -i in.raw -sample_fmt s16 s.flac
             {FFMPEG} -i s.flac s.wav -c copy s.mka -c copy s.oga"
        ));
        let from_wav = rendered(&home, "s.wav");
        assert!(rendered(&home, "s.flac") == from_wav, "{layout}");
        if channels >= 6 {
            assert!(rendered(&home, "s.mka") == from_wav, "{layout} in Matroska");
            assert!(rendered(&home, "s.oga") == from_wav, "{layout} in Ogg");
            assert!(played(&home, "s.flac") == from_wav, "{layout} played");
        }
    }
    home.sh(&format!(
        "{FFMPEG} -f lavfi -i anoisesrc=d=1 -af 'pan=7.1|FC=c0' c.flac"
    ));
    let dialog = rendered(&home, "c.flac");
    check!(
        error_db(&dialog[..1], &dialog[1..]),
        ..-100.0,
        "left against right"
    );
}

#[test]
fn ac3_is_played_with_its_surrounds() {
    let home = Home::default();
    home.sh(&format!(
        "{FFMPEG} -f lavfi -i sine=1000:d=1:r=48000 -af 'pan=5.1(side)|SL=c0|LFE=c0' film.ac3
         {FFMPEG} -i film.ac3 -c:a pcm_f32le film.wav"
    ));
    let expected = rendered(&home, "film.wav");
    check!(
        error_db(&played(&home, "film.ac3"), &expected),
        ..-40.0,
        "5.1"
    );
}

#[test]
fn joined_files_are_read_to_their_end() {
    let home = home_with_noise();
    for extension in ["ogg", "flac"] {
        home.sh(&format!(
            "{FFMPEG} -i in.wav -t 1 a.{extension} -ss 1 b.{extension}
             cat a.{extension} b.{extension} >both.{extension}
             xtc render both.{extension} o.flac"
        ));
        let halves =
            ["a", "b"].map(|half| rendered(&home, &format!("--bypass {half}.{extension}")));
        let whole = rendered(&home, &format!("--bypass both.{extension}"));
        // GStreamer rounds each link of an Ogg chain up by a frame.
        let second_start = whole[0].len() / 2;
        assert!(part(&whole, ..44100) == halves[0], "{extension}");
        assert!(
            part(&whole, second_start..second_start + 44100) == halves[1],
            "{extension}"
        );
        let frames = home.decode("o.flac", 2)[0].len();
        assert!((88200..=88202).contains(&frames), "{extension}: {frames}");
    }
    assert!(!home.sh("ls -A").contains(".xtc"));
}

#[test]
fn flac_may_change_its_rate_and_its_channels() {
    let home = Home::default();
    home.sh(&format!(
        "{FFMPEG} -f lavfi -i sine=500:d=1:r=48000 -ac 2 a.flac -ac 1 b.flac -ac 2 -ar 32000 c.flac
         cat a.flac b.flac c.flac a.flac >all.flac"
    ));
    let sound = rendered(&home, "all.flac");
    check!(sound[0].len() as f64, 191_900.0..192_100.0, "frames");
    for second in 0..4 {
        let middle = &sound[0][48000 * second + 12000..][..24000];
        let tone = response_at(middle, 500.0, 48000).norm_sqr() / 12000.0;
        check!(
            decibels(tone / energy(middle)),
            -0.01..0.01,
            "the tone's share"
        );
    }
}

#[test]
fn damage_in_flac_is_named_and_the_rest_keeps_its_time() {
    let home = home_with_noise();
    home.sh(&format!("{FFMPEG} -i in.wav whole.flac"));
    let whole = rendered(&home, "whole.flac");
    assert!(whole == expected(&home, "whole.flac", 44100));
    let bytes = home.bytes("whole.flac");
    let middle = bytes.len() / 2;
    let mut flipped = bytes.clone();
    flipped[middle] ^= 1;
    let mut zeroed = bytes.clone();
    zeroed[middle..middle + 30000].fill(0);
    let with_a_hole = [&bytes[..middle], &bytes[middle + 30000..]].concat();
    for damaged in [flipped, zeroed, with_a_hole] {
        home.write("damaged.flac", damaged);
        let Rendered { sound, warnings } = render(&home, "damaged.flac");
        assert!(
            warnings.contains("damaged.flac: it is damaged"),
            "{warnings}"
        );
        check!(
            error_db(&part(&sound, 66150..), &part(&whole, 66150..)),
            ..-120.0,
            "the rest"
        );
    }
    home.write("tagged.flac", [&bytes[..], b"TAG", &[b' '; 125]].concat());
    assert!(rendered(&home, "tagged.flac") == whole);
}

#[test]
fn a_truncated_file_is_named() {
    let home = home_with_noise();
    for extension in ["flac", "wav", "aiff", "ogg", "opus", "mp3", "mka"] {
        home.sh(&format!(
            "{FFMPEG} -i in.wav -af aloop=2:88200 whole.{extension}"
        ));
        rendered(&home, &format!("whole.{extension}"));
        let bytes = home.bytes(&format!("whole.{extension}"));
        home.write(&format!("half.{extension}"), &bytes[..bytes.len() / 2]);
        let warnings = render(&home, &format!("half.{extension}")).warnings;
        assert!(warnings.contains("truncated"), "{extension}: {warnings}");
    }
}

/// On one core, a parser's thread often runs before `decodebin` is ready for it.
#[test]
fn a_parser_that_starts_early_is_still_heard() {
    let home = home_with_noise();
    home.sh(&format!("{FFMPEG} -i in.wav -t 0.1 whole.aiff"));
    let mut bytes = home.bytes("whole.aiff");
    bytes[20..].fill(0xff);
    home.write("damaged.aiff", bytes);
    let render = "taskset -c $(cut -d' ' -f39 /proc/self/stat) xtc render";
    for _ in 0..30 {
        home.sh(&format!("{render} whole.aiff out.wav"));
        home.refuses(&format!("{render} damaged.aiff out.wav"), "damaged.aiff");
    }
    assert_eq!(home.decode("out.wav", 2)[0].len(), 4410);
}

#[test]
fn a_hole_in_a_lossy_file_is_named() {
    let home = home_with_noise();
    for extension in ["ogg", "opus", "mp3"] {
        home.sh(&format!(
            "{FFMPEG} -i in.wav -af aloop=3:88200 whole.{extension}"
        ));
        let mut bytes = home.bytes(&format!("whole.{extension}"));
        let middle = bytes.len() / 2;
        bytes[middle..middle + 5000].fill(0);
        home.write(&format!("hole.{extension}"), bytes);
        let warnings = render(&home, &format!("hole.{extension}")).warnings;
        assert!(warnings.contains("damaged"), "{extension}: {warnings}");
    }
}

#[test]
fn an_encoders_padding_is_left_out() {
    let home = home_with_noise();
    for (name, options, rate) in [
        ("a.mp3", "", 44100),
        ("b.mp3", "-q:a 2", 44100),
        ("c.mp3", "-ar 22050", 22050),
        ("d.ogg", "", 44100),
    ] {
        home.sh(&format!("{FFMPEG} -i in.wav {options} {name}"));
        let sound = rendered(&home, name);
        assert_eq!(sound[0].len(), 2 * rate as usize);
        check!(
            error_db(&sound, &expected(&home, name, rate)),
            ..-60.0,
            "{name}"
        );
    }
}

#[test]
fn a_film_gives_its_default_track_or_the_one_asked_for() {
    let home = home_with_noise();
    home.write_wav("other.wav", 44100, &noise(7, 2, 44100, 0.2));
    home.sh(&format!(
        "{FFMPEG} {PICTURE} -i in.wav -i other.wav -map 0 -map 1 -map 2 -c:a pcm_f32le \
             -disposition:a:0 0 -disposition:a:1 default film.mkv
         {FFMPEG} {PICTURE} -i other.wav -c:a alac film.mp4"
    ));
    let first = expected(&home, "in.wav", 44100);
    let second = expected(&home, "other.wav", 44100);
    assert!(rendered(&home, "film.mkv") == second);
    assert!(played(&home, "film.mkv") == second);
    assert!(rendered(&home, "--audio-track 1 film.mkv") == first);
    assert!(played(&home, "--audio-track 1 film.mkv") == first);
    home.refuses(
        "xtc render --audio-track 3 film.mkv o.wav",
        "2 audio track(s)",
    );

    let log = home.sh("GST_DEBUG=GST_ELEMENT_FACTORY:4 xtc play --sink fakesink film.mp4 2>&1");
    assert!(
        log.contains("avdec_alac") && !log.contains("h264") && !log.contains("videosink"),
        "{log}"
    );
}

#[test]
fn what_cannot_be_read_gets_its_true_cause() {
    let home = Home::default();
    home.write_wav("twelve.wav", 48000, &noise(1, 12, 4800, 0.1));
    home.sh(&format!(
        "{FFMPEG} {PICTURE} mute.mp4 mute.webm -frames 1 cover.jpg -frames 1 cover.png"
    ));
    for (name, words) in [
        ("mute.mp4", "no audio track"),
        ("mute.webm", "no audio track"),
        ("cover.jpg", "a picture"),
        ("cover.png", "a picture"),
        ("twelve.wav", "12 channels"),
    ] {
        home.refuses(&format!("xtc render {name} out.wav"), words);
        home.refuses(&format!("xtc play --sink fakesink {name}"), words);
    }
}

#[test]
fn a_pipe_and_a_name_that_is_not_utf_8_are_read() {
    let home = home_with_noise();
    let expected = expected(&home, "in.wav", 44100);
    home.sh("cat in.wav | xtc render /dev/stdin piped.wav
         name=$(printf 'caf\\351.wav'); cp in.wav $name; xtc render --into out --format wav $name
         mv out/$name named.wav");
    assert!(home.decode("piped.wav", 2) == expected);
    assert!(home.decode("named.wav", 2) == expected);
}
