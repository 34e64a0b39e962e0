//! A change that a user asks for, and choosing the speakers for it.

use anyhow::{Result, bail};
use xtc_design::Settings;
use xtc_design::settings::Layout;

use xtc_common::channels::Channels;
use xtc_pipewire::daemon::Connection;

/// What is none here stays as it is, or at an install gets its default.
#[derive(Clone, Default)]
pub struct Change {
    /// A sink's name, description or id.
    pub speakers: Option<String>,
    pub channels: Option<Channels>,
    /// The profile to switch to.
    pub profile: Option<String>,
    /// The settings to store in the profile.
    pub settings: Option<Settings>,
    /// Filtered or plain sound.
    pub on: Option<bool>,
}

/// A sink, as a record names it.
pub(super) struct Speakers {
    pub name: String,
    pub port: Option<String>,
}

impl Change {
    /// The speakers that were asked for, or else the likeliest.
    pub(super) fn find_speakers(&self, daemon: &Result<Connection>) -> Result<Speakers> {
        let daemon = match (daemon, &self.speakers) {
            (Ok(daemon), _) => daemon,
            (Err(_), Some(name)) => {
                let name = name.clone();
                return Ok(Speakers { name, port: None });
            }
            (Err(error), None) => {
                bail!("{error:#}, so the speakers cannot be found; name them with --speakers")
            }
        };
        let objects = daemon.objects();
        let sink = match &self.speakers {
            Some(asked) => objects.sink_called(asked)?,
            None => objects.likeliest_speakers()?,
        };
        Ok(Speakers {
            name: sink.name().into(),
            port: objects.port_of(sink).map(Into::into),
        })
    }

    /// The inputs for a first install.
    pub(super) fn first_channels(&self, settings: &Settings) -> Channels {
        match self.channels {
            Some(channels) => channels,
            None if settings.layout == Layout::Panambio => Channels::FiveOne,
            None => Channels::Stereo,
        }
    }
}
