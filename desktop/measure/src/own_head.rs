//! Puts the takes of both ears together, turn by turn.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use xtc_design::settings::file_name;
use xtc_design::{Settings, TAKE_RATE};

use crate::correlation::align;
use crate::gate;
use crate::stereo::{LEFT, RIGHT, SIDE_NAMES};
use crate::take::Take;

/// The most that a head can be turned in a take, in degrees either way.
pub const MAX_YAW: f64 = 60.0;
const MAX_TURNS: usize = 61;
/// The two ears' lags add up to about this for each degree of span.
const LAG_SECONDS_PER_DEGREE: f64 = 9e-6;

pub struct OwnHead {
    pub(super) span: f64,
    pub(super) distance: f64,
    /// From the right to the left.
    pub(super) turns: Vec<Turn>,
    /// That of the worst take.
    pub signal_to_noise_db: f64,
}

pub(super) struct Turn {
    /// Degrees to the left.
    pub yaw: f64,
    /// Indexed as `[ear][speaker]`, at [`TAKE_RATE`]. All have one length.
    pub responses: [[Vec<f32>; 2]; 2],
}

impl OwnHead {
    /// The settings say where the speakers stood.
    pub fn combine(takes: &[Take], settings: &Settings) -> Result<Self> {
        let pairs = pair_up(takes)?;
        let seconds_of = |take: &Take| take.paths[LEFT].len() as f64 / f64::from(take.rate);
        let longest = takes
            .iter()
            .map(seconds_of)
            .fold(gate::LEAD_SECONDS, f64::max);
        let mut turns = Vec::new();
        for pair in pairs {
            let ears = pair.map(Take::for_design);
            let yaws = ears.iter().map(|ear| ear.equivalent_yaw(settings));
            let yaw = yaws.sum::<f64>() / 2.0;
            turns.push(Turn {
                yaw,
                responses: ears.map(|ear| ear.responses(yaw, longest, settings)),
            });
        }
        let noise_margins = takes.iter().map(|take| take.signal_to_noise_db);
        let head = Self {
            span: settings.effective_span(),
            distance: settings.distance,
            turns,
            // A simulated recording may have no noise at all.
            signal_to_noise_db: noise_margins.fold(120.0, f64::min),
        };
        head.check_sides()?;
        Ok(head)
    }

    pub fn turn_count(&self) -> usize {
        self.turns.len()
    }

    /// Each ear hears the speaker on its own side first. One take cannot show that, since a speaker
    /// may be nearer than the other. In the sum for both ears, that drops out.
    fn check_sides(&self) -> Result<()> {
        let expected = LAG_SECONDS_PER_DEGREE * self.span.min(90.0);
        for turn in &self.turns {
            let seconds = turn.cross_lag_seconds(LEFT) + turn.cross_lag_seconds(RIGHT);
            let yaw = turn.yaw;
            ensure!(
                seconds > -0.25 * expected,
                "at a turn of {yaw:.0} degrees, left and right are swapped: \
                 either the ears' takes are, or the speakers"
            );
            ensure!(
                seconds > 0.25 * expected,
                "at a turn of {yaw:.0} degrees, the ears do not tell the speakers apart: the \
                 microphone was at the same ear twice, or the sweeps were played in mono or \
                 through earphones"
            );
        }
        Ok(())
    }
}

impl Turn {
    /// By how much an ear hears the far speaker later than its own.
    fn cross_lag_seconds(&self, ear: usize) -> f64 {
        // Speakers whose distances differ by a meter are still found.
        let max_lag_samples = 3 * TAKE_RATE as usize / 1000;
        let [cross, direct] = [1 - ear, ear].map(|speaker| softened(&self.responses[ear][speaker]));
        align(&cross, &direct, max_lag_samples).lag_samples / f64::from(TAKE_RATE)
    }
}

/// Without the treble, in which the pinna bends the phase.
fn softened(taps: &[f32]) -> Vec<f64> {
    let sums = taps.windows(8).map(|part| part.iter().sum::<f32>().into());
    sums.collect()
}

/// The left and the right ear's take at each turn.
fn pair_up(takes: &[Take]) -> Result<Vec<[&Take; 2]>> {
    let mut turns: Vec<f64> = takes.iter().map(|take| take.turn).collect();
    turns.sort_by(f64::total_cmp);
    turns.dedup();
    ensure!(
        (1..=MAX_TURNS).contains(&turns.len()),
        "a head can have 1 to {MAX_TURNS} turns, not {}",
        turns.len()
    );
    let only_take = |ear: usize, turn: f64| {
        let mut found = takes
            .iter()
            .filter(|take| take.ear == ear && take.turn == turn);
        let side = SIDE_NAMES[ear];
        match (found.next(), found.next()) {
            (Some(take), None) => Ok(take),
            (None, _) => bail!("the {side} ear has no take at a turn of {turn} degrees"),
            _ => bail!("the {side} ear has two takes at a turn of {turn} degrees"),
        }
    };
    let mut pairs = Vec::new();
    for turn in turns {
        pairs.push([only_take(LEFT, turn)?, only_take(RIGHT, turn)?]);
    }
    Ok(pairs)
}

/// The settings that play with a head which was measured under `settings`.
pub fn settings_for(settings: &Settings, head_file: Option<&Path>) -> Settings {
    let mut changed = settings.clone();
    changed.hrtf_file = head_file.map(file_name::to_text);
    changed.filter_file = None;
    changed.filter_file_right = None;
    changed.smoothing = -1.0;
    changed.bypass = false;
    // The measurement has the listener where they really sit.
    changed.listener_x = 0.0;
    changed.listener_y = 0.0;
    changed.listener_yaw = 0.0;
    changed
}

/// Says which point gives a turn, such as "36 cm left of the middle between the speakers".
pub(super) fn where_to_look(yaw: f64, settings: &Settings) -> String {
    let half_span = settings.effective_span() / 2.0;
    let side = if yaw > 0.0 { "left" } else { "right" };
    if yaw == 0.0 {
        return "the middle between the speakers".into();
    }
    if (yaw.abs() - half_span).abs() < 0.5 {
        return format!("the {side} speaker");
    }
    let meters_ahead = settings.distance * half_span.to_radians().cos();
    let centimeters = 100.0 * meters_ahead * yaw.abs().to_radians().tan();
    format!("a point {centimeters:.0} cm {side} of the middle between the speakers")
}
