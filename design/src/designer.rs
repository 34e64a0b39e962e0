//! Settings to a plan, redoing only what a change requires.

use std::sync::Arc;

use crate::error::Error;
use crate::files::Files;
use crate::plan::{Network, Output, Plan};
use crate::{Channel, Filter, Settings, Stream, amplitude, race, xtc};

/// Designs filters, and keeps files, heads and results between designs.
#[derive(Default)]
pub struct Designer {
    files: Files,
    workshop: xtc::Workshop,
    main: Kept<(Settings, Stream, bool), Arc<Network>>,
    bypass: Kept<(Settings, Stream, bool), Arc<Network>>,
    ambience: Kept<(Settings, Stream), Arc<Network>>,
}

impl Designer {
    /// Checks the settings and reads the files that they name.
    pub fn load(&mut self, settings: &Settings) -> Result<(), Error> {
        settings.check()?;
        self.files.load(settings)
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
            Filter::Xtc => xtc::modeling_delay(settings, stream.rate, &self.files)?,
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
                    .workshop
                    .network(settings, stream, &self.files, modeling_delay, quick)
                    .map(Arc::new),
                Filter::Race => Ok(Arc::new(race::network(settings, stream))),
            },
        )?;
        let ambience = channels.contains(&Channel::Ambience).then(|| {
            let build = || race::ambience(settings, stream, &self.files).map(Arc::new);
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

/// The last result, and what it was made from.
pub(crate) struct Kept<K, V>(Option<(K, V)>);

impl<K, V> Default for Kept<K, V> {
    fn default() -> Self {
        Self(None)
    }
}

impl<K: PartialEq, V> Kept<K, V> {
    /// Makes the value anew if the key has changed. A failure leaves the last one in place.
    pub(crate) fn get(
        &mut self,
        key: K,
        make: impl FnOnce() -> Result<V, Error>,
    ) -> Result<&mut V, Error> {
        if self.0.as_ref().is_none_or(|kept| kept.0 != key) {
            self.0 = Some((key, make()?));
        }
        Ok(&mut self.0.as_mut().expect("just made").1)
    }

    pub(crate) fn last(&self) -> Option<&V> {
        self.0.as_ref().map(|kept| &kept.1)
    }
}
