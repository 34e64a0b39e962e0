//! What the window says or asks in a dialog.

use adw::prelude::*;

use crate::backend::Question;
use crate::widgets::name_inner_buttons;
use crate::words::{APP_ID, PRODUCT, sentence};

const ABOUT: &str = "Crosstalk cancellation for loudspeakers.\n\nThe built-in head is derived from \
    the KEMAR measurements of Bill Gardner and Keith Martin, MIT Media Lab, 1994.";

pub(super) fn show_about(parent: &adw::ApplicationWindow) {
    adw::AboutWindow::builder()
        .transient_for(parent)
        .application_name(PRODUCT)
        .application_icon(APP_ID)
        .developer_name("The xtc developers")
        .version(env!("CARGO_PKG_VERSION"))
        .license_type(gtk::License::MitX11)
        .comments(ABOUT)
        .build()
        .present();
}

/// A cause and its remedy can be long, and a toast would cut them off.
pub(super) fn show_failure(parent: &adw::ApplicationWindow, cause: &str) {
    let responses = [("close", "_Close")];
    message(parent, "That Did Not Work", &sentence(cause), &responses).present();
}

pub(super) fn ask(parent: &adw::ApplicationWindow, question: &Question) {
    let responses = [("cancel", "_Cancel"), ("louder", "_Make It Louder")];
    let dialog = message(parent, "Make It Much Louder?", &question.text, &responses);
    let answer = question.answer.clone();
    dialog.connect_response(None, move |_, response| {
        // The change may have given up waiting.
        let _ = answer.send(response == "louder");
    });
    dialog.present();
}

/// The first response is the default.
fn message(
    parent: &adw::ApplicationWindow,
    title: &str,
    body: &str,
    responses: &[(&str, &str)],
) -> adw::MessageDialog {
    let dialog = adw::MessageDialog::new(Some(parent), Some(title), Some(body));
    dialog.set_title(Some(title));
    dialog.add_responses(responses);
    dialog.set_default_response(responses.first().map(|&(id, _)| id));
    name_inner_buttons(&dialog);
    dialog
}
