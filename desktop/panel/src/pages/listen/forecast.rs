//! What the settings are likely to do, as a picture and in words.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use adw::prelude::*;
use anyhow::Result;
use xtc_common::USUAL_RATE;
use xtc_design::{Designer, Settings};
use xtc_report::{Cues, Placement, Report, StageForecast};
use xtc_service::system_filter::Overview;

use crate::drawings::{Spot, Stage, StageDrawing};
use crate::model::Model;
use crate::sheets::plots;
use crate::words::sentence;
use crate::{tasks, trouble, widgets};

pub(super) struct Forecast {
    pub picture: gtk::Box,
    pub row: adw::ActionRow,
    drawing: StageDrawing,
    caption: gtk::Label,
    wanted: RefCell<Option<Settings>>,
    /// One prediction is made at a time, and then one for the newest settings.
    is_busy: Cell<bool>,
    latest: RefCell<Option<Prediction>>,
    is_in_effect: Cell<bool>,
}

struct Prediction {
    stage: StageForecast,
    is_for_music: bool,
    remarks: String,
}

impl Forecast {
    pub(super) fn new(model: &Rc<Model>) -> Rc<Self> {
        let for_plots = Rc::clone(model);
        let row = widgets::link_row("What to E_xpect", "", move |row| {
            if let Some(settings) = for_plots.settings() {
                plots::open(row, switched_on(&settings));
            }
        });
        let drawing = StageDrawing::new();
        let caption = widgets::centered("");
        let forecast = Rc::new(Self {
            picture: widgets::column(0, &[drawing.area.upcast_ref(), caption.upcast_ref()]),
            row,
            drawing: drawing.clone(),
            caption,
            wanted: RefCell::default(),
            is_busy: Cell::new(false),
            latest: RefCell::default(),
            is_in_effect: Cell::new(false),
        });
        let this = Rc::clone(&forecast);
        model.on_overview(move |overview| this.follow(overview));
        model.on_meter(move |meter| drawing.show_pose(meter.pose));
        forecast
    }

    fn follow(self: &Rc<Self>, overview: &Overview) {
        self.is_in_effect.set(trouble::is_in_effect(overview));
        self.show();
        let Some(settings) = overview.status.profile_settings.as_ref().map(switched_on) else {
            return;
        };
        self.drawing.show_settings(&settings);
        let earlier = self.wanted.replace(Some(settings.clone()));
        if earlier != Some(settings) {
            self.refresh();
        }
    }

    fn refresh(self: &Rc<Self>) {
        let Some(settings) = self.wanted.borrow().clone() else {
            return;
        };
        if self.is_busy.replace(true) {
            return;
        }
        let this = Rc::clone(self);
        let made_for = settings.clone();
        let done = move |prediction: Result<Prediction>| {
            this.row.set_subtitle(&match &prediction {
                Ok(prediction) => prediction.remarks.clone(),
                Err(error) => sentence(&format!("{error:#}")),
            });
            this.latest.replace(prediction.ok());
            this.show();
            this.is_busy.set(false);
            if this.wanted.borrow().as_ref() != Some(&made_for) {
                this.refresh();
            }
        };
        tasks::run(move || Prediction::new(&settings), done);
    }

    fn show(&self) {
        let latest = self.latest.borrow();
        let is_in_effect = self.is_in_effect.get();
        let stage = latest.as_ref().map(|latest| latest.drawn(is_in_effect));
        let caption = latest.as_ref().map(|latest| latest.caption(is_in_effect));
        self.drawing.show_stage(stage.unwrap_or_default());
        self.caption.set_text(&caption.unwrap_or_default());
    }
}

/// The forecast has plain stereo beside the filter, so one serves both.
fn switched_on(settings: &Settings) -> Settings {
    let mut settings = settings.clone();
    settings.bypass = false;
    settings
}

impl Prediction {
    fn new(settings: &Settings) -> Result<Self> {
        let report = Report::new(settings, USUAL_RATE, None)?;
        let mut remarks = report.remark;
        for notice in Designer::default().notices(&without_unused(settings))? {
            remarks += &format!("\n{}", sentence(&notice.to_string()));
        }
        Ok(Self {
            stage: report.figures.stage,
            is_for_music: settings.has_stage(),
            remarks,
        })
    }

    fn drawn(&self, is_in_effect: bool) -> Stage {
        let placements: &[Placement] = match self.is_for_music {
            true => &self.stage.music,
            false => &self.stage.binaural,
        };
        let cues = |place: &Placement| {
            if is_in_effect {
                place.filtered
            } else {
                place.plain
            }
        };
        Stage {
            spots: placements.iter().map(cues).map(spot).collect(),
            is_plain_stereo: !is_in_effect,
        }
    }

    fn caption(&self, is_in_effect: bool) -> String {
        let plain = self.stage.plain_width_degrees;
        let [.., side] = &self.stage.binaural;
        match self.stage.width_degrees {
            _ if !is_in_effect => "In plain stereo, all sound stays between the speakers.".into(),
            Some(width) if self.is_for_music => {
                format!("Music fills about {width:.0}°. In plain stereo it fills {plain:.0}°.")
            }
            None if self.is_for_music => "Some instruments have no clear place.".into(),
            _ if side.filtered.is_clear() => {
                let degrees = side.filtered.by_time_degrees;
                format!("Sounds reach about {degrees:.0}° to either side.")
            }
            _ => "Sounds at the sides have no clear place.".into(),
        }
    }
}

/// Where the time cues are unclear, the level still tells roughly where a sound is.
fn spot(cues: Cues) -> Spot {
    let is_clear = cues.is_clear();
    let degrees = match is_clear {
        true => cues.by_time_degrees,
        false => cues.by_level_degrees,
    };
    Spot { degrees, is_clear }
}

/// A setting that has no effect has no row either, so there is no need to speak of it.
fn without_unused(settings: &Settings) -> Settings {
    let defaults = Settings::new(settings.filter);
    let mut used = settings.clone();
    for spec in settings.filter.all_specs() {
        if !settings.has_use_for(spec.name) {
            spec.set(&mut used, spec.get(&defaults));
        }
    }
    used
}
