//! A plugin for a host in our own process, which takes whole settings in place of controls.
//!
//! LADSPA's controls are numbers, so the library's plugins cannot name a file, and their ports are
//! fixed. A [`Player`] has no controls. Its owner hands it any settings at any time, and it plays
//! them on whatever speakers it was made for.

mod level;
mod loader;
mod monitor;
mod passthrough;
mod playback;
mod speakers;
mod wiring;

use std::ffi::c_void;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{self, Sender};
use std::time::Duration;

use try_lock::TryLock;
use xtc_design::{Error, Settings};
use xtc_engine::Background;

pub(crate) use self::level::MIN_GAIN_DB;
use self::loader::{Job, Loader};
pub use self::monitor::Monitor;
use self::playback::{PlayerInstance, Shared};
pub use self::wiring::Wiring;
use xtc_ladspa::{Blueprint, Descriptor, leak_descriptor};

/// Far from the numbers of the library's plugins.
const PLUGIN_NUMBER: usize = 100;
/// How long a host is kept waiting for a filter at a new rate. After that it gets silence until
/// the filter is ready.
const RATE_PATIENCE: Duration = Duration::from_millis(500);

/// Plays silence until it has loaded its first settings.
pub struct Player {
    descriptor: &'static Descriptor,
    jobs: Sender<Job>,
    monitor: Arc<Monitor>,
    _worker: Background,
}

impl Player {
    /// The name by which the host asks for the plugin.
    pub const LABEL: &str = "xtc_player";

    /// Makes the plugin, and starts its worker.
    pub fn new(wiring: &Wiring) -> std::io::Result<Self> {
        let monitor = Arc::<Monitor>::default();
        let shared = Arc::new(Shared {
            monitor: Arc::clone(&monitor),
            handover: TryLock::default(),
            is_running: AtomicBool::new(false),
            playback: TryLock::default(),
        });
        let (jobs, job_receiver) = mpsc::channel();
        let loader = Loader::new(Arc::clone(&shared), wiring.clone());
        let worker = Background::spawn("xtc-load", move || loader.run(&job_receiver))?;

        let rate_jobs = jobs.clone();
        let descriptor = leak_descriptor(Blueprint {
            number: PLUGIN_NUMBER,
            label: Self::LABEL.into(),
            inputs: wiring.input_ports(),
            outputs: wiring.output_ports(),
            controls: Vec::new(),
            factory: Box::new(move |rate| {
                wait_for_rate(&rate_jobs, rate);
                let shared = Arc::clone(&shared);
                Box::new(PlayerInstance { shared, rate })
            }),
        });
        Ok(Self {
            descriptor,
            jobs,
            monitor,
            _worker: worker,
        })
    }

    /// The plugin's `LADSPA_Descriptor`, which stays valid for as long as the process lives.
    pub fn descriptor(&self) -> *const c_void {
        std::ptr::from_ref(self.descriptor).cast()
    }

    /// Its levels and the listener's pose.
    pub fn monitor(&self) -> &Arc<Monitor> {
        &self.monitor
    }

    /// Changes to these settings, without a click. It returns at once, and the worker calls `done`
    /// with the outcome. After an error, the earlier settings play on. If the player is dropped
    /// first, `done` may never be called.
    pub fn load(&self, settings: &Settings, done: impl FnOnce(Result<(), Error>) + Send + 'static) {
        let job = Job::Load {
            settings: Box::new(settings.clone()),
            done: Box::new(done),
        };
        if let Err(mpsc::SendError(Job::Load { done, .. })) = self.jobs.send(job) {
            done(Err(Error::Worker("the filter's worker has failed".into())));
        }
    }
}

impl Drop for Player {
    fn drop(&mut self) {
        // This wakes an idle worker. A busy one is stopped when `_worker` is dropped.
        let _ = self.jobs.send(Job::Stop);
    }
}

fn wait_for_rate(jobs: &Sender<Job>, rate: u32) {
    let (ready, is_ready) = mpsc::channel();
    if jobs.send(Job::UseRate(rate, ready)).is_ok() {
        // Nothing is ever sent: this ends when the worker drops its end.
        let _ = is_ready.recv_timeout(RATE_PATIENCE);
    }
}
