//! What a measurement has gained.

use adw::prelude::*;
use anyhow::Result;
use xtc_measure::Proof;

use crate::widgets::{self, button, heading, list, side_by_side};
use crate::words::sentence;

/// No band counts for more separation than this.
const MAX_SEPARATION_DB: f64 = 40.0;

pub(super) struct Verdict {
    pub page: gtk::Widget,
    pub keep: gtk::Button,
    pub discard: gtk::Button,
    before: Figure,
    after: Figure,
    words: gtk::Label,
}

struct Figure {
    row: adw::ActionRow,
    bar: gtk::LevelBar,
}

impl Verdict {
    pub(super) fn new() -> Self {
        let before = Figure::new("The Built-in Head");
        let after = Figure::new("Your Own Head");
        let words = widgets::paragraph("");
        let keep = button("_Use It", &["pill", "suggested-action"], || {});
        let discard = button("_Not Now", &["pill"], || {});
        let page = widgets::page(&[
            heading("Your Head Is Measured", "title-2").upcast_ref(),
            list(&[before.row.upcast_ref(), after.row.upcast_ref()]).upcast_ref(),
            words.upcast_ref(),
            &side_by_side([&discard, &keep]),
        ]);
        Self {
            page,
            keep,
            discard,
            before,
            after,
            words,
        }
    }

    pub(super) fn show(&self, proof: &Result<Proof>, warnings: &[String]) {
        let figures = proof.as_ref().ok();
        self.before
            .show(figures.map(|proof| proof.built_in_with_room_db));
        self.after.show(figures.map(|proof| proof.with_room_db));
        let mut words = match proof {
            Ok(proof) if !proof.is_better() => sentence(Proof::NO_BETTER),
            Ok(proof) => format!(
                "The bars show how much louder each channel is at its own ear than at the other, \
                 as just measured. More is better. Without the room’s echoes, it goes from {:.0} \
                 to {:.0} dB.",
                proof.built_in_direct_db, proof.direct_db
            ),
            Err(error) => format!("The result could not be checked: {error:#}."),
        };
        for warning in warnings {
            words += &format!("\n\n{}", sentence(warning));
        }
        self.words.set_text(&words);
    }
}

impl Figure {
    fn new(title: &str) -> Self {
        let bar = widgets::level_bar(title, MAX_SEPARATION_DB);
        let row = widgets::row(title, "");
        row.add_suffix(&bar);
        Self { row, bar }
    }

    fn show(&self, separation_db: Option<f64>) {
        let length = separation_db.unwrap_or(0.0).clamp(0.0, MAX_SEPARATION_DB);
        self.bar.set_value(length);
        self.row.set_subtitle(&match separation_db {
            Some(decibels) => format!("{decibels:.0} dB"),
            None => "Not known".into(),
        });
    }
}
