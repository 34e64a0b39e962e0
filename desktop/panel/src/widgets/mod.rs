//! Widgets that several pages use. None reads its text as markup.

#[allow(unsafe_code)]
mod accessible;
mod banner;
mod buttons;
mod chooser;
mod complaint;
mod gestures;
mod layout;
mod main_switch;
mod outputs;
mod rows;
mod sliders;
mod test_sound;

pub(crate) use accessible::{name, name_inner_buttons};
pub(crate) use banner::trouble_banner;
pub(crate) use buttons::{button, icon_button, menu_button, set_label, side_by_side};
pub(crate) use chooser::{Choice, Chooser};
pub(crate) use complaint::Complaint;
pub(crate) use gestures::{Gesture, ignore_scrolling, on_escape};
pub(crate) use layout::{card, centered, column, group, heading, list, page, paragraph};
pub(crate) use main_switch::main_switch;
pub(crate) use outputs::output_choices;
pub(crate) use rows::{
    expander_row, level_bar, link_row, literal, radio_row, row, row_for, row_holding, show_switch,
    switch_row,
};
pub(crate) use sliders::{Slider, center_slider};
pub(crate) use test_sound::{CENTERING, TEST_TRACK, play_once, test_track_button};
