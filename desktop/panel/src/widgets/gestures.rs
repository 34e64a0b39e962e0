//! The pointer and the keys, where GTK's own handling falls short.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use adw::prelude::*;
use gtk::gdk::EventType;
use gtk::glib;

/// Has a name that is new for each drag of a control, and for each key that is held on it.
#[derive(Clone)]
pub(crate) struct Gesture(Rc<RefCell<String>>);

impl Gesture {
    pub(crate) fn of(control: &impl IsA<gtk::Widget>) -> Self {
        let new_name = || glib::uuid_string_random().to_string();
        let name = Rc::new(RefCell::new(new_name()));
        let renewed = Rc::clone(&name);
        let is_key_held = Cell::new(false);
        // The control claims every gesture for itself, so only the bare events can be watched.
        let events = gtk::EventControllerLegacy::new();
        events.set_propagation_phase(gtk::PropagationPhase::Capture);
        events.connect_event(move |_, event| {
            let is_start = match event.event_type() {
                EventType::ButtonPress | EventType::TouchBegin => true,
                // A key that is held is pressed again and again.
                EventType::KeyPress => !is_key_held.replace(true),
                EventType::KeyRelease => {
                    is_key_held.set(false);
                    false
                }
                _ => false,
            };
            if is_start {
                renewed.replace(new_name());
            }
            glib::Propagation::Proceed
        });
        control.add_controller(events);
        Self(name)
    }

    pub(crate) fn name(&self) -> String {
        self.0.borrow().clone()
    }
}

/// Leaves the wheel to the page, which would otherwise stop scrolling and change the sound.
pub(crate) fn ignore_scrolling(control: &impl IsA<gtk::Widget>) {
    let controllers = control.observe_controllers();
    for controller in controllers.iter::<glib::Object>().flatten() {
        if let Ok(wheel) = controller.downcast::<gtk::EventControllerScroll>() {
            wheel.set_propagation_phase(gtk::PropagationPhase::None);
        }
    }
}

pub(crate) fn on_escape(widget: &impl IsA<gtk::Widget>, act: impl Fn() + 'static) {
    let action = gtk::CallbackAction::new(move |_, _| {
        act();
        glib::Propagation::Stop
    });
    let escape = gtk::ShortcutTrigger::parse_string("Escape");
    let keys = gtk::ShortcutController::new();
    keys.add_shortcut(gtk::Shortcut::new(escape, Some(action)));
    widget.add_controller(keys);
}
