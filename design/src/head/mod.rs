//! Heads: anything that gives both ears' response to a point in space.
//!
//! [`model`] says what a head must offer. Four are built in: [`kemar`], [`sphere`], [`shadow`] and
//! [`free_field`]. [`measured`] is a head from a file, and [`turned`] is one that xtc has measured.

mod coverage;
mod free_field;
mod kemar;
mod measured;
mod model;
mod neighbors;
mod shadow;
mod smoothing;
mod sphere;
mod take;
mod turned;

use std::sync::Arc;

use free_field::FreeField;
use kemar::Kemar;
pub(crate) use measured::Measured;
pub(crate) use model::Head;
use shadow::Shadow;
pub(crate) use sphere::Sphere;
pub use take::{EarTake, TAKE_RATE};
pub(crate) use turned::Turned;

use crate::files::Measurements;
use crate::settings::{Model, Settings};

/// The head that the settings ask for. It may cache responses, so it serves one grid only.
pub(crate) fn choose(settings: &Settings, file: Option<&Arc<Measurements>>) -> Box<dyn Head> {
    match file {
        Some(file) if file.is_own => return Box::new(Turned::new(file.clone(), settings)),
        Some(file) => return Box::new(Measured::new(file.clone(), settings)),
        None => {}
    }
    let radius = settings.head_radius;
    match settings.model {
        Model::Kemar => Box::new(Kemar { radius }),
        Model::Sphere => Box::new(Sphere {
            radius,
            ear_angle: settings.ear_angle,
        }),
        Model::Shadow => Box::new(Shadow { radius }),
        Model::FreeField => Box::new(FreeField { radius }),
    }
}
