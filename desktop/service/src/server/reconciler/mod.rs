//! The service's work for as long as one daemon lives.
//!
//! It sleeps until the daemon, a caller or a file wakes it. Then it compares what the files ask for
//! with what there is, and mends the difference. It looks at the clock only while something is under
//! way.

mod graphs;
mod profile;

use std::time::{Duration, Instant};

use anyhow::Result;
use xtc_design::Settings;

use super::forwarder::Forwarder;
use super::graph::Graph;
use super::mailbox::Mailbox;
use super::remembered::Memory;
use super::routing::Router;
use super::shape::Shape;
use super::source::{self, Configuration, Source};
use super::takeover;
use super::tracking::{Situation, Tracking};
use crate::installation;
use xtc_common::interrupt;
use xtc_common::record::Record;
use xtc_pipewire::daemon::{Connection, Destination};
use xtc_pipewire::names::SINK;

/// How often to look while something is under way that no event will end.
const TICK: Duration = Duration::from_millis(400);
/// The main loop cannot be told to sleep for ever.
const LONGEST_SLEEP: Duration = Duration::from_secs(3600);

pub(super) struct Reconciler<'a> {
    daemon: &'a Connection,
    forwarder: &'a Forwarder,
    mailbox: &'a Mailbox,
    source: Source<'a>,
    router: Router<'a>,
    graph: Option<Graph>,
    /// That of the latest graph.
    earlier_shape: Option<Shape>,
    /// False once the session manager has taken a graph that stood by for an output.
    may_stand_by: bool,
    /// What the graph plays, or last played. The record's switch is not in these.
    playing: Option<Settings>,
    tracking: Tracking,
    /// Set after a failure.
    retry_at: Option<Instant>,
    /// When to read the defaults anew, since a program has connected.
    reread_at: Option<Instant>,
    clients_seen: u64,
    /// For a takeover.
    volume_memory: Memory,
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
            source: Source::new(daemon),
            router: Router::new(daemon),
            graph: None,
            earlier_shape: None,
            may_stand_by: true,
            playing: source::last_good(),
            retry_at: None,
            reread_at: None,
            clients_seen: daemon.clients_seen(),
            volume_memory: Memory::read(),
        })
    }

    /// Returns when the filter has been removed, or with an error when the daemon has gone.
    pub(super) fn run(mut self) -> Result<()> {
        let (bell, ringing) = pipewire::channel::channel();
        let _ringing = ringing.attach(self.daemon.main_loop().loop_(), |()| {});
        self.mailbox.set_bell(Some(bell));
        let outcome = self.serve();
        let retired = self.retire();
        self.mailbox.set_bell(None);

        outcome.and(retired).and(self.daemon.round_trip())
    }

    fn serve(&mut self) -> Result<()> {
        let Some(mut configuration) = self.source.read()? else {
            return Ok(());
        };
        loop {
            interrupt::check()?;
            let reloads = self.mailbox.take_reloads();
            let mut should_load = false;
            self.keep_defaults_true()?;
            if self.source.has_changed() || !reloads.is_empty() {
                match self.source.read() {
                    Ok(Some(changed)) => {
                        if changed.record.speakers != configuration.record.speakers {
                            self.earlier_shape = None;
                        }
                        configuration = changed;
                    }
                    Ok(None) => return Ok(()),
                    Err(error) => configuration.profile = Err(format!("{error:#}")),
                }
                self.retry_at = None;
                should_load = true;
            }
            let revision = self.daemon.objects().revision();
            self.reconcile(&mut configuration, should_load)?;
            self.update_tracking(&configuration.record);
            self.mailbox.answer(reloads);
            if !self.mailbox.has_reloads() && revision == self.daemon.objects().revision() {
                let timeout = self.time_to_sleep();
                self.router.wait(self.graph.as_ref(), timeout)?;
            }
        }
    }

    fn keep_defaults_true(&mut self) -> Result<()> {
        let clients_seen = self.daemon.clients_seen();
        if clients_seen != self.clients_seen {
            self.reread_at.get_or_insert(Instant::now() + TICK);
        }
        if self
            .reread_at
            .take_if(|time| *time <= Instant::now())
            .is_some()
        {
            self.clients_seen = clients_seen;
            self.daemon.reread_defaults()?;
        }
        Ok(())
    }

    fn time_to_sleep(&mut self) -> Duration {
        let objects = self.daemon.objects();
        let graph = self.graph.as_ref();
        let may_sound = graph.is_some_and(|graph| graph.is_playing(&objects));
        let is_under_way = self
            .tracking
            .needs_watching(self.playing.as_ref(), may_sound)
            || graph.is_some_and(Graph::is_unwell)
            || self.daemon.clients_seen() != self.clients_seen;
        let now = Instant::now();
        let deadlines = [
            self.source.next_look(),
            self.retry_at,
            is_under_way.then_some(now + TICK),
        ];
        let next = deadlines.into_iter().flatten().min();
        next.map_or(LONGEST_SLEEP, |time| time.saturating_duration_since(now))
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
        self.report_takeover(&configuration.record);
        let muted = self.take_over(&mut configuration.record)?;
        let record = &configuration.record;
        self.keep_speakers_the_default(record);
        self.update_graph(configuration, should_load)?;

        if let Some(muted) = muted {
            self.wait_until_streams_have_arrived(record)?;
            muted.finish(self.daemon)?;
            self.report_takeover(record);
        }
        Ok(())
    }

    fn report_takeover(&self, record: &Record) {
        let is_taking_over = record.takeover_gain.is_some();
        self.mailbox
            .update_report(|report| report.is_taking_over = is_taking_over);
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
        let muted = takeover::begin(self.daemon, record, &self.volume_memory, headroom_gain)?;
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
        let speakers = objects.installed_speakers(&record.speakers, record.port.as_deref());
        let is_default = is_default && speakers.is_some();
        let speakers = speakers.map_or(record.speakers.clone(), |sink| sink.name().into());
        let is_being_mended = chosen.as_ref() == Some(&speakers);
        // Until the takeover, the choice shows that the user's volume is on the old graph.
        let has_old_graph = takeover::old_nodes(&objects).next().is_some();
        let is_ours = !has_old_graph && record.takeover_gain.is_none();
        drop(objects);
        if is_ours && (is_chosen || (is_default && !is_being_mended)) {
            self.daemon.choose_sink(&speakers);
        }
    }

    /// A stream arrives one channel at a time, and the filter rings at that.
    fn wait_until_streams_have_arrived(&self, record: &Record) -> Result<()> {
        const PATIENCE: Duration = Duration::from_secs(2);
        const RINGING_TIME: Duration = Duration::from_millis(300);
        self.daemon.wait_until(PATIENCE, |objects| {
            let Some(speakers) = objects.sink(&record.speakers) else {
                return true;
            };
            objects.program_streams().all(|stream| {
                let destination = objects.destination(stream, speakers);
                let is_astray = matches!(
                    destination,
                    Destination::AroundTheFilter | Destination::Nowhere
                );
                !is_astray && !objects.links_from(stream).any(|link| link.is_negotiating)
            })
        })?;
        self.daemon.wait_until(RINGING_TIME, |_| false).map(drop)
    }
}

fn log_if_new(earlier: &Option<String>, fault: &Option<String>) {
    if let Some(text) = fault
        && fault != earlier
    {
        eprintln!("xtc: {text}");
    }
}
