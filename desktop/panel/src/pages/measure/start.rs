//! What a measurement takes, and the choices before it.

use std::path::PathBuf;
use std::rc::Rc;

use adw::prelude::*;
use anyhow::{Context, Result};
use xtc_design::folders;
use xtc_measure::{Ears, Plan, saved_take_count};

use super::microphone;
use crate::drawings::MicrophoneDrawing;
use crate::model::Model;
use crate::widgets::{self, button, heading, list, paragraph, side_by_side, switch_row};

const INTRODUCTION: &str = "xtc works better when it knows your own head. You hold the microphone \
    of a wired headset at one ear and then at the other, while the speakers play quiet sweeps. It \
    takes under three minutes.";

pub(super) struct Start {
    pub page: gtk::Widget,
    pub begin: gtk::Button,
    pub start_over: gtk::Button,
    model: Rc<Model>,
    drawing: MicrophoneDrawing,
    turns: gtk::Switch,
    two_microphones: gtk::Switch,
    request: gtk::Label,
}

impl Start {
    pub(super) fn new(model: &Rc<Model>) -> Rc<Self> {
        let (turns_row, turns) = switch_row(
            "_Turn My Head",
            "You look at five points in turn. The result then holds when you move.",
        );
        turns.set_active(true);
        let (microphones_row, two_microphones) = switch_row(
            "A Microphone in _Each Ear",
            "If you have a pair of binaural microphones",
        );
        let begin = button("_Start", &["pill", "suggested-action"], || {});
        let start_over = button("Start O_ver", &["pill"], || {});
        let buttons = side_by_side([&start_over, &begin]);
        buttons.set_sensitive(false);
        let enabled = buttons.clone();
        let microphone = microphone::row(move |is_found| enabled.set_sensitive(is_found));
        let drawing = MicrophoneDrawing::new();
        let request = widgets::centered("");
        let page = widgets::page(&[
            heading("Measure Your Head", "title-2").upcast_ref(),
            paragraph(INTRODUCTION).upcast_ref(),
            drawing.area.upcast_ref(),
            list(&[
                &microphone,
                turns_row.upcast_ref(),
                microphones_row.upcast_ref(),
            ])
            .upcast_ref(),
            request.upcast_ref(),
            &buttons,
        ]);
        let start = Rc::new(Self {
            page,
            begin,
            start_over,
            model: Rc::clone(model),
            drawing,
            turns,
            two_microphones,
            request,
        });

        for switch in [&start.turns, &start.two_microphones] {
            let this = Rc::clone(&start);
            switch.connect_active_notify(move |_| this.refresh());
        }
        let this = Rc::clone(&start);
        start.page.connect_map(move |_| this.refresh());
        let this = Rc::clone(&start);
        model.on_overview(move |_| {
            if this.page.is_mapped() {
                this.refresh();
            }
        });
        start
    }

    pub(super) fn plan(&self) -> Result<Plan> {
        let settings = self.model.settings();
        let settings = settings.context("the profile cannot be read")?;
        let mut plan = Plan::new(&settings, (&new_head_path()?).into());
        plan.has_two_microphones = self.two_microphones.is_active();
        if !self.turns.is_active() {
            plan.turns = vec![0.0];
        }
        Ok(plan)
    }

    fn refresh(&self) {
        let Ok(plan) = self.plan() else {
            return;
        };
        let ears = match plan.has_two_microphones {
            true => Ears::Both,
            false => Ears::Left,
        };
        self.drawing
            .show_room(plan.settings.effective_span(), &plan.turns);
        self.drawing.show_head(ears, None);

        let can_resume = saved_take_count(&plan) > 0;
        self.start_over.set_visible(can_resume);
        widgets::set_label(&self.begin, if can_resume { "Re_sume" } else { "_Start" });
        let is_playing = !self.model.overview().status.playing.is_empty();
        self.request
            .set_css_classes(if is_playing { &["warning"] } else { &[] });
        self.request.set_text(match is_playing {
            true => "Something is playing. Please pause it before you start.",
            false => "Pause any music, and keep the room quiet.",
        });
    }
}

/// No earlier head is replaced, since a profile may use it.
fn new_head_path() -> Result<PathBuf> {
    let folder = folders::data_home()?.join("xtc/heads");
    let mut paths = (1..).map(|number: u32| folder.join(format!("head-{number}.sofa")));
    let unused = paths.find(|path| !path.exists());
    unused.context("there are too many heads")
}
