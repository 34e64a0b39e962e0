//! The two cancellers.

/// Which of the two cancellers the settings are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    /// `xtcfilter`: FIR filters designed for a head.
    Xtc,
    /// `racefilter`: Glasgal's Recursive Ambiophonic Crosstalk Elimination.
    Race,
}

impl Filter {
    /// The name of the element and of the LADSPA plugin.
    pub const fn element(self) -> &'static str {
        match self {
            Self::Xtc => "xtcfilter",
            Self::Race => "racefilter",
        }
    }
}
