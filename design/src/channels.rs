//! The input stream: its sample rate, and the loudspeaker that each channel is meant for.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::RangeInclusive;

use crate::error::{Error, refuse};
use crate::matrix::{LEFT, RIGHT};
use crate::mix::Mix;

/// The sample rates accepted, in Hz.
pub const RATES: RangeInclusive<u32> = 8000..=768_000;
/// The most channels that a stream may have.
pub const MAX_INPUTS: usize = 8;

/// A loudspeaker position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Channel {
    /// The only channel of a mono stream.
    Mono,
    /// The left channel of stereo, at 30 degrees.
    FrontLeft,
    /// The right channel of stereo, at -30 degrees.
    FrontRight,
    /// Straight ahead.
    Center,
    /// Low-frequency effects: the subwoofer's channel.
    Lfe,
    /// The left surround channel of 5.1, or the left back channel of 7.1.
    RearLeft,
    /// The right surround channel of 5.1, or the right back channel of 7.1.
    RearRight,
    /// Straight behind.
    RearCenter,
    /// The surround channel to the listener's left.
    SideLeft,
    /// The surround channel to the listener's right.
    SideRight,
    /// An output that plays a hall's reverberation.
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

    /// Its gain into the left and the right speaker of its own pair, front or rear.
    pub(crate) fn pan(self) -> [f64; 2] {
        match self {
            Self::Mono => [1.0, 1.0],
            Self::FrontLeft | Self::RearLeft | Self::SideLeft => [1.0, 0.0],
            Self::FrontRight | Self::RearRight | Self::SideRight => [0.0, 1.0],
            Self::Center | Self::Lfe | Self::RearCenter | Self::Ambience => [FRAC_1_SQRT_2; 2],
        }
    }

    /// Its gain into each side of a stereo mix. Surrounds come in at -3 dB, as in ITU-R BS.775.
    pub(crate) fn downmix(self) -> [f64; 2] {
        if self.is_surround() {
            self.pan().map(|gain| gain * FRAC_1_SQRT_2)
        } else {
            self.pan()
        }
    }
}

/// The audio to be filtered.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stream {
    /// The sample rate in Hz, within [`RATES`].
    pub rate: u32,
    /// The position of each channel, in the order of the samples. There are 1 to [`MAX_INPUTS`].
    pub channels: Vec<Channel>,
}

impl Stream {
    /// A left and a right channel at `rate` Hz.
    pub fn stereo(rate: u32) -> Self {
        Self {
            rate,
            channels: Channel::usual(2),
        }
    }

    /// Refuses a rate or a number of channels that is out of range.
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

    /// A mix to a left and a right speaker, given each channel's gain into the two.
    pub(crate) fn mix(&self, gains: impl Fn(Channel) -> [f64; 2]) -> Mix {
        let mut mix = vec![Vec::new(); 2];
        for &channel in &self.channels {
            let [left, right] = gains(channel);
            mix[LEFT].push(left);
            mix[RIGHT].push(right);
        }
        mix
    }

    /// The standard mix to stereo.
    pub(crate) fn downmix(&self) -> Mix {
        self.mix(Channel::downmix)
    }

    /// The standard angle of a channel, in degrees to the left. A lone surround pair is at 110
    /// degrees, whether it is labeled side or rear.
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
        let is_on_the_right = channel.pan()[LEFT] == 0.0;
        if is_on_the_right { -angle } else { angle }
    }
}
