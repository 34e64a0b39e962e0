//! The service's end of its socket.
//!
//! Each caller gets a thread, so that neither a slow caller nor a long design holds anyone up.

use std::io::BufReader;
use std::os::unix::net::{UnixListener, UnixStream};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, MutexGuard, Weak};
use std::thread;

use crate::player::Monitor;
use anyhow::{Context, Result};

use xtc_common::{output, runtime};
use xtc_engine::locked;
use xtc_pipewire::protocol::{self, Meter, Report, Request, Resource, SOCKET};

#[derive(Clone, Default)]
pub(super) struct Mailbox {
    contents: Arc<Mutex<Contents>>,
}

#[derive(Default)]
struct Contents {
    report: Report,
    reloads: Vec<Reload>,
    /// One for each caller who has borrowed something.
    borrowed: Vec<Resource>,
    /// The graph's, while there is one.
    monitor: Weak<Monitor>,
    /// Wakes the main loop.
    bell: Option<pipewire::channel::Sender<()>>,
}

/// A caller who waits until the files are in effect.
pub(super) struct Reload(Sender<Report>);

impl Mailbox {
    /// Starts to listen. The caller holds the service's lock, so an earlier socket is a dead one.
    pub(super) fn open() -> Result<Self> {
        let path = runtime::path(SOCKET)?;
        output::remove(&path)?;
        let listener = UnixListener::bind(&path)
            .with_context(|| format!("cannot listen on {}", path.display()))?;
        let mailbox = Self::default();
        let for_listener = mailbox.clone();
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let mailbox = for_listener.clone();
                thread::spawn(move || mailbox.attend(stream));
            }
        });
        Ok(mailbox)
    }

    pub(super) fn set_bell(&self, bell: Option<pipewire::channel::Sender<()>>) {
        self.contents().bell = bell;
    }

    /// Wakes the main loop, from any thread.
    pub(super) fn ring(&self) {
        if let Some(bell) = &self.contents().bell {
            // It fails only if the main loop has ended.
            let _ = bell.send(());
        }
    }

    /// Changes what callers are told.
    pub(super) fn update_report(&self, change: impl FnOnce(&mut Report)) {
        change(&mut self.contents().report);
    }

    pub(super) fn has_reloads(&self) -> bool {
        !self.contents().reloads.is_empty()
    }

    pub(super) fn take_reloads(&self) -> Vec<Reload> {
        std::mem::take(&mut self.contents().reloads)
    }

    pub(super) fn answer(&self, reloads: Vec<Reload>) {
        let report = self.contents().report.clone();
        for Reload(caller) in reloads {
            // The caller may have hung up.
            let _ = caller.send(report.clone());
        }
    }

    pub(super) fn is_lent(&self, resource: Resource) -> bool {
        self.contents().borrowed.contains(&resource)
    }

    pub(super) fn set_monitor(&self, monitor: &Arc<Monitor>) {
        self.contents().monitor = Arc::downgrade(monitor);
    }

    fn attend(&self, stream: UnixStream) {
        let mut borrowed = Vec::new();
        // An error means that the caller has hung up.
        let _ = self.converse(stream, &mut borrowed);
        for resource in borrowed {
            let mut contents = self.contents();
            if let Some(index) = contents.borrowed.iter().position(|&lent| lent == resource) {
                contents.borrowed.remove(index);
            }
            drop(contents);
            self.ring();
        }
    }

    fn converse(&self, stream: UnixStream, borrowed: &mut Vec<Resource>) -> Result<()> {
        let mut stream = BufReader::new(stream);
        loop {
            let mut report = match protocol::receive(&mut stream)? {
                Request::Report => self.contents().report.clone(),
                Request::Reload => self.wait_for_reload()?,
                Request::Meter => self.report_with_meter(),
                Request::Recenter => self.recenter(),
                Request::Borrow(resource) => {
                    borrowed.push(resource);
                    self.contents().borrowed.push(resource);
                    self.wait_for_reload()?
                }
            };
            report.is_measuring = self.is_lent(Resource::Speakers);
            let monitor = self.contents().monitor.upgrade();
            report.warning = monitor.and_then(|monitor| monitor.warning());
            protocol::send(stream.get_ref(), &report)?;
        }
    }

    fn report_with_meter(&self) -> Report {
        let contents = self.contents();
        let mut report = contents.report.clone();
        if let Some(monitor) = contents.monitor.upgrade() {
            let levels = monitor.take_levels();
            report.meter = Some(Meter {
                peak: levels.peak,
                center_gain: levels.center_gain,
                side_gain: levels.side_gain,
                pose: monitor
                    .tracked_pose()
                    .map(|pose| [pose.x, pose.y, pose.yaw]),
            });
        }
        report
    }

    fn recenter(&self) -> Report {
        let contents = self.contents();
        if let Some(monitor) = contents.monitor.upgrade() {
            monitor.recenter();
        }
        contents.report.clone()
    }

    fn wait_for_reload(&self) -> Result<Report> {
        let (sender, answer) = mpsc::channel();
        self.contents().reloads.push(Reload(sender));
        self.ring();
        Ok(answer.recv()?)
    }

    fn contents(&self) -> MutexGuard<'_, Contents> {
        locked(&self.contents)
    }
}
