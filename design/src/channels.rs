//! What comes in: the rate, and what each channel is for.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::RangeInclusive;

use crate::error::{Error, refuse};
use crate::mix::Mix;

/// The sample rates accepted, in Hz.
pub const RATES: RangeInclusive<u32> = 8000..=384_000;
pub const MAX_INPUTS: usize = 8;

/// A loudspeaker position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Channel {
    Mono,
    FrontLeft,
    FrontRight,
    Center,
    Lfe,
    RearLeft,
    RearRight,
    RearCenter,
    SideLeft,
    SideRight,
    /// An output that plays the hall.
    Ambience,
}

impl Channel {
    /// The usual positions of `count` channels that come with none, as in a WAV file.
    pub fn usual(count: usize) -> Vec<Self> {
        use Channel::*;
        match count {
            1 => vec![Mono],
            4 => vec![FrontLeft, FrontRight, RearLeft, RearRight],
            5 => vec![FrontLeft, FrontRight, Center, RearLeft, RearRight],
            7 => vec![
                FrontLeft, FrontRight, Center, Lfe, RearCenter, SideLeft, SideRight,
            ],
            _ => [
                FrontLeft, FrontRight, Center, Lfe, RearLeft, RearRight, SideLeft, SideRight,
            ]
            .into_iter()
            .take(count)
            .collect(),
        }
    }

    pub(crate) fn is_surround(self) -> bool {
        matches!(
            self,
            Self::RearLeft | Self::RearRight | Self::RearCenter | Self::SideLeft | Self::SideRight
        )
    }

    /// Its share of the left and right speaker of its own pair, front or rear.
    pub(crate) fn pan(self) -> [f64; 2] {
        match self {
            Self::Mono => [1.0, 1.0],
            Self::FrontLeft | Self::RearLeft | Self::SideLeft => [1.0, 0.0],
            Self::FrontRight | Self::RearRight | Self::SideRight => [0.0, 1.0],
            Self::Center | Self::Lfe | Self::RearCenter | Self::Ambience => [FRAC_1_SQRT_2; 2],
        }
    }

    /// Its share of a stereo mix: surrounds come in at -3 dB, as in ITU-R BS.775.
    pub(crate) fn downmix(self) -> [f64; 2] {
        self.pan().map(|share| {
            if self.is_surround() {
                share * FRAC_1_SQRT_2
            } else {
                share
            }
        })
    }
}

/// The audio to be filtered.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stream {
    pub rate: u32,
    pub channels: Vec<Channel>,
}

impl Stream {
    pub fn stereo(rate: u32) -> Self {
        Self {
            rate,
            channels: Channel::usual(2),
        }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        if !RATES.contains(&self.rate) {
            refuse!(
                "the rate must be from {} to {} Hz, not {}",
                RATES.start(),
                RATES.end(),
                self.rate
            );
        }
        if !(1..=MAX_INPUTS).contains(&self.channels.len()) {
            refuse!(
                "the input must have 1 to {MAX_INPUTS} channels, not {}",
                self.channels.len()
            );
        }
        Ok(())
    }

    pub(crate) fn is_stereo(&self) -> bool {
        self.channels == [Channel::FrontLeft, Channel::FrontRight]
    }

    /// A mix to a left and a right speaker.
    pub(crate) fn mix(&self, shares: impl Fn(Channel) -> [f64; 2]) -> Mix {
        (0..2)
            .map(|side| {
                self.channels
                    .iter()
                    .map(|&channel| shares(channel)[side])
                    .collect()
            })
            .collect()
    }

    pub(crate) fn downmix(&self) -> Mix {
        self.mix(Channel::downmix)
    }

    /// The standard angle of a channel. A lone surround pair is at 110 degrees however it is spelled.
    pub(crate) fn azimuth(&self, channel: Channel) -> f64 {
        let has = |channel| self.channels.contains(&channel);
        let two_pairs = has(Channel::SideLeft) && has(Channel::RearLeft);
        let angle = match channel {
            Channel::FrontLeft | Channel::FrontRight => 30.0,
            Channel::SideLeft | Channel::SideRight if two_pairs => 90.0,
            Channel::RearLeft | Channel::RearRight if two_pairs => 135.0,
            Channel::RearCenter => 180.0,
            _ if channel.is_surround() => 110.0,
            _ => 0.0,
        };
        if channel.pan()[0] == 0.0 {
            -angle
        } else {
            angle
        }
    }
}
