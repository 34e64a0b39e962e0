//! Where each response of a SOFA file was measured from, as the listener saw it.
//!
//! Some files move the source around a fixed listener, and some turn the listener before a fixed
//! source. Both come to the same thing once the source is given in the listener's coordinates.

use super::variables::Coordinates::{self, Cartesian, Spherical};
use super::variables::{SofaFile, missing};
use crate::files::cause::{Cause, reject};
use crate::files::limits::MAX_DIRECTIONS;
use crate::geometry::{Point, direction_of, point_at};

/// How many emitters the file lists, or 1 if it has no readable list.
pub(super) fn emitter_count(file: &SofaFile) -> usize {
    match read_points(file, "EmitterPosition", Cartesian) {
        Ok(Some(emitters)) => emitters.len(),
        _ => 1,
    }
}

/// Where each emitter is from the center of the head: those of the first measurement, then those
/// of the second, and so on.
pub(super) fn sources(
    file: &SofaFile,
    measurements: usize,
    emitters: usize,
) -> Result<Vec<Point>, Cause> {
    let sources = Positions::read(file, "SourcePosition", Spherical, measurements)?
        .ok_or_else(|| missing("SourcePosition"))?;
    let listeners = Positions::read(file, "ListenerPosition", Cartesian, measurements)?
        .unwrap_or(Positions::Fixed(Point::zeros()));
    let views = Positions::read(file, "ListenerView", Cartesian, measurements)?
        .unwrap_or(Positions::Fixed(Point::x()));
    let emitter_offsets = if emitters > 1 {
        Positions::read(file, "EmitterPosition", Cartesian, emitters)?
            .ok_or_else(|| missing("EmitterPosition"))?
    } else {
        Positions::Fixed(Point::zeros())
    };

    let mut seen = Vec::with_capacity(measurements * emitters);
    for measurement in 0..measurements {
        for emitter in 0..emitters {
            let in_the_room = sources.get(measurement) + emitter_offsets.get(emitter);
            let offset = in_the_room - listeners.get(measurement);
            seen.push(in_head_coordinates(offset, views.get(measurement)));
        }
    }
    Ok(seen)
}

/// Converts an offset in the room to the axes of an upright head that looks along `view`.
fn in_head_coordinates(offset: Point, view: Point) -> Point {
    let ahead = direction_of(view).unwrap_or(Point::x());
    let left = direction_of(Point::z().cross(&ahead)).unwrap_or(Point::y());
    let up = ahead.cross(&left);
    Point::new(offset.dot(&ahead), offset.dot(&left), offset.dot(&up))
}

/// A file gives a position once, or once for each measurement or emitter.
enum Positions {
    Fixed(Point),
    Varying(Vec<Point>),
}

impl Positions {
    /// Reads a variable that has one row or `count` rows. None if the file lacks it.
    fn read(
        file: &SofaFile,
        name: &str,
        usual: Coordinates,
        count: usize,
    ) -> Result<Option<Self>, Cause> {
        let Some(points) = read_points(file, name, usual)? else {
            return Ok(None);
        };
        match points.len() {
            1 => Ok(Some(Self::Fixed(points[0]))),
            rows if rows == count => Ok(Some(Self::Varying(points))),
            rows => reject!("its {name} has {rows} rows for {count} responses"),
        }
    }

    fn get(&self, index: usize) -> Point {
        match self {
            Self::Fixed(point) => *point,
            Self::Varying(points) => points[index],
        }
    }
}

/// The rows of a variable as points. If it does not name its coordinates, they are the `usual`.
fn read_points(
    file: &SofaFile,
    name: &str,
    usual: Coordinates,
) -> Result<Option<Vec<Point>>, Cause> {
    let Some(variable) = file.optional(name)? else {
        return Ok(None);
    };
    // Emitters have a further axis, for the measurements. They are taken not to move, so only the
    // first value along it is read.
    let stride: usize = match variable.shape.as_slice() {
        [rows, 3, further_axes @ ..] if *rows <= MAX_DIRECTIONS => further_axes.iter().product(),
        shape => reject!(
            "its {name} has the shape {shape:?}, not up to {MAX_DIRECTIONS} rows of three \
             coordinates"
        ),
    };

    let mut points = Vec::new();
    for row in variable.values.chunks_exact(3 * stride) {
        let [first, second, third] = [row[0], row[stride], row[2 * stride]].map(f64::from);
        points.push(match variable.coordinates.unwrap_or(usual) {
            Spherical => point_at(first, second, third),
            Cartesian => Point::new(first, second, third),
        });
    }
    Ok(Some(points))
}
