//! The step that asks for music, or games and binaural recordings.

use std::cell::Cell;

use adw::prelude::*;
use xtc_design::Settings;

use crate::widgets::{heading, list, page, paragraph, radio_row};

pub(super) struct Purpose {
    pub page: gtk::Widget,
    music: gtk::CheckButton,
    games: gtk::CheckButton,
    was_music: Cell<bool>,
}

impl Purpose {
    pub(super) fn new() -> Self {
        let (music_row, music) = radio_row(
            "_Music",
            "The instruments spread out beyond the speakers, and keep their tone",
        );
        let (games_row, games) = radio_row(
            "_Games or Binaural",
            "Sound that was made for headphones reaches all the way to your sides",
        );
        games.set_group(Some(&music));
        let page = page(&[
            heading("What Do You Listen To?", "title-1").upcast_ref(),
            list(&[music_row.upcast_ref(), games_row.upcast_ref()]).upcast_ref(),
            paragraph(
                "You can change this at any time. From the next step on, all sound for these \
                 speakers goes through xtc, now and at every login. It becomes a little quieter.",
            )
            .upcast_ref(),
        ]);
        Self {
            page,
            music,
            games,
            was_music: Cell::new(true),
        }
    }

    pub(super) fn show(&self, settings: Option<&Settings>) {
        let is_music = settings.is_none_or(Settings::has_stage);
        (if is_music { &self.music } else { &self.games }).set_active(true);
        let can_have_stage = settings.is_none_or(|settings| settings.has_use_for("stage"));
        self.music.set_sensitive(can_have_stage);
        self.settle();
    }

    pub(super) fn is_music(&self) -> bool {
        self.music.is_active()
    }

    pub(super) fn is_changed(&self) -> bool {
        self.is_music() != self.was_music.get()
    }

    /// Takes what is chosen to be what is stored.
    pub(super) fn settle(&self) {
        self.was_music.set(self.is_music());
    }
}
