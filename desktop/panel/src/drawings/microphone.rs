//! Where the microphone goes, and which way to face.

use std::cell::Cell;
use std::rc::Rc;

use adw::prelude::*;
use xtc_measure::Ears;

use super::pen::{BLUE, Drawn, ORANGE, Pen, area};

const HEIGHT: i32 = 190;
const HEAD_RADIUS: f64 = 44.0;

#[derive(Clone)]
pub(crate) struct MicrophoneDrawing {
    pub area: gtk::DrawingArea,
    shown: Rc<Cell<(Ears, f64)>>,
}

impl MicrophoneDrawing {
    pub(crate) fn new() -> Self {
        let shown = Rc::new(Cell::new((Ears::Left, 0.0)));
        let drawn = Rc::clone(&shown);
        let description = "Your head from above, with the microphone at the opening of the ear";
        let area = area(HEIGHT, description, move |pen| {
            let (ears, yaw) = drawn.get();
            draw(pen, ears, yaw)
        });
        Self { area, shown }
    }

    pub(crate) fn show(&self, ears: Ears, yaw: f64) {
        self.shown.set((ears, yaw));
        self.area.queue_draw();
    }
}

fn draw(pen: &Pen, ears: Ears, yaw: f64) -> Drawn {
    let center = [pen.width / 2.0, pen.height - HEAD_RADIUS - 18.0];
    let (sine, cosine) = yaw.to_radians().sin_cos();
    // `right` and `ahead` are the head's own directions.
    let place = |right: f64, ahead: f64| {
        [
            center[0] + right * cosine - ahead * sine,
            center[1] - right * sine - ahead * cosine,
        ]
    };
    pen.cairo.set_line_width(2.0);
    pen.cairo.set_dash(&[5.0, 5.0], 0.0);
    pen.color(pen.ink, 0.45);
    pen.line(place(0.0, 1.4 * HEAD_RADIUS), place(0.0, center[1] - 6.0))?;
    pen.cairo.set_dash(&[], 0.0);
    pen.color(ORANGE, 1.0);
    pen.head(center, HEAD_RADIUS, yaw)?;

    let sides: &[f64] = match ears {
        Ears::Left => &[-1.0],
        Ears::Right => &[1.0],
        Ears::Both => &[-1.0, 1.0],
    };
    for &side in sides {
        let microphone = place(side * (HEAD_RADIUS + 9.0), -2.0);
        let [x, y] = microphone;
        pen.color(BLUE, 1.0);
        pen.ellipse(microphone, [8.0, 8.0])?;
        pen.cairo.move_to(x, y);
        pen.cairo.curve_to(
            x + 26.0 * side,
            y + 8.0,
            x,
            y + 40.0,
            x + 20.0 * side,
            pen.height,
        );
        pen.cairo.stroke()?;
        pen.color(pen.ink, 1.0);
        pen.text(
            "microphone",
            [x + 14.0 * side, y - 14.0],
            (1.0 - side) / 2.0,
        )?;
    }
    Ok(())
}
