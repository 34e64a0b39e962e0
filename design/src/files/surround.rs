//! The front pair in a file of all the surround speakers, as HeSuVi and Impulcifer write them.
//!
//! Such a file does not say in which order its channels are. Of any two speakers, the one farther
//! to the left favors the left ear, which hears it earlier and louder. In a wrong order that fails
//! for some two, since their channels are those of other speakers, or of the other ear.

use super::audio::Audio;
use super::cues::Cues;
use super::measurement::Measurement;
use super::taps::energy;

/// Seven speakers at both ears. Longer files add a subwoofer, or wide and overhead speakers.
pub(super) const MIN_CHANNELS: usize = 14;
pub(super) const MAX_CHANNELS: usize = 32;
pub(super) const SPAN_DEGREES: f64 = 60.0;

/// A channel with less than this part of the strongest one's energy was not measured.
const SILENT_ENERGY: f64 = 1e-6;
/// Time is counted as level at this rate. In a room a reflection can pass for the direct sound, so
/// it counts only up to a bound.
const DB_PER_SECOND: f64 = 1e4;
const MAX_DB_FOR_TIME: f64 = 3.0;
/// Measured heads have over 5 dB in the right order, and under this in any other.
const LEAST_CONTRAST_DB: f64 = 1.0;

/// The channels of a speaker's paths to the left and the right ear.
type Speaker = [usize; 2];

/// Where the speakers are in a file. Each pair has the left one first.
struct Order {
    front: [Speaker; 2],
    center: Speaker,
    side: [Speaker; 2],
    back: [Speaker; 2],
}

const HESUVI: Order = Order {
    front: [[0, 1], [8, 7]],
    center: [6, 13],
    side: [[2, 3], [10, 9]],
    back: [[4, 5], [12, 11]],
};
/// Channels 6 and 7 are for a subwoofer.
const IMPULCIFER: Order = Order {
    front: [[0, 1], [2, 3]],
    center: [4, 5],
    side: [[12, 13], [14, 15]],
    back: [[8, 9], [10, 11]],
};
const OLD_IMPULCIFER: Order = Order {
    side: [[10, 11], [12, 13]],
    back: [[6, 7], [8, 9]],
    ..IMPULCIFER
};

/// The channels of L>L, L>R, R>L and R>R. None if no order fits.
pub(super) fn front_pair(audio: &Audio) -> Option<[usize; 4]> {
    let file = SurroundFile::new(audio);
    let mut best = None;
    let mut best_contrast_db = LEAST_CONTRAST_DB;
    for order in [HESUVI, IMPULCIFER, OLD_IMPULCIFER] {
        if let Some(contrast_db) = file.least_contrast_db(&order)
            && contrast_db > best_contrast_db
        {
            best = Some(order);
            best_contrast_db = contrast_db;
        }
    }
    let [[left_left, left_right], [right_left, right_right]] = best?.front;
    Some([left_left, left_right, right_left, right_right])
}

struct SurroundFile<'a> {
    audio: &'a Audio,
    /// For each channel.
    is_measured: Vec<bool>,
}

impl<'a> SurroundFile<'a> {
    fn new(audio: &'a Audio) -> Self {
        let energies: Vec<f64> = audio.channels.iter().map(|taps| energy(taps)).collect();
        let floor = SILENT_ENERGY * energies.iter().copied().fold(0.0, f64::max);
        Self {
            audio,
            is_measured: energies.iter().map(|&energy| energy > floor).collect(),
        }
    }

    /// That of the two speakers which differ least. None if the order cannot be the file's.
    fn least_contrast_db(&self, order: &Order) -> Option<f64> {
        let [left, right] = order.front;
        let others = [
            [left, order.center],
            [order.center, right],
            order.side,
            order.back,
        ];
        // A speaker may have been left out, but none is heard by one ear alone.
        let mut speakers = others.iter().flatten();
        if speakers.any(|&speaker| self.measured_ears(speaker) == 1) {
            return None;
        }
        let front_db = self.contrast_db(order.front)?;
        let mut least_db = front_db.abs();
        for contrast_db in others.into_iter().filter_map(|pair| self.contrast_db(pair)) {
            // With the microphones swapped, every sign is reversed. That is mended later.
            least_db = least_db.min(front_db.signum() * contrast_db);
        }
        Some(least_db)
    }

    /// How much more the first speaker favors the left ear than the second does. None if either
    /// was left out.
    fn contrast_db(&self, pair: [Speaker; 2]) -> Option<f64> {
        if pair.iter().any(|&speaker| self.measured_ears(speaker) < 2) {
            return None;
        }
        let responses = pair.map(|speaker| Measurement {
            source: None,
            take: 0,
            ears: speaker.map(|channel| self.audio.channels[channel].clone()),
            delays: [0.0; 2],
        });
        let cues = Cues::of(&responses, self.audio.rate.into())?;
        let time_db = DB_PER_SECOND * cues.lag_seconds;
        Some(cues.level_db + time_db.clamp(-MAX_DB_FOR_TIME, MAX_DB_FOR_TIME))
    }

    fn measured_ears(&self, speaker: Speaker) -> usize {
        let is_measured = |&channel: &usize| self.is_measured.get(channel) == Some(&true);
        speaker.into_iter().filter(is_measured).count()
    }
}
