//! The two cancellers.

use super::typed::plain;

/// Which of the two cancellers the settings are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    /// `xtcfilter`: FIR filters designed for a head.
    Xtc,
    /// `racefilter`: Glasgal's Recursive Ambiophonic Crosstalk Elimination.
    Race,
}

impl Filter {
    /// Both filters.
    #[doc(hidden)]
    pub const ALL: [Self; 2] = [Self::Xtc, Self::Race];

    /// The word for it in `--filter` and in a profile.
    #[doc(hidden)]
    pub const fn word(self) -> &'static str {
        match self {
            Self::Xtc => "xtc",
            Self::Race => "race",
        }
    }

    /// The filter with this word, or with this name for its element, in any letter case.
    #[doc(hidden)]
    pub fn named(text: &str) -> Option<Self> {
        let word = plain(text);
        let mut filters = Self::ALL.into_iter();
        filters.find(|filter| word == filter.word() || word == filter.element())
    }

    /// The name of the element and of the LADSPA plugin.
    pub const fn element(self) -> &'static str {
        match self {
            Self::Xtc => "xtcfilter",
            Self::Race => "racefilter",
        }
    }
}
