//! The values of `--channels`.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};
use xtc_design::Channel;

/// The channels of an input.
#[derive(Clone, Copy, Debug, Default, PartialEq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Channels {
    #[default]
    #[value(alias = "2", alias = "2.0")]
    Stereo,
    #[value(alias = "4", alias = "4.0")]
    Quad,
    #[value(name = "5.1", alias = "6")]
    #[serde(rename = "5.1")]
    FiveOne,
    #[value(name = "7.1", alias = "8")]
    #[serde(rename = "7.1")]
    SevenOne,
}

impl Channels {
    pub fn positions(self) -> Vec<Channel> {
        let count = match self {
            Self::Stereo => 2,
            Self::Quad => 4,
            Self::FiveOne => 6,
            Self::SevenOne => 8,
        };
        Channel::usual(count)
    }
}
