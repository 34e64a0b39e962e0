//! Starting the graph, replacing it, and taking it out.

use std::rc::Rc;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, ensure};
use xtc_pipewire::names::SINK;

use super::{Reconciler, log_if_new};
use crate::player::Player;
use crate::server::graph::Graph;
use crate::server::shape::{Needs, Shape};
use crate::server::source::Configuration;
use crate::server::takeover;

/// How long to wait before another try at a graph that has failed.
const RETRY_INTERVAL: Duration = Duration::from_secs(5);
/// Before a graph goes, its gain rises to 0 dB by a step in each such time.
const RISE_INTERVAL: Duration = Duration::from_millis(100);
const RISE_STEP_DB: f64 = 0.75;
/// A graph starts this much quieter while it takes over from another, since the two can overlap.
const HANDOVER_CUT_DB: f64 = 2.0;

impl Reconciler<'_> {
    /// Makes the graph the one that the desktop and the files call for, and leads the sound there.
    pub(super) fn update_graph(
        &mut self,
        configuration: &Configuration,
        should_load: bool,
    ) -> Result<()> {
        self.drop_if_broken();

        let shape = Shape::wanted(&self.daemon.objects(), &self.needs(configuration));
        let speakers = shape.as_ref().map(|shape| &shape.speakers);
        if self.shape().map(|shape| &shape.speakers) != speakers {
            self.retire()?;
        }
        self.retry_at.take_if(|time| *time <= Instant::now());
        let may_try = self.retry_at.is_none() && configuration.record.takeover_gain.is_none();
        if let Some(shape) = shape.filter(|shape| may_try && self.shape() != Some(shape)) {
            self.try_to_start(shape, configuration)?;
        } else if should_load {
            self.report_graph_fault(None);
            self.reload(configuration)?;
        }
        self.router.update(self.graph.as_ref())
    }

    fn shape(&self) -> Option<&Shape> {
        self.graph.as_ref().map(|graph| &graph.shape)
    }

    fn needs<'b>(&'b self, configuration: &'b Configuration) -> Needs<'b> {
        let asked = configuration.profile.as_ref().ok();
        Needs {
            record: &configuration.record,
            settings: asked
                .map(|profile| &profile.settings)
                .or(self.playing.as_ref()),
            earlier: self.earlier_shape.as_ref(),
            may_stand_by: self.may_stand_by,
        }
    }

    fn drop_if_broken(&mut self) {
        let objects = self.daemon.objects();
        let Some(graph) = &mut self.graph else {
            return;
        };
        let is_broken = graph.is_broken(&objects);
        self.may_stand_by = !(is_broken && graph.is_standing_by(&objects));
        if is_broken {
            self.graph = None;
        }
    }

    /// Takes the graph out, with no jump in level. The sound becomes plain, rises slowly to where
    /// it will be without the graph, and only then leaves it.
    pub(super) fn retire(&mut self) -> Result<()> {
        if let Some(mut settings) = self.playing.clone() {
            settings.bypass = true;
            while let Some(player) = self.player_that_is_heard() {
                let has_loaded = self.load(&player, &settings)?.is_ok();
                self.router
                    .wait_until(self.graph.as_ref(), RISE_INTERVAL, |_| false)?;
                let has_arrived = settings.gain == 0.0 && !player.monitor().is_rising();
                if has_arrived || !has_loaded {
                    break;
                }
                settings.gain = (settings.gain + RISE_STEP_DB).min(0.0);
            }
        }
        match self.graph.take() {
            Some(graph) => self.router.vacate(graph, None),
            None => Ok(()),
        }
    }

    fn player_that_is_heard(&self) -> Option<Rc<Player>> {
        let graph = self.graph.as_ref()?;
        let is_heard = graph.is_playing(&self.daemon.objects());
        is_heard.then(|| Rc::clone(&graph.player))
    }

    /// Starts a graph, to which the sound then moves from any earlier one. A graph that fails is
    /// reported, and tried again later.
    fn try_to_start(&mut self, shape: Shape, configuration: &Configuration) -> Result<()> {
        self.router.update(self.graph.as_ref())?;
        let stranded = self.router.stranded(&shape.speakers);
        let graph = match self.start(shape, configuration) {
            Ok(graph) => graph,
            Err(error) if self.daemon.is_broken() => return Err(error),
            Err(error) => {
                self.report_graph_fault(Some(format!("{error:#}")));
                return Ok(());
            }
        };
        self.report_graph_fault(None);
        self.mailbox.set_monitor(graph.player.monitor());
        self.earlier_shape = Some(graph.shape.clone());
        self.router.relink(&stranded, &graph.shape.speakers)?;
        if let Some(old) = self.graph.replace(graph) {
            self.router.vacate(old, self.graph.as_ref())?;
            self.reload(configuration)?;
        }
        Ok(())
    }

    fn start(&mut self, shape: Shape, configuration: &Configuration) -> Result<Graph> {
        ensure!(
            takeover::old_nodes(&self.daemon.objects()).next().is_none(),
            "a graph that xtc did not install already has a sink called {SINK}; take that out first"
        );
        let rate = self.daemon.objects().rate();
        let player = Player::new(&shape.wiring(rate))?;
        let cut_db = match self.graph {
            Some(_) => HANDOVER_CUT_DB,
            None => 0.0,
        };
        // The filter is ready before the graph is, so that no sound is lost in it.
        if let Some(fault) = self.load_profile(&player, configuration, cut_db)? {
            return Err(anyhow!(fault));
        }
        let graph = Graph::start(self.daemon, self.forwarder, player, shape)?;
        graph.wait_until_ready(self.daemon, &self.needs(configuration))?;
        Ok(graph)
    }

    fn report_graph_fault(&mut self, fault: Option<String>) {
        self.retry_at = fault.as_ref().map(|_| Instant::now() + RETRY_INTERVAL);
        self.mailbox.update_report(|report| {
            log_if_new(&report.graph_fault, &fault);
            report.graph_fault = fault;
        });
    }
}
