//! The first step: what xtc is for, choosing the speakers, and telling left from right.

use std::rc::Rc;

use adw::prelude::*;

use super::readiness::Readiness;
use crate::model::Model;
use crate::widgets::{self, Chooser, button, heading, list, paragraph, side_by_side};

const WHAT_FOR: &str = "Each of your ears hears both speakers, which traps the sound between them. \
    xtc cancels that crosstalk for one seat. Music spreads beyond the speakers, and games reach \
    your sides.";
const SIDES: &str = "Low notes should come from the left, and high notes from the right. If it is \
    the other way around, swap the speakers or their cables.";

pub(super) struct Speakers {
    pub page: gtk::Widget,
    model: Rc<Model>,
    chooser: Rc<Chooser>,
    objection: gtk::Label,
    on_change: Box<dyn Fn()>,
}

impl Speakers {
    pub(super) fn new(model: &Rc<Model>, on_change: impl Fn() + 'static) -> Rc<Self> {
        let chooser = Chooser::new("_Speakers", "");
        let play_button = |label: &str, is_left: bool| {
            let model = Rc::clone(model);
            let chooser = Rc::clone(&chooser);
            button(label, &["pill"], move || {
                if let Some(speakers) = chooser.value() {
                    widgets::play_once(&model, speakers, is_left);
                }
            })
        };
        let left = play_button("Play _Left", true);
        let right = play_button("Play _Right", false);
        let objection = paragraph("");
        let page = widgets::page(&[
            heading("Let the Sound out of Your Speakers", "title-1").upcast_ref(),
            paragraph(WHAT_FOR).upcast_ref(),
            paragraph("Setting it up takes two minutes and a tape measure.").upcast_ref(),
            list(&[chooser.row.upcast_ref()]).upcast_ref(),
            objection.upcast_ref(),
            &side_by_side([&left, &right]),
            heading(SIDES, "dim-label").upcast_ref(),
        ]);
        let speakers = Rc::new(Self {
            page,
            model: Rc::clone(model),
            chooser,
            objection,
            on_change: Box::new(on_change),
        });
        let this = Rc::clone(&speakers);
        speakers.chooser.on_chosen(move |_| this.refresh());
        let this = Rc::clone(&speakers);
        model.on_overview(move |_| this.show(this.chosen()));
        speakers
    }

    /// With none, it shows the likeliest.
    pub(super) fn show(&self, chosen: Option<String>) {
        let choices = widgets::output_choices(&self.model.overview());
        self.chooser.show(choices, chosen.as_deref());
        self.refresh();
    }

    pub(super) fn chosen(&self) -> Option<String> {
        self.chooser.value()
    }

    pub(super) fn readiness(&self) -> Readiness {
        self.judge().0
    }

    fn refresh(&self) {
        let (readiness, words) = self.judge();
        self.objection.set_text(words);
        self.objection.set_visible(!words.is_empty());
        self.objection.set_css_classes(readiness.styles());
        (self.on_change)();
    }

    fn judge(&self) -> (Readiness, &'static str) {
        let Some(chosen) = self.chosen() else {
            return (
                Readiness::Blocked,
                "There are no speakers. Connect them first.",
            );
        };
        let outputs = self.model.overview().outputs;
        match outputs.iter().find(|output| output.name == chosen) {
            Some(output) if output.is_dummy => (
                Readiness::Blocked,
                "This output only stands in for a missing sound card. Connect the speakers first.",
            ),
            Some(output) if output.is_mono => (
                Readiness::Blocked,
                "This output is mono, and xtc needs two speakers. Choose another, or set this one \
                 to stereo in the sound settings.",
            ),
            Some(output) if output.is_headphones => (
                Readiness::Doubtful,
                "This looks like headphones, which have no crosstalk. xtc would spoil their sound.",
            ),
            _ => (Readiness::Ready, ""),
        }
    }
}
