//! What the drawings share.

use std::f64::consts::TAU;

use adw::prelude::*;
use gtk::cairo::{Context, Error};

use crate::widgets::name;

/// From GNOME's palette. Each stands out on white and on black.
pub(super) const ORANGE: [f64; 3] = [1.0, 0.47, 0.0];
pub(super) const BLUE: [f64; 3] = [0.21, 0.52, 0.89];
pub(super) const GREEN: [f64; 3] = [0.18, 0.76, 0.49];

pub(super) type Drawn = Result<(), Error>;

pub(super) struct Pen<'a> {
    pub cairo: &'a Context,
    pub width: f64,
    pub height: f64,
    /// The color of the text.
    pub ink: [f64; 3],
}

/// `description` is what a screen reader says.
pub(super) fn area(
    height: i32,
    description: &str,
    draw: impl Fn(&Pen) -> Drawn + 'static,
) -> gtk::DrawingArea {
    let area = gtk::DrawingArea::builder()
        .accessible_role(gtk::AccessibleRole::Img)
        .content_height(height)
        .hexpand(true)
        .build();
    name(&area, description);
    area.set_draw_func(move |area, cairo, width, height| {
        let color = area.style_context().color();
        // Cairo fails only when memory has run out, and then there is nothing to draw on.
        let _ = draw(&Pen {
            cairo,
            width: width.into(),
            height: height.into(),
            ink: [color.red(), color.green(), color.blue()].map(f64::from),
        });
    });
    area
}

impl Pen<'_> {
    pub(super) fn color(&self, [red, green, blue]: [f64; 3], opacity: f64) {
        self.cairo.set_source_rgba(red, green, blue, opacity);
    }

    pub(super) fn ellipse(&self, [x, y]: [f64; 2], [across, along]: [f64; 2]) -> Drawn {
        self.cairo.save()?;
        self.cairo.translate(x, y);
        self.cairo.scale(across, along);
        self.cairo.new_sub_path();
        self.cairo.arc(0.0, 0.0, 1.0, 0.0, TAU);
        self.cairo.restore()?;
        self.cairo.fill()
    }

    pub(super) fn line(&self, [from_x, from_y]: [f64; 2], [to_x, to_y]: [f64; 2]) -> Drawn {
        self.cairo.move_to(from_x, from_y);
        self.cairo.line_to(to_x, to_y);
        self.cairo.stroke()
    }

    /// `anchor` is the part of the text, from 0 at its left end to 1, that stands at the point.
    pub(super) fn text(&self, text: &str, [x, y]: [f64; 2], anchor: f64) -> Drawn {
        let font = gtk::cairo::FontSlant::Normal;
        self.cairo
            .select_font_face("Cantarell", font, gtk::cairo::FontWeight::Normal);
        self.cairo.set_font_size(13.0);
        let width = self.cairo.text_extents(text)?.x_advance();
        self.cairo.move_to((x - anchor * width).max(0.0), y + 4.0);
        self.cairo.show_text(text)?;
        self.cairo.new_path();
        Ok(())
    }

    /// Its front is at the point, and it is turned clockwise from facing down the page.
    pub(super) fn speaker(&self, [x, y]: [f64; 2], radians: f64) -> Drawn {
        self.cairo.save()?;
        self.cairo.translate(x, y);
        self.cairo.rotate(radians);
        self.color(self.ink, 0.75);
        self.cairo.rectangle(-11.0, -26.0, 22.0, 20.0);
        self.cairo.move_to(-4.0, -6.0);
        self.cairo.line_to(4.0, -6.0);
        self.cairo.line_to(10.0, 0.0);
        self.cairo.line_to(-10.0, 0.0);
        self.cairo.fill()?;
        self.cairo.restore()
    }

    /// A head from above, whose nose points up the page until it is turned left by `yaw` degrees.
    pub(super) fn head(&self, [x, y]: [f64; 2], radius: f64, yaw: f64) -> Drawn {
        self.cairo.save()?;
        self.cairo.translate(x, y);
        self.cairo.rotate(-yaw.to_radians());
        self.cairo.scale(radius, radius);
        self.ellipse([0.0, 0.0], [0.9, 1.0])?;
        self.ellipse([0.0, -1.08], [0.16, 0.26])?;
        self.ellipse([-0.97, 0.05], [0.12, 0.26])?;
        self.ellipse([0.97, 0.05], [0.12, 0.26])?;
        self.cairo.restore()
    }
}
