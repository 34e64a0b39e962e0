//! Changing the profiles and the record: whole or not at all, and so that it can be taken back.
//!
//! A [`Transaction`] gathers what each file holds now and is to hold. Applying it first adds that
//! to the undo history, and then writes the files.

mod content;
mod history;
mod lock;
mod transaction;

pub use lock::ConfigLock;
pub use transaction::{Applied, NothingToUndo, Transaction};
