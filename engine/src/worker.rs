//! The thread that designs, builds and frees, so that the audio thread need not.
//!
//! It sleeps until the engine wakes it, a tracker's packet comes or a move must be followed. It
//! then designs a new filter if the settings have changed or the listener has moved, sends that to
//! the engine, and tells the host how it went. A panic is a warning like any other: the last filter
//! plays on, and the next change is tried afresh.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use xtc_design::{Channel, Error, Plan, Stream, stop};

use crate::background::Background;
use crate::dsp::{Processor, UpdateBuilder};
use crate::link::WorkerEnd;
use crate::lock::locked;
use crate::rest::Rest;
use crate::session_state::SessionState;
use crate::tracker::{Attention, Move, Tracker, TrackerSnapshot};

/// After a failure, the worker looks at the tracker no sooner than this.
const RETRY_INTERVAL: Duration = Duration::from_millis(400);
/// When nothing has played for this long, the worker dozes: it polls the tracker less often.
const DOZE_AFTER: Duration = Duration::from_secs(2);
const DOZING_SLOWDOWN: u32 = 10;
/// While the listener moves. Packets are never read more often than this.
const POLL_INTERVAL: Duration = Duration::from_millis(3);
/// While the pose settles, or a filter for it is yet to be designed.
const SETTLING_INTERVAL: Duration = Duration::from_millis(20);
/// To notice that packets have stopped, or that another engine on the same port has read them.
const WATCH_INTERVAL: Duration = Duration::from_millis(400);

/// A design that the worker has done, for a host's log.
#[derive(Clone, Copy, Debug)]
pub struct Redesign {
    /// What led to it.
    pub cause: RedesignCause,
    /// How long it took to design the filter and make it ready to run.
    pub duration: Duration,
}

/// Why the worker designed a new filter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RedesignCause {
    /// A control has a new value.
    SettingsChanged,
    /// The tracker has a new pose.
    ListenerMoved,
}

/// How the worker tells the host what happens. It holds no lock while it calls these.
pub(crate) struct Callbacks {
    pub warn: Box<dyn Fn(Error) + Send>,
    pub on_redesign: Box<dyn Fn(Redesign) + Send>,
}

impl Callbacks {
    fn warn(&self, warning: Error) {
        // A host that has stopped hears nothing more.
        stop::checkpoint();
        (self.warn)(warning);
    }

    fn on_redesign(&self, redesign: Redesign) {
        stop::checkpoint();
        (self.on_redesign)(redesign);
    }
}

pub(crate) struct Worker {
    session: Arc<Mutex<SessionState>>,
    stream: Stream,
    builder: UpdateBuilder,
    callbacks: Callbacks,
    /// The plan that the engine has, or has on its way.
    sent_plan: Plan,
    /// Where the listener was at the last design.
    designed_for: TrackerSnapshot,
    rest: Rest,
    /// What was wrong with the last settings. A sweep of another setting must not repeat it.
    last_warnings: Vec<Error>,
    last_played: Instant,
    last_poll: Option<Instant>,
}

impl Worker {
    /// Designs the first filter, and returns a processor that plays it.
    pub(crate) fn start(
        session: Arc<Mutex<SessionState>>,
        stream: Stream,
        callbacks: Callbacks,
    ) -> Result<(Self, Processor), Error> {
        let mut state = locked(&session);
        let mut warnings = Vec::new();
        let plan = state.plan_for_controls(&stream, None, &mut |warning| warnings.push(warning));
        let designed_for = state.tracker.snapshot();
        // The host's callback may call back into the session.
        drop(state);
        for warning in warnings {
            callbacks.warn(warning);
        }
        let plan = plan?;

        let mut builder = UpdateBuilder::new(stream.rate);
        let processor = Processor::new(&plan, &stream, &mut builder);
        let worker = Self {
            session,
            stream,
            builder,
            callbacks,
            sent_plan: plan,
            designed_for,
            rest: Rest::after(Duration::ZERO),
            last_warnings: Vec::new(),
            last_played: Instant::now(),
            last_poll: None,
        };
        Ok((worker, processor))
    }

    pub(crate) fn outputs(&self) -> Vec<Channel> {
        let outputs = self.sent_plan.outputs.iter();
        outputs.map(|output| output.channel).collect()
    }

    /// Works until the engine is dropped.
    pub(crate) fn run(mut self, mut link: WorkerEnd) {
        let controls = Arc::clone(&locked(&self.session).controls);
        while !stop::is_requested() {
            let revision = controls.revision();
            let started = Instant::now();
            if let Err(failure) = Background::attempt(|| self.work_once(&mut link)) {
                locked(&self.session).start_afresh();
                self.report_new_warnings(vec![failure]);
                link.mark_answered(revision);
                link.set_polling(false);
                link.doorbell().sleep(Some(RETRY_INTERVAL));
                continue;
            }
            self.report_stray_packets();
            self.sleep(&link, started);
        }
    }

    /// Sleeps until the engine has news, or the tracker needs attention.
    fn sleep(&mut self, link: &WorkerEnd, polled_at: Instant) {
        if link.take_has_played() {
            self.last_played = Instant::now();
        }
        let attention = self.attention(link);
        let is_dozing = attention != Attention::None && self.last_played.elapsed() > DOZE_AFTER;
        link.set_dozing(is_dozing);
        let is_polling = attention == Attention::Moving && !is_dozing;
        if link.set_polling(is_polling) && !is_polling {
            return;
        }

        let slowdown = if is_dozing { DOZING_SLOWDOWN } else { 1 };
        let poll_interval = slowdown * POLL_INTERVAL;
        let mut timeout = match attention {
            Attention::None => return link.doorbell().sleep(None),
            Attention::Moving => return link.doorbell().sleep(Some(poll_interval)),
            Attention::Settling => Some(slowdown * SETTLING_INTERVAL),
            Attention::Resting => Some(WATCH_INTERVAL),
            Attention::Waiting => (!is_dozing).then_some(WATCH_INTERVAL),
        };
        // Packets that come in quick succession are left to gather.
        let has_just_polled = self
            .last_poll
            .is_some_and(|last| polled_at < last + poll_interval);
        self.last_poll = Some(polled_at);
        if has_just_polled
            || !locked(&self.session)
                .tracker
                .ring_for_packet(link.doorbell())
        {
            timeout = Some(poll_interval);
        }
        link.doorbell().sleep(timeout);
    }

    fn attention(&self, link: &WorkerEnd) -> Attention {
        let tracker = &locked(&self.session).tracker;
        let is_outdated = !matches!(tracker.move_since(self.designed_for), Move::None);
        match is_outdated && link.has_room() {
            true => tracker.attention().max(Attention::Settling),
            false => tracker.attention(),
        }
    }

    fn work_once(&mut self, link: &mut WorkerEnd) {
        let session = Arc::clone(&self.session);
        let mut state = locked(&session);
        let started = Instant::now();
        let controls = Arc::clone(&state.controls);
        let revision = controls.revision();
        state.tracker.poll(started, &controls);

        let cause = self.cause_to_redesign(link, &state.tracker, revision, started);
        link.free_retired_runners();
        let Some(cause) = cause else {
            return self.realign(link, &state);
        };

        let warnings = self.redesign(link, &mut state, cause);
        let duration = started.elapsed();
        self.rest = Rest::after(duration);
        state.tracker.filter_life = self.rest.filter_life();

        // The host's callbacks may call back into the session.
        drop(state);
        self.callbacks.on_redesign(Redesign { cause, duration });
        if cause == RedesignCause::SettingsChanged {
            self.report_new_warnings(warnings);
            link.mark_answered(revision);
        }
    }

    fn cause_to_redesign(
        &self,
        link: &WorkerEnd,
        tracker: &Tracker,
        revision: u64,
        now: Instant,
    ) -> Option<RedesignCause> {
        if !link.has_room() {
            // Nothing is playing. The engine will wake the worker when it has taken an update.
            None
        } else if revision != link.answered_revision() {
            Some(RedesignCause::SettingsChanged)
        } else if self
            .rest
            .is_over_for(tracker.move_since(self.designed_for), now)
        {
            Some(RedesignCause::ListenerMoved)
        } else {
            None
        }
    }

    /// Designs a filter and sends it. Returns what went wrong on the way.
    fn redesign(
        &mut self,
        link: &mut WorkerEnd,
        state: &mut SessionState,
        cause: RedesignCause,
    ) -> Vec<Error> {
        self.designed_for = state.tracker.snapshot();
        let mut warnings = Vec::new();
        let plan = match cause {
            RedesignCause::SettingsChanged => {
                let fixed_delay = Some(self.sent_plan.modeling_delay);
                let mut collect = |warning| warnings.push(warning);
                state.plan_for_controls(&self.stream, fixed_delay, &mut collect)
            }
            RedesignCause::ListenerMoved => state.plan_for_last_good(&self.stream),
        };
        match plan {
            Ok(plan) => self.send(link, plan),
            Err(error) => warnings.push(error),
        }
        warnings
    }

    /// Between designs, keeps the speakers' gains and delays following the listener. The delays
    /// matter most to the cancellation.
    fn realign(&mut self, link: &mut WorkerEnd, state: &SessionState) {
        let Some(outputs) = state.aligned_outputs() else {
            return;
        };
        // Only into an empty queue, so that there is always room for a design.
        if outputs != self.sent_plan.outputs && link.is_empty() {
            let mut plan = self.sent_plan.clone();
            plan.outputs = outputs;
            self.send(link, plan);
        }
    }

    fn send(&mut self, link: &mut WorkerEnd, plan: Plan) {
        link.send(self.builder.build(&plan, Some(&self.sent_plan)));
        self.sent_plan = plan;
    }

    fn report_stray_packets(&self) {
        let notice = locked(&self.session).tracker.take_notice(Instant::now());
        if let Some(notice) = notice {
            self.callbacks.warn(notice);
        }
    }

    fn report_new_warnings(&mut self, warnings: Vec<Error>) {
        for warning in &warnings {
            if !self.last_warnings.contains(warning) {
                self.callbacks.warn(warning.clone());
            }
        }
        self.last_warnings = warnings;
    }
}
