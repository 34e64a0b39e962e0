//! Signal processing in fixed blocks.
//!
//! A block of input goes through these steps, which [`Processor`] strings together:
//!
//! 1. A [`Runner`] filters it. A runner is one network of the plan, ready to run. There is one for
//!    the main speakers, and perhaps another for the ambience speakers.
//! 2. While a runner is being replaced, a crossfade blends the old one with the new.
//! 3. An aligner gives each speaker its gain and delay.
//! 4. The limiter keeps all outputs under full scale, at the cost of the side signal first.
//!
//! Where a slice holds a block of several channels, it holds one whole channel after another.
//! Constructors allocate, so they must not run on the audio thread. Nothing else allocates or
//! frees.

mod aligner;
mod buffers;
mod convolver;
mod crossfade;
mod glide;
mod kernels;
mod lane;
mod limiter;
mod processor;
mod runner;
mod sections;
mod update;

pub use processor::Levels;

pub(crate) use self::aligner::INTERPOLATOR_LATENCY;
pub use self::convolver::transforms_alone;
pub(crate) use self::processor::Processor;
pub(crate) use self::runner::Runner;
pub(crate) use self::update::{Update, UpdateBuilder};
