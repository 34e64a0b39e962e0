//! SOFA files made for a test.

use std::collections::BTreeMap;
use std::path::Path;

use hdf5_pure::{AttrValue, FileBuilder};

use crate::ears::Head;
use crate::signal::Sound;

/// Meters from which MIT's KEMAR was measured.
pub const RING_RADIUS: f64 = 1.4;

struct Variable {
    shape: Vec<u64>,
    values: Vec<f64>,
    attributes: BTreeMap<&'static str, &'static str>,
}

/// The variables of a file, by name.
#[derive(Default)]
pub struct Sofa(BTreeMap<&'static str, Variable>);

/// The azimuths of a level ring.
pub fn azimuths(step_degrees: usize) -> Vec<f64> {
    (0..360).step_by(step_degrees).map(f64::from).collect()
}

impl Sofa {
    /// A head's level ring, as impulse responses.
    pub fn ring(head: &Head, step_degrees: usize) -> Self {
        Self::ring_of(head.rate, step_degrees, |azimuth| head.ears(azimuth))
    }

    /// A level ring with the two responses that `ears` gives for each azimuth.
    pub fn ring_of(rate: u32, step_degrees: usize, ears: impl Fn(f64) -> Sound) -> Self {
        let azimuths = azimuths(step_degrees);
        let mut taps = Vec::new();
        let mut positions = Vec::new();
        for &azimuth in &azimuths {
            taps.extend(ears(azimuth).concat().into_iter().map(f64::from));
            positions.extend([azimuth, 0.0, RING_RADIUS]);
        }
        let rows = azimuths.len();
        let mut sofa = Self::default();
        sofa.set("Data.IR", &[rows, 2, taps.len() / 2 / rows], taps);
        sofa.set("Data.SamplingRate", &[1], vec![rate.into()]);
        sofa.set_spherical("SourcePosition", &[rows, 3], positions);
        sofa
    }

    /// Adds a variable, or replaces the one of that name.
    pub fn set(&mut self, name: &'static str, shape: &[usize], values: Vec<f64>) {
        let variable = Variable {
            shape: shape.iter().map(|&size| size as u64).collect(),
            values,
            attributes: BTreeMap::new(),
        };
        self.0.insert(name, variable);
    }

    pub fn set_spherical(&mut self, name: &'static str, shape: &[usize], values: Vec<f64>) {
        self.set(name, shape, values);
        self.set_attribute(name, "Type", "spherical");
    }

    pub fn set_cartesian(&mut self, name: &'static str, shape: &[usize], values: Vec<f64>) {
        self.set(name, shape, values);
        self.set_attribute(name, "Type", "cartesian");
    }

    pub fn set_attribute(&mut self, variable: &str, name: &'static str, text: &'static str) {
        let variable = self.0.get_mut(variable).unwrap();
        variable.attributes.insert(name, text);
    }

    /// Takes a variable out, and returns its values.
    pub fn remove(&mut self, name: &str) -> Vec<f64> {
        self.0.remove(name).unwrap().values
    }

    pub fn write(&self, path: &Path) {
        let mut builder = FileBuilder::new();
        for (name, variable) in &self.0 {
            let dataset = builder
                .create_dataset(name)
                .with_f64_data(&variable.values)
                .with_shape(&variable.shape);
            for (name, &text) in &variable.attributes {
                dataset.set_attr(name, AttrValue::String(text.into()));
            }
        }
        builder.write(path).unwrap();
    }
}
