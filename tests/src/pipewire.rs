//! A private PipeWire daemon with WirePlumber, and null sinks for speakers and headphones.

use serde_json::Value;

use crate::programs::{Home, Process, eventually};
use crate::signal::{Sound, error_db, find, joined, part, scaled};

/// WirePlumber 0.4 and 0.5 with no devices and no bus.
const SESSION_MANAGER: [(&str, &str); 3] = [
    ("main.lua.d/90-enable-all.lua", "load_module('metadata') default_access.properties = {} default_access.enable() device_defaults.enable() stream_defaults.enable() load_script('suspend-node.lua')"),
    ("bluetooth.lua.d/90-enable-all.lua", ""),
    (
        "wireplumber.conf.d/headless.conf",
        "wireplumber.profiles = { main = { hardware.audio = disabled hardware.bluetooth = disabled hardware.video-capture = disabled
         support.dbus = disabled support.logind = disabled support.reserve-device = disabled support.portal-permissionstore = disabled } }",
    ),
];

pub struct Desktop {
    /// Dropped before the home.
    processes: Vec<Process>,
    pub home: Home,
    pub rate: u32,
}

pub fn null_sink(name: &str, priority: u32) -> String {
    format!(
        "{{ factory.name = support.null-audio-sink node.name = {} media.class = Audio/Sink audio.position = [ FL FR ] object.linger = true
           priority.session = {priority} priority.driver = {priority} adapter.auto-port-config = {{ mode = dsp monitor = true position = preserve }} }}",
        Value::from(name)
    )
}

impl Desktop {
    pub fn new(rate: u32) -> Self {
        let modules = [
            "protocol-native",
            "metadata",
            "spa-node-factory",
            "client-node",
            "adapter",
            "link-factory",
            "session-manager",
        ];
        let modules: String = modules
            .iter()
            .map(|name| format!("{{ name = libpipewire-module-{name} }} "))
            .collect();
        // A long period, so that a busy machine drops nothing.
        let daemon = format!(
            "context.properties = {{ core.daemon = true core.name = pipewire-0 support.dbus = false mem.allow-mlock = false default.clock.rate = {rate}
               default.clock.allowed-rates = [ {rate} ] default.clock.quantum = 4096 default.clock.min-quantum = 4096 default.clock.max-quantum = 8192 }}
             context.spa-libs = {{ audio.convert.* = audioconvert/libspa-audioconvert support.* = support/libspa-support }}
             context.modules = [ {modules} {{ name = libpipewire-module-access args = {{ }} }} ]
             context.objects = [
               {{ factory = spa-node-factory args = {{ factory.name = support.node.driver node.name = fallback node.group = pipewire.dummy priority.driver = 20000 }} }}
               {{ factory = adapter args = {} }} {{ factory = adapter args = {} }} ]",
            null_sink("speakers", 1000),
            null_sink("headphones", 500),
        );
        let mut desktop = Self {
            processes: Vec::new(),
            home: Home::default(),
            rate,
        };
        desktop.home.write(".config/pipewire/pipewire.conf", daemon);
        let is_old = desktop.home.sh("wireplumber --version").contains(" 0.4.");
        for (name, text) in SESSION_MANAGER
            .iter()
            .filter(|(name, _)| name.ends_with(".lua") == is_old)
        {
            desktop
                .home
                .write(&format!(".config/wireplumber/{name}"), text);
        }
        desktop.restart();
        desktop
    }

    /// As logging out and in would.
    pub fn restart(&mut self) {
        self.stop();
        self.processes
            .push(Process::start(&mut self.home.command("pipewire")));
        eventually("the daemon answers", || self.has("speakers"));
        self.processes
            .push(Process::start(&mut self.home.command("wireplumber")));
        eventually("there is a default sink", || {
            !self.default_sink().is_empty()
        });
    }

    pub fn stop(&mut self) {
        while let Some(mut process) = self.processes.pop() {
            process.signal("TERM");
        }
    }

    fn objects(&self) -> Vec<Value> {
        let dump = self.home.attempt("pw-dump").stdout;
        serde_json::Deserializer::from_slice(&dump)
            .into_iter::<Vec<Value>>()
            .map_while(Result::ok)
            .flatten()
            .collect()
    }

    pub fn id(&self, node: &str) -> Option<u64> {
        let is_it = |object: &&Value| {
            object["type"] == "PipeWire:Interface:Node"
                && object["info"]["props"]["node.name"] == node
        };
        self.objects().iter().find(is_it)?["id"].as_u64()
    }

    pub fn has(&self, node: &str) -> bool {
        self.id(node).is_some()
    }

    pub fn is_linked(&self, from: &str, to: &str) -> bool {
        let Some((from, to)) = self.id(from).zip(self.id(to)) else {
            return false;
        };
        self.objects().iter().any(|link| {
            link["info"]["output-node-id"] == from && link["info"]["input-node-id"] == to
        })
    }

    pub fn default_sink(&self) -> String {
        let objects = self.objects();
        let mut entries = objects
            .iter()
            .filter_map(|object| object["metadata"].as_array())
            .flatten();
        entries
            .find(|entry| entry["key"] == "default.audio.sink")
            .and_then(|entry| entry["value"]["name"].as_str())
            .unwrap_or_default()
            .into()
    }

    /// Plays to the default sink as any program would, and records the speakers. `meanwhile` runs while it plays.
    pub fn play(&self, sound: &[Vec<f32>], meanwhile: impl FnOnce()) -> Sound {
        let silence = vec![vec![0.0; self.rate as usize * 6 / 10]; sound.len()];
        self.home.write_wav(
            "played.wav",
            self.rate,
            &joined(&joined(&silence, sound), &silence),
        );
        let mut record = self.home.command("pw-record");
        record.args([
            "--target",
            "0",
            "--format",
            "f32",
            "--channels",
            "2",
            "--rate",
        ]);
        let mut recorder = Process::start(record.args([&self.rate.to_string(), "recorded.wav"]));
        // By hand, since WirePlumber 0.5 would record ahead of the filter.
        for side in ["FL", "FR"] {
            let link = format!("pw-link speakers:monitor_{side} pw-record:input_{side}");
            eventually("the recorder is linked", || {
                self.home.attempt(&link).status.success()
            });
        }
        let map = if sound.len() == 6 {
            "FL,FR,FC,LFE,RL,RR"
        } else {
            "FL,FR"
        };
        let mut player =
            Process::start(
                self.home
                    .command("pw-play")
                    .args(["--channel-map", map, "played.wav"]),
            );
        meanwhile();
        eventually("the player ends", || player.0.try_wait().unwrap().is_some());
        recorder.signal("INT");
        self.home.decode("recorded.wav", 2)
    }
}

impl Drop for Desktop {
    fn drop(&mut self) {
        self.stop();
    }
}

/// The error in dB of the part of a recording that fits `expected` times `gain` best.
pub fn mismatch_db(recording: &[Vec<f32>], expected: &[Vec<f32>], gain: f64) -> f64 {
    let start = find(&recording[0], &expected[0]);
    error_db(
        &part(recording, start..start + expected[0].len()),
        &scaled(expected, gain),
    )
}
