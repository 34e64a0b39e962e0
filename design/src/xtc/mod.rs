//! `xtcfilter`'s network: head, plant, method, limits, taps.

mod boost;
mod fit;
mod ready_made;
mod search;

use std::sync::Arc;

pub(crate) use ready_made::read_filter;

use self::fit::Fitter;
use crate::cache::Cached;
use crate::channels::Stream;
use crate::error::{Error, refuse};
use crate::files::{Audio, Measurements};
use crate::geometry::Pose;
use crate::grid::{Grid, Transform};
use crate::head::{self, Head};
use crate::math::amplitude;
use crate::mix::{from_mid_side, identity, to_mid_side};
use crate::plan::{Core, Network, Output, Path, Response};
use crate::problem::{Band, Problem, Scene, TargetResponse};
use crate::settings::{Method, Settings};
use crate::{geometry, method};

const USUAL_SECONDS: f64 = 2048.0 / 48000.0;
/// With the engine's block and the limiter's look-ahead, this makes 6 ms.
const SHORT_DELAY_SECONDS: f64 = 112.0 / 48000.0;
const LEAST_DELAY: usize = 32;
/// Where `beta` overrides `max-boost`, this many dB still bound a singular plant.
const UTMOST_BOOST: f64 = 80.0;
/// The search for taps takes longer for a measured head's detail, or with more than `HIGH_BOOST` dB allowed.
const ITERATIONS: usize = 10;
const HARD_ITERATIONS: usize = 60;
const HIGH_BOOST: f64 = 20.0;

/// What designing keeps from one filter to the next, so that following a listener is cheap.
#[derive(Default)]
pub(crate) struct FirDesigner {
    grids: Cached<(u32, usize), (Grid, Transform)>,
    /// For settings that differ only in pose: the head, and an adaptive method's last solution.
    seat: Cached<(Settings, Stream, usize), Seat>,
}

/// What `hrtf-file` and `filter-file` hold.
#[derive(Clone, Copy)]
pub(crate) struct Files<'a> {
    pub head: Option<&'a Arc<Measurements>>,
    pub filter: Option<&'a Audio>,
}

struct Seat {
    head: Box<dyn Head>,
    memory: Vec<Vec<f64>>,
}

impl FirDesigner {
    pub(crate) fn network(
        &mut self,
        settings: &Settings,
        stream: &Stream,
        files: Files,
        delay: usize,
        quick: bool,
    ) -> Result<Network, Error> {
        if settings.bypass {
            let plain = |side| Path {
                from: side,
                to: side,
                response: Response::Tap { delay, gain: 1.0 },
            };
            let core = Core::Paths(vec![plain(0), plain(1)]);
            return Ok(Network {
                input: stream.downmix(),
                core,
                output: identity(2),
            });
        }
        if let Some(filter) = files.filter {
            return ready_made::network(filter, stream);
        }
        let (rate, taps) = (stream.rate, taps(settings, stream.rate));
        let size = (2 * taps.max(usual_taps(rate))).next_power_of_two();
        // The second half of a filter with a short delay only refines the bass.
        let (taps, size) = if quick && settings.taps == 0 && delay < taps / 8 {
            (taps / 2, size / 2)
        } else {
            (taps, size)
        };
        let (grid, fine) = &*self.grids.get((rate, size), || {
            Ok((Grid::new(rate.into(), size), Transform::new(2 * size)))
        })?;
        let seated = Settings {
            listener_x: 0.0,
            listener_y: 0.0,
            listener_yaw: 0.0,
            tracker: None,
            ..settings.clone()
        };
        let make_seat = || {
            Ok(Seat {
                head: head::choose(settings, files.head),
                memory: Vec::new(),
            })
        };
        let Seat { head, memory } = self.seat.get((seated, stream.clone(), size), make_seat)?;

        let scene = Scene::new(head.as_ref(), grid, settings)?;
        let (band, wanted) = (
            Band::new(settings, &scene),
            TargetResponse::of(settings, stream),
        );
        let mut problem = Problem {
            settings,
            scene: &scene,
            wanted: &wanted,
            band: &band,
            taps,
            modeling_delay: delay,
            memory,
        };
        let feeds = (method::recipe(settings.method).solve)(&mut problem);

        let overridden = settings.method == Method::Kirkeby && settings.beta >= 0.0;
        let limit = amplitude(if overridden {
            UTMOST_BOOST
        } else {
            settings.max_boost
        });
        let [left, right] = distances(settings);
        let (strength, balance) = (settings.strength, (left - right) / (left + right));
        let is_hard = limit > amplitude(HIGH_BOOST) || files.head.is_some();
        let iterations = if is_hard && !quick {
            HARD_ITERATIONS
        } else {
            ITERATIONS
        };
        let fitter = Fitter {
            grid,
            fine,
            band: &band,
            taps,
            delay,
            strength,
            iterations,
            balance,
        };
        let (input, paths) = match &wanted {
            TargetResponse::Ears(_) => (to_mid_side(&identity(2)), fitter.canceller(&feeds, limit)),
            TargetResponse::Sources(sources) => (
                identity(stream.channels.len()),
                fitter.sources(sources, &feeds, stream, limit),
            ),
        };
        Ok(Network {
            input,
            core: Core::Paths(paths),
            output: from_mid_side(),
        })
    }
}

fn usual_taps(rate: u32) -> usize {
    (USUAL_SECONDS * f64::from(rate)).log2().round().exp2() as usize
}

fn taps(settings: &Settings, rate: u32) -> usize {
    match (settings.taps, settings.modeling_delay) {
        // A long delay asked for alone gets a filter that can hold it.
        (0, delay) => usual_taps(rate)
            .max((2 * delay.max(0) as usize).next_power_of_two())
            .min(1 << 18),
        (given, _) => given as usize,
    }
}

pub(crate) fn modeling_delay(
    settings: &Settings,
    rate: u32,
    filter: Option<&Audio>,
) -> Result<usize, Error> {
    if let Some(filter) = filter {
        return ready_made::delay(filter, settings, rate);
    }
    let taps = taps(settings, rate);
    let short = ((SHORT_DELAY_SECONDS * f64::from(rate)).round() as usize)
        .max(LEAST_DELAY)
        .min(taps / 4);
    let chosen = method::recipe(settings.method)
        .look_ahead
        .map_or(short, |part| (part * taps as f64) as usize);
    let delay = usize::try_from(settings.modeling_delay).unwrap_or(chosen);
    if delay >= taps {
        refuse!("modeling-delay ({delay}) must be less than taps ({taps})");
    }
    Ok(delay)
}

fn distances(settings: &Settings) -> [f64; 2] {
    settings
        .speakers()
        .map(|speaker| Pose::of(settings).sees(speaker).norm())
}

/// Delays and attenuates the nearer speaker, so that both arrive as if from the farther one's distance.
pub(crate) fn align(settings: &Settings, outputs: &mut [Output]) {
    let distances = distances(settings);
    let farthest = distances[0].max(distances[1]);
    for (output, distance) in outputs.iter_mut().zip(distances) {
        output.gain *= distance / farthest;
        output.delay = (farthest - distance) / geometry::SOUND_SPEED;
    }
}
