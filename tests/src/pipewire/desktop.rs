//! The daemons, and what a user does to them.

use std::process::Stdio;

use serde_json::Value;

use super::skips::Skips;
use super::versions::Version;
use crate::programs::{Home, Process, eventually};

/// A null sink, whose monitor gives what would be heard.
#[derive(Clone)]
pub struct Sink {
    pub name: String,
    pub description: String,
    pub positions: &'static str,
    pub priority: u32,
}

impl Sink {
    pub fn stereo(name: &str, priority: u32) -> Self {
        Self {
            name: name.into(),
            description: name.into(),
            positions: "FL FR",
            priority,
        }
    }

    fn properties(&self) -> String {
        format!(
            "{{ factory.name = support.null-audio-sink media.class = Audio/Sink \
             node.name = {} node.description = {} audio.position = [ {} ] \
             priority.session = {priority} priority.driver = {priority} \
             monitor.channel-volumes = true object.linger = true }}",
            Value::from(self.name.as_str()),
            Value::from(self.description.as_str()),
            self.positions,
            priority = self.priority,
        )
    }
}

pub struct Desktop {
    daemon: Option<Process>,
    session_manager: Option<Process>,
    pub(super) skips: Skips,
    pub home: Home,
    pub rate: u32,
    /// Whether the session manager is WirePlumber 0.5 or later.
    pub has_smart_filters: bool,
}

impl Desktop {
    /// With the sinks `speakers`, which is the default, and `headphones`.
    pub fn new(version: Version) -> Self {
        Self::with(version, 48000, &Self::usual_sinks())
    }

    pub fn usual_sinks() -> [Sink; 2] {
        [
            Sink::stereo("speakers", 1000),
            Sink::stereo("headphones", 500),
        ]
    }

    pub fn with(version: Version, rate: u32, sinks: &[Sink]) -> Self {
        let mut home = Home::default();
        let has_smart_filters = version.set_up(&mut home);
        let object =
            |sink: &Sink| format!("{{ factory = adapter args = {} }}\n", sink.properties());
        let objects: String = sinks.iter().map(object).collect();
        // A long period, so that a busy machine seldom drops anything.
        let configuration = format!(
            "context.properties = {{ support.dbus = false log.level = 3 \
             default.clock.rate = {rate} \
             default.clock.quantum = 4096 default.clock.min-quantum = 4096 \
             default.clock.max-quantum = 4096 vm.overrides = {{ }} }}\n\
             context.objects = [ {objects} ]"
        );
        home.write(
            ".config/pipewire/pipewire.conf.d/10-test.conf",
            configuration,
        );
        let mut desktop = Self {
            daemon: None,
            session_manager: None,
            skips: Skips::default(),
            home,
            rate,
            has_smart_filters,
        };
        desktop.log_in();
        desktop
    }

    /// Logs out first, if need be.
    pub fn log_in(&mut self) {
        self.log_out();
        let mut command = self.home.command("pipewire");
        let mut daemon = command.stderr(Stdio::piped()).spawn().unwrap();
        self.skips.watch(daemon.stderr.take().unwrap());
        self.daemon = Some(Process(daemon));
        eventually("the daemon answers", || self.has("Dummy-Driver"));
        self.restart_session_manager();
    }

    pub fn log_out(&mut self) {
        self.stop_session_manager();
        if let Some(mut daemon) = self.daemon.take() {
            daemon.signal("TERM");
        }
    }

    pub fn stop_session_manager(&mut self) {
        if let Some(mut session_manager) = self.session_manager.take() {
            session_manager.signal("TERM");
        }
    }

    pub fn restart_session_manager(&mut self) {
        self.stop_session_manager();
        self.session_manager = Some(Process::start(&mut self.home.command("wireplumber")));
        eventually("there is a default sink", || {
            !self.default_sink().is_empty()
        });
    }

    pub fn plug_in(&self, sink: &Sink) {
        let mut create = self.home.command("pw-cli");
        create.args(["create-node", "adapter", &sink.properties()]);
        assert!(create.output().unwrap().status.success());
        eventually("the sink is there", || self.has(&sink.name));
    }

    pub fn unplug(&self, sink: &str) {
        self.home
            .sh(&format!("pw-cli destroy {}", self.id(sink).unwrap()));
    }

    /// Chooses an output, as the desktop's sound settings do.
    pub fn choose(&self, sink: &str) {
        eventually("the sink is there", || self.has(sink));
        let value = serde_json::json!({ "name": sink }).to_string();
        let mut metadata = self.home.command("pw-metadata");
        metadata.args([
            "0",
            "default.configured.audio.sink",
            &value,
            "Spa:String:JSON",
        ]);
        assert!(metadata.output().unwrap().status.success());
    }

    /// Sets the volume as the keys do, on whatever sink is the default.
    pub fn press_volume_keys(&self, percent: u32, is_muted: bool) {
        let sink = self.default_sink();
        let expected = (f64::from(percent) / 100.0).powi(3);
        let script = format!(
            "wpctl set-volume @DEFAULT_AUDIO_SINK@ {percent}%
             wpctl set-mute @DEFAULT_AUDIO_SINK@ {}",
            u8::from(is_muted)
        );
        self.wake(&sink);
        // A sink that the session manager is still setting up ignores it.
        eventually("the volume is set", || {
            self.home.attempt(&script);
            (self.gain(&sink) - expected).abs() < 1e-4 && self.is_muted(&sink) == is_muted
        });
    }

    /// Plays a moment of silence. PipeWire 1.4 reports no null sink's volume until it has played.
    pub fn wake(&self, sink: &str) {
        self.home
            .write_wav("moment.wav", self.rate, &[vec![0.0; 100]]);
        self.home.sh(&format!("pw-play --target {sink} moment.wav"));
    }

    /// Waits until the session manager has written `words` into its state, for the next login.
    pub fn wait_until_remembered(&self, words: &str) {
        let script = format!("grep -rqE '{words}' .local/state/wireplumber");
        eventually("the session manager has saved its state", || {
            self.home.attempt(&script).status.success()
        });
    }

    /// Runs `xtc pipewire`, and returns what it printed.
    pub fn xtc(&self, arguments: &str) -> String {
        self.home.sh(&format!("xtc pipewire {arguments}"))
    }

    pub fn status(&self) -> Value {
        let output = self.home.attempt("xtc pipewire status --json");
        serde_json::from_slice(&output.stdout).unwrap()
    }

    /// Waits until `status` says `idle` or `playing`.
    pub fn wait_for_state(&self, state: &str) {
        eventually(&format!("the filter is {state}"), || {
            self.status()["state"] == state
        });
    }
}

impl Drop for Desktop {
    fn drop(&mut self) {
        let log = std::fs::read(self.home.path("run/xtc.log")).unwrap_or_default();
        let log = String::from_utf8_lossy(&log);
        let has_failed = std::thread::panicking();
        if has_failed {
            eprintln!("{log}");
            let links = self.home.attempt("xtc pipewire status; pw-link -l");
            for text in [links.stdout, links.stderr] {
                eprintln!("{}", String::from_utf8_lossy(&text));
            }
        }
        self.log_out();
        self.home.kill_ours("");

        // The service is started again so quickly that a test could miss its crash.
        let has_crashed = ["SIGSEGV", "SIGBUS", "SIGABRT", "panicked"]
            .iter()
            .any(|sign| log.contains(sign));
        assert!(has_failed || !has_crashed, "the service crashed:\n{log}");
    }
}
