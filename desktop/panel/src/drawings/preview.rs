//! What the camera sees, with the face marked.

use std::cell::RefCell;
use std::rc::Rc;

use adw::prelude::*;
use gtk::cairo::{Format, ImageSurface};
use xtc_common::camera::Preview;

use super::pen::{Drawn, GREEN, Pen, area};

const HEIGHT: i32 = 250;

#[derive(Clone)]
pub(crate) struct PreviewArea {
    pub area: gtk::DrawingArea,
    frame: Rc<RefCell<Option<Preview>>>,
}

impl PreviewArea {
    pub(crate) fn new() -> Self {
        let frame = Rc::<RefCell<Option<Preview>>>::default();
        let drawn = Rc::clone(&frame);
        let description = "The camera's picture, with dots on your face";
        let area = area(HEIGHT, description, move |pen| match &*drawn.borrow() {
            Some(frame) => draw(pen, frame),
            None => draw_blank(pen),
        });
        Self { area, frame }
    }

    pub(crate) fn show(&self, frame: Option<Preview>) {
        self.frame.replace(frame);
        self.area.queue_draw();
    }
}

fn draw_blank(pen: &Pen) -> Drawn {
    let width = pen.width.min(pen.height * 4.0 / 3.0);
    pen.color(pen.ink, 0.08);
    pen.cairo
        .rectangle((pen.width - width) / 2.0, 0.0, width, pen.height);
    pen.cairo.fill()?;
    pen.color(pen.ink, 0.7);
    pen.text("No picture", [pen.width / 2.0, pen.height / 2.0], 0.5)
}

fn draw(pen: &Pen, frame: &Preview) -> Drawn {
    let pixels: Vec<u8> = frame.pixels.iter().flat_map(|&gray| [gray; 4]).collect();
    let width = frame.width as i32;
    let height = frame.height as i32;
    let image = ImageSurface::create_for_data(pixels, Format::Rgb24, width, height, 4 * width)?;
    let scale = f64::min(pen.width / f64::from(width), pen.height / f64::from(height));

    // People know themselves from a mirror.
    pen.cairo.translate(pen.width / 2.0, pen.height / 2.0);
    pen.cairo.scale(-scale, scale);
    pen.cairo
        .translate(-f64::from(width) / 2.0, -f64::from(height) / 2.0);
    pen.cairo.set_source_surface(&image, 0.0, 0.0)?;
    pen.cairo.source().set_filter(gtk::cairo::Filter::Bilinear);
    pen.cairo.paint()?;
    pen.color(GREEN, 1.0);
    for &mark in &frame.marks {
        pen.ellipse(mark, [1.6 / scale; 2])?;
    }
    Ok(())
}
