//! Formats, timestamps, events and states, on sample values.

use gst::prelude::*;
use gst::{BufferFlags, ClockTime};
use xtc_tests::check;
use xtc_tests::programs::Home;
use xtc_tests::rig::{self, Rig, run};
use xtc_tests::signal::*;

const BOTH: [&str; 2] = ["xtcfilter", "racefilter"];

fn pulled(sink: &gst_app::AppSink) -> Sound {
    let samples = std::iter::from_fn(|| sink.try_pull_sample(ClockTime::from_seconds(30)));
    from_bytes(
        &samples
            .flat_map(|sample| sample.buffer().unwrap().map_readable().unwrap().to_vec())
            .collect::<Vec<_>>(),
        2,
    )
}

fn float_sink() -> gst_app::AppSink {
    rig::element("appsink sync=false caps=audio/x-raw,format=F32LE,layout=interleaved")
        .downcast()
        .unwrap()
}

#[test]
fn every_format_and_layout_gives_the_same_sound() {
    let (home, input) = (Home::default(), noise(1, 2, 9000, 1.0));
    let path = home.write_wav("in.wav", 48000, &input);
    for (format, bound) in [
        ("S16LE", -75.0),
        ("S24LE", -115.0),
        ("S24_32LE", -115.0),
        ("S32LE", -120.0),
        ("F32LE", -140.0),
        ("F64LE", -140.0),
    ] {
        for (layout, element) in [
            ("interleaved", "xtcfilter gain=6"),
            ("non-interleaved", "xtcfilter gain=6"),
            ("non-interleaved", "racefilter"),
        ] {
            let caps = format!("audio/x-raw,format={format},layout={layout}");
            let convert = "audioconvert dithering=none";
            home.sh(&format!(
                "gst-launch-1.0 -q filesrc location={} ! wavparse ! {convert} ! {caps} ! {element} ! {caps} ! {convert} \
                 ! audio/x-raw,format=F32LE,layout=interleaved ! wavenc ! filesink location=out.wav",
                path.display()
            ));
            check!(
                error_db(&home.read_wav("out.wav"), &run(element, 48000, &input)),
                ..bound,
                "{caps}"
            );
        }
    }
}

#[test]
fn integers_saturate_and_never_wrap() {
    let mut rig = Rig::new("xtcfilter bypass=true limiter=false gain=12", 48000, 2);
    rig.set_format(48000, 2, "S16LE,layout=interleaved");
    let buffer = rig.buffer([20000i16, -20000].map(i16::to_le_bytes).concat(), 1);
    rig.harness.push(buffer).unwrap();
    rig.event(gst::event::Eos::new());
    assert_eq!(
        rig.buffers()[0].map_readable().unwrap().as_slice(),
        [i16::MAX, i16::MIN].map(i16::to_le_bytes).concat()
    );
}

#[test]
fn the_output_has_the_inputs_length_and_times_at_every_rate() {
    for rate in [8000, 11025, 44100, 48000, 88200, 384_000] {
        for (element, frames) in [
            ("xtcfilter", 20000),
            ("racefilter", 20000),
            ("xtcfilter", 3),
        ] {
            let mut rig = Rig::new(element, rate, 2);
            rig.position = 5 * u64::from(rate);
            rig.push(&noise(2, 2, frames, 0.1), &[441]);
            rig.event(gst::event::Eos::new());
            let mut position = 5 * u64::from(rate);
            for buffer in rig.buffers() {
                assert_eq!(buffer.pts(), Some(rig.time(position)));
                position += buffer.size() as u64 / 8;
                assert_eq!(
                    buffer.pts().opt_add(buffer.duration()),
                    Some(rig.time(position))
                );
            }
            assert_eq!(position, rig.position);
        }
    }
}

#[test]
fn buffers_need_no_timestamps_and_lose_their_gap_flag() {
    let (input, mut rig) = (noise(3, 2, 2000, 0.1), Rig::new("xtcfilter", 48000, 2));
    let mut gap = gst::Buffer::from_mut_slice(vec![0; 8000]);
    gap.make_mut().set_flags(BufferFlags::GAP);
    [gst::Buffer::from_mut_slice(to_bytes(&input)), gap]
        .into_iter()
        .for_each(|buffer| assert!(rig.harness.push(buffer).is_ok()));
    rig.event(gst::event::Eos::new());
    let buffers = rig.buffers();
    assert!(
        buffers
            .iter()
            .all(|buffer| buffer.pts().is_none() && !buffer.flags().contains(BufferFlags::GAP))
    );
    assert!(
        rig.sound_of(&buffers)
            == run(
                "xtcfilter",
                48000,
                &joined(&input, &vec![vec![0.0; 1000]; 2])
            )
    );
}

#[test]
fn a_break_pushes_the_held_sound_first_and_starts_afresh() {
    type Break = fn(&mut Rig);
    let breaks: [(&str, Break); 5] = [
        ("segment", Rig::new_segment),
        ("segment-done", |rig| {
            rig.event(gst::event::SegmentDone::new(ClockTime::SECOND))
        }),
        ("gap", |rig| {
            rig.event(
                gst::event::Gap::builder(rig.time(rig.position))
                    .duration(ClockTime::SECOND)
                    .build(),
            )
        }),
        ("discont", |rig| {
            let mut empty = rig.buffer(Vec::new(), 0);
            empty.make_mut().set_flags(BufferFlags::DISCONT);
            rig.harness.push(empty).unwrap();
        }),
        ("rate", |rig| {
            rig.set_format(44100, 2, "F32LE,layout=interleaved")
        }),
    ];
    let (first, second) = (noise(4, 2, 5000, 0.2), noise(5, 2, 5000, 0.2));
    for (element, (name, interrupt)) in BOTH
        .into_iter()
        .flat_map(|element| breaks.map(|each| (element, each)))
    {
        let mut rig = Rig::new(element, 48000, 2);
        rig.push(&first, &[700]);
        interrupt(&mut rig);
        assert!(
            rig.take() == run(element, 48000, &first),
            "{element} before {name}"
        );
        rig.position = 3 * u64::from(rig.rate);
        rig.push(&second, &[700]);
        rig.event(gst::event::Eos::new());
        let buffers = rig.buffers();
        assert_eq!(buffers[0].pts(), Some(ClockTime::from_seconds(3)));
        assert!(
            rig.sound_of(&buffers) == run(element, rig.rate, &second),
            "{element} after {name}"
        );
    }
}

#[test]
fn a_flush_leaves_no_trace_and_updates_break_nothing() {
    let input = noise(6, 2, 6000, 0.2);
    for element in BOTH {
        let mut rig = Rig::new(element, 48000, 2);
        rig.push(&noise(7, 2, 5000, 30.0), &[700]);
        rig.flush();
        rig.take();
        rig.push(&part(&input, ..3000), &[700]);
        let caps = "audio/x-raw,rate=48000,channels=2,format=F32LE,layout=interleaved,channel-mask=(bitmask)3";
        rig.event(gst::event::Caps::new(&caps.parse::<gst::Caps>().unwrap()));
        let mut longer = gst::FormattedSegment::<ClockTime>::new();
        longer.set_stop(ClockTime::from_seconds(100));
        rig.event(gst::event::Segment::new(&longer));
        rig.harness
            .push_upstream_event(gst::event::Reconfigure::new());
        rig.push(&part(&input, 3000..), &[700]);
        assert!(rig.finish() == run(element, 48000, &input));
    }
}

#[test]
fn samples_that_are_not_finite_are_silence() {
    let mut clean = noise(8, 2, 9000, 0.2);
    let mut dirty = clean.clone();
    for (at, bad) in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY]
        .into_iter()
        .enumerate()
    {
        (clean[at % 2][1000 + at], dirty[at % 2][1000 + at]) = (0.0, bad);
    }
    assert!(
        BOTH.into_iter()
            .all(|element| run(element, 48000, &dirty) == run(element, 48000, &clean))
    );
}

#[test]
fn playbin_plays_seeks_and_restarts() {
    let (home, input) = (Home::default(), noise(9, 2, 96000, 0.2));
    let uri = gst::glib::filename_to_uri(home.write_wav("in.wav", 48000, &input), None).unwrap();
    let (player, filter, sink) = (
        rig::element("playbin flags=audio"),
        rig::element("xtcfilter span=10"),
        float_sink(),
    );
    player.set_properties(&[
        ("uri", &uri),
        ("audio-filter", &filter),
        ("audio-sink", &sink),
    ]);

    player.set_state(gst::State::Playing).unwrap();
    assert!(pulled(&sink) == run("xtcfilter span=10", 48000, &input));
    player
        .seek_simple(
            gst::SeekFlags::FLUSH | gst::SeekFlags::ACCURATE,
            ClockTime::SECOND,
        )
        .unwrap();
    assert!(pulled(&sink) == run("xtcfilter span=10", 48000, &part(&input, 48000..)));

    player.set_state(gst::State::Null).unwrap();
    filter.set_property_from_str("method", "sibbald");
    player.set_state(gst::State::Playing).unwrap();
    assert!(pulled(&sink) == run("xtcfilter span=10 method=sibbald", 48000, &input));
    player.set_state(gst::State::Null).unwrap();
}
