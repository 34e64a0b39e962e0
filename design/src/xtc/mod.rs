//! `xtcfilter`'s network: a matrix of FIR filters, designed for a head or read from a file.
//!
//! [`FirDesigner`] makes the plant, has the method solve for ideal speaker feeds, and then has
//! [`fit`] find taps that come near those feeds.

mod admm;
mod alignment;
mod feeds;
mod filter_file;
mod fir;
mod fit;
mod length;
mod objective;
mod ready_made;

use std::sync::Arc;

pub(crate) use alignment::align;
pub(crate) use filter_file::FilterFile;
pub(crate) use length::FilterLength;

use self::fit::Fitter;
use crate::cache::Cached;
use crate::channels::Stream;
use crate::error::Error;
use crate::files::{Audio, Measurements};
use crate::grid::{Grid, Transform};
use crate::head::{self, Head};
use crate::math::amplitude;
use crate::method::Algorithm;
use crate::mix::{from_mid_side, identity, to_mid_side};
use crate::plan::{Core, Network, Path, Response};
use crate::problem::{Band, Problem, Scene, TargetResponse, WarmStart};
use crate::settings::{Method, Settings};

/// Where `beta` overrides `max-boost`, this limit still keeps a singular plant's filter finite.
const UTMOST_BOOST_DB: f64 = 80.0;
/// The fit needs this many iterations in each round for a smooth head and a modest boost.
const USUAL_ITERATIONS: usize = 10;
/// It needs this many for a measured head's detail, or when a high boost is allowed.
const THOROUGH_ITERATIONS: usize = 60;
const HIGH_BOOST_DB: f64 = 20.0;

/// How much time a design may take.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Quality {
    Full,
    /// For a listener who is moving: fewer iterations, and half the taps where that will do.
    Quick,
}

/// The files that the settings name.
#[derive(Clone, Copy)]
pub(crate) struct Files<'a> {
    /// What `hrtf-file` holds.
    pub head: Option<&'a Arc<Measurements>>,
    /// What `filter-file` holds.
    pub filter: Option<&'a Audio>,
}

/// Designs networks. It keeps what does not depend on the pose, so that following a listener is
/// cheap.
#[derive(Default)]
pub(crate) struct FirDesigner {
    transforms: Cached<TransformsKey, Transforms>,
    head: Cached<HeadKey, HeadState>,
}

impl FirDesigner {
    /// The network for these settings, given what [`modeling_delay`] returns for them.
    pub(crate) fn network(
        &mut self,
        settings: &Settings,
        stream: &Stream,
        files: Files,
        modeling_delay: usize,
        quality: Quality,
    ) -> Result<Network, Error> {
        if settings.bypass {
            return Ok(plain_stereo(stream, modeling_delay));
        }
        if let Some(filter) = files.filter {
            return ready_made::network(filter, stream);
        }

        let mut length = FilterLength {
            taps: length::taps(settings, stream.rate),
            modeling_delay,
        };
        let mut transform_size = length.transform_size(stream.rate);
        if quality == Quality::Quick && length.may_be_halved(settings) {
            length.taps /= 2;
            transform_size /= 2;
        }

        let key = TransformsKey {
            rate: stream.rate,
            size: transform_size,
        };
        let transforms = self.transforms.get(key, || Ok(Transforms::new(key)))?;
        let key = HeadKey::new(settings, stream, transform_size);
        let state = self.head.get(key, || Ok(HeadState::new(settings, files)))?;

        let scene = Scene::new(state.head.as_ref(), &transforms.grid, settings)?;
        let band = Band::new(settings, &scene);
        let target = TargetResponse::of(settings, stream);
        let mut problem = Problem {
            settings,
            scene: &scene,
            target: &target,
            band: &band,
            taps: length.taps,
            modeling_delay,
            warm_start: &mut state.warm_start,
        };
        let solve = Algorithm::of(settings.method).solve;
        let ideal_feeds = solve(&mut problem);

        let fitter = Fitter {
            grid: &transforms.grid,
            oversampled: &transforms.oversampled,
            band: &band,
            length,
            max_boost: max_boost(settings),
            strength: settings.strength,
            iterations: iterations(settings, files, quality),
            imbalance: alignment::imbalance(settings),
        };
        Ok(match &target {
            TargetResponse::Ears(_) => Network {
                input: to_mid_side(&identity(2)),
                core: Core::Paths(fitter.canceller(&ideal_feeds)),
                output: from_mid_side(),
            },
            TargetResponse::Sources(sources) => Network {
                input: identity(stream.channels.len()),
                core: Core::Paths(fitter.virtual_sources(sources, &ideal_feeds, stream)),
                output: from_mid_side(),
            },
        })
    }
}

/// Samples by which the network will delay the sound. `filter` is what `filter-file` holds.
pub(crate) fn modeling_delay(
    settings: &Settings,
    rate: u32,
    filter: Option<&Audio>,
) -> Result<usize, Error> {
    match filter {
        Some(filter) => ready_made::modeling_delay(filter, settings, rate),
        None => length::modeling_delay(settings, rate),
    }
}

/// The network for `bypass`. It is as late as the canceller, so that the two can be crossfaded.
fn plain_stereo(stream: &Stream, delay: usize) -> Network {
    let straight_path = |channel| Path {
        from: channel,
        to: channel,
        response: Response::Tap { delay, gain: 1.0 },
    };
    Network {
        input: stream.downmix(),
        core: Core::Paths(vec![straight_path(0), straight_path(1)]),
        output: identity(2),
    }
}

/// The limit on the filter's boost, as an amplitude ratio.
fn max_boost(settings: &Settings) -> f64 {
    let beta_overrides = settings.method == Method::Kirkeby && settings.beta >= 0.0;
    if beta_overrides {
        amplitude(UTMOST_BOOST_DB)
    } else {
        amplitude(settings.max_boost)
    }
}

fn iterations(settings: &Settings, files: Files, quality: Quality) -> usize {
    let converges_slowly = files.head.is_some() || max_boost(settings) > amplitude(HIGH_BOOST_DB);
    if converges_slowly && quality == Quality::Full {
        THOROUGH_ITERATIONS
    } else {
        USUAL_ITERATIONS
    }
}

#[derive(Clone, Copy, PartialEq)]
struct TransformsKey {
    rate: u32,
    size: usize,
}

/// The Fourier transforms of a design, which take time to plan.
struct Transforms {
    grid: Grid,
    /// Twice the grid's size.
    oversampled: Transform,
}

impl Transforms {
    fn new(TransformsKey { rate, size }: TransformsKey) -> Self {
        Self {
            grid: Grid::new(rate.into(), size),
            oversampled: Transform::new(2 * size),
        }
    }
}

/// All that a [`HeadState`] depends on.
#[derive(PartialEq)]
struct HeadKey {
    /// The listener's pose is blanked.
    settings: Settings,
    stream: Stream,
    /// A head serves one grid only.
    transform_size: usize,
}

impl HeadKey {
    fn new(settings: &Settings, stream: &Stream, transform_size: usize) -> Self {
        let settings = Settings {
            listener_x: 0.0,
            listener_y: 0.0,
            listener_yaw: 0.0,
            tracker: None,
            ..settings.clone()
        };
        Self {
            settings,
            stream: stream.clone(),
            transform_size,
        }
    }
}

/// What lasts for as long as only the listener's pose changes.
struct HeadState {
    head: Box<dyn Head>,
    warm_start: WarmStart,
}

impl HeadState {
    fn new(settings: &Settings, files: Files) -> Self {
        Self {
            head: head::choose(settings, files.head),
            warm_start: WarmStart::new(),
        }
    }
}
