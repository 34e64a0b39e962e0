//! What to do at this moment of a measurement.

use std::cell::Cell;

use adw::prelude::*;
use xtc_measure::{Ears, Plan, Step};

use super::guide::Progress;
use crate::drawings::MicrophoneDrawing;
use crate::widgets::{self, button, heading, side_by_side};
use crate::words::sentence;

pub(super) struct Steps {
    pub page: gtk::Widget,
    pub go_on: gtk::Button,
    pub stop: gtk::Button,
    pub start_over: gtk::Button,
    title: gtk::Label,
    drawing: MicrophoneDrawing,
    instruction: gtk::Label,
    bar: gtk::ProgressBar,
    notice: gtk::Label,
    briefing: gtk::Label,
    count: Cell<TakeCount>,
}

#[derive(Clone, Copy)]
struct TakeCount {
    done: usize,
    all: usize,
}

const AT_THE_START: TakeCount = TakeCount { done: 0, all: 1 };

impl Steps {
    pub(super) fn new() -> Self {
        let go_on = button("C_ontinue", &["pill", "suggested-action"], || {});
        let stop = button("Sto_p", &["pill"], || {});
        let start_over = button("Start O_ver", &["pill"], || {});
        let title = heading("", "title-2");
        let drawing = MicrophoneDrawing::new();
        let instruction = widgets::centered("");
        instruction.add_css_class("title-4");
        let bar = gtk::ProgressBar::new();
        widgets::name(&bar, "Progress");
        let notice = heading("", "dim-label");
        let briefing = widgets::paragraph("");
        let page = widgets::page(&[
            title.upcast_ref(),
            drawing.area.upcast_ref(),
            instruction.upcast_ref(),
            go_on.upcast_ref(),
            bar.upcast_ref(),
            notice.upcast_ref(),
            briefing.upcast_ref(),
            &side_by_side([&start_over, &stop]),
        ]);
        Self {
            page,
            go_on,
            stop,
            start_over,
            title,
            drawing,
            instruction,
            bar,
            notice,
            briefing,
            count: Cell::new(AT_THE_START),
        }
    }

    pub(super) fn begin(&self, plan: &Plan) {
        self.title.set_text("Getting Ready");
        self.instruction.set_text("xtc is trying the microphone.");
        self.notice.set_visible(false);
        self.briefing.set_text(plan.briefing().trim_end());
        self.drawing
            .show_room(plan.settings.effective_span(), &plan.turns);
        self.bar.set_fraction(0.0);
        self.count.set(AT_THE_START);
        self.go_on.set_sensitive(false);
    }

    pub(super) fn show(&self, progress: Progress) {
        match progress {
            Progress::Place(ears) => self.show_placing(ears),
            Progress::Step(step) => self.show_step(step),
            Progress::Fraction(fraction) => {
                let TakeCount { done, all } = self.count.get();
                let of_all = (done as f64 + fraction) / all as f64;
                self.bar.set_fraction(of_all.max(self.bar.fraction()));
            }
        }
    }

    fn show_placing(&self, ears: Ears) {
        self.title.set_text("Place the Microphone");
        self.instruction.set_text(&sentence(ears.placing()));
        self.drawing.show_head(ears, None);
        self.go_on.set_sensitive(true);
        self.go_on.grab_focus();
    }

    fn show_step(&self, step: Step) {
        match step {
            Step::Take {
                number,
                count,
                ears,
                yaw,
                target,
            } => {
                let done = number - 1;
                let all = count + 1;
                self.count.set(TakeCount { done, all });
                self.show_take(&format!("Take {number} of {count}"), ears, yaw, &target);
            }
            Step::Proof {
                takes,
                ears,
                yaw,
                target,
            } => {
                let all = takes + 1;
                self.count.set(TakeCount { done: takes, all });
                self.show_take("Checking the Result", ears, yaw, &target);
            }
            Step::Resumed { .. } => self.tell("This goes on from where you stopped."),
            Step::Again(cause) => self.tell(&format!("Once more, since {cause}.")),
            Step::Notice(text) => self.tell(&sentence(&text)),
        }
    }

    fn show_take(&self, title: &str, ears: Ears, yaw: f64, target: &str) {
        self.title.set_text(title);
        self.instruction
            .set_text(&format!("Face {target}, and keep still."));
        self.drawing.show_head(ears, Some(yaw));
    }

    fn tell(&self, notice: &str) {
        self.notice.set_text(notice);
        self.notice.set_visible(true);
    }
}
