//! Finds the frames that only repeat a picture, and tells when new pictures are few.
//!
//! In dim light a camera exposes each picture for longer. Some then send fewer frames, and others
//! keep their rate by sending each picture several times. Taken at its word, such a camera shows a
//! head that stops dead and leaps by turns.
//!
//! Compression or noise may keep a repeat from being exact. So a frame counts as a repeat if it has
//! changed only slightly, and far less than the picture before it had.

use crate::picture::Picture;

/// Pictures are compared by the mean brightness of squares with this side, which evens noise out.
const BLOCK_PIXELS: usize = 16;
/// This part of the squares, those that have changed most, is left out. A head covers more, and a
/// blinking light less.
const IGNORED_SHARE: f32 = 0.02;
/// Changes are in levels of brightness, of 255. A repeat changes by less than this,
const MAX_REPEAT_CHANGE: f32 = 2.5;
/// and by less than this part of the change before it.
const REPEAT_RATIO: f32 = 0.3;
/// No change counts as less, so that a scene in which nothing stirs has no repeats.
const LEAST_CHANGE: f32 = 0.1;
/// No camera exposes a picture for longer.
const MAX_EXPOSURE_SECONDS: f64 = 0.28;

/// A longer wait for a new picture is slow. Cameras step from 20 a second to 15.
const SLOW_SECONDS: f64 = 1.0 / 18.0;
/// The share of the time that goes by in slow waits is averaged over this long.
const AVERAGE_SECONDS: f64 = 2.0;
/// The shares at which the rate comes to count as low, and as good again.
const LOW_SHARE: f64 = 0.6;
const GOOD_SHARE: f64 = 0.15;

/// The latest frame that was no repeat.
struct NewPicture {
    blocks: Vec<f32>,
    /// From the one before it.
    change: f32,
    seconds: f64,
}

#[derive(Default)]
pub(crate) struct FrameRate {
    latest: Option<NewPicture>,
    slow_share: f64,
    is_low: bool,
}

impl FrameRate {
    /// Takes in a frame, and returns whether its picture is new.
    pub(crate) fn add(&mut self, picture: &Picture, seconds: f64) -> bool {
        let blocks = block_means(picture);
        let mut change = LEAST_CHANGE;
        if let Some(latest) = &self.latest {
            change = change.max(change_between(&latest.blocks, &blocks));
            let wait_seconds = seconds - latest.seconds;
            let is_slight = change < MAX_REPEAT_CHANGE.min(REPEAT_RATIO * latest.change);
            if is_slight && wait_seconds < MAX_EXPOSURE_SECONDS {
                return false;
            }
            self.note_wait(wait_seconds);
        }
        self.latest = Some(NewPicture {
            blocks,
            change,
            seconds,
        });
        true
    }

    /// Whether new pictures have been few for a while.
    pub(crate) fn is_low(&self) -> bool {
        self.is_low
    }

    fn note_wait(&mut self, seconds: f64) {
        let slowness = if seconds > SLOW_SECONDS { 1.0 } else { 0.0 };
        // One long stall is no sign of dim light.
        let weight = seconds.min(MAX_EXPOSURE_SECONDS) / AVERAGE_SECONDS;
        self.slow_share += weight * (slowness - self.slow_share);
        let threshold = if self.is_low { GOOD_SHARE } else { LOW_SHARE };
        self.is_low = self.slow_share > threshold;
    }
}

fn block_means(picture: &Picture) -> Vec<f32> {
    let width = picture.width();
    let mut means = Vec::new();
    for band in picture.pixels().chunks_exact(width * BLOCK_PIXELS) {
        let mut column_sums = vec![0u16; width];
        for row in band.chunks_exact(width) {
            for (sum, &pixel) in column_sums.iter_mut().zip(row) {
                *sum += u16::from(pixel);
            }
        }
        for columns in column_sums.chunks_exact(BLOCK_PIXELS) {
            let sum: u16 = columns.iter().sum();
            means.push(f32::from(sum) / BLOCK_PIXELS.pow(2) as f32);
        }
    }
    means
}

fn change_between(earlier: &[f32], later: &[f32]) -> f32 {
    if earlier.len() != later.len() || later.is_empty() {
        return f32::INFINITY;
    }
    let pairs = earlier.iter().zip(later);
    let mut changes: Vec<f32> = pairs.map(|(old, new)| (new - old).abs()).collect();
    let ignored = (IGNORED_SHARE * changes.len() as f32) as usize;
    let (_, greatest, _) = changes.select_nth_unstable_by(ignored, |a, b| b.total_cmp(a));
    *greatest
}

#[cfg(test)]
mod tests {
    use super::*;

    const WIDTH: usize = 320;
    const HEIGHT: usize = 240;

    /// A bright bar on a dark ground, with noise of up to `noise` levels.
    fn bar_at(left: usize, noise: u8, random: &mut fastrand::Rng) -> Picture {
        let pixel = |index: usize| {
            let is_bar = (left..left + 40).contains(&(index % WIDTH));
            let level = if is_bar { 100 } else { 40 };
            level + random.u8(..=noise)
        };
        Picture::new(WIDTH, HEIGHT, (0..WIDTH * HEIGHT).map(pixel).collect())
    }

    /// The numbers of the frames that are new, of 120 at 30 a second, and whether that is too few.
    fn new_frames(noise: u8, left_in: impl Fn(usize) -> usize) -> (Vec<usize>, bool) {
        let mut random = fastrand::Rng::with_seed(1);
        let mut rate = FrameRate::default();
        let is_new = |&frame: &usize| {
            let picture = bar_at(left_in(frame), noise, &mut random);
            rate.add(&picture, frame as f64 / 30.0)
        };
        ((0..120).filter(is_new).collect(), rate.is_low())
    }

    #[test]
    fn repeats_are_found_whether_or_not_they_are_exact() {
        for noise in [0, 16] {
            for copies in 2..=6 {
                let (mut frames, is_low) = new_frames(noise, |frame| frame / copies * copies * 2);
                // The first picture has no change to compare with.
                frames.retain(|&frame| frame >= copies);
                assert_eq!(frames, Vec::from_iter((copies..120).step_by(copies)));
                assert!(is_low);
            }
        }
    }

    #[test]
    fn a_still_or_moving_scene_at_the_full_rate_has_no_repeats() {
        for noise in [0, 16] {
            for speed in [0, 1, 2] {
                let found = new_frames(noise, |frame| frame * speed);
                assert_eq!(found, (Vec::from_iter(0..120), false));
            }
        }
    }

    #[test]
    fn a_scene_that_stops_dead_is_soon_believed() {
        let (frames, is_low) = new_frames(0, |frame| 2 * frame.min(30));
        assert!(frames.ends_with(&Vec::from_iter(40..120)) && !is_low);
    }
}
