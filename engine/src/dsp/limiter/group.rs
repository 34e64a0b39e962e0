//! Speakers that share a side gain, and which part of their sound it applies to.
//!
//! A pair's side signal is taken ahead of the aligners. Behind them, a centered sound is no longer
//! the same on both speakers if the listener sits nearer to one.

use std::ops::Range;

use fearless_simd::Simd;
use xtc_design::Channel;
use xtc_design::plan::Output;

use super::envelope::Envelope;
use crate::dsp::aligner::Aligner;
use crate::dsp::buffers::DelayLine;
use crate::dsp::kernels::Kernels;

pub(super) struct Group {
    /// The indices of its speakers.
    pub outputs: Range<usize>,
    pub envelope: Envelope,
    kind: Kind,
}

enum Kind {
    /// A left and a right speaker. The line holds `(left - right) / 2`, as the aligners got it.
    Pair(DelayLine),
    /// The hall's speakers. All of their sound counts as side, so that they never lower the center.
    Ambience,
}

impl Group {
    /// The groups among some outputs. A subwoofer is in none, since all of its sound is center.
    pub(super) fn all(
        rate: f64,
        block_frames: usize,
        outputs: &[Output],
        aligners: &[Aligner],
    ) -> Vec<Self> {
        let group = |outputs, kind| Self {
            outputs,
            envelope: Envelope::new(rate, block_frames),
            kind,
        };
        let mut groups = Vec::new();
        for (index, output) in outputs.iter().enumerate() {
            match output.channel {
                // The right speaker follows the left.
                Channel::FrontLeft | Channel::RearLeft | Channel::SideLeft => {
                    let past = aligners[index].reach() + block_frames;
                    let line = DelayLine::new(past, block_frames);
                    groups.push(group(index..index + 2, Kind::Pair(line)));
                }
                // These come last.
                Channel::Ambience => {
                    groups.push(group(index..outputs.len(), Kind::Ambience));
                    break;
                }
                _ => {}
            }
        }
        groups
    }

    pub(super) fn clear(&mut self) {
        self.envelope.clear();
        if let Kind::Pair(line) = &mut self.kind {
            line.clear();
        }
    }

    /// Keeps what [`Self::write_sides`] needs of the newest block. An idle limiter does only this.
    #[inline(always)]
    pub(super) fn record<S: Simd>(&mut self, kernels: Kernels<S>, aligners: &[Aligner]) {
        if let Kind::Pair(line) = &mut self.kind {
            let left = aligners[self.outputs.start].input();
            let right = aligners[self.outputs.start + 1].input();
            kernels.side_of(line.next_block(), left, right);
        }
    }

    /// Appends to `sides` each speaker's side part of the newest block (`age` 0), or of the one
    /// before it (`age` 1). Of that one, only the last `look_ahead` samples are sure to be right.
    pub(super) fn write_sides(
        &self,
        age: usize,
        aligners: &[Aligner],
        lines: &[DelayLine],
        sides: &mut [DelayLine],
        look_ahead: usize,
    ) {
        for output in self.outputs.clone() {
            let side = sides[output].next_block();
            match &self.kind {
                Kind::Pair(line) => {
                    aligners[output].repeat(age, line, side);
                    let is_right = output != self.outputs.start;
                    if is_right {
                        for sample in side {
                            *sample = -*sample;
                        }
                    }
                }
                Kind::Ambience if age == 0 => side.copy_from_slice(lines[output].delayed(0)),
                Kind::Ambience => {
                    let waiting = &lines[output].since(look_ahead)[..look_ahead];
                    let start = side.len() - look_ahead;
                    side[start..].copy_from_slice(waiting);
                }
            }
        }
    }
}
