//! The camera's switch, its picture, and the seat.
//!
//! Only the process that reads the camera has its pictures. So while this page is in sight, the
//! window borrows the camera from the service, and runs a tracker of its own.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::mpsc;

use adw::prelude::*;
use anyhow::Result;
use async_channel::Sender;
use gtk::glib;
use xtc_common::camera::{self, Camera, CameraState, Event, Preview};
use xtc_design::Settings;
use xtc_design::settings::{CAMERA_TRACKER, SEAT_SETTING};
use xtc_pipewire::live::Live;

use crate::drawings::PreviewArea;
use crate::model::Model;
use crate::widgets::{button, centered, list, page, show_switch, switch_row};
use crate::words::sentence;
use crate::{edits, tasks};

const PRIVACY: &str = "The camera is open only while sound plays, or while this page shows. No \
    picture is stored or sent.";

struct CameraPage {
    model: Rc<Model>,
    preview: PreviewArea,
    state: gtk::Label,
    seat_button: gtk::Button,
    watching: RefCell<Option<Watching>>,
}

enum Request {
    Recenter,
    Preview,
}

/// A running tracker, which stops when this is dropped.
struct Watching {
    requests: mpsc::Sender<Request>,
    /// What it was started with.
    options: Vec<String>,
    profile: Option<String>,
}

pub(crate) fn build(model: &Rc<Model>) -> gtk::Widget {
    let (row, switch) = switch_row(
        "_Follow My Head",
        "With a webcam, the effect stays when you move",
    );
    let camera = Rc::new(CameraPage {
        model: Rc::clone(model),
        preview: PreviewArea::new(),
        state: centered(""),
        seat_button: button("This Is My _Seat", &["pill"], || {}),
        watching: RefCell::default(),
    });
    let privacy = centered(PRIVACY);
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
        show_switch(&switch, settings.uses_camera());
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

        let (requests, inbox) = mpsc::channel();
        self.watching.replace(Some(Watching {
            requests,
            options,
            profile,
        }));
        let this = Rc::clone(self);
        let events = tasks::channel(move |event| this.show_event(event));
        let this = Rc::clone(self);
        let previews = tasks::channel(move |preview| this.show_preview(preview));
        let watch = move || watch(&settings, &inbox, events, previews);
        self.model.run_task(watch);
        self.ask(Request::Preview);
    }

    /// Returns whether there is a tracker to ask.
    fn ask(&self, request: Request) -> bool {
        let watching = self.watching.borrow();
        watching
            .as_ref()
            .is_some_and(|watching| watching.requests.send(request).is_ok())
    }

    fn show_event(&self, event: Event) {
        if self.watching.borrow().is_none() {
            return;
        }
        match event {
            Event::Status(status) => {
                self.state.set_text(&sentence(&status.sentence()));
                if matches!(status.state, CameraState::Failed | CameraState::Idle) {
                    self.preview.show(None);
                }
            }
            Event::Seat { seat } => {
                self.state.set_text("Your seat is stored.");
                self.model.submit(edits::set(SEAT_SETTING, seat));
            }
        }
    }

    /// The next picture is asked for only when the window has nothing else to do, so a busy one
    /// leaves frames out.
    fn show_preview(self: &Rc<Self>, preview: Preview) {
        if self.watching.borrow().is_none() {
            return;
        }
        self.preview.show(Some(preview));
        let this = Rc::clone(self);
        glib::idle_add_local_once(move || _ = this.ask(Request::Preview));
    }

    fn recenter(&self) {
        let is_watching = self.ask(Request::Recenter);
        if is_watching {
            self.state
                .set_text("Face the middle between the speakers, and keep still.");
        }
    }
}

/// Runs a tracker until the sender of `requests` is dropped.
fn watch(
    settings: &Settings,
    requests: &mpsc::Receiver<Request>,
    events: Sender<Event>,
    previews: Sender<Preview>,
) -> Result<()> {
    let mut service = Live::connect();
    let address = service
        .as_mut()
        .map(Live::borrow_camera)
        .transpose()?
        .flatten();
    let address = address.map_or_else(camera::free_address, Ok)?;
    // These fail only if the window has gone.
    let on_event = move |event| _ = events.try_send(event);
    let on_preview = move |preview| _ = previews.try_send(preview);
    let mut camera = Camera::start_with_preview(settings, &address, on_event, on_preview)?;
    for request in requests {
        match request {
            Request::Recenter => camera.recenter(),
            Request::Preview => camera.request_preview(),
        }
    }
    Ok(())
}
