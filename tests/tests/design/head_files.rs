//! `hrtf-file` and `filter-file`, as people save them.

use std::path::Path;

use xtc_tests::ears::{self, Head, LL, RL, RR};
use xtc_tests::files::{data, mit_kemar};
use xtc_tests::programs::Home;
use xtc_tests::signal::*;
use xtc_tests::sofa::Sofa;
use xtc_tests::{check, rig};

/// The bounds are for the measured spans that are nearest 10, 20 and 60 degrees.
fn assert_cancels_itself(path: &Path, least_db: [f64; 3]) {
    let head = Head::read(path);
    for (span, least_db) in [10.0, 20.0, 60.0].into_iter().zip(least_db) {
        let span = head.measured_span(span);
        let filter = ears::designed_for(path, span);
        let separation = ears::separation(&head.plant(span), &filter);
        check!(separation, least_db.., "{} at {span}", path.display());
        check!(ears::boost(&filter), ..12.1, "boost");
    }
}

#[test]
fn kemar_is_cancelled_by_its_own_file() {
    assert_cancels_itself(&mit_kemar(), [23.7, 32.4, 34.5]);
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn three_other_heads_are_cancelled_by_their_own_files() {
    assert_cancels_itself(&data("KEMAR_HRTFs_lfcorr.sofa"), [22.2, 28.3, 29.0]);
    assert_cancels_itself(&data("FHK_HRIR_L2354.sofa"), [21.3, 28.8, 28.2]);
    assert_cancels_itself(&data("dtf_nh2.sofa"), [22.5, 28.6, 38.8]);
}

/// KEMAR was measured every 5 degrees, so only the span of 20 falls on its directions.
#[test]
fn the_filter_changes_smoothly_with_the_span() {
    let filter_at = |span: f64| {
        let description = format!("xtcfilter span={span} hrtf-file={}", mit_kemar().display());
        rig::paths(&description, 48000, 2)
    };
    let filters: Vec<Sound> = (64..=96).map(|n| filter_at(f64::from(n) / 4.0)).collect();
    let steps_db: Vec<f64> = filters
        .windows(2)
        .map(|pair| error_db(&pair[1], &pair[0]))
        .collect();
    check!(most(steps_db.clone()), ..-27.5, "the largest step");
    check!(least(steps_db.clone()), -36.0.., "the smallest step");
    for pair in steps_db.windows(2) {
        check!((pair[1] - pair[0]).abs(), ..1.5, "from step to step");
    }
}

/// The head is thinned to every fifth degree, and scored between those.
#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn speakers_just_beside_a_measured_direction_are_not_moved_to_it() {
    let head = Head::read(&data("KEMAR_HRTFs_lfcorr.sofa"));
    let home = Home::default();
    let path = home.path("thinned.sofa");
    Sofa::ring(&head, 5).write(&path);
    for span in [18.0, 22.0] {
        let separation = ears::separation(&head.plant(span), &ears::designed_for(&path, span));
        check!(separation, 30.0.., "at {span} degrees");
    }
}

#[test]
fn smoothing_trades_a_heads_own_detail_for_what_it_shares_with_a_model() {
    let plant = Head::mit_kemar().plant(20.0);
    let own_file = format!("hrtf-file={}", mit_kemar().display());
    for (head, least_loss_db) in [(own_file.as_str(), 14.0), ("model=kemar", 3.7)] {
        let [detailed, smoothed] = [0, 1].map(|octaves| {
            let description = format!("xtcfilter distance=1.4 {head} smoothing={octaves}");
            ears::separation(&plant, &ears::filter(&description, 48000))
        });
        check!(detailed - smoothed, least_loss_db.., "{head}: lost");
        check!(smoothed, 18.0.., "left at an octave");
    }
}

/// The level of this file's responses draws a picture, and most of them are silent.
#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn a_test_pattern_is_refused_as_no_head() {
    let path = data("latTestAziBeRTA_Resamp1_Fran.sofa");
    let message = rig::refusal(&format!("xtcfilter hrtf-file={}", path.display()));
    let cause = "both ears have the very same response";
    assert!(message.contains(cause), "{message}");
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn four_directions_serve_only_speakers_that_stand_on_them() {
    let impulses = data("HRIR_FourPointHorPlane_r100cm.sofa");
    let spectra = data("HRTF_FourPointHorPlane_r100cm.sofa");
    let plant = Head::read(&impulses).plant(180.0);
    for (path, least_db) in [(impulses, 35.5), (spectra, 32.5)] {
        let message = rig::refusal(&format!("xtcfilter hrtf-file={}", path.display()));
        assert!(message.contains("4 directions are too sparse"), "{message}");
        let separation = ears::separation(&plant, &ears::designed_for(&path, 180.0));
        check!(separation, least_db.., "at 180 degrees");
    }
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn a_published_filter_plays_as_it_is() {
    let path = data("EFOtech_MLV-22000-44k.wav").display().to_string();
    let input = noise(1, 2, 40000, 0.05);
    let expected = through(&input, &Home::default().decode(&path, 4));
    let description = format!("xtcfilter gain=0 modeling-delay=0 filter-file={path}");
    let output = rig::run(&description, 44100, &input);
    check!(error_db(&output, &expected), ..-120.0, "the output");
}

#[test]
fn audio_files_work_as_people_save_them() {
    let home = Home::default();
    let head = Head::mit_kemar();
    let paths = head.plant_taps(20.0, 0.0);
    let mut names = vec!["four.wav", "two.wav", "piped.wav", "odd-chunk.wav"];
    home.write_wav("four.wav", head.rate, &paths);
    home.write_wav("two.wav", head.rate, &paths[..2]);
    // A pipe leaves the sizes in the header unknown.
    home.sh("ffmpeg -v error -i four.wav -f wav - | cat >piped.wav");
    let plain = home.bytes("four.wav");
    let (header, chunks) = plain.split_at(12);
    let odd_chunk = b"note\x03\0\0\0abc\0";
    home.write("odd-chunk.wav", [header, odd_chunk, chunks].concat());
    for (name, options) in [
        ("16.wav", "-c:a pcm_s16le"),
        ("24 bits, é ü.WAV", "-c:a pcm_s24le -metadata title=odd"),
        ("32.irs", "-c:a pcm_s32le -f wav -write_bext 1"),
        ("64.wav", "-c:a pcm_f64le -rf64 always"),
        ("96k.wav", "-c:a pcm_f32le -ar 96000"),
        ("tagged.FLAC", "-f flac -metadata title=head"),
    ] {
        home.sh(&format!("ffmpeg -v error -i four.wav {options} '{name}'"));
        names.push(name);
    }

    let plant = head.plant(20.0);
    for name in names {
        let filter = ears::designed_for(&home.path(name), 20.0);
        check!(ears::separation(&plant, &filter), 32.7.., "{name}");
    }
}

#[test]
fn a_ready_made_filter_keeps_its_gain_and_is_aligned_at_any_rate() {
    let home = Home::default();
    // The direct path, and the cross path a 300th of a second after it.
    let mut taps = silence(2, 400);
    taps[0][147] = 0.8;
    taps[1][294] = -0.4;
    let path = home.write_wav("filter.wav", 44100, &taps);
    let description = format!("xtcfilter filter-file={}", path.display());
    for rate in [44100, 48000, 96000] {
        let paths = rig::paths(&description, rate, 2);
        let start = rig::impulse_at(rate);
        assert_eq!(loudest(&paths[RR]), start);
        assert_eq!(loudest(&paths[RL]), start + rate as usize / 300);
        let direct = response_at(&paths[LL], 15000.0, rate).norm() / gain(-6.0);
        check!(direct, 0.799..0.801, "direct gain at {rate} Hz");
    }
}
