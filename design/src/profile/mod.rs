//! Profiles: named sets of settings, each in a file that its owner may edit.
//!
//! This module finds and reads them, and makes their text. Writing the file is left to the
//! programs, so that no plugin ever writes one.

mod contents;
mod encoding;
mod line;
mod store;
mod text;

pub use contents::Profile;
pub use encoding::decode;
pub use store::{
    checked_name, exact_path, folder, names, no_such_profile, path, read_text, stored_name,
    unused_name,
};
