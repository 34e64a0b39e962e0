//! Whether sound is passing through the filter, and if not, why.
//!
//! This follows the sound from the programs to the speakers, and stops at the first break.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use serde::Serialize;
use xtc_design::profile::Profile;
use xtc_design::settings::SEAT_SETTING;
use xtc_design::{Designer, Pose, Settings};

use super::editor::Editor;
use super::listener;
use crate::installation;
use xtc_common::camera::CameraStatus;
use xtc_common::channels::Channels;
use xtc_common::record::Record;
use xtc_pipewire::daemon::{Connection, Destination, Node, Objects};
use xtc_pipewire::names::SINK;
use xtc_pipewire::protocol::{Client, Request};
use xtc_pipewire::pulseaudio;

/// A stream that has just started takes a moment to be linked. A fault must outlast this.
const SETTLING_TIME: Duration = Duration::from_millis(500);
/// After a login or a replug, a slow computer may take this long to design the filter.
const STARTING_TIME: Duration = Duration::from_secs(20);
const GOES_AROUND: &str = "plays straight to the speakers, in a way that xtc cannot filter; \
    choose \"Crosstalk cancellation\" as that program's output";

/// The fields are keys of `--json`.
#[derive(Clone, Default, PartialEq, Serialize)]
pub struct Status {
    pub state: State,
    /// Why sound does not reach the speakers through the filter.
    pub problem: Option<String>,
    pub installed: bool,
    /// Whether the sound is filtered, and not plain.
    pub on: bool,
    /// The speakers' node name.
    pub speakers: Option<String>,
    pub profile: Option<String>,
    /// Why the profile is not what plays.
    pub profile_error: Option<String>,
    /// `filter`, and each setting that is not at its default, as they would be typed.
    pub settings: BTreeMap<&'static str, String>,
    /// Files that were mended or are doubtful, settings that have no effect, and the engine's last
    /// warning. Finding the others reads the files, so [`Status::now`] has only that last one.
    pub notices: Vec<String>,
    /// The programs whose sound is passing through the filter.
    pub playing: Vec<String>,
    /// None unless the tracker is the camera.
    pub camera: Option<CameraStatus>,
    /// Where the tracker has the listener, while its poses arrive. It changes all the time, so
    /// [`Status::now`] leaves it out.
    #[serde(serialize_with = "listener::serialize_pose")]
    pub pose: Option<Pose>,
    /// The profile's settings, if it can be read.
    #[serde(skip)]
    pub profile_settings: Option<Settings>,
    /// The kind of the problem, if there is one.
    #[serde(skip)]
    pub trouble: Option<Trouble>,
    #[serde(skip)]
    pub channels: Channels,
}

/// Where the sound's way is broken, in the order in which that is looked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trouble {
    Installation,
    PipeWire,
    Service,
    Measuring,
    SessionManager,
    SpeakersGone,
    Headphones,
    Graph,
    /// The graph is on its way.
    Starting,
    /// Another program is in the way. The problem says which, and what to do.
    Obstacle,
    Routing,
    Muted,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    /// Sound is passing through.
    Playing,
    /// It is ready, and nothing is playing.
    Idle,
    #[default]
    Problem,
}

/// Whether a filter is installed and on. This asks neither the daemon nor the service.
pub fn is_filtering() -> bool {
    installation::has_first_format()
        || Record::read().is_ok_and(|read| read.is_some_and(|record| record.on))
}

/// Opening the editor takes over an installation of format 1.
pub(super) fn take_over_first_format() -> Result<()> {
    if installation::has_first_format() {
        Editor::open()?;
    }
    Ok(())
}

impl Status {
    /// Connects to the daemon, and looks.
    pub fn find() -> Self {
        if let Err(error) = take_over_first_format() {
            return Self {
                problem: Some(format!("{error:#}")),
                ..Self::default()
            };
        }
        let mut status = Self::settled();
        status.pose = listener::pose();
        status.with_notices()
    }

    /// Which other program keeps sound from the filter at this moment, and what to do about it.
    pub fn obstacle() -> Option<String> {
        let is_obstructed = |status: &Self| status.trouble == Some(Trouble::Obstacle);
        if !is_obstructed(&Self::now(&Connection::open())) {
            return None;
        }
        Some(Self::settled()).filter(is_obstructed)?.problem
    }

    /// Gives what is under way the time to finish.
    fn settled() -> Self {
        let daemon = Connection::open();
        let started = Instant::now();
        loop {
            let status = Self::now(&daemon);
            let patience = match status.trouble {
                None | Some(Trouble::Installation) => Duration::ZERO,
                Some(Trouble::Starting) => STARTING_TIME,
                Some(_) => SETTLING_TIME,
            };
            let has_waited = |daemon: &Connection| daemon.wait(SETTLING_TIME / 5).is_ok();
            if started.elapsed() >= patience || !daemon.as_ref().is_ok_and(has_waited) {
                return status;
            }
        }
    }

    fn with_notices(mut self) -> Self {
        // The service reports a file that cannot be read.
        if let Some(settings) = &self.profile_settings
            && let Ok(notices) = Designer::default().notices(settings)
        {
            let texts: Vec<String> = notices.iter().map(ToString::to_string).collect();
            self.notices.retain(|warning| !texts.contains(warning));
            self.notices.extend(texts);
        }
        self
    }

    /// How things stand, as far as this connection has heard.
    pub fn now(daemon: &Result<Connection>) -> Self {
        let mut status = Self::default();
        let outcome = status.follow(daemon);
        status.trouble = status.trouble.filter(|_| outcome.is_err());
        match outcome {
            Ok(()) if status.playing.is_empty() => status.state = State::Idle,
            Ok(()) => status.state = State::Playing,
            Err(error) => status.problem = Some(format!("{error:#}")),
        }
        status
    }

    /// Each step first notes the trouble that its failure would be.
    fn follow(&mut self, daemon: &Result<Connection>) -> Result<()> {
        self.trouble = Some(Trouble::Installation);
        let record = Record::read()?;
        let record = record.context("the filter is not installed; use xtc pipewire install")?;
        self.describe(&record);

        self.trouble = Some(Trouble::Obstacle);
        pulseaudio::check_absent()?;
        self.trouble = Some(Trouble::PipeWire);
        let objects = match daemon {
            Ok(daemon) => daemon.objects(),
            Err(error) => bail!("{error:#}"),
        };
        self.trouble = Some(Trouble::Service);
        let mut service = Client::connect().context(
            "xtc's service is not running, so the sound is plain; xtc pipewire on starts it again",
        )?;
        let report = service.ask(&Request::Report)?;
        self.profile_error = self.profile_error.take().or(report.profile_fault.clone());
        self.camera.clone_from(&report.camera);
        self.notices.extend(report.warning.clone());
        self.trouble = Some(Trouble::Measuring);
        ensure!(
            !report.is_measuring,
            "a head is being measured, with sound that goes around the filter"
        );

        let speakers = find_speakers(&objects, &record, &mut self.trouble)?;
        self.speakers = Some(speakers.name().into());
        self.trouble = Some(Trouble::Obstacle);
        if let Some(stream) = objects.encoded_stream(speakers) {
            bail!(
                "{} sends encoded sound, such as AC-3, which cannot be filtered; \
                 turn passthrough off in that program",
                program_name(stream)
            );
        }
        self.trouble = Some(Trouble::Graph);
        if let Some(fault) = report.graph_fault {
            bail!(fault);
        }
        self.trouble = Some(Trouble::Starting);
        // The old graph's sink has the same name as ours.
        ensure!(
            record.takeover_gain.is_none() && !report.is_taking_over,
            "it is taking over from the graph of an earlier version"
        );
        let sink = objects
            .sink(SINK)
            .context("its graph has not started yet")?;
        ensure!(
            objects.leads_to(sink, speakers),
            "its output is not linked to the speakers"
        );
        self.follow_streams(&objects, speakers)?;
        self.trouble = Some(Trouble::Routing);
        if self.playing.is_empty() {
            let default = objects.default_sink().unwrap_or_default();
            let leads_here = |sink| objects.leads_to(sink, speakers);
            ensure!(
                objects.sink(&default).is_some_and(leads_here),
                "the default output is {default}, not the speakers; choose {} in the sound settings",
                speakers.description()
            );
        }
        self.trouble = Some(Trouble::Muted);
        let are_speakers_muted = objects
            .volume_of(speakers)
            .is_some_and(|volume| volume.is_muted);
        ensure!(!are_speakers_muted, "the speakers are muted");
        ensure!(
            !sink.is_muted() && !objects.other_halves(sink).any(Node::is_muted),
            "\"Crosstalk cancellation\" is muted; unmute it in a mixer"
        );
        Ok(())
    }

    fn describe(&mut self, record: &Record) {
        self.installed = true;
        self.on = record.on;
        self.channels = record.channels;
        self.speakers = Some(record.speakers.clone());
        self.profile = Some(record.profile.clone());
        match Profile::read(&record.profile) {
            Ok(Profile { settings, .. }) => {
                self.on &= !settings.bypass;
                self.settings = settings.changes().into_iter().collect();
                self.settings.remove(SEAT_SETTING);
                self.settings
                    .insert("filter", settings.filter.word().into());
                self.profile_settings = Some(settings);
            }
            Err(error) => self.profile_error = Some(error.to_string()),
        }
    }

    fn follow_streams(&mut self, objects: &Objects, speakers: &Node) -> Result<()> {
        // Whoever links JACK's clients by hand may well lead them elsewhere.
        let jack_clients = objects.jack_clients();
        let jack_clients = jack_clients.filter(|client| objects.leads_to(client, speakers));
        let mut problem = None;
        for stream in objects.program_streams().chain(jack_clients) {
            let program = program_name(stream);
            let is_stranded =
                stream.flag("node.autoconnect") && objects.peers_of(stream).next().is_none();
            if !stream.is_running && !is_stranded {
                continue;
            }
            let (trouble, fault) = match objects.destination(stream, speakers) {
                Destination::ThroughTheFilter => {
                    self.playing.push(program.into());
                    continue;
                }
                Destination::AroundTheFilter => (Trouble::Obstacle, GOES_AROUND.into()),
                Destination::Elsewhere(sink) => (
                    Trouble::Routing,
                    format!("plays to {sink}, not to the speakers"),
                ),
                Destination::Nowhere => (Trouble::Routing, "is not linked to any output".into()),
            };
            if problem.is_none() {
                self.trouble = Some(trouble);
                problem = Some(format!("{program} {fault}"));
            }
        }
        match problem {
            Some(problem) => bail!(problem),
            None => Ok(()),
        }
    }
}

fn program_name(stream: &Node) -> &str {
    match stream.text("application.name") {
        "" => stream.description(),
        name => name,
    }
}

fn find_speakers<'a>(
    objects: &'a Objects,
    record: &Record,
    trouble: &mut Option<Trouble>,
) -> Result<&'a Node> {
    *trouble = Some(Trouble::SessionManager);
    ensure!(
        objects.has_session_manager(),
        "no session manager, such as WirePlumber, is running"
    );
    let name = &record.speakers;
    let port = record.port.as_deref();
    let speakers = objects.installed_speakers(name, port);
    let is_on_headphones = match speakers {
        Some(speakers) => objects.has_switched_to_headphones(speakers, port),
        None => objects.has_headphones_in_place_of(name),
    };
    *trouble = Some(Trouble::Headphones);
    ensure!(
        !is_on_headphones,
        "headphones are plugged in, and are left alone"
    );
    *trouble = Some(Trouble::SpeakersGone);
    speakers.with_context(|| format!("the speakers, {name}, are not connected"))
}
