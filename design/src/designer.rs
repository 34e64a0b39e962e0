//! Settings to a plan, redoing only what a change requires.

use std::sync::Arc;

use crate::assets::Assets;
use crate::cache::Cached;
use crate::channels::{Channel, Stream};
use crate::error::Error;
use crate::math::amplitude;
use crate::plan::{Network, Output, Plan};
use crate::settings::{Filter, Settings};
use crate::{race, xtc};

/// Designs filters, and keeps files, heads and results between designs.
#[derive(Default)]
pub struct Designer {
    assets: Assets,
    fir_designer: xtc::FirDesigner,
    main: Cached<(Settings, Stream, bool), Arc<Network>>,
    bypass: Cached<(Settings, Stream, bool), Arc<Network>>,
    ambience: Cached<(Settings, Stream), Arc<Network>>,
}

impl Designer {
    /// Checks the settings and reads the files that they name.
    pub fn load(&mut self, settings: &Settings) -> Result<(), Error> {
        settings.check()?;
        self.assets.load(settings)
    }

    /// The modeling delay and the outputs that these settings would have. A host cannot change either while playing.
    #[doc(hidden)]
    pub fn footprint(
        &mut self,
        settings: &Settings,
        stream: &Stream,
    ) -> Result<(usize, Vec<Channel>), Error> {
        stream.check()?;
        self.load(settings)?;
        let delay = match settings.filter {
            Filter::Xtc => xtc::modeling_delay(settings, stream.rate, self.assets.filter())?,
            Filter::Race => 0,
        };
        Ok((delay, Self::outputs(settings)))
    }

    /// The output channels of these settings, in order.
    pub fn outputs(settings: &Settings) -> Vec<Channel> {
        match settings.filter {
            Filter::Xtc => Channel::usual(2),
            Filter::Race => {
                let ambience = std::iter::repeat_n(
                    Channel::Ambience,
                    settings.ambience_speakers.clamp(0, 16) as usize,
                );
                race::speakers(settings)
                    .into_iter()
                    .chain(ambience)
                    .collect()
            }
        }
    }

    #[doc(hidden)]
    pub fn plan(&mut self, settings: &Settings, stream: &Stream) -> Result<Plan, Error> {
        self.design(settings, stream, false)
    }

    /// In half the time, for a listener who will have moved on before the bass could tell the difference.
    #[doc(hidden)]
    pub fn quick_plan(&mut self, settings: &Settings, stream: &Stream) -> Result<Plan, Error> {
        self.design(settings, stream, true)
    }

    fn design(&mut self, settings: &Settings, stream: &Stream, quick: bool) -> Result<Plan, Error> {
        let (modeling_delay, channels) = self.footprint(settings, stream)?;
        let kept = if settings.bypass {
            &mut self.bypass
        } else {
            &mut self.main
        };
        let main = kept.get(
            (shaping(settings), stream.clone(), quick),
            || match settings.filter {
                Filter::Xtc => self
                    .fir_designer
                    .network(
                        settings,
                        stream,
                        xtc::Files {
                            head: self.assets.head(),
                            filter: self.assets.filter(),
                        },
                        modeling_delay,
                        quick,
                    )
                    .map(Arc::new),
                Filter::Race => Ok(Arc::new(race::network(settings, stream))),
            },
        )?;
        let ambience = channels.contains(&Channel::Ambience).then(|| {
            let build = || race::ambience(settings, stream, self.assets.hall()).map(Arc::new);
            self.ambience
                .get((hall_shaping(settings), stream.clone()), build)
                .cloned()
        });

        let (main, ambience, outputs) = (main.clone(), ambience.transpose()?, Self::aim(settings));
        Ok(Plan {
            main,
            ambience,
            outputs,
            modeling_delay,
            aligns: settings.filter == Filter::Xtc,
            limiter: settings.limiter,
        })
    }

    /// The gain and delay of each output, which take no time to find.
    #[doc(hidden)]
    pub fn aim(settings: &Settings) -> Vec<Output> {
        let gain = amplitude(settings.gain);
        let ambience_gain = if settings.bypass {
            0.0
        } else {
            gain * amplitude(settings.ambience_gain)
        };
        let output = |channel| Output {
            channel,
            gain: if channel == Channel::Ambience {
                ambience_gain
            } else {
                gain
            },
            delay: 0.0,
        };
        let mut outputs: Vec<Output> = Self::outputs(settings).into_iter().map(output).collect();
        if settings.filter == Filter::Xtc && !settings.bypass {
            xtc::align(settings, &mut outputs);
        }
        outputs
    }
}

/// The settings less those that leave the main network alone.
fn shaping(settings: &Settings) -> Settings {
    Settings {
        gain: 0.0,
        limiter: false,
        tracker: None,
        ambience_file: None,
        reverb_time: 0.0,
        ambience_gain: 0.0,
        ..settings.clone()
    }
}

/// Only the settings that make the hall.
fn hall_shaping(settings: &Settings) -> Settings {
    Settings {
        ambience_speakers: settings.ambience_speakers,
        ambience_file: settings.ambience_file.clone(),
        reverb_time: settings.reverb_time,
        ..Settings::new(settings.filter)
    }
}
