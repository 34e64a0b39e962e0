//! What a user can ask of the system-wide filter.
//!
//! A change is written to the record and the profile, and then the service is told to read them.
//! If it cannot play them, the files are put back. So the files always say what plays.

mod change;
mod control;
mod dropped;
mod editor;
mod filter_edits;
mod listener;
mod louder;
mod overview;
mod print;
mod profile_edits;
mod status;

pub use change::Change;
pub use dropped::Dropped;
pub use editor::{Editor, Undone};
pub use filter_edits::Outcome;
pub use listener::{describe_pose, recenter};
pub use louder::MuchLouder;
pub use overview::{Output, Overview, OverviewReader};
pub use print::print;
pub use status::{State, Status, Trouble, is_filtering};
