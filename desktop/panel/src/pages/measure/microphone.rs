//! The microphone's name and level, for as long as its row is in sight.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use adw::prelude::*;
use anyhow::Result;
use async_channel::Sender;
use xtc_measure::Microphone;

use crate::words::sentence;
use crate::{tasks, widgets};

const RANGE_DB: f64 = 70.0;
/// How soon a microphone shows that is plugged in, chosen or muted.
const LOOK_INTERVAL: Duration = Duration::from_secs(1);

enum Reading {
    Name(String),
    Fault(String),
    LevelDbfs(f64),
}

/// `on_found` is told whether there is a microphone to measure with.
pub(super) fn row(on_found: impl Fn(bool) + 'static) -> gtk::Widget {
    let bar = widgets::level_bar("Microphone Level", RANGE_DB);
    let row = widgets::row("Microphone", "");
    row.add_suffix(&bar);
    let complaint = widgets::Complaint::new(&row, &bar);

    let shown = row.clone();
    let readings = tasks::channel(move |reading| match reading {
        Reading::LevelDbfs(level) => bar.set_value((RANGE_DB + level).clamp(0.0, RANGE_DB)),
        Reading::Name(name) => {
            complaint.withdraw();
            shown.set_subtitle(&widgets::literal(&name));
            bar.set_visible(true);
            on_found(true);
        }
        Reading::Fault(cause) => {
            complaint.show(&sentence(&cause));
            bar.set_visible(false);
            on_found(false);
        }
    });
    let watching = RefCell::new(Arc::<AtomicBool>::default());
    let follow_sight = Rc::new(move |is_in_sight: bool| {
        let is_wanted = Arc::new(AtomicBool::new(is_in_sight));
        let earlier = watching.replace(Arc::clone(&is_wanted));
        earlier.store(false, Ordering::Relaxed);
        if is_in_sight {
            let readings = readings.clone();
            thread::spawn(move || watch(&is_wanted, &readings));
        }
    });
    let on_unmap = Rc::clone(&follow_sight);
    row.connect_map(move |_| follow_sight(true));
    row.connect_unmap(move |_| on_unmap(false));
    row.upcast()
}

fn watch(is_wanted: &AtomicBool, readings: &Sender<Reading>) {
    let goes_on = || is_wanted.load(Ordering::Relaxed);
    // It fails only if the window has gone.
    let tell = |reading| _ = readings.try_send(reading);
    while goes_on() {
        if let Err(error) = watch_one(&goes_on, &tell) {
            tell(Reading::Fault(format!("{error:#}")));
            thread::sleep(LOOK_INTERVAL);
        }
    }
}

/// Returns when another microphone has taken its place.
fn watch_one(goes_on: &dyn Fn() -> bool, tell: &dyn Fn(Reading)) -> Result<()> {
    let microphone = Microphone::find()?;
    tell(Reading::Name(microphone.name.clone()));
    let mut looked_at = Instant::now();
    microphone.watch_level(|level_dbfs| {
        tell(Reading::LevelDbfs(level_dbfs));
        if looked_at.elapsed() < LOOK_INTERVAL {
            return goes_on();
        }
        looked_at = Instant::now();
        Microphone::find().is_ok_and(|found| found.name == microphone.name)
    })
}
