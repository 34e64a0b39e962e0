//! The speakers and the listener from above, as SVG.

use xtc_design::{Pose, Settings};

use crate::svg;

// The drawing's room, in pixels. The captions stand above and below it.
const CENTER_X: f64 = svg::WIDTH as f64 / 2.0;
const BOTTOM_Y: f64 = 290.0;
const DEPTH: f64 = 230.0;
const HALF_WIDTH: f64 = 200.0;
/// A scene smaller than this is not magnified any further.
const MIN_EXTENT_METERS: f64 = 0.3;

/// A cabinet and its horn, facing down, with the origin at the horn's mouth.
const SPEAKER_SHAPE: &str = r##"d="M-8-24h16v12l6 12h-28l6-12z" fill="#333""##;
/// Ears, a nose and a head of radius 1, facing up.
const HEAD_SHAPE: &str =
    r#"<ellipse rx="1.2" ry="0.28"/><path d="M-.3-.9L0-1.35L.3-.9"/><circle r="1"/>"#;

/// A place in the picture, in pixels from the top left.
#[derive(Clone, Copy)]
pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
}

/// Maps the room onto the picture.
struct View {
    pixels_per_meter: f64,
    seat_y: f64,
}

impl View {
    /// The closest view that shows the seat, the listener, and speakers this far from the seat.
    fn fit(speaker_right_meters: f64, speaker_forward_meters: f64, listener: Pose) -> Self {
        let front_meters = speaker_forward_meters.max(listener.y);
        let back_meters = listener.y.min(0.0);
        let depth_meters = (front_meters - back_meters).max(MIN_EXTENT_METERS);
        let side_meters = speaker_right_meters.max(listener.x.abs());
        let half_width_meters = side_meters.max(MIN_EXTENT_METERS);
        let pixels_per_meter = (DEPTH / depth_meters).min(HALF_WIDTH / half_width_meters);
        Self {
            pixels_per_meter,
            seat_y: BOTTOM_Y + back_meters * pixels_per_meter,
        }
    }

    /// Where a place that is this far from the seat is drawn.
    fn point(&self, right_meters: f64, forward_meters: f64) -> Point {
        Point {
            x: CENTER_X + right_meters * self.pixels_per_meter,
            y: self.seat_y - forward_meters * self.pixels_per_meter,
        }
    }
}

pub(super) fn draw(settings: &Settings) -> String {
    let span_degrees = settings.effective_span();
    let azimuth_degrees = span_degrees / 2.0;
    let right_meters = settings.distance * azimuth_degrees.to_radians().sin();
    let forward_meters = settings.distance * azimuth_degrees.to_radians().cos();
    let listener = Pose::of(settings);

    let view = View::fit(right_meters, forward_meters, listener);
    let left = view.point(-right_meters, forward_meters);
    let right = view.point(right_meters, forward_meters);

    let spacing_cm = 200.0 * right_meters;
    let distance = settings.distance;
    let top_caption = format!("{spacing_cm:.0} cm apart");
    let bottom_caption = format!("{span_degrees:.0}° span, {distance} m to each speaker");

    let mut elements = span_wedge(left, view.seat_y, right);
    elements += &speaker(left, -azimuth_degrees);
    elements += &speaker(right, azimuth_degrees);
    elements += &head(&view, listener, settings.head_radius);
    elements += &caption(22, &top_caption);
    elements += &caption(348, &bottom_caption);
    svg::picture(&elements)
}

/// The angle that the speakers make at the seat.
fn span_wedge(left: Point, seat_y: f64, right: Point) -> String {
    let outline = format!(
        "M{:.1} {:.1}L{CENTER_X} {seat_y:.1}L{:.1} {:.1}",
        left.x, left.y, right.x, right.y
    );
    format!(r##"<path d="{outline}" fill="#e3f0f9" stroke="#0072b2" stroke-dasharray="5 4"/>"##)
}

pub(crate) fn speaker(center: Point, clockwise_degrees: f64) -> String {
    let placement = placement(center, clockwise_degrees);
    format!(r#"<path transform="{placement}" {SPEAKER_SHAPE}/>"#)
}

fn head(view: &View, listener: Pose, radius_meters: f64) -> String {
    // True to scale, the head could be too small to see, or hide the speakers.
    let radius = (radius_meters * view.pixels_per_meter).clamp(9.0, 30.0);
    // Yaw counts to the left.
    head_at(view.point(listener.x, listener.y), -listener.yaw, radius)
}

pub(crate) fn head_at(center: Point, clockwise_degrees: f64, radius: f64) -> String {
    let placement = placement(center, clockwise_degrees);
    let style = r##"fill="#f4d9c0" stroke="#333" stroke-width="0.06""##;
    format!("\n<g transform=\"{placement} scale({radius:.1})\" {style}>\n{HEAD_SHAPE}</g>\n")
}

fn placement(Point { x, y }: Point, clockwise_degrees: f64) -> String {
    format!("translate({x:.1} {y:.1}) rotate({clockwise_degrees:.1})")
}

fn caption(y: u32, text: &str) -> String {
    format!(r#"<text x="{CENTER_X}" y="{y}">{text}</text>"#)
}
