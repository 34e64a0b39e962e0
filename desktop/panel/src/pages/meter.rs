//! The output's level, and what the limiter is doing about it.

use std::cell::Cell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use adw::prelude::*;
use xtc_pipewire::protocol::Meter;

use crate::model::Model;
use crate::widgets::{self, name};

const LEVEL_RANGE_DB: f64 = 60.0;
const LIMITER_RANGE_DB: f64 = 12.0;
/// A smaller cut is not heard.
const NOTICEABLE_DB: f64 = 0.1;
/// The words stay for this long, so that they can be read.
const WORDS_TIME: Duration = Duration::from_secs(1);
const IDLE: &str = "The limiter is idle";

fn bar(accessible_name: &str, range_db: f64) -> gtk::LevelBar {
    let bar = gtk::LevelBar::for_interval(0.0, range_db);
    for offset in ["low", "high", "full"] {
        bar.remove_offset_value(Some(offset));
    }
    name(&bar, accessible_name);
    bar
}

pub(super) fn row(model: &Rc<Model>) -> gtk::Widget {
    let level = bar("Level", LEVEL_RANGE_DB);
    let limiter = bar("Limiter", LIMITER_RANGE_DB);
    limiter.set_inverted(true);
    limiter.add_css_class("limiter");
    let bars = widgets::column(4, &[level.upcast_ref(), limiter.upcast_ref()]);
    bars.set_valign(gtk::Align::Center);
    bars.set_width_request(130);
    let row = widgets::row("Level", IDLE);
    row.add_suffix(&bars);

    let shown = row.clone();
    let last_limited = Cell::new(Instant::now());
    model.on_meter(move |meter| {
        level.set_value((LEVEL_RANGE_DB + decibels(meter.peak)).clamp(0.0, LEVEL_RANGE_DB));
        limiter.set_value((-decibels(meter.side_gain)).clamp(0.0, LIMITER_RANGE_DB));
        if let Some(words) = limiting(meter) {
            last_limited.set(Instant::now());
            shown.set_subtitle(words);
        } else if meter.peak == 0.0 || last_limited.get().elapsed() > WORDS_TIME {
            shown.set_subtitle(IDLE);
        }
    });
    row.upcast()
}

fn limiting(meter: &Meter) -> Option<&'static str> {
    if -decibels(meter.center_gain) > NOTICEABLE_DB {
        Some("The limiter turns all down")
    } else if -decibels(meter.side_gain) > NOTICEABLE_DB {
        Some("The limiter narrows")
    } else {
        None
    }
}

fn decibels(amplitude: f32) -> f64 {
    20.0 * f64::from(amplitude.max(1e-6)).log10()
}
