//! What reaches a listener's ears from two speakers in an ordinary room.
//!
//! There are three parts, which are taken to be unrelated, so that their powers add:
//!
//! 1. The direct sound.
//! 2. The echo from the floor and the ceiling. It comes from nearer the median plane than the
//!    speakers, so it narrows the stage, and more so the farther away they are.
//! 3. Reverberation from all around, which blurs every direction. It grows with the power that the
//!    speakers radiate, so a boosted side signal makes much of it.

use std::f64::consts::TAU;

use crate::analysis::listener::Listener;
use crate::analysis::transfer::STEP_HZ;
use crate::geometry::{Point, Pose, SOUND_SPEED};
use crate::matrix::{Column, Complex, LEFT, Matrix, Pair, RIGHT, from_columns};
use crate::problem::Plant;

/// Directions are judged below 7.2 kHz.
pub(super) const BINS: usize = (7200.0 / STEP_HZ) as usize;

/// How far above the speakers their image in the ceiling is. That in the floor is as far below.
const IMAGE_HEIGHT_METERS: f64 = 2.4;
/// The power of both images together, were they as near as the speakers and on their axis.
const ECHO_POWER: f64 = 1.5;
/// The reverberation's share in the bass, 1 m from the speakers. It is less than a meter would
/// show, since a listener judges by the start of a sound, before the room has answered.
const REVERBERATION_PER_METER: f64 = 0.2;
/// At this frequency a speaker's beam has halved the power that it sends into the room.
const BEAMING_HZ: f64 = 800.0;
/// For sound from all around, the ears are as alike as two points this far apart in free air.
const DIFFUSE_EAR_SPACING_METERS: f64 = 0.27;

/// What the ears get at one frequency.
pub(super) struct Arrival {
    /// The left ear's signal times the conjugate of the right's, for all the sound.
    pub cross_power: Complex,
    /// Each ear's power, for all the sound.
    pub powers: [f64; 2],
    /// Each ear's power, for the direct sound alone.
    pub direct_powers: [f64; 2],
}

impl Arrival {
    /// One wave, with nothing after it.
    pub(super) fn of(ears: &Pair) -> Self {
        let powers = [ears[LEFT].norm_sqr(), ears[RIGHT].norm_sqr()];
        Self {
            cross_power: ears[LEFT] * ears[RIGHT].conj(),
            powers,
            direct_powers: powers,
        }
    }
}

pub(super) struct Room {
    /// At each frequency.
    paths: Vec<Paths>,
}

struct Paths {
    direct: Matrix,
    echo: Matrix,
    /// The power of the unknown error in each direct path.
    error_powers: nalgebra::Matrix2<f64>,
    /// The reverberation's power at an ear, for a unit of power from one speaker.
    reverberation: f64,
    /// How alike the two speakers' sounds become in the reverberation, from -1 to 1.
    speaker_coherence: f64,
    /// How alike the reverberation is at the two ears.
    ear_coherence: f64,
}

impl Room {
    /// `path_error` is how far the listener's real paths are from those of the simulated head, at
    /// 1 kHz and relative to their size. It is `σ` of [`people`](crate::analysis::people).
    pub(super) fn new(listener: &Listener, pose: Pose, path_error: f64) -> Self {
        let [left, right] = listener.speakers_from(pose);
        let spacing = (left - right).norm();
        let distance = (left.norm() + right.norm()) / 2.0;
        let direct = listener.paths(pose);
        let echo = echo_paths(listener, pose, distance);

        let mut paths = Vec::with_capacity(BINS);
        for bin in 0..BINS {
            let hz = bin as f64 * STEP_HZ;
            let path_powers = direct[bin].map(|path| path.norm_sqr());
            let reverberant_share = REVERBERATION_PER_METER * distance / (1.0 + hz / BEAMING_HZ);
            paths.push(Paths {
                direct: direct[bin],
                echo: echo[bin],
                error_powers: path_powers * (path_error * hz / 1e3).powi(2),
                reverberation: reverberant_share * path_powers.mean(),
                speaker_coherence: diffuse_coherence(hz, spacing),
                ear_coherence: diffuse_coherence(hz, DIFFUSE_EAR_SPACING_METERS),
            });
        }
        Self { paths }
    }

    /// What the ears get at each frequency, when the speakers play these feeds.
    pub(super) fn arrival(&self, feeds: &Column) -> Vec<Arrival> {
        let pairs = self.paths.iter().zip(feeds);
        pairs.map(|(paths, feeds)| paths.arrival(feeds)).collect()
    }
}

impl Paths {
    fn arrival(&self, feeds: &Pair) -> Arrival {
        let direct = Arrival::of(&(self.direct * feeds));
        let echo = Arrival::of(&(self.echo * feeds));
        let errors = self.error_powers * feeds.map(|feed| feed.norm_sqr());

        let shared_power = 2.0 * (feeds[LEFT] * feeds[RIGHT].conj()).re;
        let radiated_power = feeds.norm_squared() + self.speaker_coherence * shared_power;
        let reverberation = self.reverberation * radiated_power;

        let direct_powers = [LEFT, RIGHT].map(|ear| direct.powers[ear] + errors[ear]);
        Arrival {
            cross_power: direct.cross_power + echo.cross_power + reverberation * self.ear_coherence,
            powers: [LEFT, RIGHT].map(|ear| direct_powers[ear] + echo.powers[ear] + reverberation),
            direct_powers,
        }
    }
}

/// The paths by way of the ceiling, which stand for those by way of the floor too.
fn echo_paths(listener: &Listener, pose: Pose, distance: f64) -> Plant {
    let images = listener.image_responses(pose, Point::z() * IMAGE_HEIGHT_METERS);
    // An image is weaker once for being farther, and once more for being off the speaker's axis.
    let nearness = distance / distance.hypot(IMAGE_HEIGHT_METERS);
    let gain = ECHO_POWER.sqrt() * nearness * nearness;
    let paths = from_columns(&images[LEFT], &images[RIGHT]);
    paths.iter().map(|paths| paths.scale(gain)).collect()
}

/// `sin(kd) / kd`: how alike sound from all around is at two points.
fn diffuse_coherence(hz: f64, meters: f64) -> f64 {
    let radians = TAU * hz * meters / SOUND_SPEED;
    if radians > 0.0 {
        radians.sin() / radians
    } else {
        1.0
    }
}
