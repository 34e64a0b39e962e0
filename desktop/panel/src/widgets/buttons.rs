//! Buttons. An underscore in a label marks its access key.

use adw::prelude::*;
use gtk::{Align, gio};

use super::accessible::{descendants, name, name_after};

pub(crate) fn button(label: &str, styles: &[&str], on_click: impl Fn() + 'static) -> gtk::Button {
    let button = gtk::Button::builder()
        .use_underline(true)
        .halign(Align::Center)
        .valign(Align::Center)
        .build();
    set_label(&button, label);
    for style in styles {
        button.add_css_class(style);
    }
    button.connect_clicked(move |_| on_click());
    button
}

pub(crate) fn set_label(button: &impl IsA<gtk::Button>, label: &str) {
    button.set_label(label);
    name_after(button.as_ref(), label);
}

/// A button with no label, for the end of a row.
pub(crate) fn icon_button(icon: &str, tooltip: &str, accessible_name: &str) -> gtk::Button {
    let button = gtk::Button::builder()
        .icon_name(icon)
        .tooltip_text(tooltip)
        .valign(Align::Center)
        .css_classes(["flat"])
        .build();
    name(&button, accessible_name);
    button
}

pub(crate) fn menu_button(title: &str, menu: &gio::Menu) -> gtk::MenuButton {
    let button = gtk::MenuButton::builder()
        .icon_name("open-menu-symbolic")
        .tooltip_text(title)
        .menu_model(menu)
        .primary(true)
        .build();
    name(&button, title);
    // It is the toggle inside that takes the focus.
    for inner in descendants(button.upcast_ref()) {
        if inner.is::<gtk::ToggleButton>() {
            name(&inner, title);
        }
    }
    button
}

pub(crate) fn side_by_side(buttons: [&gtk::Button; 2]) -> gtk::Widget {
    let line = gtk::Box::builder()
        .spacing(12)
        .halign(Align::Center)
        .build();
    for button in buttons {
        line.append(button);
    }
    line.upcast()
}
