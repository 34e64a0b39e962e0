//! Whether a step may be left.

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Readiness {
    Ready,
    /// It is probably a mistake, so Enter alone does not go on.
    Doubtful,
    Blocked,
}

impl Readiness {
    /// For the words that say why.
    pub(super) fn styles(self) -> &'static [&'static str] {
        match self {
            Self::Ready => &[],
            Self::Doubtful => &["warning"],
            Self::Blocked => &["error"],
        }
    }
}
