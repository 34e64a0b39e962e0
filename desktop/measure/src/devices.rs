//! The speakers and the microphone of a live measurement.

use anyhow::{Context, Result, ensure};

use crate::live;
use xtc_common::record::Record;
use xtc_pipewire::daemon::{Connection, Node, Objects};
use xtc_pipewire::live::Live;
use xtc_pipewire::streams::{self, Route, Watcher};

const EARPHONES: &str = "the sweeps would go to earphones, and not to the speakers. A headset's \
    plug does that. Choose the speakers as the output in the sound settings";

/// What the user has asked for. With nothing, it is PipeWire's speakers and its default source.
#[derive(Clone, Default)]
pub struct DeviceChoice {
    /// One of PipeWire's sinks, which is then taken to be speakers.
    pub speakers: Option<String>,
    /// Descriptions as `gst-launch-1.0` takes them.
    pub sink: Option<String>,
    pub source: Option<String>,
}

/// While this lives, the system-wide filter is out of the way, and its camera is closed.
pub struct Devices {
    choice: DeviceChoice,
    daemon: Option<Connection>,
    rate: u32,
    _service: Option<Live>,
}

impl Devices {
    pub fn open(choice: &DeviceChoice, rate: u32) -> Result<Self> {
        let daemon = match Connection::open() {
            Err(error) if choice.speakers.is_some() => return Err(error),
            // On some desktops PipeWire carries only video.
            daemon => daemon
                .ok()
                .filter(|daemon| !daemon.objects().sinks().is_empty()),
        };
        let mut devices = Self {
            choice: choice.clone(),
            daemon,
            rate,
            _service: None,
        };
        devices.check()?;
        if let Some(mut service) = Live::connect() {
            service.borrow_camera()?;
            service.borrow_speakers()?;
            devices._service = Some(service);
        }
        Ok(devices)
    }

    pub fn play(&self, sound: &[Vec<f32>; 2], watcher: Watcher) -> Result<()> {
        self.run(sound, false, watcher).map(drop)
    }

    /// Returns the two channels that were heard while the sound played.
    pub fn record(&self, sound: &[Vec<f32>; 2], watcher: Watcher) -> Result<[Vec<f32>; 2]> {
        self.run(sound, true, watcher)
    }

    fn run(&self, sound: &[Vec<f32>; 2], records: bool, watcher: Watcher) -> Result<[Vec<f32>; 2]> {
        let serial = self.check()?;
        if let (Some(daemon), Some(serial)) = (&self.daemon, serial)
            && self.choice.source.is_none()
        {
            let route = Route {
                sink_serial: serial,
                is_direct: true,
                records,
            };
            return streams::play(daemon, sound, self.rate, &route, watcher);
        }
        let sink = self.choice.sink.as_deref().unwrap_or("autoaudiosink");
        let source = self.choice.source.as_deref().unwrap_or("autoaudiosrc");
        live::play(sound, self.rate, sink, records.then_some(source), watcher)
    }

    /// Makes sure that speakers will play, since a headset may be plugged in at any time. Returns
    /// their serial number, unless it is not for PipeWire to say.
    fn check(&self) -> Result<Option<String>> {
        let Some(daemon) = self.daemon.as_ref().filter(|_| self.choice.sink.is_none()) else {
            return Ok(None);
        };
        daemon.round_trip()?;
        let objects = daemon.objects();
        let speakers = match &self.choice.speakers {
            Some(asked) => objects.sink_called(asked)?,
            None => self.usual_speakers(&objects)?,
        };
        Ok(Some(speakers.serial().into()))
    }

    /// Those of the system-wide filter, or else the default output.
    fn usual_speakers<'a>(&self, objects: &'a Objects) -> Result<&'a Node> {
        // GStreamer plays to the default output, whatever is installed.
        let record = Record::read()?.filter(|_| self.choice.source.is_none());
        if let Some(record) = record
            && let Some(speakers) = objects.sink(&record.speakers)
        {
            let is_worn = objects.has_switched_to_headphones(speakers, record.port.as_deref());
            ensure!(!is_worn, "{EARPHONES}");
            return Ok(speakers);
        }
        let default = objects.default_sink().unwrap_or_default();
        let sink = objects.sink(&default).context("PipeWire has no output")?;
        ensure!(
            !objects.is_headphones(sink),
            "{EARPHONES}, or name them with --speakers"
        );
        Ok(sink)
    }
}
