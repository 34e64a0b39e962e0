//! Widgets that several pages use. None reads its text as markup.

#[allow(unsafe_code)]
mod accessible;
mod banner;
mod chooser;
mod layout;
mod sliders;
mod test_sound;

pub(crate) use accessible::name;
pub(crate) use banner::trouble_banner;
pub(crate) use chooser::{Choice, Chooser};
pub(crate) use layout::{
    button, column, heading, icon_button, list, page, paragraph, row, row_for, side_by_side,
    switch_row,
};
pub(crate) use sliders::{center_slider, main_switch, width_slider};
pub(crate) use test_sound::{play_once, test_track_button};
