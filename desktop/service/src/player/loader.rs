//! The player's worker: it reads files, designs, and hands engines to the audio thread.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, SystemTime};

use xtc_common::loudness;
use xtc_design::settings::Value;
use xtc_design::{Designer, Error, Filter, Settings, Stream, stop};
use xtc_engine::{Background, Controls, Session};

use super::level::{Level, STEP_INTERVAL};
use super::passthrough::Passthrough;
use super::playback::{Loaded, Shared};
use super::speakers::assign_speakers;
use super::wiring::Wiring;
use xtc_ladspa::wait_for;
use xtc_ladspa::warn;

/// How often the worker looks for an old engine to free, while the audio thread has yet to take a new one.
const COLLECT_INTERVAL: Duration = Duration::from_millis(500);

pub(super) enum Job {
    /// Plays these settings, and says whether that worked.
    Load {
        settings: Box<Settings>,
        done: Box<dyn FnOnce(Result<(), Error>) + Send>,
    },
    /// The host is about to run at this rate. The sender is dropped when an engine for it is ready.
    UseRate(u32, Sender<()>),
    /// Frees everything, and ends the worker.
    Stop,
}

pub(super) struct Loader {
    shared: Arc<Shared>,
    wiring: Wiring,
    /// Tries settings out before the engine gets them, and keeps the files for the next try.
    designer: Designer,
    current: Option<Current>,
    level: Level,
    /// A session that does nothing but keep the tracker's port open from one engine to the next.
    port_holder: Option<Session>,
}

/// What the newest engine was last told.
struct Current {
    settings: Settings,
    file_stamps: Vec<FileStamp>,
    controls: Arc<Controls>,
    /// The settings are impossible at this rate, so the engine plays plain stereo in their place.
    is_stand_in: bool,
}

/// Shows when a file has been written anew under the same name.
#[derive(PartialEq)]
struct FileStamp {
    path: PathBuf,
    modified: Option<SystemTime>,
}

impl Loader {
    pub(super) fn new(shared: Arc<Shared>, wiring: Wiring) -> Self {
        Self {
            shared,
            wiring,
            designer: Designer::default(),
            current: None,
            level: Level::plain(),
            port_holder: None,
        }
    }

    pub(super) fn run(mut self, jobs: &Receiver<Job>) {
        while !stop::is_requested() {
            self.rise();
            self.shared.monitor.set_rising(self.level.is_rising());
            let will_retire = self.collect_retired();
            let timeout = if self.level.is_rising() {
                STEP_INTERVAL
            } else if will_retire {
                COLLECT_INTERVAL
            } else {
                Duration::MAX
            };
            match jobs.recv_timeout(timeout) {
                Ok(Job::Load { settings, done }) => {
                    done(self.attempt(|loader| loader.load(&settings)).flatten());
                }
                Ok(Job::UseRate(rate, _ready)) => {
                    self.attempt(|loader| loader.use_rate(rate))
                        .unwrap_or_else(warn);
                }
                Err(RecvTimeoutError::Timeout) => {}
                Ok(Job::Stop) | Err(RecvTimeoutError::Disconnected) => break,
            }
        }
    }

    fn rise(&mut self) {
        if let Some(current) = self.current.as_ref().filter(|_| self.level.is_rising()) {
            self.level.step();
            let gain = self.level.turn_down(&current.settings).gain;
            current.controls.set("gain", Value::Number(gain));
        }
    }

    /// After a panic the engine plays on, and the next job starts with no half-made results.
    fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Result<T, Error> {
        let outcome = Background::attempt(|| work(self));
        if outcome.is_err() {
            self.designer = Designer::default();
        }
        outcome
    }

    /// Frees the engine that the audio thread has put down. Returns whether it may soon put down another.
    fn collect_retired(&self) -> bool {
        self.swap_if_idle();
        let mut handover = wait_for(&self.shared.handover);
        let retired = handover.retired.take();
        let is_waiting = handover.incoming.is_some();
        // Freeing takes time, in which the audio thread should be able to reach the handover.
        drop(handover);
        drop(retired);
        is_waiting
    }

    /// While the host does not run the plugin, nobody else would take a new engine.
    fn swap_if_idle(&self) {
        let is_idle = || !self.shared.is_running.load(Ordering::Relaxed);
        let mut handover = wait_for(&self.shared.handover);
        // The audio thread plays silence if it finds the lock taken, so that is tried last.
        if handover.incoming.is_some()
            && is_idle()
            && let Some(mut playback) = self.shared.playback.try_lock()
            && is_idle()
        {
            playback.look_at(&mut handover, false, self.wiring.rate);
        }
    }

    fn load(&mut self, settings: &Settings) -> Result<(), Error> {
        let file_stamps = stamp_files(settings);
        let has_rewritten_file = self.has_rewritten_file(&file_stamps);
        if has_rewritten_file {
            self.designer = Designer::default();
        }
        let current = self.current.as_ref();
        let intact = current.filter(|current| !has_rewritten_file && !current.is_stand_in);
        if intact.is_some_and(|current| current.settings == *settings) {
            return Ok(());
        }

        let port_holder = hold_port(settings)?;
        let same_filter =
            intact.filter(|old| loudness::differ_only_in_gain(&old.settings, settings));
        let stream = self.stream();
        // This also tries the settings out.
        let full_db = match same_filter {
            Some(old) => self.level.full_db + settings.gain - old.settings.gain,
            None => loudness::level_db(&mut self.designer, settings, &stream)?,
        };
        let is_running = self.shared.is_running.load(Ordering::Relaxed);
        // A first engine takes over from plain sound, which may be playing.
        let level = match is_running || current.is_none() {
            true => self.level.followed_by(full_db),
            false => Level::at_once(full_db),
        };

        self.shared.monitor.set_warning(None);
        // An idle engine would start with the old settings, and only then fade to the new. And a
        // fade to a louder filter, against a falling gain, would swell in the middle.
        let may_glide = is_running && (same_filter.is_some() || !level.is_rising());
        let for_now = level.turn_down(settings);
        let controls = match intact {
            Some(old) if may_glide && can_glide(&old.settings, settings) => {
                old.controls.set_all(&for_now);
                Arc::clone(&old.controls)
            }
            _ => self.replace_engine(&for_now)?,
        };
        self.level = level;
        self.port_holder = Some(port_holder);
        self.current = Some(Current {
            settings: settings.clone(),
            file_stamps,
            controls,
            is_stand_in: false,
        });
        Ok(())
    }

    fn has_rewritten_file(&self, stamps: &[FileStamp]) -> bool {
        let Some(current) = &self.current else {
            return false;
        };
        let is_rewritten = |new: &FileStamp| {
            let mut earlier = current.file_stamps.iter();
            earlier.any(|old| old.path == new.path && old.modified != new.modified)
        };
        stamps.iter().any(is_rewritten)
    }

    fn use_rate(&mut self, rate: u32) {
        if std::mem::replace(&mut self.wiring.rate, rate) == rate {
            return;
        }
        let Some(mut current) = self.current.take() else {
            return;
        };
        let for_now = self.level.turn_down(&current.settings);
        let mut engine = self.replace_engine(&for_now);
        if current.is_stand_in {
            self.shared.monitor.set_warning(None);
        }
        current.is_stand_in = engine.is_err();
        // Some settings are possible at one rate only. Plain stereo is better than silence.
        if let Err(cause) = engine {
            let mut plain = Settings::new(Filter::Xtc);
            plain.gain = for_now.gain;
            plain.bypass = true;
            engine = self.replace_engine(&plain);
            let warning = format!("the sound is plain stereo while it plays at {rate} Hz: {cause}");
            self.shared.monitor.set_warning(Some(warning.clone()));
            warn(Error::Settings(warning));
        }
        match engine {
            Ok(controls) => current.controls = controls,
            Err(error) => warn(error),
        }
        self.current = Some(current);
    }

    fn replace_engine(&mut self, settings: &Settings) -> Result<Arc<Controls>, Error> {
        let speakers = assign_speakers(&Designer::outputs(settings), &self.wiring.speakers)?;
        let controls = Arc::new(Controls::new(settings));
        let session = Session::open_shared(Arc::clone(&controls))?;
        let monitor = Arc::clone(&self.shared.monitor);
        let show_and_log = move |warning: Error| {
            monitor.set_warning(Some(warning.to_string()));
            warn(warning);
        };
        let engine = session.engine(&self.stream(), show_and_log)?;
        let Wiring { passed, rate, .. } = &self.wiring;
        let loaded = Loaded {
            passthrough: Passthrough::new(passed, engine.latency(), *rate, Arc::clone(&controls)),
            engine,
            rate: *rate,
            speakers,
        };

        let mut handover = wait_for(&self.shared.handover);
        let outdated = [handover.incoming.replace(loaded), handover.retired.take()];
        drop(handover);
        drop(outdated);
        self.shared.monitor.follow(&controls);
        Ok(controls)
    }

    fn stream(&self) -> Stream {
        Stream {
            rate: self.wiring.rate,
            channels: self.wiring.inputs.clone(),
        }
    }
}

impl Drop for Loader {
    fn drop(&mut self) {
        // The plugin's descriptor is never freed, and would keep these alive.
        let playing = wait_for(&self.shared.playback).playing.take();
        let handover = std::mem::take(&mut *wait_for(&self.shared.handover));
        drop((playing, handover));
    }
}

/// Whether a playing engine can fade from the old settings to the new.
fn can_glide(old: &Settings, new: &Settings) -> bool {
    let mut fixed_specs = old.filter.specs().filter(|spec| !spec.live);
    old.filter == new.filter
        && Designer::outputs(old) == Designer::outputs(new)
        && fixed_specs.all(|spec| spec.get(old) == spec.get(new))
}

/// Opens the tracker's port, or fails if another program has it.
fn hold_port(settings: &Settings) -> Result<Session, Error> {
    let mut only_tracker = Settings::new(settings.filter);
    only_tracker.tracker = settings.tracker.clone();
    Session::open_shared(Arc::new(Controls::new(&only_tracker)))
}

fn stamp_files(settings: &Settings) -> Vec<FileStamp> {
    let mut stamps = Vec::new();
    for path in settings.files() {
        let modified = path.metadata().and_then(|file| file.modified()).ok();
        stamps.push(FileStamp { path, modified });
    }
    stamps
}
