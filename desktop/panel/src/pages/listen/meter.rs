//! The output's level, and what the limiter is doing about it.

use std::cell::Cell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use adw::prelude::*;
use xtc_pipewire::protocol::Meter;

use crate::model::Model;
use crate::widgets;

const LEVEL_RANGE_DB: f64 = 60.0;
/// A smaller cut is not heard.
const NOTICEABLE_DB: f64 = 0.1;
/// The words stay for this long, so that they can be read.
const WORDS_TIME: Duration = Duration::from_secs(1);
const SILENT: &str = "Nothing is playing.";
const PLAYING: &str = "Sound is playing.";

pub(super) fn row(model: &Rc<Model>) -> gtk::Widget {
    let level = widgets::level_bar("Level", LEVEL_RANGE_DB);
    let row = widgets::row("Level", SILENT);
    row.add_suffix(&level);

    let shown = row.clone();
    let last_limited = Cell::new(Instant::now());
    model.on_meter(move |meter| {
        level.set_value((LEVEL_RANGE_DB + decibels(meter.peak)).clamp(0.0, LEVEL_RANGE_DB));
        if let Some(words) = limiting(meter) {
            last_limited.set(Instant::now());
            shown.set_subtitle(words);
        } else if meter.peak == 0.0 {
            shown.set_subtitle(SILENT);
        } else if last_limited.get().elapsed() > WORDS_TIME {
            shown.set_subtitle(PLAYING);
        }
    });
    row.upcast()
}

fn limiting(meter: &Meter) -> Option<&'static str> {
    if -decibels(meter.center_gain) > NOTICEABLE_DB {
        Some("The music is too loud for xtc, so the volume dips.")
    } else if -decibels(meter.side_gain) > NOTICEABLE_DB {
        Some("The music is loud, so the stage narrows a little.")
    } else {
        None
    }
}

fn decibels(amplitude: f32) -> f64 {
    20.0 * f64::from(amplitude.max(1e-6)).log10()
}
