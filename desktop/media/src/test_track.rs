//! The test track's sound.
//!
//! Each place has its own pitch and rhythm, so that a listener knows where a cue should be without
//! looking at a clock.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use fastrand::Rng;

pub const RATE: u32 = 48000;

/// What the listener will hear, and when.
pub const GUIDE: &str = "0:00  left: single low notes
0:03  right: three high notes at a time
0:06  center: pairs of middle notes
0:09  a rising scale, in nine steps from the left to the right
0:18  pulses of noise, moving slowly from left to right and back
Sit where left and right are widest and the center is sharp. With --stage, the scale should
step across evenly, as the instruments of a studio mix do.
";

/// About -12 dBFS, which leaves the limiter idle at the defaults.
const PEAK: f32 = 0.25;
const CUE_SECONDS: f32 = 3.0;
const STEP_SECONDS: f32 = 1.0;
const PULSES_SECONDS: f32 = 12.0;

/// From the start of one group of notes to the next.
const GROUP_SECONDS: f32 = 0.8;
/// From the start of one note to the next in its group.
const NOTE_SPACING_SECONDS: f32 = 0.16;
/// The third note of a group ends as the next group starts.
const NOTE_SECONDS: f32 = GROUP_SECONDS - 2.0 * NOTE_SPACING_SECONDS;
const ATTACK_SECONDS: f32 = 0.003;
const HARMONICS: u8 = 10;
const PLUCK_NOISE_DECAY_PER_SECOND: f32 = 30.0;

/// Groups of plucked notes from one place.
struct Cue {
    pitch_hz: f32,
    notes_per_group: u8,
    /// From 0 at the left to 1 at the right.
    pan: f32,
}

const CUES: [Cue; 3] = [
    Cue {
        pitch_hz: 262.0,
        notes_per_group: 1,
        pan: 0.0,
    },
    Cue {
        pitch_hz: 784.0,
        notes_per_group: 3,
        pan: 1.0,
    },
    Cue {
        pitch_hz: 440.0,
        notes_per_group: 2,
        pan: 0.5,
    },
];

/// The scale, from the G below middle C: each note's pitch in Hz, and how many dB louder it is at
/// the left. Between the ends, these are the pans that the report forecasts.
const SCALE: [(f32, f32); 9] = [
    (196.0, f32::INFINITY),
    (220.0, 12.0),
    (247.0, 6.0),
    (262.0, 3.0),
    (294.0, 0.0),
    (330.0, -3.0),
    (370.0, -6.0),
    (392.0, -12.0),
    (440.0, f32::NEG_INFINITY),
];

/// The track's left and right channels, at [`RATE`]. They are the same every time.
pub fn synthesize() -> [Vec<f32>; 2] {
    let mut random = Rng::with_seed(1);
    let mut track = [Vec::new(), Vec::new()];
    for cue in &CUES {
        append(&mut track, &cue.sound(CUE_SECONDS, &mut random), |_| {
            cue.pan
        });
    }
    for (pitch_hz, left_lead_db) in SCALE {
        let step = Cue {
            pitch_hz,
            notes_per_group: 3,
            pan: pan_of(left_lead_db),
        };
        append(&mut track, &step.sound(STEP_SECONDS, &mut random), |_| {
            step.pan
        });
    }
    append(&mut track, &noise_pulses(&mut random), there_and_back);
    track
}

/// The cue of the left speaker or of the right one, for telling them apart.
pub fn side_cue(is_left: bool) -> [Vec<f32>; 2] {
    let cue = &CUES[usize::from(!is_left)];
    let mut track = [Vec::new(), Vec::new()];
    let sound = cue.sound(CUE_SECONDS, &mut Rng::with_seed(1));
    append(&mut track, &sound, |_| cue.pan);
    track
}

/// Adds a mono sound to the end of the track, scaled to [`PEAK`] and panned at constant power.
/// `pan_at` gives the pan for the fraction of the sound that has passed.
fn append([left, right]: &mut [Vec<f32>; 2], sound: &[f32], pan_at: impl Fn(f32) -> f32) {
    let peak = sound.iter().map(|sample| sample.abs()).fold(0.0, f32::max);
    let scale = PEAK / peak;
    for (frame, sample) in sound.iter().enumerate() {
        let pan = pan_at(frame as f32 / sound.len() as f32);
        left.push(sample * scale * (FRAC_PI_2 * (1.0 - pan)).sin());
        right.push(sample * scale * (FRAC_PI_2 * pan).sin());
    }
}

/// The pan at which the left channel is louder by so many dB.
fn pan_of(left_lead_db: f32) -> f32 {
    let right_over_left = 10f32.powf(-left_lead_db / 20.0);
    right_over_left.atan() / FRAC_PI_2
}

/// A pan that goes from the left to the right, and returns.
fn there_and_back(fraction: f32) -> f32 {
    1.0 - (2.0 * fraction - 1.0).abs()
}

/// The time in seconds of each frame of a sound this long.
fn frame_times(seconds: f32) -> impl Iterator<Item = f32> {
    let frames = (seconds * RATE as f32) as usize;
    (0..frames).map(|frame| frame as f32 / RATE as f32)
}

impl Cue {
    /// As many whole groups as fit in the length, and then silence.
    fn sound(&self, length_seconds: f32, random: &mut Rng) -> Vec<f32> {
        let groups = (length_seconds / GROUP_SECONDS).floor();
        let mut sound = Vec::new();
        for seconds in frame_times(length_seconds) {
            let noise = 2.0 * random.f32() - 1.0;
            let notes = self
                .note_ages(seconds, groups)
                .map(|age_seconds| plucked_note(self.pitch_hz, age_seconds, noise));
            sound.push(notes.sum());
        }
        sound
    }

    /// The seconds since each note of the present group began, for those that have.
    fn note_ages(&self, seconds: f32, groups: f32) -> impl Iterator<Item = f32> {
        let is_over = seconds >= groups * GROUP_SECONDS;
        let notes = if is_over { 0 } else { self.notes_per_group };
        let group_age = seconds % GROUP_SECONDS;
        (0..notes)
            .map(move |note| group_age - NOTE_SPACING_SECONDS * f32::from(note))
            .filter(|&age| age >= 0.0)
    }
}

/// One sample of a note. Its harmonics and the noise of the pluck fill the band, which makes the
/// note easy to place.
fn plucked_note(pitch_hz: f32, age_seconds: f32, noise: f32) -> f32 {
    let mut tone = 0.0;
    for order in (1..=HARMONICS).map(f32::from) {
        // As on a string, the higher harmonics are weaker and die sooner.
        let decay = (-age_seconds * order).exp();
        tone += (TAU * pitch_hz * order * age_seconds).sin() / order * decay;
    }
    let pluck = noise * (-age_seconds * PLUCK_NOISE_DECAY_PER_SECOND).exp();
    let attack = (age_seconds / ATTACK_SECONDS).min(1.0);
    let release = (1.0 - age_seconds / NOTE_SECONDS).max(0.0).powi(3);
    attack * release * (tone + pluck)
}

/// Four pulses a second, of noise that a one-pole low-pass filter has softened.
fn noise_pulses(random: &mut Rng) -> Vec<f32> {
    let mut sound = Vec::new();
    let mut softened = 0.0;
    for seconds in frame_times(PULSES_SECONDS) {
        let noise = random.f32() - 0.5;
        softened += 0.25 * (noise - softened);
        let envelope = (4.0 * PI * seconds).sin().powi(4);
        sound.push(softened * envelope);
    }
    sound
}
