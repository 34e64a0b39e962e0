//! The speakers and the microphone of a live measurement.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use xtc_common::interrupt;
use xtc_common::record::Record;
use xtc_pipewire::daemon::{Connection, Hush, Node, Objects, SwitchedCard};
use xtc_pipewire::live::Live;
use xtc_pipewire::streams::{self, Route, Watcher};

use crate::live;
use crate::microphone::{self, Microphone};
use crate::sweep::Sweeps;

const EARPHONES: &str = "the sweeps would go to earphones, and not to the speakers. Choose the \
    speakers as the output in the sound settings";
const USE_A_PHONE: &str = "record with a phone instead: see xtc measure --sweep and --take";
/// A card that changes its profile makes its input anew, within this time.
const INPUT_PATIENCE: Duration = Duration::from_secs(5);
/// A microphone that is this loud before it is at the ear is likely to clip there.
const LOUD_DBFS: f64 = -1.0;

/// What the user has asked for. With nothing, it is PipeWire's speakers and its default source.
#[derive(Clone, Default)]
pub struct DeviceChoice {
    /// One of PipeWire's sinks.
    pub speakers: Option<String>,
    /// Descriptions as `gst-launch-1.0` takes them.
    pub sink: Option<String>,
    pub source: Option<String>,
}

/// While this lives, the speakers play nothing but the measurement, and the service's camera is
/// closed.
///
/// The fields are dropped in this order, so that a headset has its sound back before there is any.
pub struct Devices {
    /// What has been changed for the measurement, in words for the listener.
    pub notices: Vec<String>,
    choice: DeviceChoice,
    daemon: Option<Connection>,
    rate: u32,
    /// None if it is not for PipeWire to say.
    speakers: Option<Speakers>,
    switched_card: Option<SwitchedCard>,
    _hush: Option<Hush>,
    _service: Option<Live>,
}

struct Speakers {
    sink: String,
    /// The card's socket that is known to have speakers on it, even if it is a headphone jack.
    port: Option<String>,
}

impl Devices {
    pub fn open(choice: &DeviceChoice, rate: u32) -> Result<Self> {
        // From here on there is something to put back.
        interrupt::catch_signals();
        let daemon = match Connection::open() {
            Err(error) if choice.speakers.is_some() => return Err(error),
            // On some desktops PipeWire carries only video.
            daemon => daemon
                .ok()
                .filter(|daemon| !daemon.objects().sinks().is_empty()),
        };
        let mut devices = Self {
            notices: Vec::new(),
            choice: choice.clone(),
            daemon,
            rate,
            speakers: None,
            switched_card: None,
            _hush: None,
            _service: None,
        };
        if let Some(mut service) = Live::connect() {
            service.borrow_camera()?;
            service.borrow_speakers()?;
            devices._service = Some(service);
        }
        devices.take_speakers()?;
        Ok(devices)
    }

    /// Finds the speakers, and has them play nothing else.
    fn take_speakers(&mut self) -> Result<()> {
        let Some(daemon) = self.daemon.as_ref().filter(|_| self.choice.sink.is_none()) else {
            return Ok(());
        };
        daemon.round_trip()?;
        let objects = daemon.objects();
        let record = Record::read()?;
        let sink = self.wanted_sink(&objects, record.as_ref())?.clone();
        let installed = record.filter(|record| {
            let speakers = objects.installed_speakers(&record.speakers, record.port.as_deref());
            speakers.is_some_and(|speakers| speakers.name() == sink.name())
        });
        let is_named = installed.is_some() || self.choice.speakers.is_some();
        let mut speakers = Speakers {
            sink: sink.name().into(),
            port: installed.and_then(|record| record.port),
        };
        let is_on_jack = objects.has_switched_to_headphones(&sink, speakers.port.as_deref());
        let looks_worn = objects.is_headphones(&sink);
        ensure!(is_on_jack || is_named || !looks_worn, EARPHONES);
        if self.choice.source.is_none() {
            Microphone::of(daemon)?;
        }

        // This comes first, or what was meant for the headset would come out of the speakers.
        let hush = self._hush.insert(Hush::start(&sink)?);
        if !hush.programs.is_empty() {
            let programs = hush.programs.join(", ");
            let notice = format!("Silent until the measurement is over: {programs}.");
            self.notices.push(notice);
        }
        if is_on_jack {
            self.switched_card = SwitchedCard::to_speakers(&sink)?;
            if let Some(card) = &self.switched_card {
                speakers.sink.clone_from(&card.sink);
                let notice = "The sound card plays to its speakers, and not to the headset, until \
                    the measurement is over.";
                self.notices.push(notice.into());
            } else {
                // A card that has only a jack may have speakers plugged into it.
                ensure!(
                    self.choice.speakers.is_some(),
                    "{EARPHONES}. If they are not offered, {USE_A_PHONE}"
                );
                speakers.port = objects.port_of(&sink).map(String::from);
            }
        }
        self.speakers = Some(speakers);
        Ok(())
    }

    /// The one that was asked for, or that of the system-wide filter, or else the default output.
    fn wanted_sink<'a>(&self, objects: &'a Objects, record: Option<&Record>) -> Result<&'a Node> {
        if let Some(asked) = &self.choice.speakers {
            return objects.sink_called(asked);
        }
        // GStreamer plays to the default output, whatever is installed.
        let record = record.filter(|_| self.choice.source.is_none());
        let installed = record.and_then(|record| {
            objects.installed_speakers(&record.speakers, record.port.as_deref())
        });
        let default = objects.sink(&objects.default_sink().unwrap_or_default());
        installed.or(default).context("PipeWire has no output")
    }

    /// Plays a short sound, and fails if the microphone does not hear it. Otherwise this returns
    /// the microphone's name and level, for the listener. A source that they gave is not tried.
    pub fn try_microphone(&self, level_dbfs: f64, watcher: Watcher) -> Result<Option<String>> {
        if self.choice.source.is_some() {
            return Ok(None);
        }
        let mut name = "the default input".to_owned();
        if let Some(daemon) = &self.daemon {
            daemon.round_trip()?;
            daemon.wait_until(INPUT_PATIENCE, |objects| objects.microphone().is_some())?;
            name = Microphone::of(daemon)?.name;
        }
        let chirps = Sweeps::PROBE.program(self.rate, level_dbfs);
        let heard = self.run("xtc-microphone-check", &chirps, true, watcher)?;
        let Some(peak_dbfs) = microphone::probe_level_dbfs(&heard, self.rate) else {
            let remedy = self.remedy_for_silence();
            bail!("the microphone, {name}, does not hear the speakers. {remedy}");
        };
        let mut words = format!("The microphone is {name}. It peaks at {peak_dbfs:.1} dBFS.");
        if peak_dbfs > LOUD_DBFS {
            words += " That is too loud: lower its gain in the sound settings.";
        }
        Ok(Some(words))
    }

    fn remedy_for_silence(&self) -> String {
        let are_muted = |(daemon, speakers): (&Connection, &Speakers)| {
            let objects = daemon.objects();
            let sink = objects.sink(&speakers.sink);
            sink.is_some_and(|sink| objects.is_silenced(sink))
        };
        if self
            .daemon
            .as_ref()
            .zip(self.speakers.as_ref())
            .is_some_and(are_muted)
        {
            return "The speakers are muted, or their volume is at zero".into();
        }
        let usual = "Check that it is the right input, that it is not muted, and that noise \
            suppression is off";
        match self.switched_card {
            Some(_) => format!(
                "{usual}. If you heard nothing either, this computer mutes its speakers in \
                 hardware while a headset is plugged in. Then {USE_A_PHONE}"
            ),
            None => format!("{usual}. If you heard nothing either, turn the speakers up"),
        }
    }

    pub fn play(&self, sound: &[Vec<f32>; 2], watcher: Watcher) -> Result<()> {
        self.run(streams::USUAL_NAME, sound, false, watcher)
            .map(drop)
    }

    /// Returns the two channels that were heard while the sound played.
    pub fn record(&self, sound: &[Vec<f32>; 2], watcher: Watcher) -> Result<[Vec<f32>; 2]> {
        self.run(streams::USUAL_NAME, sound, true, watcher)
    }

    fn run(
        &self,
        stream_name: &str,
        sound: &[Vec<f32>; 2],
        records: bool,
        watcher: Watcher,
    ) -> Result<[Vec<f32>; 2]> {
        let serial = self.check()?;
        if let (Some(daemon), Some(serial)) = (&self.daemon, serial)
            && self.choice.source.is_none()
        {
            let route = Route {
                sink_serial: serial,
                is_direct: true,
                records,
            };
            return streams::play_as(stream_name, daemon, sound, self.rate, &route, watcher);
        }
        let sink = self.choice.sink.as_deref().unwrap_or("autoaudiosink");
        let source = self.choice.source.as_deref().unwrap_or("autoaudiosrc");
        live::play(sound, self.rate, sink, records.then_some(source), watcher)
    }

    /// Makes sure that speakers will play, since a headset may be plugged in at any time. Returns
    /// their serial number, unless it is not for PipeWire to say.
    fn check(&self) -> Result<Option<String>> {
        let (Some(daemon), Some(speakers)) = (&self.daemon, &self.speakers) else {
            return Ok(None);
        };
        daemon.reread_routes()?;
        let objects = daemon.objects();
        let sink = objects
            .sink(&speakers.sink)
            .context("the speakers have gone")?;
        ensure!(
            !objects.has_switched_to_headphones(sink, speakers.port.as_deref()),
            "the sound card has switched to earphones. Leave the headset plugged in, and measure again"
        );
        Ok(Some(sink.serial().into()))
    }
}
