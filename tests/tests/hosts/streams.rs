//! Formats, timestamps, events and states, on sample values.

use gst::{BufferFlags, ClockTime};
use xtc_tests::check;
use xtc_tests::programs::Home;
use xtc_tests::rig::{self, FLOAT, Rig, run};
use xtc_tests::signal::*;

const ELEMENTS: [&str; 2] = ["xtcfilter", "racefilter"];

#[test]
fn every_format_and_layout_gives_the_same_sound() {
    const CONVERT: &str = "audioconvert dithering=none";
    let home = Home::default();
    let input = noise(1, 2, 9000, 1.0);
    home.write_wav("in.wav", 48000, &input);
    for (format, bound_db) in [
        ("S16LE", -88.0),
        ("S24LE", -129.0),
        ("S24_32LE", -129.0),
        ("S32LE", -140.0),
        ("F32LE", -140.0),
        ("F64LE", -140.0),
        ("S16BE", -88.0),
        ("S24BE", -132.0),
        ("S24_32BE", -132.0),
        ("S32BE", -140.0),
        ("F32BE", -140.0),
        ("F64BE", -140.0),
        ("S8", -39.0),
        ("U8", -39.0),
    ] {
        for (layout, element) in [
            ("interleaved", "xtcfilter gain=6"),
            ("non-interleaved", "xtcfilter gain=6"),
            ("non-interleaved", "racefilter"),
        ] {
            let caps = format!("audio/x-raw,format={format},layout={layout}");
            home.sh(&format!(
                "gst-launch-1.0 -q filesrc location=in.wav ! wavparse \
                 ! {CONVERT} ! {caps} ! {element} ! {caps} ! {CONVERT} \
                 ! audio/x-raw,format={FLOAT} ! wavenc ! filesink location=out.wav"
            ));
            let error = error_db(&home.read_wav("out.wav"), &run(element, 48000, &input));
            check!(error, ..bound_db, "{element} on {caps}");
        }
    }
}

#[test]
fn integers_saturate_and_never_wrap() {
    let frame = |left: i16, right: i16| [left.to_le_bytes(), right.to_le_bytes()].concat();
    let mut rig = Rig::new("xtcfilter bypass=true limiter=false gain=12", 48000, 2);
    rig.set_format(48000, 2, "S16LE,layout=interleaved");
    let input = rig.buffer(frame(20000, -20000), 1);
    rig.harness.push(input).unwrap();
    rig.end_stream();
    let output = rig.buffers().remove(0);
    assert_eq!(*output.map_readable().unwrap(), frame(i16::MAX, i16::MIN));
}

fn assert_keeps_length_and_times(element: &str, rate: u32, frames: usize) {
    const FRAME_BYTES: u64 = 8;
    let start = 5 * u64::from(rate);
    let mut rig = Rig::new(element, rate, 2);
    rig.position = start;
    rig.push(&noise(2, 2, frames, 0.1), &[441]);
    rig.end_stream();
    let mut position = start;
    for buffer in rig.buffers() {
        let pts = buffer.pts().unwrap();
        assert_eq!(pts, rig.time(position));
        position += buffer.size() as u64 / FRAME_BYTES;
        assert_eq!(pts + buffer.duration().unwrap(), rig.time(position));
    }
    assert_eq!(position, rig.position);
}

#[test]
fn the_output_has_the_inputs_length_and_times_at_every_rate() {
    for rate in [8000, 11025, 44100, 48000, 88200, 384_000, 768_000] {
        assert_keeps_length_and_times("xtcfilter", rate, 20000);
        assert_keeps_length_and_times("racefilter", rate, 20000);
        // Shorter than the latency.
        assert_keeps_length_and_times("xtcfilter", rate, 3);
    }
}

#[test]
fn buffers_need_no_timestamps_and_lose_their_gap_flag() {
    let input = noise(3, 2, 2000, 0.1);
    let sound = gst_buffer(&input);
    let mut gap = gst_buffer(&silence(2, 1000));
    gap.make_mut().set_flags(BufferFlags::GAP);

    let mut rig = Rig::new("xtcfilter", 48000, 2);
    rig.harness.push(sound).unwrap();
    rig.harness.push(gap).unwrap();
    rig.end_stream();
    let buffers = rig.buffers();
    for buffer in &buffers {
        assert_eq!(buffer.pts(), None);
        assert!(!buffer.flags().contains(BufferFlags::GAP));
    }
    assert!(rig.sound_of(&buffers) == run("xtcfilter", 48000, &padded(&input, 1000)));
}

/// A buffer with no timestamps.
fn gst_buffer(sound: &Sound) -> gst::Buffer {
    rig::init();
    gst::Buffer::from_mut_slice(to_bytes(sound))
}

#[test]
fn a_flush_leaves_no_trace() {
    let input = noise(6, 2, 6000, 0.2);
    for element in ELEMENTS {
        let mut rig = Rig::new(element, 48000, 2);
        rig.push(&noise(7, 2, 5000, 30.0), &[700]);
        rig.flush();
        rig.take();
        rig.push(&input, &[700]);
        assert!(rig.finish() == run(element, 48000, &input), "{element}");
    }
}

#[test]
fn updates_of_the_caps_and_the_segment_are_no_break() {
    let input = noise(6, 2, 6000, 0.2);
    for element in ELEMENTS {
        let mut rig = Rig::new(element, 48000, 2);
        rig.push(&part(&input, ..3000), &[700]);

        let caps =
            format!("audio/x-raw,rate=48000,channels=2,format={FLOAT},channel-mask=(bitmask)3");
        rig.event(gst::event::Caps::new(&caps.parse::<gst::Caps>().unwrap()));
        let mut with_an_end = gst::FormattedSegment::<ClockTime>::new();
        with_an_end.set_stop(ClockTime::from_seconds(100));
        rig.event(gst::event::Segment::new(&with_an_end));
        let reconfigure = gst::event::Reconfigure::new();
        rig.harness.push_upstream_event(reconfigure);

        rig.push(&part(&input, 3000..), &[700]);
        assert!(rig.finish() == run(element, 48000, &input), "{element}");
    }
}

#[test]
fn samples_that_are_not_finite_are_silence() {
    let mut clean = noise(8, 2, 9000, 0.2);
    let mut dirty = clean.clone();
    for (channel, frame, bad) in [
        (0, 1000, f32::NAN),
        (1, 1001, f32::INFINITY),
        (0, 1002, f32::NEG_INFINITY),
    ] {
        clean[channel][frame] = 0.0;
        dirty[channel][frame] = bad;
    }
    for element in ELEMENTS {
        assert!(run(element, 48000, &dirty) == run(element, 48000, &clean));
    }
}
