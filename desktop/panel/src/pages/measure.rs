//! Measuring the listener's own head: the start, the steps and the result.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::mpsc;

use adw::prelude::*;
use anyhow::{Context, Result};
use xtc_common::interrupt::Interrupted;
use xtc_design::{Settings, profile};
use xtc_measure::{Outcome, PROFILE_NAME, Plan, Proof, Step};

use super::measure_guide::{self, Progress};
use crate::drawings::MicrophoneDrawing;
use crate::model::Model;
use crate::widgets::{button, heading, list, name, page, paragraph, row, side_by_side, switch_row};
use crate::{edits, tasks, trouble};

/// No band counts for more separation than this.
const MAX_SEPARATION_DB: f64 = 40.0;

struct MeasurePage {
    model: Rc<Model>,
    stack: gtk::Stack,
    two_microphones: gtk::Switch,
    turns: gtk::Switch,
    steps: Steps,
    result: Verdict,
    /// Dropping it cancels the measurement.
    placed: RefCell<Option<mpsc::Sender<()>>>,
    /// The takes that are done, and all that there are.
    count: Cell<(usize, usize)>,
    measured: RefCell<Option<Settings>>,
}

struct Steps {
    title: gtk::Label,
    drawing: MicrophoneDrawing,
    instruction: gtk::Label,
    bar: gtk::ProgressBar,
    go_on: gtk::Button,
    notice: gtk::Label,
    briefing: gtk::Label,
}

struct Verdict {
    before: Figure,
    after: Figure,
    words: gtk::Label,
    keep: gtk::Button,
}

struct Figure {
    row: adw::ActionRow,
    bar: gtk::LevelBar,
}

pub(crate) fn build(model: &Rc<Model>) -> gtk::Widget {
    let (turns_row, turns) = switch_row("_Turn My Head", "Five turns, which a tracker can follow");
    turns.set_active(true);
    let (microphones_row, two_microphones) =
        switch_row("A Microphone in _Each Ear", "For a binaural pair");
    let this = Rc::new(MeasurePage {
        model: Rc::clone(model),
        stack: gtk::Stack::builder().hhomogeneous(false).build(),
        two_microphones,
        turns,
        steps: Steps::new(),
        result: Verdict::new(),
        placed: RefCell::default(),
        count: Cell::new((0, 1)),
        measured: RefCell::default(),
    });
    let action = |label, styles, act: fn(&Rc<MeasurePage>)| {
        let this = Rc::clone(&this);
        button(label, styles, move || act(&this))
    };
    let start = page(&[
        heading("A Filter for Your Own Head", "title-2").upcast_ref(),
        MicrophoneDrawing::new().area.upcast_ref(),
        paragraph(
            "Plug in a wired headset, and choose its microphone as the input in the sound settings. \
             You will hold the microphone at the opening of one ear, and then the other, while the \
             speakers play quiet sweeps. It takes under three minutes.",
        )
        .upcast_ref(),
        list(&[turns_row.upcast_ref(), microphones_row.upcast_ref()]).upcast_ref(),
        action("_Start", &["pill", "suggested-action"], MeasurePage::start).upcast_ref(),
    ]);
    let cancel = action("Sto_p", &["pill"], |this| drop(this.placed.take()));
    let discard = action("_Not Now", &["pill"], |this| {
        this.stack.set_visible_child_name("start")
    });
    this.stack.add_named(&start, Some("start"));
    this.stack
        .add_named(&this.steps.page(&cancel), Some("steps"));
    this.stack
        .add_named(&this.result.page(&discard), Some("result"));

    let page = Rc::clone(&this);
    this.steps.go_on.connect_clicked(move |_| page.go_on());
    let page = Rc::clone(&this);
    this.result.keep.connect_clicked(move |_| page.keep());
    this.stack.clone().upcast()
}

impl MeasurePage {
    fn plan(&self) -> Result<Plan> {
        let settings = self
            .model
            .settings()
            .context("the profile cannot be read")?;
        measure_guide::plan(
            &settings,
            self.two_microphones.is_active(),
            self.turns.is_active(),
        )
    }

    fn start(self: &Rc<Self>) {
        let plan = match self.plan() {
            Ok(plan) => plan,
            Err(error) => return self.model.fail(&format!("{error:#}")),
        };
        self.steps.begin(&plan);
        self.count.set((0, 1));
        self.stack.set_visible_child_name("steps");
        let (placed_sender, placed) = mpsc::channel();
        self.placed.replace(Some(placed_sender));
        let this = Rc::clone(self);
        let progress = tasks::channel(move |progress| this.show(progress));
        let this = Rc::clone(self);
        tasks::run(
            move || measure_guide::run(&plan, progress, placed),
            move |outcome| this.end(outcome),
        );
    }

    fn show(&self, progress: Progress) {
        let steps = &self.steps;
        match progress {
            Progress::Place(ears) => {
                steps.title.set_text("Place the Microphone");
                steps
                    .instruction
                    .set_text(&trouble::sentence(ears.placing()));
                steps.drawing.show(ears, 0.0);
                steps.go_on.set_sensitive(true);
                steps.go_on.grab_focus();
            }
            Progress::Step(Step::Take {
                number,
                count,
                ears,
                yaw,
                target,
            }) => {
                self.count.set((number - 1, count));
                let take = format!("Take {number} of {}", count - 1);
                steps
                    .title
                    .set_text(if number == count { "The Proof" } else { &take });
                steps
                    .instruction
                    .set_text(&format!("Face {target}, and keep still."));
                steps.drawing.show(ears, yaw);
            }
            Progress::Step(Step::Resumed { takes }) => steps.notice.set_text(&format!(
                "Going on from the {takes} take(s) of an earlier run."
            )),
            Progress::Step(Step::Again(cause)) => {
                steps.notice.set_text(&format!("Once more, since {cause}."))
            }
            Progress::Step(Step::Notice(text)) => steps.notice.set_text(&trouble::sentence(&text)),
            Progress::Fraction(fraction) => {
                let (done, count) = self.count.get();
                let all = (done as f64 + fraction) / count as f64;
                steps.bar.set_fraction(all.max(steps.bar.fraction()));
            }
        }
    }

    fn go_on(&self) {
        if let Some(placed) = &*self.placed.borrow()
            && placed.send(()).is_ok()
        {
            self.steps.go_on.set_sensitive(false);
        }
    }

    fn end(&self, outcome: Result<Outcome>) {
        self.placed.take();
        match outcome {
            Ok(outcome) => {
                self.result.show(&outcome.proof, &outcome.head.warnings);
                self.measured.replace(Some(outcome.settings));
                self.stack.set_visible_child_name("result");
                self.result.keep.grab_focus();
            }
            Err(error) => {
                self.stack.set_visible_child_name("start");
                if !error.is::<Interrupted>() {
                    self.model.fail(&format!("{error:#}"));
                }
            }
        }
    }

    fn keep(&self) {
        match (profile::unused_name(PROFILE_NAME), self.measured.take()) {
            (Ok(name), Some(settings)) => self.model.submit(edits::adopt(name, settings)),
            (Err(error), _) => self.model.fail(&error.to_string()),
            (_, None) => {}
        }
        self.stack.set_visible_child_name("start");
        // It fails only outside the main window.
        let _ = self
            .stack
            .activate_action("win.page", Some(&"listen".to_variant()));
    }
}

impl Steps {
    fn new() -> Self {
        let steps = Self {
            title: heading("", "title-2"),
            drawing: MicrophoneDrawing::new(),
            instruction: heading("", "title-4"),
            bar: gtk::ProgressBar::new(),
            go_on: button("C_ontinue", &["pill", "suggested-action"], || {}),
            notice: heading("", "warning"),
            briefing: paragraph(""),
        };
        name(&steps.bar, "Progress");
        steps
    }

    fn page(&self, cancel: &gtk::Button) -> gtk::Widget {
        page(&[
            self.title.upcast_ref(),
            self.drawing.area.upcast_ref(),
            self.instruction.upcast_ref(),
            self.bar.upcast_ref(),
            &side_by_side([cancel, &self.go_on]),
            self.briefing.upcast_ref(),
            self.notice.upcast_ref(),
        ])
    }

    fn begin(&self, plan: &Plan) {
        self.title.set_text("Getting Ready");
        self.instruction.set_text("");
        self.notice.set_text("");
        self.briefing.set_text(plan.briefing().trim_end());
        self.bar.set_fraction(0.0);
        self.go_on.set_sensitive(false);
    }
}

impl Verdict {
    fn new() -> Self {
        Self {
            before: Figure::new("Before"),
            after: Figure::new("After"),
            words: paragraph(""),
            keep: button("_Use It", &["pill", "suggested-action"], || {}),
        }
    }

    fn page(&self, discard: &gtk::Button) -> gtk::Widget {
        page(&[
            heading("Your Head Is Measured", "title-2").upcast_ref(),
            list(&[self.before.row.upcast_ref(), self.after.row.upcast_ref()]).upcast_ref(),
            self.words.upcast_ref(),
            &side_by_side([discard, &self.keep]),
        ])
    }

    fn show(&self, proof: &Result<Proof>, warnings: &[String]) {
        let figures = proof.as_ref().ok();
        self.before.show(
            figures.map(|proof| proof.built_in_with_room_db),
            "the built-in head",
        );
        self.after
            .show(figures.map(|proof| proof.with_room_db), "your own");
        let mut words = match proof {
            Ok(proof) if !proof.is_better() => trouble::sentence(Proof::NO_BETTER),
            Ok(proof) => format!(
                "This is how much louder each channel is at its own ear than at the other, as just \
                 measured. For the direct sound alone, without the room, it goes from {:.0} to {:.0} dB.",
                proof.built_in_direct_db, proof.direct_db
            ),
            Err(error) => format!("The result could not be checked: {error:#}."),
        };
        for warning in warnings {
            words += &format!("\n\n{}", trouble::sentence(warning));
        }
        self.words.set_text(&words);
    }
}

impl Figure {
    fn new(title: &str) -> Self {
        let bar = gtk::LevelBar::for_interval(0.0, MAX_SEPARATION_DB);
        bar.set_valign(gtk::Align::Center);
        bar.set_width_request(130);
        name(&bar, title);
        let row = row(title, "");
        row.add_suffix(&bar);
        Self { row, bar }
    }

    fn show(&self, separation_db: Option<f64>, head: &str) {
        self.bar
            .set_value(separation_db.unwrap_or(0.0).clamp(0.0, MAX_SEPARATION_DB));
        self.row.set_subtitle(&match separation_db {
            Some(decibels) => format!("{decibels:.0} dB with {head}"),
            None => "Not known".into(),
        });
    }
}
