//! Heads, filter files and methods.

mod broken_files;
mod filter_files;
mod head_checks;
mod head_files;
mod methods;
mod notices;
mod sofa_files;
mod surround_files;
mod typed_values;
