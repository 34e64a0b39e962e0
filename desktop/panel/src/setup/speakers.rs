//! Choosing the speakers, and telling left from right.

use std::rc::Rc;

use adw::prelude::*;

use crate::model::Model;
use crate::pages::output_choices;
use crate::widgets::{Chooser, button, heading, list, page, paragraph, play_once, side_by_side};

pub(super) struct Speakers {
    pub page: gtk::Widget,
    chooser: Rc<Chooser>,
}

impl Speakers {
    pub(super) fn new(model: &Rc<Model>) -> Self {
        let chooser = Chooser::new("_Speakers", "", drop);
        let shown = Rc::clone(&chooser);
        model.on_overview(move |overview| {
            let chosen = shown.value().or(overview.status.speakers.clone());
            shown.show(output_choices(overview), chosen.as_deref());
        });

        let play_button = |label: &str, is_left: bool| {
            let model = Rc::clone(model);
            let chooser = Rc::clone(&chooser);
            button(label, &["pill"], move || {
                if let Some(speakers) = chooser.value() {
                    play_once(&model, speakers, is_left);
                }
            })
        };
        let left = play_button("Play _Left", true);
        let right = play_button("Play _Right", false);
        let page = page(&[
            heading("Let the Sound out of the Speakers", "title-1").upcast_ref(),
            paragraph(
                "Each of your ears hears both speakers, which traps the music between them. \
                 xtc cancels that, for one seat. First choose the speakers.",
            )
            .upcast_ref(),
            list(&[chooser.row.upcast_ref()]).upcast_ref(),
            &side_by_side([&left, &right]),
            paragraph(
                "Low notes should come from the left, and high ones from the right. If it is the \
                 other way around, swap the speakers or their cables.",
            )
            .upcast_ref(),
        ]);
        Self { page, chooser }
    }

    pub(super) fn chosen(&self) -> Option<String> {
        self.chooser.value()
    }
}
