//! Where sounds will be heard, around the listener's head, from above.

use std::cell::RefCell;
use std::f64::consts::FRAC_PI_2;
use std::rc::Rc;

use adw::prelude::*;
use xtc_design::{Pose, Settings};

use super::pen::{BLUE, Drawn, ORANGE, Pen, area};

const HEIGHT: i32 = 224;
const HEAD_PIXELS: f64 = 19.0;
/// Beside the half circle, above it, and behind the head.
const SIDE_PIXELS: f64 = 22.0;
const TOP_PIXELS: f64 = 22.0;
const BOTTOM_PIXELS: f64 = 28.0;
/// The speakers' distance, as a part of the half circle's radius.
const SPEAKER_PLACE: f64 = 0.68;

/// The sounds of a recording, each of which has a twin on the other side.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Stage {
    /// From the center outward. The last is the recording's left and right end.
    pub spots: Vec<Spot>,
    pub is_plain_stereo: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Spot {
    pub degrees: f64,
    /// If not, the sound is spread out around that direction.
    pub is_clear: bool,
}

#[derive(Clone, Default, PartialEq)]
struct Scene {
    span: f64,
    distance: f64,
    /// The listener's place in the settings.
    seat: Pose,
    /// Where a tracker sees the head, from there.
    tracked: Pose,
    stage: Stage,
}

#[derive(Clone)]
pub(crate) struct StageDrawing {
    pub area: gtk::DrawingArea,
    scene: Rc<RefCell<Scene>>,
}

impl StageDrawing {
    pub(crate) fn new() -> Self {
        let scene = Rc::<RefCell<Scene>>::default();
        let drawn = Rc::clone(&scene);
        let description = "Where sounds are heard around your head, from above";
        let area = area(HEIGHT, description, move |pen| drawn.borrow().draw(pen));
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

    pub(crate) fn show_stage(&self, stage: Stage) {
        self.change(|scene| scene.stage = stage);
    }

    fn change(&self, change: impl FnOnce(&mut Scene)) {
        let earlier = self.scene.borrow().clone();
        change(&mut self.scene.borrow_mut());
        if *self.scene.borrow() != earlier {
            self.area.queue_draw();
        }
    }
}

/// The half circle ahead of the seat.
struct Circle {
    center: [f64; 2],
    radius: f64,
}

impl Circle {
    /// `degrees` are to the right of straight ahead.
    fn place(&self, degrees: f64, radius: f64) -> [f64; 2] {
        let (sine, cosine) = degrees.to_radians().sin_cos();
        let [x, y] = self.center;
        [x + radius * sine, y - radius * cosine]
    }

    /// Adds the arc that reaches so far to either side to the path.
    fn arc(&self, pen: &Pen, degrees: f64) {
        let [x, y] = self.center;
        let reach = degrees.to_radians();
        let [from, to] = [-FRAC_PI_2 - reach, -FRAC_PI_2 + reach];
        pen.cairo.arc(x, y, self.radius, from, to);
    }
}

impl Scene {
    fn draw(&self, pen: &Pen) -> Drawn {
        let seat_y = pen.height - BOTTOM_PIXELS;
        let circle = Circle {
            center: [pen.width / 2.0, seat_y],
            radius: (pen.width / 2.0 - SIDE_PIXELS).min(seat_y - TOP_PIXELS),
        };
        pen.cairo.set_line_width(1.0);
        pen.color(pen.ink, 0.15);
        circle.arc(pen, 90.0);
        pen.cairo.stroke()?;
        self.stage.draw(pen, &circle)?;
        if self.distance == 0.0 {
            return Ok(());
        }

        let speaker_pixels = SPEAKER_PLACE * circle.radius;
        for degrees in [-self.span / 2.0, self.span / 2.0] {
            pen.speaker(circle.place(degrees, speaker_pixels), degrees.to_radians())?;
        }
        let scale = speaker_pixels / self.distance;
        let head = [
            circle.center[0] + scale * (self.seat.x + self.tracked.x),
            circle.center[1] - scale * (self.seat.y + self.tracked.y),
        ];
        pen.color(ORANGE, 1.0);
        pen.head(head, HEAD_PIXELS, self.seat.yaw + self.tracked.yaw)
    }
}

impl Stage {
    fn draw(&self, pen: &Pen, circle: &Circle) -> Drawn {
        let Some(end) = self.spots.last() else {
            return Ok(());
        };
        let (color, opacity) = match self.is_plain_stereo {
            true => (pen.ink, 0.55),
            false => (BLUE, 1.0),
        };
        let widest = self
            .spots
            .iter()
            .map(|spot| spot.degrees)
            .fold(0.0, f64::max);
        pen.color(color, 0.16 * opacity);
        pen.cairo.move_to(circle.center[0], circle.center[1]);
        circle.arc(pen, widest);
        pen.cairo.fill()?;

        pen.color(color, opacity);
        pen.ellipse(circle.place(0.0, circle.radius), [4.5; 2])?;
        for (side, word) in [(-1.0, "Left"), (1.0, "Right")] {
            for spot in &self.spots {
                let (pixels, strength) = match spot.is_clear {
                    false => (11.0, 0.3),
                    true if spot == end => (7.0, 1.0),
                    true => (4.5, 1.0),
                };
                pen.color(color, strength * opacity);
                pen.ellipse(
                    circle.place(side * spot.degrees, circle.radius),
                    [pixels; 2],
                )?;
            }
            let [x, y] = circle.place(side * end.degrees, circle.radius);
            pen.color(pen.ink, 0.8);
            // At the very side there is no room beyond the spot.
            match end.degrees > 55.0 {
                true => pen.text(word, [x - side * 4.0, y + 20.0], 0.5)?,
                false => pen.text(word, [x + side * 12.0, y - 10.0], (1.0 - side) / 2.0)?,
            }
        }
        Ok(())
    }
}
