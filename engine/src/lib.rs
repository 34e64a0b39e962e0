//! The real-time side of xtc.
//!
//! Any thread writes [`Controls`]. A worker designs what they ask for, and the [`Engine`] crossfades to it.
//!
//! ```
//! use std::sync::Arc;
//! use xtc_design::{Filter, Settings, Stream};
//! use xtc_engine::{Controls, Session};
//!
//! let controls = Arc::new(Controls::new(&Settings::new(Filter::Xtc)));
//! let mut engine = Session::open(controls)?.engine(&Stream::stereo(48000), |warning| eprintln!("{warning}"))?;
//! let mut left = vec![0.0; 1000];
//! let mut done = 0;
//! while done < left.len() {
//!     let mut exchange = engine.exchange(left.len() - done);
//!     exchange.inputs().for_each(|input| input.fill(1.0));
//!     left[done..][..exchange.frames()].copy_from_slice(exchange.output(0));
//!     done += exchange.finish();
//! }
//! assert_eq!(left.iter().position(|&sample| sample > 0.5), Some(engine.latency()));
//! # Ok::<(), xtc_design::Error>(())
//! ```

mod controls;
mod dsp;
mod engine;
mod impulse;
mod session;
mod tracker;
mod worker;

pub use controls::Controls;
pub use engine::{Engine, Exchange};
pub use impulse::Impulses;
pub use session::Session;
#[doc(hidden)]
pub use tracker::parse_packet;
