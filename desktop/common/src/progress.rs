//! How long work reports on itself, without knowing who is watching.

pub trait Progress {
    /// Says that `done` of `total` is done, in any unit.
    fn update(&self, done: u64, total: u64);

    /// Tells of a fault that does not stop the work.
    fn warn(&self, warning: &str);
}
