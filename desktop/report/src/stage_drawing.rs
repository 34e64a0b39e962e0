//! Where sounds are heard around the seat, from above, as SVG.
//!
//! Each sound has a half circle of its own, so that no mark hides another sound's.

use crate::seat_drawing::{Point, head_at, speaker};
use crate::stage::{Cues, Placement, Source};
use crate::svg;

// In pixels.
const SEAT: Point = Point {
    x: svg::WIDTH as f64 / 2.0,
    y: 270.0,
};
const HEAD_RADIUS: f64 = 16.0;
const INNER_RADIUS: f64 = 75.0;
const OUTER_RADIUS: f64 = 195.0;
const SPEAKER_RADIUS: f64 = 212.0;
const SCALE_RADIUS: f64 = 246.0;
const LEGEND_Y: f64 = 335.0;

const SCALE_DEGREES: [f64; 7] = [-90.0, -60.0, -30.0, 0.0, 30.0, 60.0, 90.0];
const FILTERED_COLOR: &str = "#0072b2";
const PLAIN_COLOR: &str = "#d55e00";
const GRID_STYLE: &str = r##"fill="none" stroke="#d5dade""##;

/// The sounds go from the innermost half circle to the outermost.
pub(crate) fn draw(placements: &[Placement], span_degrees: f64) -> String {
    let mut elements = scale();
    for azimuth in [-span_degrees / 2.0, span_degrees / 2.0] {
        elements += &speaker(around_seat(azimuth, SPEAKER_RADIUS), azimuth);
    }
    let spacing = (OUTER_RADIUS - INNER_RADIUS) / (placements.len() - 1) as f64;
    for (index, placement) in placements.iter().enumerate() {
        elements += &half_circle(placement, INNER_RADIUS + spacing * index as f64);
    }
    elements += &head_at(SEAT, 0.0, HEAD_RADIUS);
    elements += &legend();
    svg::picture(&elements)
}

/// The point that is `radius` pixels from the seat, and `azimuth` degrees to the right.
fn around_seat(azimuth: f64, radius: f64) -> Point {
    Point {
        x: SEAT.x + radius * azimuth.to_radians().sin(),
        y: SEAT.y - radius * azimuth.to_radians().cos(),
    }
}

/// Spokes, each with its angle.
fn scale() -> String {
    let mut elements = String::new();
    for azimuth in SCALE_DEGREES {
        let Point { x, y } = around_seat(azimuth, SPEAKER_RADIUS);
        let spoke = format!("M{} {}L{x:.1} {y:.1}", SEAT.x, SEAT.y);
        elements += &format!(r#"<path d="{spoke}" {GRID_STYLE}/>"#);
        let label = format!("{}°", azimuth.abs());
        elements += &small_text(around_seat(azimuth, SCALE_RADIUS), &label);
    }
    elements
}

/// One sound's marks on both sides, and its name under both ends.
fn half_circle(placement: &Placement, radius: f64) -> String {
    let mut elements = arc(-90.0, 90.0, radius, GRID_STYLE);
    for rightward in [-1.0, 1.0] {
        elements += &filtered_marks(placement.filtered, rightward, radius);
        if placement.plain.is_clear() {
            let azimuth = rightward * placement.plain.by_time_degrees;
            elements += &plain_mark(around_seat(azimuth, radius), azimuth);
        }
        let under_end = Point {
            x: SEAT.x + rightward * radius,
            y: SEAT.y + 20.0,
        };
        elements += &small_text(under_end, &short_label(placement.source));
    }
    elements
}

/// A band joins the two cues. A sound with no clear place gets a dashed one over its whole side.
fn filtered_marks(cues: Cues, rightward: f64, radius: f64) -> String {
    let by_time = rightward * cues.by_time_degrees;
    let by_level = rightward * cues.by_level_degrees;
    let band = format!(r#"fill="none" stroke="{FILTERED_COLOR}" stroke-width="8" opacity="0.3""#);
    let level_mark = level_mark(around_seat(by_level, radius));
    if cues.is_clear() {
        let time_mark = time_mark(around_seat(by_time, radius));
        arc(by_time, by_level, radius, &band) + &level_mark + &time_mark
    } else {
        let dashed = format!(r#"{band} stroke-dasharray="3 5""#);
        arc(0.0, rightward * 90.0, radius, &dashed) + &level_mark
    }
}

fn arc(from_azimuth: f64, to_azimuth: f64, radius: f64, style: &str) -> String {
    let left = around_seat(from_azimuth.min(to_azimuth), radius);
    let right = around_seat(from_azimuth.max(to_azimuth), radius);
    let outline = format!(
        "M{:.1} {:.1}A{radius:.1} {radius:.1} 0 0 1 {:.1} {:.1}",
        left.x, left.y, right.x, right.y
    );
    format!(r#"<path d="{outline}" {style}/>"#)
}

fn time_mark(Point { x, y }: Point) -> String {
    format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="5" fill="{FILTERED_COLOR}"/>"#)
}

fn level_mark(Point { x, y }: Point) -> String {
    let style = format!(r##"fill="#fff" stroke="{FILTERED_COLOR}" stroke-width="2""##);
    format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="5" {style}/>"#)
}

/// A stroke across the half circle.
fn plain_mark(Point { x, y }: Point, azimuth: f64) -> String {
    let placement = format!("translate({x:.1} {y:.1}) rotate({azimuth:.1})");
    let style = format!(r#"stroke="{PLAIN_COLOR}" stroke-width="2.5""#);
    format!(r#"<path transform="{placement}" d="M0-10V10" {style}/>"#)
}

fn short_label(source: Source) -> String {
    match source {
        Source::PanDb(f64::INFINITY) => "hard".into(),
        Source::PanDb(db) => format!("{db} dB"),
        Source::AzimuthDegrees(degrees) => format!("at {degrees}°"),
    }
}

fn small_text(Point { x, y }: Point, text: &str) -> String {
    let baseline = y + 4.0;
    format!(r##"<text x="{x:.1}" y="{baseline:.1}" font-size="12" fill="#555">{text}</text>"##)
}

fn legend() -> String {
    let at = |x| Point { x, y: LEGEND_Y };
    let entry = |x: f64, mark: String, name: &str| {
        let position = format!(r#"x="{}" y="{}""#, x + 12.0, LEGEND_Y + 5.0);
        format!(r#"{mark}<text {position} text-anchor="start">{name}</text>"#)
    };
    let entries = [
        entry(70.0, time_mark(at(70.0)), "by time"),
        entry(175.0, level_mark(at(175.0)), "by level"),
        entry(280.0, plain_mark(at(280.0), 0.0), "plain stereo, by time"),
    ];
    entries.concat()
}
