//! Playing the test sounds.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use adw::prelude::*;
use xtc_media::test_track;
use xtc_pipewire::audition;

use super::accessible::name;
use crate::model::Model;

pub(crate) const TEST_TRACK: &str = "The test track plays low notes at the left, high notes at the \
    right and pairs of notes in the center. Then a scale walks from left to right.";
pub(crate) const CENTERING: &str =
    "Sit as you usually do, and move the slider until the pairs come from straight ahead.";

/// Plays the cue of the left speaker, or of the right one.
pub(crate) fn play_once(model: &Rc<Model>, speakers: String, is_left: bool) {
    let play = move || {
        audition::play(
            &speakers,
            &test_track::side_cue(is_left),
            test_track::RATE,
            &AtomicBool::new(false),
        )
    };
    model.run_task(play);
}

/// Plays the test track over and over, for as long as it is pressed and in sight.
pub(crate) fn test_track_button(model: &Rc<Model>) -> gtk::Widget {
    let content = adw::ButtonContent::builder()
        .icon_name("media-playback-start-symbolic")
        .label("Play the _Test Track")
        .use_underline(true)
        .build();
    let button = gtk::ToggleButton::builder()
        .child(&content)
        .halign(gtk::Align::Center)
        .css_classes(["pill"])
        .build();
    // The content names the button only when it is put into a window.
    button.connect_root_notify(|button| name(button, "Play the Test Track"));
    button.connect_unmap(|button| button.set_active(false));

    let model = Rc::clone(model);
    let playing = RefCell::new(Arc::<AtomicBool>::default());
    button.connect_toggled(move |button| {
        let stop = Arc::<AtomicBool>::default();
        let earlier_stop = playing.replace(Arc::clone(&stop));
        earlier_stop.store(true, Ordering::Relaxed);
        let speakers = model.overview().status.speakers;
        let Some(speakers) = speakers.filter(|_| button.is_active()) else {
            return content.set_icon_name("media-playback-start-symbolic");
        };
        content.set_icon_name("media-playback-stop-symbolic");
        let play = move || {
            let track = test_track::synthesize();
            while !stop.load(Ordering::Relaxed) {
                audition::play(&speakers, &track, test_track::RATE, &stop)?;
            }
            Ok(())
        };
        model.run_task(play);
    });
    button.upcast()
}
