//! The speakers and the listener from above, with the two tape measurements.

use std::cell::RefCell;
use std::rc::Rc;

use adw::prelude::*;

use super::pen::{BLUE, Drawn, ORANGE, Pen, area};

const HEIGHT: i32 = 190;
const HEAD_RADIUS_METERS: f64 = 0.09;
const MIN_HEAD_PIXELS: f64 = 14.0;
/// The room that is left behind the seat, and beside the speakers.
const BORDER_METERS: f64 = 0.2;
const TOP_PIXELS: f64 = 36.0;

struct Scene {
    spacing_meters: f64,
    distance_meters: f64,
    /// The same two, as the user writes them.
    texts: [String; 2],
}

#[derive(Clone)]
pub(crate) struct SeatDrawing {
    pub area: gtk::DrawingArea,
    scene: Rc<RefCell<Scene>>,
}

impl SeatDrawing {
    pub(crate) fn new() -> Self {
        let scene = Rc::new(RefCell::new(Scene {
            spacing_meters: 0.6,
            distance_meters: 0.8,
            texts: Default::default(),
        }));
        let drawn = Rc::clone(&scene);
        let description = "The two speakers and your head, from above";
        let area = area(HEIGHT, description, move |pen| drawn.borrow().draw(pen));
        Self { area, scene }
    }

    /// With no lengths that fit together, the last ones stay, and the drawing is dimmed.
    pub(crate) fn show(&self, meters: Option<[f64; 2]>, texts: [String; 2]) {
        let mut scene = self.scene.borrow_mut();
        if let Some([spacing, distance]) = meters {
            scene.spacing_meters = spacing;
            scene.distance_meters = distance;
        }
        scene.texts = texts;
        self.area
            .set_opacity(if meters.is_some() { 1.0 } else { 0.4 });
        self.area.queue_draw();
    }
}

impl Scene {
    fn draw(&self, pen: &Pen) -> Drawn {
        let aside = self.spacing_meters / 2.0;
        let half_span = (aside / self.distance_meters).min(1.0).asin();
        let ahead = self.distance_meters * half_span.cos();
        let fits_across = pen.width / 2.0 / (aside + BORDER_METERS);
        let scale = fits_across.min((pen.height - TOP_PIXELS) / (ahead + BORDER_METERS));
        let middle = pen.width / 2.0;
        let head = [middle, TOP_PIXELS + ahead * scale];
        let left = [middle - aside * scale, TOP_PIXELS];
        let right = [middle + aside * scale, TOP_PIXELS];

        pen.speaker(left, -half_span)?;
        pen.speaker(right, half_span)?;
        pen.cairo.set_line_width(1.5);
        pen.color(pen.ink, 0.2);
        pen.line(left, head)?;
        pen.cairo.set_line_width(2.5);
        pen.color(BLUE, 1.0);
        pen.line(left, right)?;
        pen.line(right, head)?;
        pen.color(ORANGE, 1.0);
        pen.head(head, (HEAD_RADIUS_METERS * scale).max(MIN_HEAD_PIXELS), 0.0)?;

        let [spacing, distance] = &self.texts;
        pen.color(pen.ink, 1.0);
        pen.text(spacing, [middle, TOP_PIXELS - 14.0], 0.5)?;
        let beside = [
            (right[0] + head[0]) / 2.0 + 12.0,
            (right[1] + head[1]) / 2.0 + 10.0,
        ];
        pen.text(distance, beside, 0.0)
    }
}
