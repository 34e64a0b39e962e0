//! Leads a listener through a measurement: ear by ear, turn by turn, and then the proof.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail, ensure};
use xtc_design::{Filter, Pose, Settings};

use crate::agreement::{self, Compared};
use crate::cues::Cue;
use crate::devices::Devices;
use crate::head_file;
use crate::journal::Journal;
use crate::own_head::{OwnHead, settings_for, where_to_look};
use crate::plan::Plan;
use crate::poses::Poses;
use crate::proof::{Filters, Proof};
use crate::stereo::LEFT;
use crate::sweep::Sweeps;
use crate::take::{Ears, Takes};
use xtc_common::camera::Event;
use xtc_common::interrupt::Interrupted;
use xtc_common::output::{self, PendingFile};

const SWEEPS: Sweeps = Sweeps::SHORT;
/// A take that fails this often has a cause that the listener must mend.
const ATTEMPTS: usize = 3;
/// The real pose is recorded, so a turn need only be about right.
const TURN_TOLERANCE_DEGREES: f64 = 3.0;
const STILL_TIME: Duration = Duration::from_millis(700);
const TURN_PATIENCE: Duration = Duration::from_secs(45);

/// What the listener is told.
#[derive(Clone)]
pub enum Step {
    /// One take of `count`. The head is to face `target`.
    Take {
        number: usize,
        count: usize,
        ears: Ears,
        yaw: f64,
        target: String,
    },
    /// The take through the new filter, after all `takes` others.
    Proof {
        takes: usize,
        ears: Ears,
        yaw: f64,
        target: String,
    },
    /// An earlier run has saved this many takes, which are not made again.
    Resumed {
        takes: usize,
    },
    /// The take is repeated, for this cause.
    Again(String),
    Notice(String),
}

/// A terminal or a window.
pub trait Guide {
    fn tell(&self, step: Step);

    /// Returns when the microphones are at these ears.
    fn place(&self, ears: Ears) -> Result<()>;

    /// Is told how much of the present take is done, from 0 to 1. An error ends the measurement.
    fn watch(&self, fraction: f64) -> Result<()>;
}

pub struct Outcome {
    pub head: OwnHead,
    /// Where it is. That is not the plan's output if an earlier head has to stay there.
    pub path: PathBuf,
    /// Those that play with the new head.
    pub settings: Settings,
    /// The head is written even if its proof fails.
    pub proof: Result<Proof>,
}

struct Procedure<'a> {
    plan: &'a Plan,
    guide: &'a dyn Guide,
    poses: Option<Poses>,
    camera_events: Receiver<Event>,
    devices: Devices,
    /// The seat that the camera measured from.
    seat: Option<String>,
}

pub fn run_guided(plan: &Plan, guide: &dyn Guide) -> Result<Outcome> {
    let settings = &plan.settings;
    ensure!(
        settings.filter == Filter::Xtc,
        "racefilter has no use for a measured head"
    );
    // An output that cannot be written is found before the listener sits through the sweeps.
    drop(PendingFile::new(&plan.output)?);
    let mut journal = Journal::open(plan)?;
    if !journal.takes().is_empty() {
        guide.tell(Step::Resumed {
            takes: journal.takes().len(),
        });
    }

    // This comes first, since the service may have the tracker's port.
    let devices = Devices::open(&plan.devices, plan.rate)?;
    let microphone = devices.try_microphone(plan.level_dbfs, &|_| guide.watch(0.0))?;
    for notice in devices.notices.iter().cloned().chain(microphone) {
        guide.tell(Step::Notice(notice));
    }
    let (camera_sender, camera_events) = mpsc::channel();
    let mut procedure = Procedure {
        plan,
        guide,
        poses: Poses::listen(settings, move |event| drop(camera_sender.send(event)))?,
        camera_events,
        devices,
        seat: settings.camera_seat.clone(),
    };
    let last_ears = procedure.take_all(&mut journal)?;
    let head = OwnHead::combine(journal.takes(), settings);
    let head = head.map_err(|cause| start_over(&mut journal, cause))?;

    // An earlier head stays in its place until the proof is over.
    let wanted = plan.output.path.as_path();
    let earlier = head_file::holds_something(wanted).then_some(wanted);
    let mut path = earlier.map_or(wanted.into(), head_file::unused_name);
    head.write(head_file::with_backup(&path))?;
    journal.close()?;

    let playing_with =
        |file: &Path| anyhow::Ok(settings_for(settings, Some(&std::path::absolute(file)?)));
    let proof = procedure.prove(&playing_with(&path)?, earlier, last_ears);
    if earlier.is_some() && may_replace(wanted, &proof, guide) {
        head.write(head_file::with_backup(wanted))?;
        output::remove(&path)?;
        path = wanted.into();
    }
    let mut settings = playing_with(&path)?;
    settings.camera_seat = procedure.seat;
    Ok(Outcome {
        head,
        path,
        settings,
        proof,
    })
}

/// For takes that do not fit together. Nobody can tell which are wrong, and a run that went on from
/// them would fail in the same way.
fn start_over(journal: &mut Journal, cause: anyhow::Error) -> anyhow::Error {
    match journal.set_aside() {
        Ok(aside) => anyhow!(
            "{cause:#}. The next measurement starts over, and these takes are kept as {}",
            aside.display()
        ),
        Err(error) => cause.context(error),
    }
}

/// Whether the new head is to take the place of the one in this file.
fn may_replace(path: &Path, proof: &Result<Proof>, guide: &dyn Guide) -> bool {
    match (proof, head_file::profile_using(path)) {
        (Err(error), _) if error.is::<Interrupted>() => false,
        (Ok(proof), _) if proof.is_better() && proof.matches_earlier() => true,
        (_, None) => true,
        (_, Some(profile)) => {
            guide.tell(Step::Notice(head_file::left_for(&profile, path)));
            false
        }
    }
}

impl Procedure<'_> {
    fn rounds(&self) -> &'static [Ears] {
        if self.plan.has_two_microphones {
            &[Ears::Both]
        } else {
            &[Ears::Left, Ears::Right]
        }
    }

    /// Returns where the microphones are at the end, if they have been placed at all.
    fn take_all(&mut self, journal: &mut Journal) -> Result<Option<Ears>> {
        let plan = self.plan;
        let mut placed = None;
        for &ears in self.rounds() {
            for (index, &turn) in plan.turns.iter().enumerate() {
                if journal.has(ears, turn) {
                    continue;
                }
                if placed.replace(ears) != Some(ears) {
                    self.guide.place(ears)?;
                }
                self.add_take(journal, ears, index)?;
            }
            if placed == Some(ears) {
                self.repeat_strays(journal, ears)?;
            }
            if placed == Some(Ears::Left) && ears == Ears::Left {
                self.play(Cue::Done)?;
            }
        }
        Ok(placed)
    }

    /// Makes the take at one of the plan's turns.
    fn add_take(&mut self, journal: &mut Journal, ears: Ears, index: usize) -> Result<()> {
        let plan = self.plan;
        let turn = plan.turns[index];
        let earlier_takes = if ears == Ears::Right {
            plan.turns.len()
        } else {
            0
        };
        self.announce(earlier_takes + index + 1, ears, turn);
        let left_take = journal.take(LEFT, turn).filter(|_| ears == Ears::Right);
        let mut has_wrong_sides = false;
        let takes = self.attempt(|procedure| {
            has_wrong_sides = false;
            let takes = procedure.take(ears, index + 1, turn)?;
            if let (Ok(takes), Some(left_take)) = (&takes, left_take) {
                let pair = [left_take, &takes.by_ear[0]];
                let pair = pair.map(|take| Compared::new(take, &plan.settings));
                if let Err(fault) = agreement::check_sides(&pair) {
                    has_wrong_sides = true;
                    return Ok(Err(fault));
                }
            }
            Ok(takes)
        });
        let takes = match takes {
            Ok(takes) => takes,
            Err(cause) if has_wrong_sides && !cause.is::<Interrupted>() => {
                return Err(start_over(journal, cause));
            }
            Err(cause) => {
                let take = format!("the take at the {}, turned {turn} degrees", ears.name());
                return Err(cause.context(take + ", failed"));
            }
        };
        journal.add(takes.by_ear)?;
        if let Some(warning) = takes.warning {
            self.guide.tell(Step::Notice(warning));
        }
        Ok(())
    }

    /// Repeats the takes that do not fit the others, while the microphone is still in its place.
    fn repeat_strays(&mut self, journal: &mut Journal, ears: Ears) -> Result<()> {
        let plan = self.plan;
        for _ in 0..ATTEMPTS {
            let of_ear = journal
                .takes()
                .iter()
                .filter(|it| it.ear == ears.indexes()[0]);
            let takes: Vec<_> = of_ear.map(|it| Compared::new(it, &plan.settings)).collect();
            let takes: Vec<_> = takes.iter().collect();
            let Some((stray, cause)) = agreement::stray(&takes, &plan.settings) else {
                break;
            };
            let index = plan.turns.iter().position(|&turn| turn == stray.turn);
            self.guide
                .tell(Step::Again(format!("in {}, {cause}", stray.name())));
            self.play(Cue::Again)?;
            self.add_take(journal, ears, index.context("the take has no turn")?)?;
        }
        Ok(())
    }

    /// Without the proof.
    fn take_count(&self) -> usize {
        self.rounds().len() * self.plan.turns.len()
    }

    fn announce(&self, number: usize, ears: Ears, yaw: f64) {
        self.guide.tell(Step::Take {
            number,
            count: self.take_count(),
            ears,
            yaw,
            target: where_to_look(yaw, &self.plan.settings),
        });
    }

    /// The inner error is a bad take, which is tried again. The outer one ends the measurement.
    fn attempt<T>(&mut self, mut take: impl FnMut(&mut Self) -> Result<Result<T>>) -> Result<T> {
        for _ in 1..ATTEMPTS {
            match take(self)? {
                Ok(result) => return Ok(result),
                Err(fault) => self.guide.tell(Step::Again(format!("{fault:#}"))),
            }
            self.play(Cue::Again)?;
        }
        take(self)?
    }

    fn take(&mut self, ears: Ears, point: usize, turn: f64) -> Result<Result<Takes>> {
        let plan = self.plan;
        self.lead_to(point, turn)?;
        let program = SWEEPS.program(plan.rate, plan.level_dbfs);
        let heard = self
            .devices
            .record(&program, &|fraction| self.guide.watch(fraction))?;
        Ok(self.pose_in_take().and_then(|pose| {
            let mut takes =
                Takes::analyze(SWEEPS, &heard, plan.rate, ears, turn, plan.window_seconds)?;
            if let Some(Pose { x, y, yaw }) = pose {
                for take in &mut takes.by_ear {
                    take.pose = [x, y, yaw];
                }
            }
            Ok(takes)
        }))
    }

    fn prove(
        &mut self,
        settings: &Settings,
        earlier: Option<&Path>,
        placed: Option<Ears>,
    ) -> Result<Proof> {
        let plan = self.plan;
        let ears = placed.unwrap_or(self.rounds()[0]);
        if placed.is_none() {
            self.guide.place(ears)?;
        }
        let points = (1..).zip(plan.turns.iter().copied());
        let most_ahead = points.min_by(|(_, a), (_, b)| a.abs().total_cmp(&b.abs()));
        let (point, turn) = most_ahead.context("there are no turns")?;
        self.guide.tell(Step::Proof {
            takes: self.take_count(),
            ears,
            yaw: turn,
            target: where_to_look(turn, &plan.settings),
        });
        let proof = self.attempt(|procedure| {
            // The filter is for where the listener is, as it will be when it plays.
            let pose = procedure.lead_to(point, turn)?;
            let mut posed = settings.clone();
            posed.listener_x = pose.x;
            posed.listener_y = pose.y;
            posed.listener_yaw = pose.yaw;
            let filters = Filters::design(&posed, earlier, plan.rate)?;
            let program = filters.filtered(&SWEEPS.program(plan.rate, plan.level_dbfs));
            let heard = procedure
                .devices
                .record(&program, &|fraction| procedure.guide.watch(fraction))?;
            Ok(filters.judge(SWEEPS, &heard, ears, plan.window_seconds))
        })?;
        self.play(Cue::Done)?;
        Ok(proof)
    }

    /// Returns when the head should be at the turn, and gives its pose as far as that is known.
    fn lead_to(&mut self, point: usize, turn: f64) -> Result<Pose> {
        if self.poses.is_none() {
            self.play(Cue::Look { number: point })?;
            return Ok(Pose {
                yaw: turn,
                ..Pose::default()
            });
        }
        let started = Instant::now();
        while started.elapsed() < TURN_PATIENCE {
            self.pass_on_camera_events();
            let posture = self
                .poses
                .as_ref()
                .and_then(|poses| poses.posture(STILL_TIME));
            match posture.map(|posture| (turn - posture.mean.yaw, posture)) {
                Some((miss, _)) if miss > TURN_TOLERANCE_DEGREES => self.play(Cue::TurnLeft)?,
                Some((miss, _)) if miss < -TURN_TOLERANCE_DEGREES => self.play(Cue::TurnRight)?,
                Some((_, posture)) if posture.is_still => {
                    self.play(Cue::KeepStill)?;
                    return Ok(posture.mean);
                }
                _ => {
                    xtc_common::interrupt::check()?;
                    self.guide.watch(0.0)?;
                    std::thread::sleep(Duration::from_millis(50));
                }
            }
        }
        bail!(
            "the tracker does not see you keep still at that turn; mend it, or measure without it"
        )
    }

    /// None if there is no tracker.
    fn pose_in_take(&self) -> Result<Option<Pose>> {
        let Some(poses) = &self.poses else {
            return Ok(None);
        };
        // The recording has gone on for about a second after the last sweep.
        let posture = poses.posture(Duration::from_secs_f64(SWEEPS.all_seconds() + 1.0));
        let posture = posture.context("the tracker lost sight of you")?;
        ensure!(posture.is_still, "your head moved");
        Ok(Some(posture.mean))
    }

    fn pass_on_camera_events(&mut self) {
        for event in self.camera_events.try_iter() {
            match event {
                Event::Seat { seat } => self.seat = Some(seat),
                Event::Status(status) => {
                    if let Some(cause) = status.cause {
                        self.guide.tell(Step::Notice(cause));
                    }
                }
            }
        }
    }

    fn play(&self, cue: Cue) -> Result<()> {
        let sound = cue.sound(self.plan.rate, self.plan.level_dbfs);
        self.devices.play(&sound, &|_| self.guide.watch(0.0))
    }
}
