//! Tells from the daemon's streams when a call wants the camera, or soon will.
//!
//! A ring is sound like any other, so it would open the camera just before the call needs it. A
//! ring that cannot be recognized here still does, and `xtc-track` then gives way by itself.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use xtc_common::camera::{CALL_GRACE, CAMERA_STREAM};
use xtc_pipewire::daemon::{Node, Objects};

/// The filter may be heard to play for this long after a stream has gone.
const TAIL: Duration = Duration::from_millis(1500);
/// Values of `media.role`. PipeWire translates PulseAudio's words, but a program may use either.
const CALL_ROLES: [&str; 2] = ["communication", "phone"];
const ALERT_ROLES: [&str; 2] = ["notification", "event"];
const LISTENING_ROLES: [&str; 5] = ["music", "movie", "video", "game", "production"];
/// Words in the names of programs that are made for calls. They seldom give their sound a role.
const CALLING_PROGRAMS: [&str; 10] = [
    "discord", "element", "jami", "jitsi", "linphone", "signal", "skype", "slack", "teams", "zoom",
];

/// What the sound is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Listening,
    /// All of it is alerts, or comes from programs that make calls. That opens no camera.
    Alerts,
    /// A call rings or goes on, or a program asks for a camera. That closes ours.
    Call,
}

#[derive(Default)]
pub(super) struct Calls {
    last_call: Option<Instant>,
    last_alert: Option<Instant>,
    /// The serial numbers of other programs' streams from a camera.
    camera_streams: BTreeSet<String>,
}

impl Calls {
    pub(super) fn update(&mut self, objects: &Objects) -> Purpose {
        let is_call = |stream: &Node| stream.is_running && has_role(stream, &CALL_ROLES);
        let has_call = objects.program_streams().any(is_call) || recordings(objects).any(is_call);
        let has_new_camera_stream = self.note_camera_streams(objects);
        if has_call || has_new_camera_stream {
            self.last_call = Some(Instant::now());
        }

        let mut has_other_sound = false;
        for stream in objects.program_streams() {
            if is_alert(stream, objects) {
                self.last_alert = Some(Instant::now());
            } else if stream.is_running {
                has_other_sound = true;
            }
        }

        let is_within = |time: Option<Instant>, span| time.is_some_and(|it| it.elapsed() < span);
        if is_within(self.last_call, CALL_GRACE) {
            Purpose::Call
        } else if is_within(self.last_alert, TAIL) && !has_other_sound {
            Purpose::Alerts
        } else {
            Purpose::Listening
        }
    }

    /// Returns whether one is new. PipeWire can share a camera, but only in one picture size, so
    /// the other program must be the first to choose.
    fn note_camera_streams(&mut self, objects: &Objects) -> bool {
        let streams = objects.nodes().filter(|node| wants_camera(node, objects));
        let serials: BTreeSet<String> = streams.map(|stream| stream.serial().into()).collect();
        let has_new = !serials.is_subset(&self.camera_streams);
        self.camera_streams = serials;
        has_new
    }
}

fn has_role(node: &Node, roles: &[&str]) -> bool {
    roles.contains(&node.text("media.role").to_lowercase().as_str())
}

fn wants_camera(node: &Node, objects: &Objects) -> bool {
    if node.text("media.class") != "Stream/Input/Video" || node.name() == CAMERA_STREAM {
        return false;
    }
    let is_for_camera = |node: &Node| has_role(node, &["camera"]);
    let mut sources = objects.nodes().filter(|from| objects.is_linked(from, node));
    is_for_camera(node) || sources.any(is_for_camera)
}

fn is_alert(stream: &Node, objects: &Objects) -> bool {
    if has_role(stream, &LISTENING_ROLES) {
        return false;
    }
    // A browser does not say that it is in a call, but it records as well as plays.
    let also_records = recordings(objects).any(|other| are_of_one_program(stream, other));
    has_role(stream, &ALERT_ROLES) || is_of_calling_program(stream) || also_records
}

fn is_of_calling_program(stream: &Node) -> bool {
    let names = ["application.name", "application.process.binary"].map(|key| stream.text(key));
    let names = names.join(" ").to_lowercase();
    let mut words = names.split(|letter: char| !letter.is_alphabetic());
    words.any(|word| CALLING_PROGRAMS.contains(&word))
}

/// The streams by which programs record a microphone. Filters and level meters have streams too.
fn recordings(objects: &Objects) -> impl Iterator<Item = &Node> {
    objects.nodes().filter(|node| {
        let is_monitor = node.flag("stream.monitor") || node.flag("stream.capture.sink");
        let is_capture = node.text("media.class") == "Stream/Input/Audio";
        is_capture && node.is_running && !is_monitor && node.link_group().is_empty()
    })
}

/// A program may connect twice. Its number alone says little, since each sandbox counts anew.
fn are_of_one_program(one: &Node, other: &Node) -> bool {
    let share = |key| !one.text(key).is_empty() && one.text(key) == other.text(key);
    share("client.id") || (share("application.process.id") && share("application.process.binary"))
}
