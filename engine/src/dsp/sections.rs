//! Second-order filter sections in series, run eight samples at a time.
//!
//! Sample by sample, a recursive filter cannot use vectors, since each result waits for the last.
//! But the filter is linear, so its next eight outputs and its state after them are a fixed matrix
//! times its next eight inputs and its present state. Four sections have eight state variables,
//! which just fill a vector. Each group of four is therefore run as such a matrix, in 32 vector
//! products.

use std::f64::consts::SQRT_2;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8};
use xtc_design::plan::{Pass, Section};

use super::kernels::{CHUNK, Chunk, chunks_mut, load, with_kernels};

const STATES_PER_SECTION: usize = 2;
const SECTIONS_PER_GROUP: usize = CHUNK / STATES_PER_SECTION;
const NEGLIGIBLE_STATE: f32 = 1e-18;
const NEGLIGIBLE_COEFFICIENT: f64 = 1e-15;

pub(super) struct Sections {
    groups: Vec<Group>,
}

/// Up to four sections, as one matrix.
#[repr(C, align(64))]
struct Group {
    input_columns: [Column; CHUNK],
    state_columns: [Column; CHUNK],
    state: Chunk,
    /// With two sections or fewer, the last four state columns are zero and can be skipped.
    is_half_empty: bool,
}

/// What one input or state variable adds to the results, when its value is 1.
struct Column {
    outputs: Chunk,
    next_state: Chunk,
}

/// A weighted sum of columns, in registers.
struct Sum<S: Simd> {
    outputs: f32x8<S>,
    next_state: f32x8<S>,
}

impl Sections {
    pub(super) fn new(sections: &[Section]) -> Self {
        let groups = sections.chunks(SECTIONS_PER_GROUP).map(Group::new);
        Self {
            groups: groups.collect(),
        }
    }

    /// Filters `samples` in place.
    pub(super) fn run(&mut self, samples: &mut [f32]) {
        for group in &mut self.groups {
            if group.state == [0.0; CHUNK] && is_silent(samples) {
                continue;
            }
            dispatch!(Level::new(), simd => group.run(simd, samples));
            flush_to_zero(&mut group.state);
        }
    }

    pub(super) fn clear(&mut self) {
        for group in &mut self.groups {
            group.state.fill(0.0);
        }
    }
}

fn is_silent(samples: &[f32]) -> bool {
    with_kernels!(samples.len(), kernels => !kernels.exceeds(samples, 0.0))
}

impl Group {
    fn new(sections: &[Section]) -> Self {
        Self {
            input_columns: std::array::from_fn(|index| Column::of_input(sections, index)),
            state_columns: std::array::from_fn(|index| Column::of_state(sections, index)),
            state: [0.0; CHUNK],
            is_half_empty: sections.len() <= SECTIONS_PER_GROUP / 2,
        }
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, samples: &mut [f32]) {
        if self.is_half_empty {
            self.run_with_states::<S, { CHUNK / 2 }>(simd, samples);
        } else {
            self.run_with_states::<S, CHUNK>(simd, samples);
        }
    }

    #[inline(always)]
    fn run_with_states<S: Simd, const STATES: usize>(&mut self, simd: S, samples: &mut [f32]) {
        for chunk in chunks_mut(samples) {
            // Even and odd columns are summed apart, and the state's columns come last. Both
            // shorten the wait for the state that the last chunk left.
            let mut even = Sum::zero(simd);
            let mut odd = Sum::zero(simd);
            for pair in 0..CHUNK / 2 {
                let index = 2 * pair;
                even.add(simd, &self.input_columns[index], chunk[index]);
                odd.add(simd, &self.input_columns[index + 1], chunk[index + 1]);
            }
            for pair in 0..STATES / 2 {
                let index = 2 * pair;
                even.add(simd, &self.state_columns[index], self.state[index]);
                odd.add(simd, &self.state_columns[index + 1], self.state[index + 1]);
            }
            (even.outputs + odd.outputs).store_array(chunk);
            (even.next_state + odd.next_state).store_array(&mut self.state);
        }
    }
}

impl<S: Simd> Sum<S> {
    #[inline(always)]
    fn zero(simd: S) -> Self {
        Self {
            outputs: f32x8::splat(simd, 0.0),
            next_state: f32x8::splat(simd, 0.0),
        }
    }

    #[inline(always)]
    fn add(&mut self, simd: S, column: &Column, value: f32) {
        self.outputs = load(simd, &column.outputs).mul_add(value, self.outputs);
        self.next_state = load(simd, &column.next_state).mul_add(value, self.next_state);
    }
}

impl Column {
    fn of_input(sections: &[Section], index: usize) -> Self {
        let mut inputs = [0.0; CHUNK];
        inputs[index] = 1.0;
        Self::measure(sections, inputs, [0.0; CHUNK])
    }

    fn of_state(sections: &[Section], index: usize) -> Self {
        let mut state = [0.0; CHUNK];
        if index < STATES_PER_SECTION * sections.len() {
            state[index] = 1.0;
        }
        Self::measure(sections, [0.0; CHUNK], state)
    }

    /// Runs the scalar filter over one chunk.
    fn measure(sections: &[Section], inputs: [f64; CHUNK], mut state: [f64; CHUNK]) -> Self {
        let outputs = inputs.map(|input| filter_sample(sections, &mut state, input));
        Self {
            outputs: outputs.map(to_coefficient),
            next_state: state.map(to_coefficient),
        }
    }
}

fn to_coefficient(value: f64) -> f32 {
    if value.abs() < NEGLIGIBLE_COEFFICIENT {
        0.0
    } else {
        value as f32
    }
}

/// Zeroes what is left of a recursive filter's state, before it decays into slow subnormal numbers.
#[inline(always)]
pub(super) fn flush_to_zero(state: &mut [f32]) {
    for value in state {
        // Storing every value, changed or not, lets the compiler use vectors.
        let is_negligible = value.abs() < NEGLIGIBLE_STATE;
        *value = if is_negligible { 0.0 } else { *value };
    }
}

/// The scalar filter. Each section is a state-variable filter, whose state stays well scaled at any
/// corner frequency.
fn filter_sample(sections: &[Section], states: &mut [f64], mut sample: f64) -> f64 {
    let (states, _) = states.as_chunks_mut::<STATES_PER_SECTION>();
    for (&Section { pass, corner }, [band_state, low_state]) in sections.iter().zip(states) {
        let damping = SQRT_2 + corner;
        let high = (sample - damping * *band_state - *low_state) / (1.0 + corner * damping);
        let band = corner * high + *band_state;
        let low = corner * band + *low_state;
        *band_state = band + corner * high;
        *low_state = low + corner * band;
        sample = match pass {
            Pass::Low => low,
            Pass::High => high,
            Pass::All => low + high - SQRT_2 * band,
        };
    }
    sample
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vectors_match_the_scalar_filter() {
        // Five sections make one full group and one that is half empty.
        let sections = [
            (Pass::High, 0.002),
            (Pass::Low, 0.6),
            (Pass::All, 0.02),
            (Pass::Low, 9.0),
            (Pass::High, 0.1),
        ];
        let sections = sections.map(|(pass, corner)| Section { pass, corner });
        let mut random = fastrand::Rng::with_seed(3);
        let input: Vec<f32> = (0..4096).map(|_| random.f32() - 0.5).collect();

        let mut filter = Sections::new(&sections);
        let mut output = input.clone();
        for block in output.chunks_mut(32) {
            filter.run(block);
        }

        let mut states = [0.0; 5 * STATES_PER_SECTION];
        for (input, output) in input.into_iter().zip(output) {
            let expected = filter_sample(&sections, &mut states, input.into());
            assert!((expected - f64::from(output)).abs() < 2e-6);
        }
    }
}
