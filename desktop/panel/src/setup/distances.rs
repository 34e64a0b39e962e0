//! The two tape measurements.

use std::rc::Rc;

use adw::prelude::*;
use anyhow::{Context, Result, ensure};
use xtc_design::settings::parse_quantity;
use xtc_design::{Filter, Settings};

use crate::drawings::SeatDrawing;
use crate::widgets::{Choice, Chooser, heading, list, page, paragraph, row_for};

pub(super) struct Distances {
    pub page: gtk::Widget,
    spacing: gtk::Entry,
    distance: gtk::Entry,
    unit: Rc<Chooser>,
    drawing: SeatDrawing,
    verdict: gtk::Label,
}

fn entry_row(title: &str, subtitle: &str, text: &str) -> (adw::ActionRow, gtk::Entry) {
    let entry = gtk::Entry::builder()
        .text(text)
        .width_chars(6)
        .max_width_chars(6)
        .xalign(1.0)
        .activates_default(true)
        .valign(gtk::Align::Center)
        .build();
    let row = row_for(&entry, title, subtitle);
    row.add_suffix(&entry);
    (row, entry)
}

impl Distances {
    pub(super) fn new() -> Rc<Self> {
        let (spacing_row, spacing) =
            entry_row("Between the _Speakers", "From middle to middle", "60");
        let (distance_row, distance) = entry_row(
            "To Your _Head",
            "From a speaker to the middle of your head",
            "80",
        );
        let unit = Chooser::new("_Unit", "", drop);
        let choices = [("cm", "Centimeters"), ("in", "Inches")].map(|(value, label)| Choice {
            value: value.into(),
            label: label.into(),
        });
        unit.show(choices.into(), None);
        let drawing = SeatDrawing::new(200);
        let verdict = paragraph("");
        let page = page(&[
            heading("Measure Two Distances", "title-1").upcast_ref(),
            paragraph("Leave the speakers where they are, and sit equally far from both.")
                .upcast_ref(),
            drawing.area.upcast_ref(),
            list(&[
                spacing_row.upcast_ref(),
                distance_row.upcast_ref(),
                unit.row.upcast_ref(),
            ])
            .upcast_ref(),
            verdict.upcast_ref(),
        ]);
        let distances = Rc::new(Self {
            page,
            spacing,
            distance,
            unit,
            drawing,
            verdict,
        });
        for entry in [&distances.spacing, &distances.distance] {
            let this = Rc::clone(&distances);
            entry.connect_changed(move |_| this.refresh());
        }
        let this = Rc::clone(&distances);
        distances
            .unit
            .row
            .connect_selected_notify(move |_| this.refresh());
        distances.refresh();
        distances
    }

    pub(super) fn focus(&self) {
        self.spacing.grab_focus();
    }

    pub(super) fn show(&self, settings: &Settings) {
        let half_span = (settings.effective_span() / 2.0).to_radians();
        let spacing = 2.0 * settings.distance * half_span.sin();
        self.unit.row.set_selected(0);
        self.spacing.set_text(&format!("{:.0}", 100.0 * spacing));
        self.distance
            .set_text(&format!("{:.0}", 100.0 * settings.distance));
    }

    /// The defaults, for these distances.
    pub(super) fn settings(&self) -> Result<Settings> {
        let meters = |entry| {
            let text = self.with_unit(entry);
            parse_quantity(&text, "meters").with_context(|| format!("“{text}” is not a length"))
        };
        let mut settings = Settings::new(Filter::Xtc);
        settings.speaker_spacing = meters(&self.spacing)?;
        settings.distance = meters(&self.distance)?;
        ensure!(
            settings.speaker_spacing > 0.0,
            "the speakers must be some way apart"
        );
        settings.check()?;
        Ok(settings)
    }

    /// A unit that is typed wins over the one that is chosen.
    fn with_unit(&self, entry: &gtk::Entry) -> String {
        // No tape measure counts in thousands, so a comma can only be a decimal point.
        let text = entry.text().trim().replace(',', ".");
        match self.unit.value() {
            Some(unit) if text.parse::<f64>().is_ok() => format!("{text} {unit}"),
            _ => text,
        }
    }

    fn refresh(&self) {
        match self.settings() {
            Ok(settings) => {
                self.drawing.show_settings(&settings);
                self.drawing.show_measurements(
                    self.with_unit(&self.spacing),
                    self.with_unit(&self.distance),
                );
                let span = settings.effective_span();
                self.verdict.set_text(&format!(
                    "From your seat, the speakers are {span:.0} degrees apart."
                ));
                self.verdict.remove_css_class("error");
            }
            Err(error) => {
                self.verdict
                    .set_text(&crate::trouble::sentence(&format!("{error:#}")));
                self.verdict.add_css_class("error");
            }
        }
    }
}
