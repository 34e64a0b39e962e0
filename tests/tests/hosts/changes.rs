//! Settings that change while the sound plays.

use gst::ClockTime;
use gst::prelude::*;
use gst_controller::prelude::*;
use gst_controller::{DirectControlBinding, InterpolationControlSource, InterpolationMode};
use xtc_tests::check;
use xtc_tests::programs::eventually;
use xtc_tests::rig::{Rig, run, under_changes};
use xtc_tests::signal::*;

/// Takes a property through `values`, over and over, holding each for some steps of 10 ms.
/// That must be heard, and must not click.
fn assert_smooth(
    description: &str,
    property: &str,
    values: &[impl ToString],
    steps_each: usize,
    most_clicks_db: f64,
) {
    let steady = under_changes(description, 0.2, |_, _| {});
    let changing = under_changes(description, 0.2, |rig, step| {
        let value = &values[step / steps_each % values.len()];
        rig.set(property, value.to_string());
    });
    let effect = error_db(&changing, &steady);
    check!(effect, -13.5.., "the effect of {property}");
    check!(clicks_db(&changing, 0.1), ..most_clicks_db, "its clicks");
}

#[test]
fn changes_to_xtcfilter_do_not_click() {
    let widening: Vec<u32> = (5..95).collect();
    assert_smooth("xtcfilter", "span", &widening, 2, -120.0);
    assert_smooth("xtcfilter", "span", &[3, 120], 3, -116.0);
    assert_smooth("xtcfilter", "bypass", &[true, false], 7, -118.0);
    assert_smooth("xtcfilter", "gain", &[-30, 0], 7, -96.0);
    assert_smooth("xtcfilter", "model", &xtc_tests::MODELS, 5, -120.0);
}

#[test]
fn changes_to_racefilter_do_not_click() {
    let race = "racefilter limiter=false";
    assert_smooth(race, "delay", &[30.0, 200.5, 1000.0], 4, -113.0);
    assert_smooth(race, "attenuation", &[0.5, 20.0, 3.0], 4, -116.5);
    assert_smooth(race, "bypass", &[true, false, true], 4, -119.0);
    assert_smooth(race, "low-frequency", &[0, 20, 900], 4, -113.5);
}

#[test]
fn changes_do_not_click_with_the_limiter_at_work() {
    let narrow = |rig: &Rig, step| rig.set("span", 60.0 - step as f64 / 3.1);
    let output = under_changes("xtcfilter", 1.0, narrow);
    check!(clicks_db(&output, 0.5), ..-98.8, "clicks");
}

#[test]
fn a_controller_arrives_at_the_filter_that_the_property_would_give() {
    let mut rig = Rig::ahead_of_the_clock("xtcfilter", 48000, 2);
    let ramp = InterpolationControlSource::new();
    ramp.set_mode(InterpolationMode::Linear);
    assert!(ramp.set(ClockTime::ZERO, 10.0));
    assert!(ramp.set(ClockTime::SECOND, 40.0));
    let binding = DirectControlBinding::new_absolute(&rig.element, "span", &ramp);
    rig.element.add_control_binding(&binding).unwrap();

    let input = noise(7, 2, 144_000, 0.2);
    rig.push(&input, &[1024]);
    let end = part(&rig.finish(), 120_000..);
    let expected = part(&run("xtcfilter span=40", 48000, &input), 120_000..);
    check!(error_db(&end, &expected), ..-120.0, "at the end");
}

#[test]
fn an_impossible_change_warns_once_and_the_last_good_filter_stays() {
    let input = noise(8, 2, 192_000, 0.2);
    let undisturbed = run("xtcfilter span=30", 48000, &input);
    for (property, value, words) in [
        ("low-frequency", "15000", "high-frequency"),
        ("hrtf-file", "missing.sofa", "missing.sofa"),
        ("method", "kirkeby", "next start"),
    ] {
        let mut rig = Rig::ahead_of_the_clock("xtcfilter span=30", 48000, 2);
        rig.push(&part(&input, ..96000), &[1024]);
        rig.set(property, value);
        rig.push(&part(&input, 96000..), &[1024]);
        assert!(rig.finish() == undisturbed, "{property}");

        let mut messages = Vec::new();
        eventually("it warns", || {
            messages.extend(rig.messages());
            !messages.is_empty()
        });
        assert_eq!(messages.len(), 1, "{messages:?}");
        assert!(messages[0].contains(words), "{messages:?}");
    }
}

/// Such a filter is primed over many blocks, and short buffers each take a share of that work.
#[test]
fn a_long_filter_changes_alike_in_buffers_of_any_size_and_without_a_click() {
    let description = "xtcfilter method=kirkeby taps=65536 listener-x=0.05";
    let tone = left_only(sine(1000.0, 48000, 96000, 0.1));
    let play = |sizes: &[usize]| {
        let mut rig = Rig::ahead_of_the_clock(description, 48000, 2);
        rig.push(&tone, sizes);
        rig.set("span", 40);
        rig.push(&tone, sizes);
        rig.finish()
    };
    let changed = play(&[1024]);
    assert!(changed == play(&[7, 64, 100, 33]));
    // The tone's own start and end are left out.
    let clicks = clicks_db(&part(&changed, 48000..144000), 0.05);
    check!(clicks, ..-105.5, "clicks");

    let fresh = run(
        &format!("{description} span=40"),
        48000,
        &joined(&tone, &tone),
    );
    let error_at = |start: usize| {
        let frames = start..start + 4800;
        error_db(&part(&changed, frames.clone()), &part(&fresh, frames))
    };
    check!(error_at(48000), -20.0.., "before the change");
    check!(error_at(144000), ..-110.0, "after it");
}
