//! The help, which needs neither a browser nor a network.

use adw::prelude::*;

use crate::widgets::{column, heading, page, paragraph};

const TOPICS: [(&str, &str); 8] = [
    (
        "What xtc Does",
        "Each of your ears hears both speakers. The sound that reaches the far ear is called \
         crosstalk, and it traps the music between the speakers. xtc cancels it for one seat, in \
         every program. It goes on when you close this window.",
    ),
    (
        "Music or Games",
        "For music, Width is the angle that the instruments should fill. The picture shows where \
         they are likely to be heard, which is often a little less. Past the slider’s mark, sounds \
         at the sides change their tone. Choose Games or Binaural for sound that was made for \
         headphones.",
    ),
    (
        "If You Hear No Difference",
        "Sit equally far from both speakers, and face the middle between them. A few centimeters \
         to the side cost much of the effect. Then play the test track under Find the Center. If \
         you have moved the speakers, choose Set Up Again in the menu.",
    ),
    (
        "If You Move a Lot",
        "On the Camera page, a webcam can follow your head. No picture is stored or sent.",
    ),
    (
        "For a Stronger Effect",
        "Heads differ. On the Measure page, a wired headset’s microphone measures yours.",
    ),
    (
        "If Loud Music Narrows or Dips",
        "xtc keeps it from distorting. Lower Volume on the Advanced page, and turn the speakers up.",
    ),
    (
        "Changing Your Mind",
        "Undo takes back any change, even after you have logged out. Reset to Defaults keeps only \
         your distances, and the choice of music or games. A profile keeps a set of settings under \
         a name.",
    ),
    (
        "Headphones",
        "They have no crosstalk, so xtc leaves them alone.",
    ),
];

pub(crate) fn open(parent: &gtk::Widget) {
    let mut topics = Vec::new();
    for (title, text) in TOPICS {
        let title = heading(title, "heading");
        topics.push(column(
            4,
            &[title.upcast_ref(), paragraph(text).upcast_ref()],
        ));
    }
    let topics = Vec::from_iter(topics.iter().map(|topic| topic.upcast_ref()));
    super::present(parent, "Help", i32::MAX, &page(&topics));
}
