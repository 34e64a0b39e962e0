//! The service's work for as long as one daemon lives.
//!
//! It sleeps until the daemon, a caller or the clock wakes it. Then it compares what the files ask
//! for with what there is, and mends the difference.

use std::sync::mpsc::{self, TryRecvError};
use std::time::{Duration, Instant};

use crate::player::Player;
use anyhow::{Context, Result, anyhow, ensure};
use xtc_design::Settings;

use super::forwarder::Forwarder;
use super::graph::Graph;
use super::mailbox::Mailbox;
use super::routing::Diversions;
use super::shape::{Insertion, Shape};
use super::source::{self, Configuration, Source};
use super::takeover;
use super::tracking::{Situation, Tracking};
use crate::installation;
use xtc_common::record::Record;
use xtc_common::{camera, interrupt};
use xtc_pipewire::daemon::{Connection, Destination};
use xtc_pipewire::names::SINK;
use xtc_pipewire::protocol::Resource;

/// How often the files are looked at.
const TICK: Duration = Duration::from_millis(400);
/// How long to wait before another try at a graph or a profile that has failed.
const RETRY_INTERVAL: Duration = Duration::from_secs(5);

pub(super) struct Reconciler<'a> {
    daemon: &'a Connection,
    forwarder: &'a Forwarder,
    mailbox: &'a Mailbox,
    source: Source,
    graph: Option<Graph>,
    /// What the graph plays, or last played. The record's switch is not in these.
    playing: Option<Settings>,
    diversions: Diversions,
    tracking: Tracking,
    /// Set after a failure.
    retry_at: Option<Instant>,
    next_tick: Instant,
    clients_seen: u64,
}

impl<'a> Reconciler<'a> {
    pub(super) fn new(
        daemon: &'a Connection,
        forwarder: &'a Forwarder,
        mailbox: &'a Mailbox,
    ) -> Result<Self> {
        Ok(Self {
            tracking: Tracking::new(mailbox)?,
            daemon,
            forwarder,
            mailbox,
            source: Source::default(),
            graph: None,
            playing: source::last_good(),
            diversions: Diversions::default(),
            retry_at: None,
            next_tick: Instant::now(),
            clients_seen: daemon.clients_seen(),
        })
    }

    /// Returns when the filter has been removed, or with an error when the daemon has gone.
    pub(super) fn run(mut self) -> Result<()> {
        let (bell, ringing) = pipewire::channel::channel();
        let _ringing = ringing.attach(self.daemon.main_loop().loop_(), |()| {});
        self.mailbox.set_bell(Some(bell));
        let outcome = self.serve();
        self.mailbox.set_bell(None);

        // Streams are moved off the graph before it goes, so that none is cut short.
        self.diversions.update(self.daemon, None);
        outcome.and(self.daemon.round_trip())
    }

    fn serve(&mut self) -> Result<()> {
        let Some(mut configuration) = self.source.read()? else {
            return Ok(());
        };
        loop {
            interrupt::check()?;
            let reloads = self.mailbox.take_reloads();
            let mut should_load = false;
            if self.tick()? || !reloads.is_empty() {
                match self.source.read() {
                    Ok(Some(changed)) => configuration = changed,
                    Ok(None) => return Ok(()),
                    Err(error) => configuration.profile = Err(format!("{error:#}")),
                }
                self.retry_at = None;
                should_load = true;
            }
            self.reconcile(&mut configuration, should_load)?;
            self.update_tracking(&configuration.record);
            self.mailbox.answer(reloads);
            if !self.mailbox.has_reloads() {
                self.daemon.wait(TICK)?;
            }
        }
    }

    /// Does what goes by the clock. Returns whether the files have changed.
    fn tick(&mut self) -> Result<bool> {
        if Instant::now() < self.next_tick {
            return Ok(false);
        }
        self.next_tick = Instant::now() + TICK;
        let clients_seen = self.daemon.clients_seen();
        if std::mem::replace(&mut self.clients_seen, clients_seen) != clients_seen {
            self.daemon.reread_defaults()?;
        }
        Ok(self.source.has_changed())
    }

    fn update_tracking(&mut self, record: &Record) {
        let monitor = self.graph.as_ref().map(|graph| graph.player.monitor());
        let has_sounded = monitor.is_some_and(|monitor| monitor.take_has_sounded());
        let is_on = record.on && self.playing.as_ref().is_some_and(|playing| !playing.bypass);
        self.tracking.update(&Situation {
            settings: self.playing.as_ref(),
            profile_name: &record.profile,
            has_sounded: has_sounded && is_on,
            objects: &self.daemon.objects(),
        });
    }

    fn reconcile(&mut self, configuration: &mut Configuration, should_load: bool) -> Result<()> {
        let muted = self.take_over(&mut configuration.record)?;
        let record = &configuration.record;
        self.keep_speakers_the_default(record);

        let objects = self.daemon.objects();
        let is_lent = self.mailbox.is_lent(Resource::Speakers);
        let shape = Shape::wanted(&objects, record).filter(|_| !is_lent);
        let is_outdated = self
            .graph
            .as_mut()
            .is_some_and(|graph| Some(&graph.shape) != shape.as_ref() || graph.is_broken(&objects));
        drop(objects);
        if is_outdated {
            self.graph = None;
        }

        let is_retry_due = self.retry_at.is_some_and(|time| time <= Instant::now());
        let may_try = self.retry_at.is_none() || is_retry_due;
        if let Some(graph) = self.graph.take() {
            if should_load {
                self.load_profile(&graph.player, configuration, Some(&graph))?;
            }
            self.graph = Some(graph);
        } else if let Some(shape) = shape.filter(|_| may_try && record.takeover_gain.is_none()) {
            self.try_to_start(shape, configuration)?;
        } else if should_load {
            self.report_profile_fault(configuration.profile.as_ref().err().cloned());
        }
        self.route(
            record,
            self.graph.as_ref().map(|graph| graph.shape.insertion),
        );

        if let Some(muted) = muted {
            self.wait_until_none_goes_around(record)?;
            muted.finish(self.daemon)?;
        }
        Ok(())
    }

    fn take_over(&mut self, record: &mut Record) -> Result<Option<takeover::Muted>> {
        let Some(headroom_gain) = record.takeover_gain else {
            return Ok(None);
        };
        let objects = self.daemon.objects();
        let has_speakers = objects.sink(&record.speakers).is_some();
        let has_old_graph = takeover::old_nodes(&objects).next().is_some();
        let is_managed = objects.default_sink().is_some();
        drop(objects);
        if !has_speakers && !has_old_graph {
            // It would start the old graph again when the speakers come.
            installation::end_first_keeper()?;
            return Ok(None);
        }
        if !is_managed {
            return Ok(None);
        }
        let muted = takeover::begin(self.daemon, record, headroom_gain)?;
        if muted.is_some() {
            record.takeover_gain = None;
            Record::finish_takeover()?;
        }
        Ok(muted)
    }

    /// The desktop lists our sink as an output. If the user picks it, the volume keys would act on
    /// it, and the speakers behind would be left at whatever volume they had.
    fn keep_speakers_the_default(&self, record: &Record) {
        let objects = self.daemon.objects();
        let chosen = objects.chosen_sink();
        let is_chosen = chosen.as_deref() == Some(SINK);
        let is_default = objects.default_sink().as_deref() == Some(SINK);
        let is_being_mended = chosen.as_ref() == Some(&record.speakers);
        // Until the takeover, the choice shows that the user's volume is on the old graph.
        let has_old_graph = takeover::old_nodes(&objects).next().is_some();
        let is_ours = !has_old_graph && record.takeover_gain.is_none();
        drop(objects);
        if is_ours && (is_chosen || (is_default && !is_being_mended)) {
            self.daemon.choose_sink(&record.speakers);
        }
    }

    fn route(&mut self, record: &Record, insertion: Option<Insertion>) {
        let speakers = insertion.map(|insertion| (record.speakers.as_str(), insertion));
        self.diversions.update(self.daemon, speakers);
    }

    fn wait_until_none_goes_around(&self, record: &Record) -> Result<()> {
        self.daemon.wait_until(Duration::from_secs(2), |objects| {
            let Some(speakers) = objects.sink(&record.speakers) else {
                return true;
            };
            let mut streams = objects.program_streams();
            streams
                .all(|stream| objects.destination(stream, speakers) != Destination::AroundTheFilter)
        })?;
        Ok(())
    }

    /// A graph that fails is reported, and tried again later. Meanwhile the sound is plain.
    fn try_to_start(&mut self, shape: Shape, configuration: &Configuration) -> Result<()> {
        self.route(&configuration.record, None);
        let fault = match self.start(shape, configuration) {
            Ok(graph) => {
                self.mailbox.set_monitor(graph.player.monitor());
                self.graph = Some(graph);
                None
            }
            Err(error) if self.daemon.is_broken() => return Err(error),
            Err(error) => Some(format!("{error:#}")),
        };
        self.retry_at = fault.as_ref().map(|_| Instant::now() + RETRY_INTERVAL);
        self.mailbox.update_report(|report| {
            log_if_new(&report.graph_fault, &fault);
            report.graph_fault = fault;
        });
        Ok(())
    }

    fn start(&mut self, shape: Shape, configuration: &Configuration) -> Result<Graph> {
        ensure!(
            takeover::old_nodes(&self.daemon.objects()).next().is_none(),
            "a graph that xtc did not install already has a sink called {SINK}; take that out first"
        );
        let rate = self.daemon.objects().rate();
        let player = Player::new(&shape.wiring(rate))?;
        // The filter is ready before the graph is, so that no sound is lost in it.
        if let Some(fault) = self.load_profile(&player, configuration, None)? {
            return Err(anyhow!(fault));
        }
        let graph = Graph::start(self.daemon, self.forwarder, player, shape)?;
        graph.wait_until_ready(self.daemon, &configuration.record)?;
        Ok(graph)
    }

    /// Plays the profile, or else the nearest thing that works. Returns the fault if nothing does.
    fn load_profile(
        &mut self,
        player: &Player,
        configuration: &Configuration,
        graph: Option<&Graph>,
    ) -> Result<Option<String>> {
        let mut candidates = Vec::new();
        if let Ok(profile) = &configuration.profile {
            candidates.push(profile.settings.clone());
        }
        candidates.extend(self.playing.clone());
        // At login, another program may have taken the tracker's port.
        for mut settings in candidates.clone() {
            if settings.tracker.take().is_some() {
                candidates.push(settings);
            }
        }

        let insertion = graph.map(|graph| graph.shape.insertion);
        let mut fault = configuration.profile.as_ref().err().cloned();
        let mut has_loaded = false;
        for settings in candidates {
            match self.load(player, &settings, &configuration.record, insertion)? {
                Ok(()) => {
                    has_loaded = true;
                    self.playing = Some(settings);
                    break;
                }
                Err(error) => fault = fault.or(Some(error.to_string())),
            }
        }
        if fault.is_none()
            && let Some(settings) = &self.playing
            && let Err(error) = source::remember_as_good(settings)
        {
            eprintln!("xtc: {error:#}");
        }
        self.report_profile_fault(fault.clone());
        Ok(fault.filter(|_| !has_loaded))
    }

    /// Hands settings to the player. While it designs, new streams are still routed.
    fn load(
        &mut self,
        player: &Player,
        settings: &Settings,
        record: &Record,
        insertion: Option<Insertion>,
    ) -> Result<Result<(), xtc_design::Error>> {
        let mut settings = camera::listening_at(settings, &self.tracking.address);
        settings.bypass |= !record.on;
        let (sender, outcome) = mpsc::channel();
        let mailbox = self.mailbox.clone();
        player.load(&settings, move |result| {
            // It fails only if the reconciler has ended.
            let _ = sender.send(result);
            mailbox.ring();
        });
        loop {
            match outcome.try_recv() {
                Err(TryRecvError::Empty) => self.daemon.wait(TICK)?,
                received => return received.context("the filter's worker has failed"),
            }
            self.route(record, insertion);
        }
    }

    fn report_profile_fault(&self, fault: Option<String>) {
        self.mailbox.update_report(|report| {
            log_if_new(&report.profile_fault, &fault);
            report.profile_fault = fault;
        });
    }
}

fn log_if_new(earlier: &Option<String>, fault: &Option<String>) {
    if let Some(text) = fault
        && fault != earlier
    {
        eprintln!("xtc: {text}");
    }
}
