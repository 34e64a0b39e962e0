//! The camera's switch, its picture, and the seat.
//!
//! No frame leaves the process that reads the camera. So while this page is in sight, the window
//! borrows the camera from the service, and does the tracking itself.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};

use adw::prelude::*;
use anyhow::Result;
use async_channel::Sender;
use clap::Parser;
use xtc_common::camera::{self, CameraStatus};
use xtc_design::Settings;
use xtc_design::settings::{CAMERA_TRACKER, SEAT_SETTING};
use xtc_pipewire::live::Live;
use xtc_track::{Event, Options, Tracker};

use crate::drawings::Preview;
use crate::model::Model;
use crate::widgets::{button, list, page, paragraph, switch_row};
use crate::{edits, tasks, trouble};

const PRIVACY: &str = "The camera is open only while sound plays, or while this page shows. No \
    picture is stored or sent.";

struct CameraPage {
    model: Rc<Model>,
    preview: Preview,
    state: gtk::Label,
    seat_button: gtk::Button,
    watching: RefCell<Option<Watching>>,
}

/// A tracker on another thread, which stops when this is dropped.
struct Watching {
    /// Each message asks for a new seat.
    recenter: mpsc::Sender<()>,
    /// What it was started with.
    options: Vec<String>,
    profile: Option<String>,
}

pub(crate) fn build(model: &Rc<Model>) -> gtk::Widget {
    let (row, switch) = switch_row("_Follow My Head", "The sweet spot moves with you");
    let camera = Rc::new(CameraPage {
        model: Rc::clone(model),
        preview: Preview::new(),
        state: paragraph(""),
        seat_button: button("This Is My _Seat", &["pill"], || {}),
        watching: RefCell::default(),
    });
    camera.state.set_xalign(0.5);
    camera.state.set_justify(gtk::Justification::Center);
    let privacy = paragraph(PRIVACY);
    privacy.add_css_class("dim-label");
    let page = page(&[
        list(&[row.upcast_ref()]).upcast_ref(),
        camera.preview.area.upcast_ref(),
        camera.state.upcast_ref(),
        camera.seat_button.upcast_ref(),
        privacy.upcast_ref(),
    ]);

    let for_changes = Rc::clone(model);
    switch.connect_active_notify(move |switch| {
        let tracker = if switch.is_active() {
            CAMERA_TRACKER
        } else {
            "none"
        };
        for_changes.submit(edits::set("tracker", tracker));
    });
    let this = Rc::clone(&camera);
    camera.seat_button.connect_clicked(move |_| this.recenter());
    let this = Rc::clone(&camera);
    camera.preview.area.connect_map(move |_| this.update(true));
    let this = Rc::clone(&camera);
    camera
        .preview
        .area
        .connect_unmap(move |_| this.update(false));
    model.on_settings(move |settings| {
        row.set_sensitive(settings.has_use_for("tracker"));
        switch.set_active(settings.uses_camera());
        camera.update(camera.preview.area.is_mapped());
    });
    page
}

impl CameraPage {
    fn update(self: &Rc<Self>, is_in_sight: bool) {
        let settings = self.model.settings().filter(Settings::uses_camera);
        let settings = settings.filter(|_| is_in_sight);
        self.seat_button.set_sensitive(settings.is_some());
        let Some(settings) = settings else {
            self.watching.take();
            self.preview.show(None);
            return self.state.set_text("");
        };
        let options = camera::options(&settings);
        let profile = self.model.overview().status.profile;
        let is_current = |old: &Watching| old.options == options && old.profile == profile;
        if self.watching.borrow().as_ref().is_some_and(is_current) {
            return;
        }

        let (recenter, requests) = mpsc::channel();
        self.watching.replace(Some(Watching {
            recenter,
            options,
            profile,
        }));
        let is_frame_waiting = Arc::<AtomicBool>::default();
        let for_window = Arc::clone(&is_frame_waiting);
        let this = Rc::clone(self);
        let events = tasks::channel(move |event| {
            for_window.store(false, Ordering::Relaxed);
            this.show(event);
        });
        let watch = move || watch(&settings, &requests, events, is_frame_waiting);
        self.model.run_task(watch);
    }

    fn show(&self, event: Event) {
        if self.watching.borrow().is_none() {
            return;
        }
        match event {
            Event::Frame(frame) => self.preview.show(Some(frame)),
            Event::Status(status) => {
                let status = CameraStatus::new(&status.state.to_string(), status.cause);
                self.state.set_text(&trouble::sentence(&status.sentence()));
                if status.state == "failed" {
                    self.preview.show(None);
                }
            }
            Event::Seat(seat) => {
                self.state.set_text("Your seat is stored.");
                self.model.submit(edits::set(SEAT_SETTING, seat));
            }
            Event::Ended => {}
        }
    }

    fn recenter(&self) {
        if let Some(watching) = &*self.watching.borrow()
            && watching.recenter.send(()).is_ok()
        {
            self.state
                .set_text("Face the middle between the speakers, and keep still.");
        }
    }
}

/// Tracks until the sender of `requests` is dropped. A frame is left out while another waits.
fn watch(
    settings: &Settings,
    requests: &mpsc::Receiver<()>,
    events: Sender<Event>,
    is_frame_waiting: Arc<AtomicBool>,
) -> Result<()> {
    let mut service = Live::connect();
    let address = service
        .as_mut()
        .map(Live::borrow_camera)
        .transpose()?
        .flatten();
    let address = address.map_or_else(camera::free_address, Ok)?;
    let mut arguments = vec!["xtc-track".into(), format!("--send={address}")];
    arguments.extend(camera::options(settings));
    let mut options = Options::try_parse_from(arguments)?;
    options.seat.clone_from(&settings.camera_seat);
    let tracker = Tracker::start(options, move |event| {
        let is_frame = matches!(event, Event::Frame(_));
        if !is_frame || !is_frame_waiting.swap(true, Ordering::Relaxed) {
            // It fails only if the window has gone.
            let _ = events.try_send(event);
        }
    });
    for () in requests {
        tracker.recenter();
    }
    Ok(())
}
