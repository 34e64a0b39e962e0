//! Grayscale pictures. A position counts pixels from the middle of the top left pixel.

use glam::{DAffine2, DVec2};

/// A grayscale picture with one byte for each pixel, row by row from the top.
#[derive(Clone)]
pub struct Picture {
    width: usize,
    height: usize,
    pixels: Vec<u8>,
}

impl Picture {
    /// Both sides must be at least two pixels long.
    pub(crate) fn new(width: usize, height: usize, pixels: Vec<u8>) -> Self {
        assert!(width >= 2 && height >= 2);
        assert_eq!(pixels.len(), width * height);
        Self {
            width,
            height,
            pixels,
        }
    }

    /// The number of pixels in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// The rows, with nothing between them.
    pub fn pixels(&self) -> &[u8] {
        &self.pixels
    }

    /// The position of the bottom right pixel.
    pub(crate) fn last_pixel(&self) -> DVec2 {
        DVec2::new(self.width as f64, self.height as f64) - 1.0
    }

    /// The brightness between pixels, by bilinear interpolation. The edges go on forever.
    pub(crate) fn sample(&self, position: DVec2) -> f32 {
        let x = (position.x as f32).clamp(0.0, self.width as f32 - 1.0);
        let y = (position.y as f32).clamp(0.0, self.height as f32 - 1.0);
        let column = (x as u32).min(self.width as u32 - 2);
        let row = (y as u32).min(self.height as u32 - 2);
        let across = x - column as f32;
        let down = y - row as f32;

        let between = |index: usize| {
            let left = f32::from(self.pixels[index]);
            let right = f32::from(self.pixels[index + 1]);
            left + across * (right - left)
        };
        let top_left = row as usize * self.width + column as usize;
        let upper = between(top_left);
        let lower = between(top_left + self.width);
        upper + down * (lower - upper)
    }

    /// A new picture. `to_source` says where in this one each of its pixels lies.
    pub(crate) fn warped(&self, width: usize, height: usize, to_source: DAffine2) -> Self {
        let mut pixels = Vec::with_capacity(width * height);
        for row in 0..height {
            let mut position = to_source.transform_point2(DVec2::new(0.0, row as f64));
            for _ in 0..width {
                pixels.push((self.sample(position) + 0.5) as u8);
                position += to_source.matrix2.x_axis;
            }
        }
        Self::new(width, height, pixels)
    }

    pub(crate) fn mirror(&mut self) {
        for row in self.pixels.chunks_exact_mut(self.width) {
            row.reverse();
        }
    }

    /// Multiplies the pixels so that their mean is middle gray. dlib's trees compare differences
    /// of brightness with fixed thresholds, so they go astray in a dim picture.
    pub(crate) fn normalize_brightness(&mut self, of_part: &Picture) {
        const MIDDLE_GRAY: f32 = 128.0;
        let sum: u64 = of_part.pixels.iter().map(|&pixel| u64::from(pixel)).sum();
        let mean = sum as f32 / of_part.pixels.len() as f32;
        let gain = MIDDLE_GRAY / mean.max(1.0);
        for pixel in &mut self.pixels {
            *pixel = (f32::from(*pixel) * gain) as u8;
        }
    }

    /// Whether the picture is all one shade, as in the dark or behind a shutter.
    pub(crate) fn is_blank(&self) -> bool {
        const MIN_RANGE: u8 = 8;
        let darkest = self.pixels.iter().copied().fold(u8::MAX, u8::min);
        let brightest = self.pixels.iter().copied().fold(u8::MIN, u8::max);
        brightest - darkest < MIN_RANGE
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn samples_lie_between_pixels_and_the_edges_go_on() {
        let picture = Picture::new(2, 2, vec![0, 100, 40, 200]);
        assert_eq!(picture.sample(DVec2::new(0.25, 0.0)), 25.0);
        assert_eq!(picture.sample(DVec2::new(0.5, 0.5)), 85.0);
        assert_eq!(picture.sample(DVec2::new(1e30, 9.0)), 200.0);
        assert_eq!(picture.sample(DVec2::new(-3.0, 1.0)), 40.0);
        assert!(picture.sample(DVec2::NAN).is_nan());
    }
}
