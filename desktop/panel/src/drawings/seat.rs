//! The speakers, the listener and the sweet spot, from above.

use std::cell::RefCell;
use std::rc::Rc;

use adw::prelude::*;
use xtc_design::{Pose, Settings};

use super::pen::{BLUE, Drawn, ORANGE, Pen, area};

const HEAD_RADIUS_METERS: f64 = 0.09;
const MIN_HEAD_PIXELS: f64 = 14.0;
/// Half the width and half the length of where cancellation holds, roughly.
const SWEET_SPOT_METERS: [f64; 2] = [0.035, 0.25];
/// The room that is left behind the seat, and beside the speakers.
const BORDER_METERS: f64 = 0.27;
const TOP_PIXELS: f64 = 36.0;

#[derive(Clone, Default, PartialEq)]
struct Scene {
    span: f64,
    distance: f64,
    /// The listener's place in the settings.
    seat: Pose,
    /// Where a tracker sees the head, from there.
    tracked: Pose,
    /// The two tape measurements, as the user writes them.
    measurements: Option<[String; 2]>,
}

#[derive(Clone)]
pub(crate) struct SeatDrawing {
    pub area: gtk::DrawingArea,
    scene: Rc<RefCell<Scene>>,
}

impl SeatDrawing {
    pub(crate) fn new(height: i32) -> Self {
        let scene = Rc::<RefCell<Scene>>::default();
        let drawn = Rc::clone(&scene);
        let description = "The two speakers, your head and the sweet spot, from above";
        let area = area(height, description, move |pen| drawn.borrow().draw(pen));
        Self { area, scene }
    }

    pub(crate) fn show_settings(&self, settings: &Settings) {
        self.change(|scene| {
            scene.span = settings.effective_span();
            scene.distance = settings.distance;
            scene.seat = Pose::of(settings);
        });
    }

    pub(crate) fn show_pose(&self, pose: Option<[f64; 3]>) {
        let [x, y, yaw] = pose.unwrap_or_default();
        self.change(|scene| scene.tracked = Pose { x, y, yaw });
    }

    pub(crate) fn show_measurements(&self, spacing: String, distance: String) {
        self.change(|scene| scene.measurements = Some([spacing, distance]));
    }

    fn change(&self, change: impl FnOnce(&mut Scene)) {
        let earlier = self.scene.borrow().clone();
        change(&mut self.scene.borrow_mut());
        if *self.scene.borrow() != earlier {
            self.area.queue_draw();
        }
    }
}

impl Scene {
    fn draw(&self, pen: &Pen) -> Drawn {
        let half_span = (self.span / 2.0).to_radians();
        let aside = self.distance * half_span.sin();
        let ahead = self.distance * half_span.cos();
        let fits_across = pen.width / 2.0 / (aside + BORDER_METERS);
        let scale = fits_across.min((pen.height - TOP_PIXELS) / (ahead + BORDER_METERS));
        let place = |x: f64, y: f64| {
            [
                pen.width / 2.0 + x * scale,
                TOP_PIXELS + (ahead - y) * scale,
            ]
        };
        let head = place(self.seat.x + self.tracked.x, self.seat.y + self.tracked.y);
        let speakers = [place(-aside, ahead), place(aside, ahead)];

        pen.cairo.set_line_width(1.5);
        for (speaker, side) in speakers.into_iter().zip([-1.0, 1.0]) {
            pen.color(pen.ink, 0.2);
            pen.line(speaker, head)?;
            draw_speaker(pen, speaker, side * half_span)?;
        }
        match &self.measurements {
            Some(measurements) => draw_measurements(pen, measurements, speakers, head)?,
            // The sweet spot goes wherever the filter takes the head to be.
            None => {
                pen.color(BLUE, 0.35);
                pen.ellipse(head, SWEET_SPOT_METERS.map(|meters| meters * scale + 3.0))?;
                let [x, y] = head;
                pen.color(pen.ink, 0.7);
                pen.text(
                    "sweet spot",
                    [x + 0.05 * scale + 8.0, y + 0.19 * scale],
                    0.0,
                )?;
            }
        }
        pen.color(ORANGE, 1.0);
        let radius = (HEAD_RADIUS_METERS * scale).max(MIN_HEAD_PIXELS);
        pen.head(head, radius, self.seat.yaw + self.tracked.yaw)
    }
}

/// Its front is at the point, and faces the seat.
fn draw_speaker(pen: &Pen, [x, y]: [f64; 2], radians: f64) -> Drawn {
    pen.cairo.save()?;
    pen.cairo.translate(x, y);
    pen.cairo.rotate(radians);
    pen.color(pen.ink, 0.75);
    pen.cairo.rectangle(-11.0, -26.0, 22.0, 20.0);
    pen.cairo.move_to(-4.0, -6.0);
    pen.cairo.line_to(4.0, -6.0);
    pen.cairo.line_to(10.0, 0.0);
    pen.cairo.line_to(-10.0, 0.0);
    pen.cairo.fill()?;
    pen.cairo.restore()
}

fn draw_measurements(
    pen: &Pen,
    [spacing, distance]: &[String; 2],
    [left, right]: [[f64; 2]; 2],
    head: [f64; 2],
) -> Drawn {
    pen.cairo.set_line_width(2.5);
    pen.color(BLUE, 1.0);
    pen.line(left, right)?;
    pen.line(right, head)?;
    pen.color(pen.ink, 1.0);
    pen.text(spacing, [pen.width / 2.0, left[1] + 14.0], 0.5)?;
    let middle = [
        (right[0] + head[0]) / 2.0 + 12.0,
        (right[1] + head[1]) / 2.0 + 4.0,
    ];
    pen.text(distance, middle, 0.0)
}
