//! A simulated measurement with one cheap microphone, which is another in every take.

use std::f64::consts::TAU;

use crate::ears::{self, Head};
use crate::people;
use crate::programs::Home;
use crate::signal::*;

pub const TURNS: [f64; 5] = [-20.0, -10.0, 0.0, 10.0, 20.0];
/// Halfway between those.
pub const SCORED_TURNS: [f64; 4] = [-15.0, -5.0, 5.0, 15.0];
/// The recorder's clocks, as rates against the player's 44100 Hz: up to 91 parts per million off.
const CLOCKS: [u32; 4] = [44096, 44099, 44102, 44104];
pub const RATE: u32 = 44100;
/// The noise is this far under the sweeps.
const NOISE_DB: f64 = 35.0;

/// What stands between the filter and a head.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Desk {
    Ideal,
    /// The right speaker is 2 dB quieter, 3 cm farther, and duller.
    UnevenSpeakers,
    /// Each speaker is heard again 1 ms later at -8 dB, and duller.
    Reflecting,
}

/// A person before two speakers.
pub struct Scene<'a> {
    pub head: &'a Head,
    pub span: f64,
    pub desk: Desk,
}

/// A delay that need not be a whole number of frames. It adds 32 to that.
fn delay_taps(seconds: f64, gain: f64) -> Vec<f32> {
    let center = 32.0 + seconds * f64::from(RATE);
    let tap = |index: usize| {
        let offset = index as f64 - center;
        let window = (TAU * offset.clamp(-32.0, 32.0) / 128.0).cos().powi(2);
        (gain * window * sinc(offset)) as f32
    };
    (0..center as usize + 96).map(tap).collect()
}

fn one_pole_low_pass(samples: &[f32], hz: f64) -> Vec<f32> {
    let share = (1.0 - (-TAU * hz / f64::from(RATE)).exp()) as f32;
    let mut state = 0.0;
    let mut filtered = Vec::new();
    for sample in samples {
        state += share * (sample - state);
        filtered.push(state);
    }
    filtered
}

impl Scene<'_> {
    /// L>L, L>R, R>L and R>R, for a head that is turned by `yaw`.
    pub fn paths(&self, yaw: f64) -> Sound {
        assert_eq!(self.head.rate, RATE);
        let mut left = delay_taps(0.0, 1.0);
        let mut right = left.clone();
        match self.desk {
            Desk::Ideal => {}
            Desk::UnevenSpeakers => {
                right = one_pole_low_pass(&delay_taps(0.03 / SOUND_SPEED, gain(-2.0)), 7000.0);
            }
            Desk::Reflecting => {
                // The two reflections differ a little, or they would drop out of the ratio.
                for (speaker, seconds) in [(&mut left, 0.001), (&mut right, 0.00105)] {
                    mix_into(
                        speaker,
                        &one_pole_low_pass(&delay_taps(seconds, gain(-8.0)), 9000.0),
                        1.0,
                    );
                }
            }
        }
        let paths = padded(&self.head.plant_taps(self.span, yaw), 200);
        let speakers = [&left, &left, &right, &right];
        paths
            .iter()
            .zip(speakers)
            .map(|(path, speaker)| convolve(path, speaker))
            .collect()
    }

    /// The mean separation at the scored turns, of an element with these further properties.
    pub fn separation_db(&self, properties: &str) -> f64 {
        let score = |yaw: f64| {
            let span = self.span;
            let element =
                format!("xtcfilter span={span} distance=1.5 listener-yaw={yaw} {properties}");
            ears::separation(
                &ears::spectra(&self.paths(yaw), RATE),
                &ears::filter(&element, 48000),
            )
        };
        mean(&SCORED_TURNS.map(score))
    }
}

/// How far a listener is from where they were asked to be.
#[derive(Clone, Copy, Default)]
pub struct Miss {
    /// Meters to the right.
    pub x: f64,
    /// Meters forward.
    pub y: f64,
    /// Degrees to the left.
    pub yaw: f64,
}

/// A person at a desk, with speakers 80 cm away and 40 degrees apart, who can sit anywhere.
pub struct Seated {
    pub head: Head,
}

impl Seated {
    const SPAN: f64 = 40.0;
    const DISTANCE: f64 = 0.8;
    /// The speakers' images in the desk are this far under the ears, and half as loud.
    const IMAGE_METERS: f64 = 0.7;
    const EAR_METERS: f64 = 0.09;
    pub const GEOMETRY: &str = "--span 40 --distance 0.8";

    /// The people of `XTC_TEST_DATA` who were measured in all directions.
    pub fn everyone() -> Vec<Self> {
        let heads = people::collection("spheres").into_iter();
        heads.map(|head| Self { head }).collect()
    }

    /// L>L, L>R, R>L and R>R: the direct sound and the desk's reflection, as the first 4 ms are.
    pub fn paths(&self, turn: f64, miss: Miss) -> Sound {
        assert_eq!(self.head.rate, RATE);
        let mut paths = silence(4, 700);
        for (speaker, side) in [1.0, -1.0].into_iter().enumerate() {
            let azimuth = (side * Self::SPAN / 2.0).to_radians();
            let ahead = Self::DISTANCE * azimuth.cos() - miss.y;
            let left = Self::DISTANCE * azimuth.sin() + miss.x;
            for (below, strength) in [(0.0, 1.0), (Self::IMAGE_METERS, 0.5)] {
                let level_meters = ahead.hypot(left);
                let meters = level_meters.hypot(below);
                let azimuth = left.atan2(ahead).to_degrees() - turn - miss.yaw;
                let elevation = -below.atan2(level_meters).to_degrees();
                let (ears, leftward) = self.head.nearest_ears(azimuth, elevation);
                for (ear, sign) in [-1.0, 1.0].into_iter().enumerate() {
                    // The nearest measurement's delay is moved to the true direction.
                    let way = meters - Self::DISTANCE + sign * leftward * Self::EAR_METERS;
                    let arrival = delay_taps((way + 0.2) / SOUND_SPEED, strength / meters);
                    let response = convolve(&padded(&ears, 128)[ear], &arrival);
                    mix_into(&mut paths[2 * speaker + ear], &response, 1.0);
                }
            }
        }
        paths
    }

    /// The mean separation in the seat at the scored turns, of an element with these properties.
    pub fn separation_db(&self, properties: &str) -> f64 {
        let score = |yaw: f64| {
            let element = format!("xtcfilter span=40 distance=0.8 listener-yaw={yaw} {properties}");
            let plant = ears::spectra(&self.paths(yaw, Miss::default()), RATE);
            ears::separation(&plant, &ears::filter(&element, 48000))
        };
        mean(&SCORED_TURNS.map(score))
    }
}

/// Records takes in a home, from the sweeps that the command writes.
pub struct Studio {
    pub home: Home,
    /// The sweeps as each clock would sample them.
    sweeps: Vec<Sound>,
    random: fastrand::Rng,
}

impl Default for Studio {
    fn default() -> Self {
        let home = Home::default();
        home.sh(&format!("xtc measure --sweep sweep.wav --rate {RATE}"));
        let mut sweeps = Vec::new();
        for clock in CLOCKS {
            home.sh(&format!(
                "ffmpeg -v error -y -i sweep.wav -af aresample={clock}:filter_size=64 -c:a pcm_f32le drifted.wav"
            ));
            sweeps.push(padded(&home.decode("drifted.wav", 2), 30000));
        }
        Self {
            home,
            sweeps,
            random: fastrand::Rng::with_seed(17),
        }
    }
}

impl Studio {
    /// From about 120 Hz to about 10 kHz, with a gain, a polarity and a delay of its own.
    fn microphone(&mut self) -> Vec<f32> {
        let mut taps = low_pass(9000.0 + 2000.0 * self.random.f64(), RATE, 16);
        taps.resize(2000, 0.0);
        taps = one_pole_low_pass(&taps, 4000.0 + 8000.0 * self.random.f64());
        for _ in 0..2 {
            let bass = one_pole_low_pass(&taps, 80.0 + 80.0 * self.random.f64());
            mix_into(&mut taps, &bass, -1.0);
        }
        let polarity = if self.random.bool() { 1.0 } else { -1.0 };
        let late = [vec![0.0; self.random.usize(..20000)], taps].concat();
        scaled(&[late], polarity).remove(0)
    }

    /// What the microphone hears at an ear, which is 0 for the left one.
    pub fn record(&mut self, scene: &Scene, ear: usize, yaw: f64) -> Vec<f32> {
        self.record_paths(&scene.paths(yaw), ear)
    }

    /// The same, given all four paths.
    pub fn record_paths(&mut self, paths: &Sound, ear: usize) -> Vec<f32> {
        let microphone = self.microphone();
        let sweeps = &self.sweeps[self.random.usize(..CLOCKS.len())];
        let mut heard = vec![0.0; sweeps[0].len()];
        for (speaker, sweep) in sweeps.iter().enumerate() {
            let path = convolve(&microphone, &paths[2 * speaker + ear]);
            mix_into(&mut heard, &convolve(sweep, &path), 1.0);
        }
        let frames = heard.len();
        // Uniform noise has a third of its peak's power.
        let hiss_peak = (3.0 * energy(&heard) / frames as f64).sqrt() * gain(-NOISE_DB);
        mix_into(
            &mut heard,
            &noise(self.random.u64(..), 1, frames, hiss_peak as f32)[0],
            1.0,
        );
        let heard = [heard];
        scaled(&heard, gain(-6.0 - 20.0 * self.random.f64()) / peak(&heard)).remove(0)
    }

    /// Records each ear at the five turns, and returns the values for `--take`. The files have
    /// names such as `left-10.wav`.
    pub fn record_turns(&mut self, mut paths_at: impl FnMut(f64) -> Sound) -> String {
        let mut takes = String::new();
        for (ear, side) in ["left", "right"].into_iter().enumerate() {
            for yaw in TURNS {
                let name = format!("{side}{yaw}.wav");
                let heard = self.record_paths(&paths_at(yaw), ear);
                self.home.write_wav(&name, RATE, &[heard]);
                takes += &format!(" {side}:{yaw}:{name}");
            }
        }
        takes
    }

    /// Measures at the five turns, and returns the property that plays with the result.
    pub fn measure(&mut self, scene: &Scene) -> String {
        let said = self.measure_still(scene);
        assert!(!said.contains("warning"), "{said}");
        self.property()
    }

    /// Measures a person who keeps their place, and returns what xtc said.
    pub fn measure_still(&mut self, scene: &Scene) -> String {
        let takes = self.record_turns(|yaw| scene.paths(yaw));
        let geometry = format!("--span {} --distance 1.5", scene.span);
        self.combine(&geometry, &takes)
    }

    /// Measures a person who misses each take's pose by chance, and returns what xtc said. The
    /// standard deviations are `centimeters` each way, and four times as many degrees.
    pub fn measure_wandering(&mut self, person: &Seated, centimeters: f64) -> String {
        let mut random = self.random.fork();
        // Box and Muller's normal distribution.
        let mut error = || {
            let size = (-2.0 * (1.0 - random.f64()).ln()).sqrt();
            centimeters * size * (TAU * random.f64()).cos()
        };
        let takes = self.record_turns(|turn| {
            let miss = Miss {
                x: 0.01 * error(),
                y: 0.01 * error(),
                yaw: 4.0 * error(),
            };
            person.paths(turn, miss)
        });
        self.combine(Seated::GEOMETRY, &takes)
    }

    /// Makes `me.sofa` of some takes, and returns what xtc said.
    pub fn combine(&self, geometry: &str, takes: &str) -> String {
        self.home.sh(&format!(
            "rm -f me.sofa; xtc measure {geometry} -o me.sofa --take{takes} 2>&1"
        ))
    }

    /// The property that plays with `me.sofa`.
    pub fn property(&self) -> String {
        format!("hrtf-file={}", self.home.path("me.sofa").display())
    }
}
