//! A change that a user asks for, and choosing the speakers for it.

use anyhow::{Result, bail};
use xtc_design::Settings;
use xtc_design::profile::Profile;
use xtc_design::settings::Layout;

use xtc_common::channels::Channels;
use xtc_pipewire::daemon::Connection;

/// What is none here stays as it is, or at an install is chosen anew.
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

    /// In words for an undo, such as "changing span, gain". `in_use` is the profile until now.
    pub(super) fn describe(&self, in_use: Option<&Profile>) -> String {
        let mut names = Vec::new();
        if let (Some(new), Some(in_use)) = (&self.settings, in_use) {
            names.extend((new.filter != in_use.settings.filter).then_some("filter"));
            let old = in_use.settings_for(new.filter);
            let changed = new
                .filter
                .all_specs()
                .filter(|spec| spec.get(&old) != spec.get(new));
            names.extend(changed.map(|spec| spec.name));
        }
        names.extend(self.speakers.as_ref().map(|_| "speakers"));
        names.extend(self.channels.map(|_| "channels"));
        match (&self.profile, self.on) {
            (Some(name), _) => format!("using the profile {name}"),
            _ if !names.is_empty() => format!("changing {}", names.join(", ")),
            (None, Some(true)) => "switching the filter on".into(),
            (None, Some(false)) => "switching the filter off".into(),
            (None, None) => "changing the settings".into(),
        }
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
