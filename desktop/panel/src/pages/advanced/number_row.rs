//! A row with a spin button, for a setting that is a number.
//!
//! The button reads and writes its text through us. So it takes units and a word for its least
//! value, and keeps what was typed while that is refused.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use adw::prelude::*;
use gtk::glib;
use xtc_design::settings::Spec;

use crate::labels::Label;
use crate::model::Model;
use crate::widgets::{self, Complaint, Gesture};
use crate::{edits, words};

/// Steps leave rounding errors, which this many decimals hide.
const PRECISION: f64 = 1e9;

struct NumberRow {
    model: Rc<Model>,
    spec: &'static Spec,
    label: &'static Label,
    least: f64,
    button: gtk::SpinButton,
    complaint: Complaint,
    gesture: Gesture,
    /// What the profile has.
    stored: Cell<f64>,
    /// The button's value before its last change.
    previous: Cell<f64>,
    /// The value that was last typed, as against reached by a step.
    typed: Cell<Option<f64>>,
    /// Text that is no value of this setting.
    refused: RefCell<Option<String>>,
}

pub(super) fn build(model: &Rc<Model>, spec: &'static Spec, label: &'static Label) -> gtk::Widget {
    let (least, most) = spec.range().unwrap_or_default();
    let adjustment = gtk::Adjustment::new(least, least, most, label.step, 10.0 * label.step, 0.0);
    let button = gtk::SpinButton::builder()
        .adjustment(&adjustment)
        .width_chars(9)
        .max_width_chars(9)
        .xalign(0.5)
        .valign(gtk::Align::Center)
        .build();
    widgets::ignore_scrolling(&button);
    let row = widgets::row_for(&button, label.title, label.help);
    row.add_suffix(&button);
    let number_row = Rc::new(NumberRow {
        model: Rc::clone(model),
        spec,
        label,
        least,
        complaint: Complaint::new(&row, &button),
        gesture: Gesture::of(&button),
        button: button.clone(),
        stored: Cell::new(f64::NAN),
        previous: Cell::new(least),
        typed: Cell::new(None),
        refused: RefCell::default(),
    });

    let this = Rc::clone(&number_row);
    button.connect_input(move |_| Some(Ok(this.read())));
    let this = Rc::clone(&number_row);
    button.connect_output(move |_| {
        this.write();
        glib::Propagation::Stop
    });
    let this = Rc::clone(&number_row);
    button.connect_value_changed(move |_| this.commit());
    model.on_settings(move |settings| number_row.show(spec.get(settings).number()));
    row.upcast()
}

impl NumberRow {
    /// The value of the button's text. If it has none, the value stays as it is.
    fn read(&self) -> f64 {
        let text = self.button.text();
        let value = self.parse(&text);
        let was_refused = self.refused.replace(value.is_none().then(|| text.into()));
        match value {
            None => self.complaint.show(&self.allowed()),
            Some(_) if was_refused.is_some() => self.complaint.withdraw(),
            Some(_) => {}
        }
        self.typed.set(value);
        value.unwrap_or(self.button.value())
    }

    fn write(&self) {
        if self.refused.borrow().is_none() {
            self.button.set_text(&self.format(self.button.value()));
        }
    }

    fn commit(&self) {
        let value = self.button.value();
        let previous = self.previous.replace(value);
        let is_step = self.typed.take() != Some(value) && value != self.stored.get();
        if let Some(beyond) = self.across_the_gap(previous, value).filter(|_| is_step) {
            self.typed.set(Some(beyond));
            return self.button.set_value(beyond);
        }
        self.refused.take();
        self.write();
        let job = edits::set(self.spec.name, rounded(value).to_string());
        let job = edits::in_gesture(job, self.spec.name, self.gesture.name());
        self.complaint.submit(&self.model, job);
    }

    /// Where a step leads that leaves a named least value, or falls short of the other values.
    fn across_the_gap(&self, previous: f64, value: f64) -> Option<f64> {
        let named = self.label.least?;
        let least_given = self.spec.least_given.unwrap_or(0.0);
        let beyond = match previous == self.least {
            true => named.next,
            false if rounded(value) < least_given => self.least,
            false => value,
        };
        (beyond != value).then_some(beyond)
    }

    /// What is refused stays, until the setting itself changes.
    fn show(&self, value: f64) {
        let has_changed = self.stored.replace(value) != value;
        if has_changed || (!self.complaint.is_shown() && self.button.value() != value) {
            self.refused.take();
            self.complaint.withdraw();
            self.button.set_value(value);
        }
    }

    fn parse(&self, text: &str) -> Option<f64> {
        let text = text.trim();
        if let Some(named) = self.label.least
            && (text.is_empty() || text.eq_ignore_ascii_case(named.word))
        {
            return Some(self.least);
        }
        let has_thousands = matches!(self.spec.unit, "Hz" | "samples" | "microseconds");
        let text = words::with_decimal_point(text, has_thousands);
        Some(self.spec.parse(&text).ok()?.number())
    }

    fn format(&self, value: f64) -> String {
        match self.label.least {
            Some(named) if value == self.least => named.word.into(),
            _ => format!("{}{}", rounded(value), self.symbol()),
        }
    }

    fn allowed(&self) -> String {
        let least = self.spec.least_given.unwrap_or(self.least);
        let most = self.button.adjustment().upper();
        let symbol = self.symbol();
        match self.label.least {
            Some(named) => {
                let least = least.max(0.0);
                format!("Enter {least} to {most}{symbol}, or “{}”.", named.word)
            }
            None => format!("Enter {least} to {most}{symbol}."),
        }
    }

    fn symbol(&self) -> &'static str {
        match self.spec.unit {
            "degrees" => "°",
            "meters" => " m",
            "Hz" => " Hz",
            "dB" => " dB",
            "octaves" => " oct",
            "seconds" => " s",
            "milliseconds" => " ms",
            "microseconds" => " µs",
            _ => "",
        }
    }
}

/// Adding zero turns -0 into 0.
fn rounded(value: f64) -> f64 {
    (value * PRECISION).round() / PRECISION + 0.0
}
