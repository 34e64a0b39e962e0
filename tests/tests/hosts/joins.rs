//! Where time goes on, so does the sound. Where it breaks, the sound fades.

use std::sync::{Arc, Mutex};

use gst::prelude::*;
use gst::{BufferFlags, ClockTime, EventType, PadProbeData, PadProbeReturn, PadProbeType};
use xtc_tests::check;
use xtc_tests::programs::Home;
use xtc_tests::rig::{FLOAT, Rig, run};
use xtc_tests::signal::*;

const ELEMENTS: [&str; 3] = [
    "xtcfilter",
    "racefilter",
    "racefilter ambience-speakers=2 reverb-time=0.3",
];
const FRAME_BYTES: usize = 8;

/// A segment that starts from time zero, after `frames_played` frames of running time.
fn segment_after(rig: &mut Rig, frames_played: usize) {
    let mut segment = gst::FormattedSegment::<ClockTime>::new();
    segment.set_base(rig.time(frames_played as u64));
    rig.event(gst::event::Segment::new(&segment));
    rig.position = 0;
}

fn flag_a_discontinuity(rig: &mut Rig) {
    let mut empty = rig.buffer(Vec::new(), 0);
    empty.make_mut().set_flags(BufferFlags::DISCONT);
    rig.harness.push(empty).unwrap();
}

fn start_next_track(rig: &mut Rig, frames_played: usize) {
    rig.event(gst::event::StreamStart::new(&frames_played.to_string()));
    segment_after(rig, frames_played);
    rig.event(gst::event::Tag::new(gst::TagList::new()));
    flag_a_discontinuity(rig);
}

/// Plays a sound in pieces, one of them shorter than the latency, with `join` between them.
fn assert_is_unbroken(join: impl Fn(&mut Rig, usize)) {
    let whole = noise(4, 2, 12000, 0.2);
    for element in ELEMENTS {
        let mut rig = Rig::new(element, 48000, 2);
        for cuts in [0, 5000, 5050, 12000].windows(2) {
            if cuts[0] > 0 {
                join(&mut rig, cuts[0]);
            }
            rig.push(&part(&whole, cuts[0]..cuts[1]), &[100, 700]);
        }
        assert!(rig.finish() == run(element, 48000, &whole), "{element}");
    }
}

#[test]
fn the_next_track_is_no_break() {
    assert_is_unbroken(start_next_track);
}

#[test]
fn a_segment_loop_is_no_break() {
    assert_is_unbroken(|rig, frames_played| {
        rig.event(gst::event::SegmentDone::new(rig.time(rig.position)));
        segment_after(rig, frames_played);
    });
}

#[test]
fn a_flag_alone_is_no_break() {
    assert_is_unbroken(|rig, _| flag_a_discontinuity(rig));
}

#[test]
fn each_tracks_events_and_times_stay_with_its_own_sound() {
    let mut rig = Rig::new("xtcfilter", 48000, 2);
    rig.push(&noise(1, 2, 5000, 0.2), &[700]);
    let frames_out = rig.take()[0].len();

    // Each event, and each buffer at time zero, with the frames that went out before it.
    let seen = Arc::new(Mutex::new((frames_out, Vec::new())));
    let for_probe = Arc::clone(&seen);
    let pad = rig.element.static_pad("src").unwrap();
    pad.add_probe(PadProbeType::DATA_DOWNSTREAM, move |_, probe| {
        let (frames, marks) = &mut *for_probe.lock().unwrap();
        match &probe.data {
            Some(PadProbeData::Event(event)) => marks.push((*frames, event.type_())),
            Some(PadProbeData::Buffer(buffer)) => {
                let is_first = buffer.pts() == Some(ClockTime::ZERO);
                assert_eq!(is_first, buffer.flags().contains(BufferFlags::DISCONT));
                *frames += buffer.size() / FRAME_BYTES;
            }
            _ => {}
        }
        PadProbeReturn::Ok
    });
    start_next_track(&mut rig, 5000);
    rig.push(&noise(2, 2, 3000, 0.2), &[100]);
    rig.end_stream();

    let expected = [
        (5000, EventType::StreamStart),
        (5000, EventType::Segment),
        (5000, EventType::Tag),
        (8000, EventType::Eos),
    ];
    assert_eq!(seen.lock().unwrap().1, expected);
}

#[test]
fn concatenated_flac_files_equal_the_whole_even_at_different_sample_sizes() {
    let home = Home::default();
    home.write_wav(
        "float.wav",
        44100,
        &left_only(sine(440.0, 44100, 88200, 0.5)),
    );
    home.sh("ffmpeg -v error -i float.wav -sample_fmt s16 whole.flac
         ffmpeg -v error -i whole.flac -af atrim=end_sample=44125 -sample_fmt s32 a.flac
         ffmpeg -v error -i whole.flac -af atrim=start_sample=44125 -sample_fmt s32 b.flac
         ffmpeg -v error -i b.flac -c:a pcm_f32le b.wav");
    let expected = run("xtcfilter", 44100, &home.decode("whole.flac", 2));
    for second in ["b.flac ! flacparse ! flacdec", "b.wav ! wavparse"] {
        home.sh(&format!(
            "gst-launch-1.0 -q concat name=c ! xtcfilter ! audioconvert \
             ! audio/x-raw,format=F32LE ! filesink location=out.raw \
             filesrc location=a.flac ! flacparse ! flacdec ! c. filesrc location={second} ! c."
        ));
        let joined = from_bytes(&home.bytes("out.raw"), 2);
        check!(error_db(&joined, &expected), ..-125.0, "{second}");
    }
}

/// A tone that is cut off at its peak, and starts again at its peak, makes no click.
fn assert_fades(interrupt: impl Fn(&mut Rig)) {
    let tone = part(&left_only(sine(500.0, 48000, 24048, 0.5)), 24..24024);
    for element in &ELEMENTS[..2] {
        let mut rig = Rig::new(element, 48000, 2);
        rig.push(&tone, &[700]);
        interrupt(&mut rig);
        rig.position = 3 * u64::from(rig.rate);
        rig.push(&tone, &[700]);
        rig.end_stream();

        let buffers = rig.buffers();
        let output = rig.sound_of(&buffers);
        assert_eq!(output[0].len(), 48000);
        let is_after = |buffer: &&gst::Buffer| buffer.pts() >= Some(ClockTime::SECOND);
        assert_eq!(
            buffers.iter().find(is_after).unwrap().pts(),
            Some(ClockTime::from_seconds(3))
        );
        check!(clicks_db(&output, 0.5), ..-66.0, "{element}");
    }
}

#[test]
fn a_jump_in_time_fades() {
    assert_fades(|_| {});
}

#[test]
fn a_segment_that_does_not_follow_on_fades() {
    assert_fades(Rig::new_segment);
}

#[test]
fn a_gap_fades() {
    assert_fades(|rig| rig.gap(Some(ClockTime::SECOND)));
}

#[test]
fn a_new_rate_fades() {
    assert_fades(|rig| rig.set_format(44100, 2, FLOAT));
}

fn reversed(sound: &[Vec<f32>]) -> Sound {
    let reverse = |channel: &Vec<f32>| channel.iter().rev().copied().collect();
    sound.iter().map(reverse).collect()
}

#[test]
fn reverse_playback_is_heard_as_the_reversed_sound_filtered() {
    const FRAMES: usize = 9800;
    let input = noise(5, 2, FRAMES, 0.2);
    for element in &ELEMENTS[..2] {
        let mut rig = Rig::new(element, 48000, 2);
        let mut segment = gst::FormattedSegment::<ClockTime>::new();
        segment.set_rate(-1.0);
        segment.set_stop(rig.time(FRAMES as u64));
        rig.event(gst::event::Segment::new(&segment));
        for start in (0..FRAMES).step_by(700).rev() {
            rig.position = start as u64;
            rig.push(&part(&input, start..start + 700), &[700]);
        }
        rig.end_stream();

        // A sink plays each buffer from its end.
        let mut heard = silence(2, 0);
        let mut time = rig.time(FRAMES as u64);
        for buffer in rig.buffers() {
            let pts = buffer.pts().unwrap();
            assert!((pts + buffer.duration().unwrap()).absdiff(time) < ClockTime::USECOND);
            time = pts;
            heard = joined(&heard, &reversed(&rig.sound_of(&[buffer])));
        }
        assert!(heard == run(element, 48000, &reversed(&input)), "{element}");
    }
}
