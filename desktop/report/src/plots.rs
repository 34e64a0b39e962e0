//! What each of the page's line plots shows. Their labels are our own words, never a user's.

use std::ops::RangeInclusive;

use anyhow::Result;
use plotters::prelude::{BindKeyPoints, IntoLogRange, RGBColor};
use xtc_design::analysis::Transfer;
use xtc_engine::Impulses;

use crate::line_plot::{Line, LinePlot};
use crate::study::Study;

// Okabe and Ito's colors, which stay apart for color-blind readers.
const BLUE: RGBColor = RGBColor(0, 114, 178);
const VERMILION: RGBColor = RGBColor(213, 94, 0);
const GREEN: RGBColor = RGBColor(0, 158, 115);
const PURPLE: RGBColor = RGBColor(204, 121, 167);
const GRAY: RGBColor = RGBColor(110, 110, 110);

const FREQUENCY_TICKS_HZ: [f64; 9] = [50.0, 100.0, 250.0, 500.0, 1e3, 2e3, 4e3, 8e3, 16e3];
/// The part of an impulse response that is shown, around the filter's delay.
const SHOWN_MS: RangeInclusive<f64> = -1.0..=3.0;

/// The separation in each case, and that of plain stereo.
pub(super) fn separation(study: &Study) -> Result<String> {
    let mut lines = Vec::new();
    for (case, color) in study.cases.iter().zip([BLUE, VERMILION, GREEN, PURPLE]) {
        lines.push(Line {
            name: case.kind,
            color,
            points: study.filter.separation_curve(&case.plant),
        });
    }
    lines.push(Line {
        name: "plain stereo",
        color: GRAY,
        points: Transfer::plain().separation_curve(&study.best_case().plant),
    });
    plot_by_frequency(&lines, "separation, dB")
}

/// The filter's gain for a centered sound and for the side signal.
pub(super) fn tone(study: &Study) -> Result<String> {
    let center = Line {
        name: "center (L = R)",
        color: BLUE,
        points: study.filter.tone_curve([1.0, 1.0]),
    };
    let side = Line {
        name: "side (L = -R)",
        color: VERMILION,
        points: study.filter.tone_curve([1.0, -1.0]),
    };
    plot_by_frequency(&[center, side], "gain, dB")
}

/// The paths from the left input to both front speakers.
pub(super) fn impulse_responses(study: &Study) -> Result<String> {
    let direct = Line {
        name: "left to left",
        color: BLUE,
        points: taps_from_left(&study.impulses, 0),
    };
    let cross = Line {
        name: "left to right",
        color: VERMILION,
        points: taps_from_left(&study.impulses, 1),
    };
    let plot = LinePlot {
        lines: &[direct, cross],
        x_title: "ms",
        x_label: f64::to_string,
        y_title: "amplitude",
        y_step: 0.1,
    };
    plot.to_svg(*SHOWN_MS.start()..*SHOWN_MS.end())
}

/// The time in milliseconds and the value of each tap that is shown.
fn taps_from_left(impulses: &Impulses, output: usize) -> Vec<(f64, f64)> {
    let mut points = Vec::new();
    for (index, &tap) in impulses.taps[0][output].iter().enumerate() {
        let frames_after_delay = index as f64 - impulses.delay as f64;
        let ms = 1e3 * frames_after_delay / f64::from(impulses.rate);
        if SHOWN_MS.contains(&ms) {
            points.push((ms, f64::from(tap)));
        }
    }
    points
}

fn plot_by_frequency(lines: &[Line], y_title: &str) -> Result<String> {
    let plot = LinePlot {
        lines,
        x_title: "Hz",
        x_label: frequency_label,
        y_title,
        y_step: 5.0,
    };
    let axis = (31.0..16500.0).log_scale();
    plot.to_svg(axis.with_key_points(FREQUENCY_TICKS_HZ.to_vec()))
}

fn frequency_label(&hz: &f64) -> String {
    if hz < 1e3 {
        format!("{hz}")
    } else {
        format!("{}k", hz / 1e3)
    }
}
