//! What a user can ask of the system-wide filter.
//!
//! A change is written to the record and the profile, and then the service is told to read them.
//! If it cannot play them, the files are put back. So the files always say what plays.

mod change;
mod editor;
mod overview;
mod print;
mod status;

pub use change::Change;
pub use editor::{Editor, Outcome};
pub use overview::{Output, Overview, OverviewReader};
pub use print::print;
pub use status::{State, Status, Trouble, is_filtering};
