//! Where each response of a SOFA file was measured from, as the listener saw it.
//!
//! Some files move the source around a fixed listener, and some turn the listener before a fixed
//! source. Both come to the same thing once the source is given in the listener's coordinates.
//! Emitters are placed in the source's own coordinates.

use nalgebra::Matrix3;

use super::data::Layout;
use super::points::{Coordinates, Rows};
use super::variables::{SofaFile, missing};
use crate::files::cause::{Cause, reject};
use crate::geometry::{Point, direction_of};

/// Straight up in Cartesian coordinates. Files leave it so even beside a spherical view.
const UPRIGHT: [f64; 3] = [0.0, 0.0, 1.0];

pub(super) struct Positions {
    source: Body,
    listener: Body,
    emitters: Option<Emitters>,
}

impl Positions {
    pub(super) fn read(file: &SofaFile, layout: &Layout) -> Result<Self, Cause> {
        let source = Body::read(file, "Source", Coordinates::SPHERICAL, layout)?;
        let emitters = Emitters::read(file, layout)?;
        if source.position.is_none() && emitters.is_none() {
            return Err(missing("SourcePosition"));
        }
        Ok(Self {
            source,
            listener: Body::read(file, "Listener", Coordinates::CARTESIAN, layout)?,
            emitters,
        })
    }

    /// Where an emitter was from the center of the head.
    pub(super) fn source(&self, measurement: usize, emitter: usize) -> Point {
        let mut in_the_room = self.source.position(measurement);
        if let Some(emitters) = &self.emitters {
            in_the_room += self.source.axes(measurement) * emitters.get(measurement, emitter);
        }
        let offset = in_the_room - self.listener.position(measurement);
        self.listener.axes(measurement).transpose() * offset
    }
}

/// A variable that has one row, or one for each measurement.
struct Track {
    rows: Rows,
    coordinates: Coordinates,
}

impl Track {
    fn read(
        file: &SofaFile,
        name: &str,
        usual: Coordinates,
        layout: &Layout,
    ) -> Result<Option<Self>, Cause> {
        let Some(rows) = Rows::read(file, name)? else {
            return Ok(None);
        };
        let count = rows.count;
        let measurements = layout.measurements;
        if count != 1 && count != measurements {
            reject!("its {name} has {count} rows for {measurements} responses");
        }
        let coordinates = Coordinates::of(file, name, usual);
        Ok(Some(Self { rows, coordinates }))
    }

    fn row(&self, measurement: usize) -> [f64; 3] {
        self.rows.get(measurement, 0)
    }

    fn direction(&self, measurement: usize) -> Option<Point> {
        direction_of(self.coordinates.direction(self.row(measurement)))
    }
}

/// The source or the listener. Unless the file says otherwise, it stands upright at the origin
/// and looks along x.
struct Body {
    position: Option<Track>,
    view: Option<Track>,
    up: Option<Track>,
}

impl Body {
    fn read(
        file: &SofaFile,
        name: &str,
        usual_for_position: Coordinates,
        layout: &Layout,
    ) -> Result<Self, Cause> {
        let read = |part, usual| Track::read(file, &format!("{name}{part}"), usual, layout);
        let view = read("View", Coordinates::CARTESIAN)?;
        // The standard gives the up vector the coordinates of the view.
        let usual_for_up = match &view {
            Some(view) => view.coordinates,
            None => Coordinates::CARTESIAN,
        };
        Ok(Self {
            position: read("Position", usual_for_position)?,
            up: read("Up", usual_for_up)?,
            view,
        })
    }

    fn position(&self, measurement: usize) -> Point {
        match &self.position {
            Some(track) => track.coordinates.point(track.row(measurement)),
            None => Point::zeros(),
        }
    }

    /// Its own directions ahead, left and up, as columns.
    fn axes(&self, measurement: usize) -> Matrix3<f64> {
        let stated = |track: Option<&Track>| track?.direction(measurement);
        let ahead = stated(self.view.as_ref()).unwrap_or(Point::x());
        let tilted_up = self.up.as_ref().filter(|up| up.row(measurement) != UPRIGHT);
        let left_of = |up: Point| direction_of(up.cross(&ahead));
        let left = stated(tilted_up)
            .and_then(left_of)
            .or(left_of(Point::z()))
            .unwrap_or(Point::y());
        Matrix3::from_columns(&[ahead, left, ahead.cross(&left)])
    }
}

/// `EmitterPosition`.
struct Emitters {
    rows: Rows,
    coordinates: Coordinates,
    /// Some files with one emitter give it a row for each measurement.
    has_row_per_measurement: bool,
}

impl Emitters {
    fn read(file: &SofaFile, layout: &Layout) -> Result<Option<Self>, Cause> {
        const NAME: &str = "EmitterPosition";
        let Some(rows) = Rows::read(file, NAME)? else {
            return Ok(None);
        };
        let has_row_per_measurement = rows.count != layout.emitters;
        if has_row_per_measurement && rows.count != layout.measurements {
            // The emitters sounded together, so only the source's own position tells anything.
            return Ok(None);
        }
        let depth = rows.depth;
        let measurements = layout.measurements;
        if depth != 1 && depth != measurements {
            reject!("its {NAME} is given {depth} times for {measurements} measurements");
        }
        Ok(Some(Self {
            rows,
            coordinates: Coordinates::of(file, NAME, Coordinates::CARTESIAN),
            has_row_per_measurement,
        }))
    }

    fn get(&self, measurement: usize, emitter: usize) -> Point {
        let row = if self.has_row_per_measurement {
            measurement
        } else {
            emitter
        };
        self.coordinates.point(self.rows.get(row, measurement))
    }
}
