//! What users store, and how it is kept from harm.

mod commands;
mod kept_files;
mod louder;
mod released;
mod settings_kept;
mod undo;
