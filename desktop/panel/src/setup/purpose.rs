//! Music, or binaural recordings and games.

use adw::prelude::*;
use xtc_design::{Filter, Settings};
use xtc_report::MUSIC_BOOST_DB;

use crate::widgets::{heading, list, page, paragraph, row_for};

pub(super) struct Purpose {
    pub page: gtk::Widget,
    music: gtk::CheckButton,
}

fn radio_row(title: &str, subtitle: &str) -> (adw::ActionRow, gtk::CheckButton) {
    let radio = gtk::CheckButton::builder()
        .valign(gtk::Align::Center)
        .build();
    let row = row_for(&radio, title, subtitle);
    row.add_prefix(&radio);
    (row, radio)
}

impl Purpose {
    pub(super) fn new() -> Self {
        let (music_row, music) = radio_row("_Music", "A wider stage, with the most natural tone");
        let (games_row, games) = radio_row(
            "Binaural and _Games",
            "Sounds are placed as exactly as can be, and those at the sides are more colored",
        );
        games.set_group(Some(&music));
        music.set_active(true);
        let page = page(&[
            heading("What Do You Listen To?", "title-1").upcast_ref(),
            list(&[music_row.upcast_ref(), games_row.upcast_ref()]).upcast_ref(),
            paragraph(
                "You can change this later. With the next step, all sound for these speakers goes \
                 through xtc, now and at every login. It becomes a little quieter.",
            )
            .upcast_ref(),
        ]);
        Self { page, music }
    }

    pub(super) fn max_boost_db(&self) -> f64 {
        if self.music.is_active() {
            MUSIC_BOOST_DB
        } else {
            Settings::new(Filter::Xtc).max_boost
        }
    }
}
