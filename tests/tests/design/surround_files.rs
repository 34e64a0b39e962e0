//! Heads in the files of headphone virtualizers, which hold all the surround speakers.

use std::path::Path;

use xtc_tests::ears::{self, Head, designed_for};
use xtc_tests::files::data;
use xtc_tests::programs::Home;
use xtc_tests::signal::*;
use xtc_tests::{check, rig};

use crate::notices::{assert_no_notice, assert_notice};

// Each word is a speaker, and the left or the right ear.
const HESUVI: &str = "FL-l FL-r SL-l SL-r BL-l BL-r FC-l FR-r FR-l SR-r SR-l BR-r BR-l FC-r";
const OLD_IMPULCIFER: &str =
    "FL-l FL-r FR-l FR-r FC-l FC-r BL-l BL-r BR-l BR-r SL-l SL-r SR-l SR-r";
const IMPULCIFER: &str =
    "FL-l FL-r FR-l FR-r FC-l FC-r LFE-l LFE-r BL-l BL-r BR-l BR-r SL-l SL-r SR-l SR-r";
const ORDERS: [&str; 3] = [HESUVI, OLD_IMPULCIFER, IMPULCIFER];

const ALL_SPEAKERS: &str = "FL FR FC SL SR BL BR";
const AZIMUTHS: [f64; 7] = [30.0, -30.0, 0.0, 90.0, -90.0, 150.0, -150.0];

/// Speakers that are not among the `measured` ones have silent channels.
fn channels(head: &Head, order: &str, measured: &str) -> Sound {
    let mut channels = Sound::new();
    for word in order.split(' ') {
        let (speaker, ear) = word.split_once('-').unwrap();
        let index = ALL_SPEAKERS.split(' ').position(|name| name == speaker);
        channels.push(match index.filter(|_| measured.contains(speaker)) {
            Some(index) => head.ears(AZIMUTHS[index]).remove(usize::from(ear == "r")),
            None => vec![0.0; head.ears(0.0)[0].len()],
        });
    }
    channels
}

fn element(path: &Path) -> String {
    format!("xtcfilter span=60 hrtf-file={}", path.display())
}

/// The file must give the very filter that its front pair alone gives.
#[track_caller]
fn assert_front_pair_is_found(home: &Home, head: &Head, channels: &Sound) {
    let front = home.write_wav("front.wav", head.rate, &head.plant_taps(60.0, 0.0));
    let path = home.write_wav("hrir.wav", head.rate, channels);
    let [found, expected] = [path, front].map(|path| rig::paths(&element(&path), 48000, 2));
    check!(error_db(&found, &expected), ..-120.0, "the filter");
}

#[test]
fn each_order_gives_a_head_at_span_60() {
    let home = Home::default();
    let head = Head::mit_kemar();
    let mut files = ORDERS
        .map(|order| channels(&head, order, ALL_SPEAKERS))
        .to_vec();
    // HeSuVi's symmetric form, and both programs' forms with room for more speakers.
    files.push(files[0][..7].to_vec());
    for index in [0, 2] {
        let unused = silence(16, files[index][0].len());
        files.push([files[index].clone(), unused].concat());
    }
    for file in files {
        let path = home.write_wav("hrir.wav", head.rate, &file);
        assert_no_notice(&element(&path));
        let separation = ears::separation(&head.plant(60.0), &designed_for(&path, 60.0));
        check!(separation, 34.5.., "{} channels", file.len());
        let refusal = rig::refusal(&format!("xtcfilter span=20 hrtf-file={}", path.display()));
        assert!(refusal.contains("span=60"), "{refusal}");
    }
}

#[test]
fn speakers_may_have_been_left_out() {
    let home = Home::default();
    let head = Head::mit_kemar();
    for order in ORDERS {
        for measured in [
            "FL FR",
            "FL FR FC",
            "FL FR SL SR",
            "FL FR FC BL BR",
            "FL FR SL",
        ] {
            assert_front_pair_is_found(&home, &head, &channels(&head, order, measured));
        }
    }
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn the_order_is_found_for_people() {
    let home = Home::default();
    for folder in ["people/hutubs", "people/sonicom"] {
        let entries = std::fs::read_dir(data(folder)).unwrap();
        let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        for path in paths.iter().step_by(12) {
            let head = Head::read(path);
            for order in ORDERS {
                assert_front_pair_is_found(&home, &head, &channels(&head, order, ALL_SPEAKERS));
            }
        }
    }
}

/// The right microphone is loud, inverted and late, and each speaker has a delay of its own.
#[test]
fn swapped_and_mismatched_microphones_do_not_hide_the_order() {
    let home = Home::default();
    let head = Head::mit_kemar();
    for order in ORDERS {
        let swapped = order
            .replace("-l", "-x")
            .replace("-r", "-l")
            .replace("-x", "-r");
        let mut file = channels(&head, &swapped, ALL_SPEAKERS);
        for (taps, word) in file.iter_mut().zip(order.split(' ')) {
            let (gain, lateness) = if word.ends_with('r') {
                (-2.0, 30)
            } else {
                (0.5, 0)
            };
            let flight = if word.starts_with('F') { 0 } else { 45 };
            let mut changed = vec![0.0; taps.len() + 100];
            mix_into(&mut changed[lateness + flight..], taps, gain);
            *taps = changed;
        }
        let path = home.write_wav("hrir.wav", head.rate, &file);
        assert_notice(&element(&path), "mirrored");
        let separation = ears::separation(&head.plant(60.0), &designed_for(&path, 60.0));
        check!(separation, 33.0.., "{order}");
    }
}

#[test]
fn another_order_is_refused() {
    let home = Home::default();
    let head = Head::mit_kemar();
    for order in [
        "FL-l FR-l FC-l BL-l BR-l SL-l SR-l FL-r FR-r FC-r BL-r BR-r SL-r SR-r",
        "FL-l FL-r FC-l FC-r FR-l FR-r SL-l SL-r SR-l SR-r BL-l BL-r BR-l BR-r",
        "FC-l FC-r FL-l FL-r FR-l FR-r SL-l SL-r SR-l SR-r BL-l BL-r BR-l BR-r",
        "FL-l FL-r SL-l SL-r BL-l BL-r FC-l FR-l FR-r SR-l SR-r BR-l BR-r FC-r",
    ] {
        let path = home.write_wav("hrir.wav", head.rate, &channels(&head, order, ALL_SPEAKERS));
        let refusal = rig::refusal(&element(&path));
        assert!(refusal.contains("neither HeSuVi's nor"), "{refusal}");
    }
}
