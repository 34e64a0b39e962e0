//! Puts the takes of both ears together, turn by turn.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use xtc_design::settings::file_name;
use xtc_design::{EarTake, Settings};

use crate::agreement::{self, Compared, Pair};
use crate::gate;
use crate::stereo::{LEFT, RIGHT, SIDE_NAMES};
use crate::take::Take;
use crate::wander::Wander;

/// The most that a head can be turned in a take, in degrees either way.
pub const MAX_YAW: f64 = 60.0;
const MAX_TURNS: usize = 61;

pub struct OwnHead {
    pub(super) span: f64,
    pub(super) distance: f64,
    /// From the right to the left.
    pub(super) turns: Vec<Turn>,
    /// That of the worst take.
    pub signal_to_noise_db: f64,
    /// What may have made it worse than it could be.
    pub warnings: Vec<String>,
}

pub(super) struct Turn {
    /// Degrees to the left.
    pub yaw: f64,
    /// Indexed as `[ear][speaker]`, at [`xtc_design::TAKE_RATE`]. All have one length.
    pub responses: [[Vec<f32>; 2]; 2],
}

impl OwnHead {
    /// The settings say where the speakers stood.
    pub fn combine(takes: &[Take], settings: &Settings) -> Result<Self> {
        let compared = |pair: [_; 2]| pair.map(|take| Compared::new(take, settings));
        let pairs: Vec<Pair> = pair_up(takes)?.into_iter().map(compared).collect();
        let mut warnings = agreement::check(&pairs, settings)?;
        let wander = Wander::estimate(&pairs);
        warnings.extend(wander.warning(&pairs, settings));

        let seconds_of = |take: &Take| take.paths[LEFT].len() as f64 / f64::from(take.rate);
        let longest = takes
            .iter()
            .map(seconds_of)
            .fold(gate::LEAD_SECONDS, f64::max);
        let turn = |index| Turn::of(index, &pairs, &wander, longest, settings);
        let noise_margins = takes.iter().map(|take| take.signal_to_noise_db);
        Ok(Self {
            span: settings.effective_span(),
            distance: settings.distance,
            turns: (0..pairs.len()).map(turn).collect(),
            // A simulated recording may have no noise at all.
            signal_to_noise_db: noise_margins.fold(120.0, f64::min),
            warnings,
        })
    }

    pub fn turn_count(&self) -> usize {
        self.turns.len()
    }
}

impl Turn {
    /// The turn of one of the pairs, with `seconds` of measured sound.
    fn of(
        index: usize,
        pairs: &[Pair],
        wander: &Wander,
        seconds: f64,
        settings: &Settings,
    ) -> Self {
        let seated = |index: usize, ear: usize| EarTake {
            excess_seconds: wander.excess_seconds[index][ear],
            ..pairs[index][ear].take.for_design()
        };
        let [left_yaw, right_yaw] =
            [LEFT, RIGHT].map(|ear| seated(index, ear).equivalent_yaw(settings));
        let yaw = (left_yaw + right_yaw) / 2.0;
        let responses = [LEFT, RIGHT].map(|ear| {
            let own = pairs[index][ear].take;
            let mut neighbors = Vec::new();
            for other in (0..pairs.len()).filter(|other| other.abs_diff(index) == 1) {
                let weight = wander.neighbor_weight(pairs[other][ear].take.turn - own.turn);
                if weight > 0.0 && !own.is_tracked() {
                    neighbors.push((seated(other, ear), weight));
                }
            }
            seated(index, ear).responses(yaw, seconds, &neighbors, settings)
        });
        Self { yaw, responses }
    }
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
