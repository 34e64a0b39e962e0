//! The real-time side of xtc.
//!
//! Any thread writes [`Controls`]. A worker thread designs the filter that they ask for, and the
//! [`Engine`], on the audio thread, crossfades to it. A [`Session`] makes the engine and its
//! worker. To get a filter as impulse responses instead, use [`Impulses`].
//!
//! ```
//! use std::sync::Arc;
//! use xtc_design::{Filter, Settings, Stream};
//! use xtc_engine::{Controls, Session};
//!
//! let controls = Arc::new(Controls::new(&Settings::new(Filter::Xtc)));
//! let session = Session::open(controls)?;
//! let mut engine = session.engine(&Stream::stereo(48000), |warning| eprintln!("{warning}"))?;
//!
//! // Play a step into both inputs, and keep the left output.
//! let mut left = vec![0.0; 1000];
//! let mut done = 0;
//! while done < left.len() {
//!     let mut exchange = engine.exchange(left.len() - done);
//!     for input in exchange.inputs() {
//!         input.fill(1.0);
//!     }
//!     left[done..][..exchange.frames()].copy_from_slice(exchange.output(0));
//!     done += exchange.finish();
//! }
//!
//! // The step comes out after the engine's latency.
//! let step = left.iter().position(|&sample| sample > 0.5);
//! assert_eq!(step, Some(engine.latency()));
//! # Ok::<(), xtc_design::Error>(())
//! ```

mod background;
mod controls;
mod doorbell;
mod dsp;
mod engine;
mod impulse;
mod link;
mod lock;
mod rest;
mod session;
mod session_state;
mod tracker;
mod worker;

#[doc(hidden)]
pub use background::Background;
pub use controls::Controls;
#[doc(hidden)]
pub use dsp::{Levels, transforms_alone};
pub use engine::{Engine, Exchange};
pub use impulse::Impulses;
#[doc(hidden)]
pub use lock::locked;
pub use session::Session;
#[doc(hidden)]
pub use tracker::{PacketReader, pose_packet};
#[doc(hidden)]
pub use worker::{Redesign, RedesignCause};
