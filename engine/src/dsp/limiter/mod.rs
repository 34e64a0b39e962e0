//! A look-ahead limiter that turns the side signal down before it touches the center.
//!
//! A canceller boosts the side signal, so that is what overloads. Each output is therefore taken as
//! the sum of a center part and a side part, and is played as
//!
//! `center gain · (center + side gain · side)`
//!
//! All outputs share the center gain, which stays at 1 unless a center part alone is over the
//! threshold. Each [`Group`] of speakers has its own side gain, which makes its side parts fit in
//! the room that is left. An [`Envelope`] makes each gain move smoothly.

mod envelope;
mod group;

use fearless_simd::Simd;
use xtc_design::plan::Output;

use self::envelope::Envelope;
use self::group::Group;
use super::aligner::Aligner;
use super::buffers::{Aligned, DelayLine};
use super::kernels::{CHUNK, Kernels, chunks, chunks_mut, greater, lesser, with_kernels};

/// -1 dBFS.
const THRESHOLD: f32 = 0.891_250_9;
/// A center that overloads is turned down further than it needs, to leave the side up to this many
/// times its own excess. Otherwise every peak of the center would make the sound mono.
const SIDE_ROOM_PER_EXCESS: f32 = 2.0;
/// An output may be over the threshold by this ratio, so that rounding never turns the side down.
const ROUNDING_TOLERANCE: f32 = 1.0 + 2e-6;

pub(super) struct Limiter {
    /// When this is turned off, a reduction that is under way is still released smoothly.
    pub enabled: bool,
    /// Without it the center and the side go down together, which keeps plain stereo's image.
    pub spares_center: bool,
    /// Nothing is being turned down, so a block under the threshold needs no work.
    is_idle: bool,
    center: Envelope,
    /// The front speakers come first.
    groups: Vec<Group>,
    /// The side part of each output. They are not kept up while the limiter is idle.
    sides: Vec<DelayLine>,
    /// For each frame of a block: first its ceiling, and then its gain.
    center_gains: Aligned,
    /// The same for the side, of one group at a time.
    side_gains: Aligned,
}

impl Limiter {
    /// There is an aligner for each output.
    pub(super) fn new(
        rate: f64,
        block_frames: usize,
        outputs: &[Output],
        aligners: &[Aligner],
    ) -> Self {
        let center = Envelope::new(rate, block_frames);
        let look_ahead = center.look_ahead_chunks() * CHUNK;
        let side_line = |_| DelayLine::new(look_ahead, block_frames);
        Self {
            enabled: true,
            spares_center: true,
            is_idle: true,
            center,
            groups: Group::all(rate, block_frames, outputs, aligners),
            sides: outputs.iter().map(side_line).collect(),
            center_gains: Aligned::new(block_frames),
            side_gains: Aligned::new(block_frames),
        }
    }

    /// In frames.
    #[inline]
    pub(super) fn look_ahead(&self) -> usize {
        self.center.look_ahead_chunks() * CHUNK
    }

    /// The present gain of a centered sound.
    pub(super) fn center_gain(&self) -> f32 {
        self.center.gain()
    }

    /// The present gain of the front speakers' side signal, with the center gain in it.
    pub(super) fn side_gain(&self) -> f32 {
        self.center.gain() * self.groups[0].envelope.gain()
    }

    pub(super) fn clear(&mut self) {
        self.center.clear();
        for group in &mut self.groups {
            group.clear();
        }
        self.is_idle = true;
    }

    /// Looks at each line's newest block, which its aligner has just written, and turns down the
    /// block that starts a look-ahead earlier.
    #[inline(always)]
    pub(super) fn run<S: Simd>(
        &mut self,
        kernels: Kernels<S>,
        aligners: &[Aligner],
        lines: &mut [DelayLine],
    ) {
        for group in &mut self.groups {
            group.record(kernels, aligners);
        }
        if !self.is_idle || (self.enabled && is_loud(kernels, lines)) {
            self.limit(aligners, lines);
        }
    }

    fn limit(&mut self, aligners: &[Aligner], lines: &mut [DelayLine]) {
        self.split(aligners, lines);
        let lowers_center = self.find_center_gains(lines);
        self.limit_sides(lines);
        if lowers_center {
            let look_ahead = self.look_ahead();
            with_kernels!(self.center_gains.len(), kernels => {
                for line in lines {
                    kernels.multiply(line.with_past(look_ahead), &self.center_gains);
                }
            });
        }

        let sides_released = self.groups.iter().all(|group| group.envelope.is_released());
        self.is_idle = sides_released && self.center.is_released();
    }

    /// Brings the side parts up to date, over the look-ahead and the newest block.
    fn split(&mut self, aligners: &[Aligner], lines: &[DelayLine]) {
        let look_ahead = self.look_ahead();
        for group in &self.groups {
            if self.is_idle {
                group.write_sides(1, aligners, lines, &mut self.sides, look_ahead);
            }
            group.write_sides(0, aligners, lines, &mut self.sides, look_ahead);
        }
        if self.is_idle {
            for (line, side) in lines.iter().zip(&mut self.sides) {
                let waiting = &line.since(look_ahead)[..look_ahead];
                bound_centers(waiting, side.with_past(look_ahead));
            }
        }
    }

    /// Fills `center_gains`, or returns false if they are all 1.
    fn find_center_gains(&mut self, lines: &[DelayLine]) -> bool {
        // With no load counted as less than the threshold, no ceiling is above 1.
        let loads = &mut self.center_gains;
        loads.fill(THRESHOLD);
        if self.enabled {
            for (line, side) in lines.iter().zip(&self.sides) {
                raise_loads(loads, line.delayed(0), side.delayed(0), self.spares_center);
            }
        }
        for load in loads.iter_mut() {
            *load = THRESHOLD / *load;
        }
        self.center.run(&mut self.center_gains)
    }

    fn limit_sides(&mut self, lines: &mut [DelayLine]) {
        let look_ahead = self.look_ahead();
        let gains = &mut self.side_gains;
        for group in &mut self.groups {
            let lines = &mut lines[group.outputs.clone()];
            let sides = &self.sides[group.outputs.clone()];
            gains.fill(1.0);
            if self.enabled {
                for (line, side) in lines.iter().zip(sides) {
                    let center_gains = self.center.bounds();
                    lower_side_ceilings(gains, line.delayed(0), side.delayed(0), center_gains);
                }
            }
            if group.envelope.run(gains) {
                for (line, side) in lines.iter_mut().zip(sides) {
                    scale_side(line.with_past(look_ahead), side.delayed(look_ahead), gains);
                }
            }
        }
    }
}

/// Whether any line's newest block is over the threshold.
#[inline(always)]
fn is_loud<S: Simd>(kernels: Kernels<S>, lines: &[DelayLine]) -> bool {
    let mut is_loud = false;
    for line in lines {
        is_loud |= kernels.exceeds(line.delayed(0), THRESHOLD);
    }
    is_loud
}

/// Counts as side whatever of a center part is over both the threshold and the whole sample.
///
/// This is for samples that came in while the limiter was idle, for which it is too late to lower
/// the center gain. With unequal delays, less side could otherwise make one of them overload.
fn bound_centers(samples: &[f32], sides: &mut [f32]) {
    for (&sample, side) in samples.iter().zip(sides) {
        let limit = greater(THRESHOLD, sample.abs());
        let center = lesser(greater(sample - *side, -limit), limit);
        *side = sample - center;
    }
}

/// Raises each frame's load to the level that the center gain must bring down to the threshold.
fn raise_loads(loads: &mut [f32], samples: &[f32], sides: &[f32], spares_center: bool) {
    for ((load, &sample), &side) in loads.iter_mut().zip(samples).zip(sides) {
        let center = (sample - side).abs();
        let mut whole = sample.abs();
        if spares_center {
            whole = lesser(whole, center + SIDE_ROOM_PER_EXCESS * (center - THRESHOLD));
        }
        *load = greater(*load, greater(center, whole));
    }
}

/// Lowers each frame's ceiling to the side gain with which its sample just fits. `center_gains` has
/// a value for each chunk.
fn lower_side_ceilings(ceilings: &mut [f32], samples: &[f32], sides: &[f32], center_gains: &[f32]) {
    let parts = chunks(samples).iter().zip(chunks(sides));
    let ceilings = chunks_mut(ceilings).iter_mut().zip(center_gains);
    for ((ceilings, &center_gain), (samples, sides)) in ceilings.zip(parts) {
        let limit = THRESHOLD * ROUNDING_TOLERANCE / greater(center_gain, f32::MIN_POSITIVE);
        for ((ceiling, &sample), &side) in ceilings.iter_mut().zip(samples).zip(sides) {
            // A center of the other sign leaves the side more room.
            let room = limit - (sample - side) * 1f32.copysign(side);
            *ceiling = lesser(*ceiling, room / side.abs());
        }
    }
}

/// Multiplies the side part of as many samples as there are gains.
fn scale_side(samples: &mut [f32], sides: &[f32], gains: &[f32]) {
    for ((sample, side), gain) in samples.iter_mut().zip(sides).zip(gains) {
        let center = *sample - side;
        *sample = center + gain * side;
    }
}
