//! Second-order sections in series, eight samples at a time.
//!
//! Sample by sample, each result waits for the last. But eight outputs and the next state are a fixed linear map of
//! eight inputs and the present state, and four sections have eight states: so a step is 32 vector products.

use std::f64::consts::SQRT_2;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8};
use xtc_design::plan::{Pass, Section};

use super::kernels::{Eight, eights_mut, load, peak};

/// A state this small is set to zero, before it decays into slow subnormal numbers.
pub(super) const NEGLIGIBLE: f32 = 1e-18;

pub(super) struct Sections(Vec<Four>);

#[repr(align(64))]
struct Four {
    /// What each input, and then each state, adds to the outputs and to the next state.
    columns: [[Eight; 2]; 16],
    state: Eight,
    half_empty: bool,
}

impl Sections {
    pub(super) fn new(sections: &[Section]) -> Self {
        Self(sections.chunks(4).map(Four::new).collect())
    }

    pub(super) fn run(&mut self, samples: &mut [f32]) {
        for four in &mut self.0 {
            if four.state == [0.0; 8] && peak(samples) == 0.0 {
                continue;
            }
            dispatch!(Level::new(), simd => if four.half_empty { four.run::<_, 4>(simd, samples) } else { four.run::<_, 8>(simd, samples) });
            four.state
                .iter_mut()
                .filter(|state| state.abs() < NEGLIGIBLE)
                .for_each(|state| *state = 0.0);
        }
    }

    pub(super) fn clear(&mut self) {
        self.0.iter_mut().for_each(|four| four.state.fill(0.0));
    }
}

impl Four {
    fn new(sections: &[Section]) -> Self {
        let column = |unit: usize| {
            let mut state: [f64; 8] =
                std::array::from_fn(|at| f64::from(at + 8 == unit && at < 2 * sections.len()));
            let outputs: [f64; 8] =
                std::array::from_fn(|at| reference(sections, &mut state, f64::from(at == unit)));
            [outputs, state].map(|values| {
                values.map(|value| {
                    if value.abs() < 1e-15 {
                        0.0
                    } else {
                        value as f32
                    }
                })
            })
        };
        Self {
            columns: std::array::from_fn(column),
            state: [0.0; 8],
            half_empty: sections.len() <= 2,
        }
    }

    #[inline(always)]
    fn run<S: Simd, const STATES: usize>(&mut self, simd: S, samples: &mut [f32]) {
        for eight in eights_mut(samples) {
            // Two sums of each, and the state's terms last, to keep the wait for the last step short.
            let mut sums = [[f32x8::splat(simd, 0.0); 2]; 2];
            for at in 0..8 + STATES {
                let ([output, state], value) = (
                    &mut sums[at % 2],
                    if at < 8 {
                        eight[at]
                    } else {
                        self.state[at - 8]
                    },
                );
                *output = load(simd, &self.columns[at][0]).mul_add(value, *output);
                *state = load(simd, &self.columns[at][1]).mul_add(value, *state);
            }
            (sums[0][0] + sums[1][0]).store_array(eight);
            (sums[0][1] + sums[1][1]).store_array(&mut self.state);
        }
    }
}

/// One sample through state-variable filters, whose states stay well scaled at any corner.
fn reference(sections: &[Section], states: &mut [f64], mut sample: f64) -> f64 {
    for (&Section { pass, corner }, state) in sections.iter().zip(states.chunks_exact_mut(2)) {
        let high =
            (sample - (SQRT_2 + corner) * state[0] - state[1]) / (1.0 + corner * (SQRT_2 + corner));
        let band = corner * high + state[0];
        let low = corner * band + state[1];
        (state[0], state[1]) = (band + corner * high, low + corner * band);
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
        let (mut output, mut filter, mut states) =
            (input.clone(), Sections::new(&sections), [0.0; 10]);
        output.chunks_mut(32).for_each(|block| filter.run(block));
        for (input, output) in input.into_iter().zip(output) {
            assert!(
                (reference(&sections, &mut states, input.into()) - f64::from(output)).abs() < 2e-6
            );
        }
    }
}
