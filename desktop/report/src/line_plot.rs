//! Draws lines on a grid, with a legend above, as SVG.

use std::ops::Range;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::prelude::*;

use crate::svg;

const FONT: (&str, u32) = ("sans-serif", 17);
/// A deeper notch is cut off, so that it does not flatten the rest of the plot.
const MAX_Y_RANGE: f64 = 60.0;

const LEGEND_COLUMNS: i32 = 3;
// In pixels.
const LEGEND_HEIGHT: u32 = 48;
const LEGEND_COLUMN_WIDTH: i32 = 172;
const LEGEND_ROW_HEIGHT: i32 = 21;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

pub(super) struct Line {
    pub name: &'static str,
    pub color: RGBColor,
    /// Each is an x and a y.
    pub points: Vec<(f64, f64)>,
}

pub(super) struct LinePlot<'a> {
    pub lines: &'a [Line],
    pub x_title: &'a str,
    /// Writes the value at a tick of the horizontal axis.
    pub x_label: fn(&f64) -> String,
    pub y_title: &'a str,
    /// The vertical axis runs between multiples of this.
    pub y_step: f64,
}

impl LinePlot<'_> {
    /// Draws the plot over `x_axis`, which may be linear or logarithmic.
    pub(super) fn to_svg<X>(&self, x_axis: X) -> Result<String>
    where
        X: AsRangedCoord<Value = f64>,
        X::CoordDescType: ValueFormatter<f64>,
    {
        let mut text = String::new();
        // The drawing areas borrow the text until the end of this block.
        {
            let backend = SVGBackend::with_string(&mut text, (svg::WIDTH, svg::HEIGHT));
            let picture = backend.into_drawing_area();
            picture.fill(&WHITE)?;
            let (legend, body) = picture.split_vertically(LEGEND_HEIGHT);
            self.draw(&legend, &body, x_axis)?;
            picture.present()?;
        }
        Ok(text)
    }

    fn draw<X>(&self, legend: &Area, body: &Area, x_axis: X) -> Result<()>
    where
        X: AsRangedCoord<Value = f64>,
        X::CoordDescType: ValueFormatter<f64>,
    {
        let y_axis = self.y_range();
        let bottom = y_axis.start;
        let mut chart = ChartBuilder::on(body)
            .margin(6)
            .margin_right(18)
            .x_label_area_size(44)
            .y_label_area_size(58)
            .build_cartesian_2d(x_axis, y_axis)?;
        chart
            .configure_mesh()
            .x_desc(self.x_title)
            .y_desc(self.y_title)
            .x_label_formatter(&self.x_label)
            .y_label_formatter(&y_label)
            .y_labels(8)
            .label_style(FONT)
            .light_line_style(TRANSPARENT)
            .bold_line_style(BLACK.mix(0.1))
            .draw()?;
        for (index, line) in self.lines.iter().enumerate() {
            let points = line.points.iter().map(|&(x, y)| (x, y.max(bottom)));
            chart.draw_series(LineSeries::new(points, line.color.stroke_width(2)))?;
            draw_legend_entry(legend, index as i32, line)?;
        }
        Ok(())
    }

    /// A range that holds zero and the lines, with a little room above the highest point.
    fn y_range(&self) -> Range<f64> {
        let mut lowest = 0.0;
        let mut highest = 0.0;
        for &(_, y) in self.lines.iter().flat_map(|line| &line.points) {
            lowest = f64::min(lowest, y);
            highest = f64::max(highest, y);
        }
        let top = (highest / self.y_step + 0.1).ceil() * self.y_step;
        let bottom = (lowest / self.y_step).floor() * self.y_step;
        bottom.max(top - MAX_Y_RANGE)..top
    }
}

fn y_label(value: &f64) -> String {
    let rounded = (value * 100.0).round() / 100.0;
    // Adding zero turns -0 into 0.
    (rounded + 0.0).to_string()
}

/// A short stroke in the line's color, and its name.
fn draw_legend_entry(legend: &Area, index: i32, line: &Line) -> Result<()> {
    let x = 24 + index % LEGEND_COLUMNS * LEGEND_COLUMN_WIDTH;
    let y = 14 + index / LEGEND_COLUMNS * LEGEND_ROW_HEIGHT;
    let stroke = PathElement::new([(x, y), (x + 18, y)], line.color.stroke_width(4));
    legend.draw(&stroke)?;
    legend.draw(&Text::new(line.name, (x + 24, y - 6), FONT))?;
    Ok(())
}
