//! The step that asks for the two tape measurements.

use std::cell::RefCell;
use std::rc::Rc;

use adw::prelude::*;
use xtc_design::Settings;

use super::lengths::{Fit, Length, Unit};
use super::readiness::Readiness;
use crate::drawings::SeatDrawing;
use crate::widgets::{self, Choice, Chooser, Complaint, heading, list, paragraph, row_for};

/// The spacing and the distance at a usual desk.
const USUAL_METERS: [f64; 2] = [0.6, 0.8];

pub(super) struct Distances {
    pub page: gtk::Widget,
    fields: [Field; 2],
    unit: Rc<Chooser>,
    drawing: SeatDrawing,
    verdict: gtk::Label,
    swap: gtk::Button,
    on_change: Box<dyn Fn()>,
}

struct Field {
    length: Length,
    row: adw::ActionRow,
    entry: gtk::Entry,
    complaint: Complaint,
    untouched: RefCell<Option<Untouched>>,
}

/// A length that the panel has filled in. Its text is rounded, which must not change it.
struct Untouched {
    text: String,
    meters: f64,
}

impl Distances {
    pub(super) fn new(on_change: impl Fn() + 'static) -> Rc<Self> {
        let fields = [
            Field::new(
                Length::Spacing,
                "Between the _Speakers",
                "From middle to middle",
            ),
            Field::new(
                Length::Distance,
                "To Your _Head",
                "From a speaker to the middle of your head",
            ),
        ];
        let unit = Chooser::new("_Unit", "");
        let choices = Unit::ALL.map(|unit| Choice::new(unit.symbol(), unit.title()));
        unit.show(choices.into(), Some(Unit::of_locale().symbol()));
        let drawing = SeatDrawing::new();
        let verdict = widgets::centered("");
        let swap = widgets::button("S_wap Them", &["pill"], || {});
        let [spacing, distance] = &fields;
        let rows = [&spacing.row, &distance.row, unit.row.upcast_ref()];
        let page = widgets::page(&[
            heading("Measure Two Distances", "title-1").upcast_ref(),
            paragraph("Leave the speakers where they are, and sit equally far from both.")
                .upcast_ref(),
            drawing.area.upcast_ref(),
            list(&rows.map(|row| row.upcast_ref())).upcast_ref(),
            verdict.upcast_ref(),
            swap.upcast_ref(),
        ]);
        let distances = Rc::new(Self {
            page,
            fields,
            unit,
            drawing,
            verdict,
            swap,
            on_change: Box::new(on_change),
        });

        for field in &distances.fields {
            let this = Rc::clone(&distances);
            field.entry.connect_changed(move |_| this.refresh());
        }
        let this = Rc::clone(&distances);
        distances.unit.on_chosen(move |_| this.follow_unit());
        let this = Rc::clone(&distances);
        distances.swap.connect_clicked(move |_| this.swap());
        distances
    }

    pub(super) fn focus(&self) {
        self.fields[0].entry.grab_focus();
    }

    /// With no settings, it shows a usual desk.
    pub(super) fn show(&self, settings: Option<&Settings>) {
        let meters = settings.map_or(USUAL_METERS, |settings| {
            let half_span = (settings.effective_span() / 2.0).to_radians();
            [2.0 * settings.distance * half_span.sin(), settings.distance]
        });
        for (field, meters) in self.fields.iter().zip(meters) {
            field.fill_in(meters, self.unit());
        }
        self.refresh();
    }

    /// The spacing and the distance, if each is possible.
    pub(super) fn meters(&self) -> Option<[f64; 2]> {
        let [spacing, distance] = self.fields.each_ref().map(|field| field.read(self.unit()));
        Some([spacing.ok()?, distance.ok()?])
    }

    pub(super) fn is_changed(&self) -> bool {
        let mut fields = self.fields.iter();
        fields.any(|field| field.untouched_meters().is_none())
    }

    /// Takes what is typed to be what is stored.
    pub(super) fn settle(&self) {
        for field in &self.fields {
            let text = field.entry.text().into();
            let meters = field.read(self.unit()).ok();
            field
                .untouched
                .replace(meters.map(|meters| Untouched { text, meters }));
        }
    }

    pub(super) fn readiness(&self) -> Readiness {
        match self.meters().map(Fit::of) {
            Some(Fit::Doubtful { .. }) if self.is_changed() => Readiness::Doubtful,
            Some(Fit::Likely { .. } | Fit::Doubtful { .. }) => Readiness::Ready,
            _ => Readiness::Blocked,
        }
    }

    fn unit(&self) -> Unit {
        Unit::ALL[self.unit.row.selected() as usize]
    }

    /// What the user has typed stays, since they may have just noticed that the unit was wrong.
    fn follow_unit(&self) {
        for field in &self.fields {
            if let Some(meters) = field.untouched_meters() {
                field.fill_in(meters, self.unit());
            }
        }
        self.refresh();
    }

    fn swap(&self) {
        let [spacing, distance] = self.fields.each_ref().map(|field| &field.entry);
        let texts = [spacing.text(), distance.text()];
        spacing.set_text(&texts[1]);
        distance.set_text(&texts[0]);
        self.focus();
    }

    fn refresh(&self) {
        let unit = self.unit();
        for field in &self.fields {
            match field.read(unit) {
                Ok(_) => field.complaint.withdraw(),
                Err(objection) => field.complaint.show(&objection),
            }
        }
        let fit = self.meters().map(Fit::of);
        self.verdict
            .set_text(&fit.as_ref().map(Fit::words).unwrap_or_default());
        let may_be_swapped = matches!(fit, Some(Fit::Doubtful { .. } | Fit::TooWide));
        self.swap.set_visible(may_be_swapped);
        let readiness = self.readiness();
        self.verdict.set_css_classes(readiness.styles());

        let texts = self.fields.each_ref().map(|field| match field.read(unit) {
            Ok(_) => unit.complete(&field.entry.text()),
            Err(_) => "?".into(),
        });
        let drawn = self.meters().filter(|_| readiness != Readiness::Blocked);
        self.drawing.show(drawn, texts);
        (self.on_change)();
    }
}

impl Field {
    fn new(length: Length, title: &str, subtitle: &str) -> Self {
        let entry = gtk::Entry::builder()
            .width_chars(6)
            .max_width_chars(6)
            .xalign(1.0)
            .activates_default(true)
            .valign(gtk::Align::Center)
            .build();
        let row = row_for(&entry, title, subtitle);
        row.add_suffix(&entry);
        Self {
            length,
            complaint: Complaint::new(&row, &entry),
            row,
            entry,
            untouched: RefCell::default(),
        }
    }

    fn fill_in(&self, meters: f64, unit: Unit) {
        let text = unit.number(meters).to_string();
        let untouched = Untouched {
            text: text.clone(),
            meters,
        };
        self.untouched.replace(Some(untouched));
        self.entry.set_text(&text);
    }

    fn untouched_meters(&self) -> Option<f64> {
        let untouched = self.untouched.borrow();
        let untouched = untouched.as_ref()?;
        (untouched.text == self.entry.text()).then_some(untouched.meters)
    }

    fn read(&self, unit: Unit) -> Result<f64, String> {
        match self.untouched_meters() {
            Some(meters) => Ok(meters),
            None => self.length.read(&self.entry.text(), unit),
        }
    }
}
