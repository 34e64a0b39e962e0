//! From settings to a plan, redoing only what a change requires.

use std::sync::Arc;

use crate::assets::Assets;
use crate::cache::Cached;
use crate::channels::{Channel, Stream};
use crate::error::Error;
use crate::math::amplitude;
use crate::plan::{Network, Output, Plan};
use crate::race;
use crate::settings::{Filter, Settings};
use crate::xtc::{self, FirDesigner, Quality};

const MAX_AMBIENCE_SPEAKERS: i32 = 16;

/// Designs filters, and keeps files, heads and results from one design to the next.
#[derive(Default)]
pub struct Designer {
    assets: Assets,
    fir_designer: FirDesigner,
    main: Cached<MainKey, Arc<Network>>,
    /// Kept apart from `main`, so that switching `bypass` back and forth designs nothing.
    bypass: Cached<MainKey, Arc<Network>>,
    ambience: Cached<AmbienceKey, Arc<Network>>,
}

impl Designer {
    /// Checks the settings and reads the files that they name.
    pub fn load(&mut self, settings: &Settings) -> Result<(), Error> {
        settings.check()?;
        self.assets.load(settings)
    }

    /// Loads the settings, and returns an [`Error::Notice`] for all that the user should know:
    /// files that were mended or are doubtful, and settings that have no effect.
    pub fn notices(&mut self, settings: &Settings) -> Result<Vec<Error>, Error> {
        self.load(settings)?;
        Ok([self.assets.notices(settings), settings.unused()].concat())
    }

    /// The modeling delay, in samples, and the outputs that these settings would have.
    ///
    /// A host cannot change either while playing.
    #[doc(hidden)]
    pub fn footprint(
        &mut self,
        settings: &Settings,
        stream: &Stream,
    ) -> Result<(usize, Vec<Channel>), Error> {
        stream.check()?;
        self.load(settings)?;
        let modeling_delay = match settings.filter {
            Filter::Xtc => xtc::modeling_delay(settings, stream.rate, self.assets.filter())?,
            Filter::Race => 0,
        };
        Ok((modeling_delay, Self::outputs(settings)))
    }

    /// The output channels of these settings, in order.
    pub fn outputs(settings: &Settings) -> Vec<Channel> {
        match settings.filter {
            Filter::Xtc => Channel::usual(2),
            Filter::Race => {
                let mut channels = race::speakers(settings);
                // These settings may not have been checked.
                let ambience = settings.ambience_speakers.clamp(0, MAX_AMBIENCE_SPEAKERS);
                channels.extend(std::iter::repeat_n(Channel::Ambience, ambience as usize));
                channels
            }
        }
    }

    /// Designs everything that the engine needs to play these settings.
    #[doc(hidden)]
    pub fn plan(&mut self, settings: &Settings, stream: &Stream) -> Result<Plan, Error> {
        self.design(settings, stream, Quality::Full)
    }

    /// Like [`plan`](Self::plan), in half the time and with less exact bass, for a moving listener.
    #[doc(hidden)]
    pub fn quick_plan(&mut self, settings: &Settings, stream: &Stream) -> Result<Plan, Error> {
        self.design(settings, stream, Quality::Quick)
    }

    /// The gain and delay of each output. They need no design, so they follow a change at once.
    #[doc(hidden)]
    pub fn aim(settings: &Settings) -> Vec<Output> {
        let mut outputs = Vec::new();
        for channel in Self::outputs(settings) {
            outputs.push(Output {
                channel,
                gain: output_gain(settings, channel),
                delay: 0.0,
            });
        }
        if settings.filter == Filter::Xtc && !settings.bypass {
            xtc::align(settings, &mut outputs);
        }
        outputs
    }

    fn design(
        &mut self,
        settings: &Settings,
        stream: &Stream,
        quality: Quality,
    ) -> Result<Plan, Error> {
        let (modeling_delay, channels) = self.footprint(settings, stream)?;
        let main = self.main_network(settings, stream, modeling_delay, quality)?;
        let ambience = if channels.contains(&Channel::Ambience) {
            Some(self.ambience_network(settings, stream)?)
        } else {
            None
        };
        Ok(Plan {
            main,
            ambience,
            outputs: Self::aim(settings),
            modeling_delay,
            aligns: settings.filter == Filter::Xtc,
            limiter: settings.limiter,
        })
    }

    fn main_network(
        &mut self,
        settings: &Settings,
        stream: &Stream,
        modeling_delay: usize,
        quality: Quality,
    ) -> Result<Arc<Network>, Error> {
        let cache = if settings.bypass {
            &mut self.bypass
        } else {
            &mut self.main
        };
        let files = xtc::Files {
            head: self.assets.head(),
            filter: self.assets.filter(),
        };
        let fir_designer = &mut self.fir_designer;
        let design = || {
            let network = match settings.filter {
                Filter::Xtc => {
                    fir_designer.network(settings, stream, files, modeling_delay, quality)?
                }
                Filter::Race => race::network(settings, stream),
            };
            Ok(Arc::new(network))
        };
        let key = MainKey::new(settings, stream, quality);
        cache.get(key, design).cloned()
    }

    fn ambience_network(
        &mut self,
        settings: &Settings,
        stream: &Stream,
    ) -> Result<Arc<Network>, Error> {
        let design = || race::ambience(settings, stream, self.assets.hall()).map(Arc::new);
        let key = AmbienceKey::new(settings, stream);
        self.ambience.get(key, design).cloned()
    }
}

fn output_gain(settings: &Settings, channel: Channel) -> f64 {
    let gain = amplitude(settings.gain);
    match channel {
        Channel::Ambience if settings.bypass => 0.0,
        Channel::Ambience => gain * amplitude(settings.ambience_gain),
        _ => gain,
    }
}

/// All that the main network depends on.
#[derive(PartialEq)]
struct MainKey {
    /// Those that do not change the network are blanked.
    settings: Settings,
    stream: Stream,
    quality: Quality,
}

impl MainKey {
    fn new(settings: &Settings, stream: &Stream, quality: Quality) -> Self {
        let settings = Settings {
            gain: 0.0,
            limiter: false,
            tracker: None,
            ambience_file: None,
            reverb_time: 0.0,
            ambience_gain: 0.0,
            ..settings.clone()
        };
        Self {
            settings,
            stream: stream.clone(),
            quality,
        }
    }
}

/// All that the ambience network depends on.
#[derive(PartialEq)]
struct AmbienceKey {
    speakers: i32,
    file: Option<String>,
    reverb_seconds: f64,
    stream: Stream,
}

impl AmbienceKey {
    fn new(settings: &Settings, stream: &Stream) -> Self {
        Self {
            speakers: settings.ambience_speakers,
            file: settings.ambience_file.clone(),
            reverb_seconds: settings.reverb_time,
            stream: stream.clone(),
        }
    }
}
