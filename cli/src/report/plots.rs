//! Line plots, as SVG. Their labels are our own words, never a user's.

use anyhow::Result;
use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::prelude::*;
use xtc_design::analysis::Transfer;

use super::figures::Study;

const SIZE: (u32, u32) = (520, 360);
const FONT: (&str, u32) = ("sans-serif", 17);
/// Okabe and Ito's colors, which stay apart for color-blind readers, and a gray.
const COLORS: [RGBColor; 4] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
];
const GRAY: RGBColor = RGBColor(110, 110, 110);
const LEGEND_HEIGHT: u32 = 48;

type Line = (&'static str, RGBColor, Vec<(f64, f64)>);

pub(super) fn separation(study: &Study) -> Result<String> {
    let cases = study
        .cases
        .iter()
        .zip(COLORS)
        .map(|(case, color)| (case.kind, color, study.filter.separation_curve(&case.plant)));
    let plain = (
        "plain stereo",
        GRAY,
        Transfer::plain().separation_curve(&study.cases[0].plant),
    );
    by_frequency(&cases.chain([plain]).collect::<Vec<_>>(), "separation, dB")
}

pub(super) fn tone(study: &Study) -> Result<String> {
    let inputs = [
        ("center (L = R)", [1.0, 1.0]),
        ("side (L = -R)", [1.0, -1.0]),
    ];
    let lines = inputs
        .into_iter()
        .zip(COLORS)
        .map(|((name, input), color)| (name, color, study.filter.tone_curve(input)));
    by_frequency(&lines.collect::<Vec<_>>(), "gain, dB")
}

pub(super) fn impulses(study: &Study) -> Result<String> {
    const SPAN_MS: (f64, f64) = (-1.0, 3.0);
    let time = |at: usize| {
        1e3 * (at as f64 - study.impulses.delay as f64) / f64::from(study.impulses.rate)
    };
    let line = |((name, taps), color): ((_, &Vec<f32>), _)| {
        let points = taps
            .iter()
            .enumerate()
            .map(|(at, &tap)| (time(at), f64::from(tap)));
        (
            name,
            color,
            points
                .filter(|point| (SPAN_MS.0..=SPAN_MS.1).contains(&point.0))
                .collect(),
        )
    };
    let lines: Vec<Line> = ["left to left", "left to right"]
        .into_iter()
        .zip(&study.impulses.taps[0])
        .zip(COLORS)
        .map(line)
        .collect();
    plot(
        &lines,
        SPAN_MS.0..SPAN_MS.1,
        ["ms", "amplitude"],
        0.1,
        &|ms| format!("{ms}"),
    )
}

fn by_frequency(lines: &[Line], quantity: &str) -> Result<String> {
    let axis = (31.0..16500.0)
        .log_scale()
        .with_key_points(vec![50.0, 100.0, 250.0, 500.0, 1e3, 2e3, 4e3, 8e3, 16e3]);
    plot(lines, axis, ["Hz", quantity], 5.0, &|&hz| {
        if hz < 1e3 {
            format!("{hz}")
        } else {
            format!("{}k", hz / 1e3)
        }
    })
}

/// The vertical axis runs between multiples of `step`.
fn plot<X>(
    lines: &[Line],
    axis: X,
    [across, up]: [&str; 2],
    step: f64,
    label: &dyn Fn(&f64) -> String,
) -> Result<String>
where
    X: AsRangedCoord<Value = f64>,
    X::CoordDescType: ValueFormatter<f64>,
{
    let values = || lines.iter().flat_map(|line| &line.2).map(|point| point.1);
    let top = (values().fold(0.0, f64::max) / step + 0.1).ceil() * step;
    let bottom = ((values().fold(0.0, f64::min) / step).floor() * step).max(top - 60.0);
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        area.fill(&WHITE)?;
        let (legend, body) = area.split_vertically(LEGEND_HEIGHT);
        let mut chart = ChartBuilder::on(&body)
            .margin(6)
            .margin_right(18)
            .x_label_area_size(44)
            .y_label_area_size(58)
            .build_cartesian_2d(axis, bottom..top)?;
        let mut mesh = chart.configure_mesh();
        let height = |value: &f64| format!("{}", (value * 100.0).round() / 100.0 + 0.0);
        mesh.x_desc(across)
            .y_desc(up)
            .x_label_formatter(label)
            .y_label_formatter(&height)
            .y_labels(8)
            .label_style(FONT);
        mesh.light_line_style(TRANSPARENT)
            .bold_line_style(BLACK.mix(0.1))
            .draw()?;
        for (index, (name, color, points)) in (0..).zip(lines) {
            chart.draw_series(LineSeries::new(
                points.iter().map(|&(x, y)| (x, y.max(bottom))),
                color.stroke_width(2),
            ))?;
            let (x, y) = (24 + index % 3 * 172, 14 + index / 3 * 21);
            legend.draw(&PathElement::new(
                [(x, y), (x + 18, y)],
                color.stroke_width(4),
            ))?;
            legend.draw(&Text::new(*name, (x + 24, y - 6), FONT))?;
        }
        area.present()?;
    }
    Ok(svg)
}
