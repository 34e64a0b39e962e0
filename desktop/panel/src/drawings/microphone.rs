//! Where the microphone goes, and where to look.

use std::cell::RefCell;
use std::rc::Rc;

use adw::prelude::*;
use xtc_measure::Ears;

use super::pen::{BLUE, Drawn, ORANGE, Pen, area};

const HEIGHT: i32 = 230;
const HEAD_RADIUS: f64 = 28.0;
const TOP_PIXELS: f64 = 44.0;
const SIDE_PIXELS: f64 = 30.0;
const TARGET_RADIUS: f64 = 10.0;
const WHITE: [f64; 3] = [1.0; 3];

struct Scene {
    span: f64,
    /// In degrees to the left, in the order in which they are taken.
    turns: Vec<f64>,
    ears: Ears,
    /// The turn of the present take.
    yaw: Option<f64>,
}

#[derive(Clone)]
pub(crate) struct MicrophoneDrawing {
    pub area: gtk::DrawingArea,
    scene: Rc<RefCell<Scene>>,
}

impl MicrophoneDrawing {
    pub(crate) fn new() -> Self {
        let scene = Rc::new(RefCell::new(Scene {
            span: 40.0,
            turns: Vec::new(),
            ears: Ears::Left,
            yaw: None,
        }));
        let drawn = Rc::clone(&scene);
        let description = "Your head from above, with the microphone and the points to look at";
        let area = area(HEIGHT, description, move |pen| drawn.borrow().draw(pen));
        Self { area, scene }
    }

    pub(crate) fn show_room(&self, span: f64, turns: &[f64]) {
        let mut scene = self.scene.borrow_mut();
        scene.span = span;
        scene.turns = turns.into();
        self.area.queue_draw();
    }

    pub(crate) fn show_head(&self, ears: Ears, yaw: Option<f64>) {
        let mut scene = self.scene.borrow_mut();
        scene.ears = ears;
        scene.yaw = yaw;
        self.area.queue_draw();
    }
}

impl Scene {
    fn draw(&self, pen: &Pen) -> Drawn {
        let head = [pen.width / 2.0, pen.height - HEAD_RADIUS - 12.0];
        // A very wide pair is drawn narrower, so that the points keep their room.
        let half_span = (self.span / 2.0).min(40.0);
        let fits_across = (head[0] - SIDE_PIXELS) / half_span.to_radians().tan();
        let ahead = fits_across.min(head[1] - TOP_PIXELS);
        let place = |yaw: f64| [head[0] - ahead * yaw.to_radians().tan(), head[1] - ahead];

        for yaw in [-half_span, half_span] {
            let [x, y] = place(yaw);
            pen.speaker([x, y - TARGET_RADIUS - 2.0], -yaw.to_radians())?;
        }
        if let Some(yaw) = self.yaw {
            pen.cairo.set_line_width(2.0);
            pen.cairo.set_dash(&[5.0, 5.0], 0.0);
            pen.color(BLUE, 1.0);
            pen.line(head, place(yaw))?;
            pen.cairo.set_dash(&[], 0.0);
        }
        for (number, &yaw) in (1..).zip(&self.turns) {
            let is_present = self.yaw == Some(yaw);
            match is_present {
                true => pen.color(BLUE, 1.0),
                false => pen.color(pen.ink, 0.15),
            }
            pen.ellipse(place(yaw), [TARGET_RADIUS; 2])?;
            pen.color(if is_present { WHITE } else { pen.ink }, 1.0);
            pen.text(&number.to_string(), place(yaw), 0.5)?;
        }
        self.draw_head(pen, head)
    }

    fn draw_head(&self, pen: &Pen, center: [f64; 2]) -> Drawn {
        let yaw = self.yaw.unwrap_or(0.0);
        pen.color(ORANGE, 1.0);
        pen.head(center, HEAD_RADIUS, yaw)?;

        let sides: &[f64] = match self.ears {
            Ears::Left => &[-1.0],
            Ears::Right => &[1.0],
            Ears::Both => &[-1.0, 1.0],
        };
        let (sine, cosine) = yaw.to_radians().sin_cos();
        for &side in sides {
            let reach = side * (HEAD_RADIUS + 7.0);
            let [x, y] = [center[0] + reach * cosine, center[1] - reach * sine];
            pen.color(BLUE, 1.0);
            pen.ellipse([x, y], [6.0; 2])?;
            pen.cairo.set_line_width(2.0);
            pen.cairo.move_to(x, y);
            let end = x + 14.0 * side;
            pen.cairo
                .curve_to(end, y + 6.0, x, y + 24.0, end, pen.height);
            pen.cairo.stroke()?;
            pen.color(pen.ink, 0.8);
            pen.text("Microphone", [end, y - 8.0], (1.0 - side) / 2.0)?;
        }
        Ok(())
    }
}
