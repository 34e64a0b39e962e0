//! Heads: anything that gives both ears' response to a point in space.
//!
//! [`model`] says what a head must offer. Four are built in: [`kemar`], [`sphere`], [`shadow`] and
//! [`free_field`]. [`measured`] is a head from a file.

mod coverage;
mod free_field;
mod kemar;
mod measured;
mod model;
mod neighbors;
mod shadow;
mod smoothing;
mod sphere;

use std::sync::Arc;

use free_field::FreeField;
use kemar::Kemar;
pub(crate) use measured::Measured;
pub(crate) use model::Head;
use shadow::Shadow;
pub(crate) use sphere::Sphere;

use crate::files::Measurements;
use crate::settings::{Model, Settings};

/// The head that the settings ask for. It may cache responses, so it serves one grid only.
pub(crate) fn choose(settings: &Settings, file: Option<&Arc<Measurements>>) -> Box<dyn Head> {
    if let Some(file) = file {
        return Box::new(Measured::new(file.clone(), settings));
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
