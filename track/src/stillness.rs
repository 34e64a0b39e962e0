//! Tells when a frame need not be examined, since the listener sits still and the face is where it
//! was.
//!
//! Summing the face's columns and its rows gives two profiles, in which the noise has evened out.
//! A small shift `s` changes a profile by `-s` times its slope, so least squares give `s` for a
//! hundredth of what a fit of the head costs.

use std::ops::Range;

use crate::face::Estimate;
use crate::picture::Picture;
use crate::rest::Rest;

/// A slow change, such as leaning back, is still seen this often.
const MAX_SKIP_SECONDS: f64 = 0.21;
/// About 0.3 mm at a desk.
const MAX_SHIFT_PIXELS: f32 = 0.25;
/// In levels of brightness, of 255. Beyond it something else has happened, such as a passing hand.
const MAX_CHANGE: f32 = 1.5;

#[derive(Default)]
pub(crate) struct Stillness {
    rest: Rest,
    /// The last face that was examined, while the listener is at rest.
    reference: Option<Reference>,
    last_frame_seconds: f64,
}

struct Reference {
    seconds: f64,
    columns: Range<usize>,
    rows: Range<usize>,
    picture_size: [usize; 2],
    profiles: [Vec<f32>; 2],
}

impl Stillness {
    /// Takes in a new picture, and returns whether it needs no examining.
    pub(crate) fn may_skip(&mut self, picture: &Picture, seconds: f64) -> bool {
        let next_seconds = 2.0 * seconds - self.last_frame_seconds;
        self.last_frame_seconds = seconds;
        self.reference.as_ref().is_some_and(|reference| {
            next_seconds - reference.seconds <= MAX_SKIP_SECONDS && reference.matches(picture)
        })
    }

    /// Takes in what was found in a picture.
    pub(crate) fn note(&mut self, picture: &Picture, estimate: Option<&Estimate>, seconds: f64) {
        let pose = estimate.map(|estimate| estimate.pose);
        let is_at_rest = self.rest.follow(pose, seconds);
        let marks = estimate
            .filter(|_| is_at_rest)
            .map(|it| it.marks.as_slice());
        self.reference = marks.and_then(|marks| Reference::of(picture, marks, seconds));
    }
}

impl Reference {
    /// None if too little of the face is in the picture.
    fn of(picture: &Picture, marks: &[[f64; 2]], seconds: f64) -> Option<Self> {
        const LEAST_PIXELS: usize = 16;
        let picture_size = [picture.width(), picture.height()];
        let [columns, rows] = [0, 1].map(|axis| {
            let places = marks.iter().map(|mark| mark[axis] as usize);
            let end = places.clone().max().unwrap_or(0).min(picture_size[axis]);
            places.min().unwrap_or(0)..end
        });
        (columns.len() >= LEAST_PIXELS && rows.len() >= LEAST_PIXELS).then(|| Self {
            seconds,
            profiles: profiles(picture, &columns, &rows),
            columns,
            rows,
            picture_size,
        })
    }

    fn matches(&self, picture: &Picture) -> bool {
        if [picture.width(), picture.height()] != self.picture_size {
            return false;
        }
        let present = profiles(picture, &self.columns, &self.rows);
        let mut pairs = self.profiles.iter().zip(&present);
        pairs.all(|(earlier, present)| is_unmoved(earlier, present))
    }
}

/// The mean brightness of each column and of each row.
fn profiles(picture: &Picture, columns: &Range<usize>, rows: &Range<usize>) -> [Vec<f32>; 2] {
    let mut column_sums = vec![0u32; columns.len()];
    let mut row_means = Vec::with_capacity(rows.len());
    for row in rows.clone() {
        let pixels = &picture.pixels()[row * picture.width()..][columns.clone()];
        for (sum, &pixel) in column_sums.iter_mut().zip(pixels) {
            *sum += u32::from(pixel);
        }
        let row_sum: u32 = pixels.iter().map(|&pixel| u32::from(pixel)).sum();
        row_means.push(row_sum as f32 / columns.len() as f32);
    }
    let column_means = column_sums
        .iter()
        .map(|&sum| sum as f32 / rows.len() as f32);
    [column_means.collect(), row_means]
}

fn is_unmoved(earlier: &[f32], present: &[f32]) -> bool {
    let mut slope_power = 0.0;
    let mut change_power = 0.0;
    let mut overlap = 0.0;
    for (around, now) in earlier.windows(3).zip(&present[1..]) {
        let slope = (around[2] - around[0]) / 2.0;
        let change = now - around[1];
        slope_power += slope * slope;
        change_power += change * change;
        overlap += slope * change;
    }
    let mean_change = (change_power / earlier.len() as f32).sqrt();
    overlap.abs() < MAX_SHIFT_PIXELS * slope_power && mean_change < MAX_CHANGE
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIDE: usize = 200;

    /// A pattern that is shifted by some pixels, with noise.
    fn face([right, down]: [f64; 2], random: &mut fastrand::Rng) -> Picture {
        let pixel = |index: usize| {
            let x = (index % SIDE) as f64 - right;
            let y = (index / SIDE) as f64 - down;
            (120.0 + 12.0 * (x / 6.0).sin() + 12.0 * (y / 7.0).sin()) as u8 + random.u8(..12)
        };
        Picture::new(SIDE, SIDE, (0..SIDE * SIDE).map(pixel).collect())
    }

    #[test]
    fn noise_is_no_move_and_half_a_pixel_is() {
        let mut random = fastrand::Rng::with_seed(4);
        let marks = [[40.0, 40.0], [160.0, 160.0]];
        let reference = Reference::of(&face([0.0; 2], &mut random), &marks, 0.0).unwrap();
        for (shift, is_still) in [
            ([0.0, 0.0], true),
            ([0.5, 0.0], false),
            ([0.0, -0.5], false),
        ] {
            for _ in 0..10 {
                assert_eq!(reference.matches(&face(shift, &mut random)), is_still);
            }
        }
        assert!(!reference.matches(&face([19.0, 0.0], &mut random)));
    }
}
