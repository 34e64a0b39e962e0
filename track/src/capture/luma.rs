//! Takes the brightness out of a video frame.

use glam::{DAffine2, DVec2};
use gst_video::prelude::*;
use gst_video::{VideoFormat, VideoFrameRef, VideoInfo};

use crate::picture::Picture;

/// The formats with 8-bit luma that cameras and decoders give. These need no conversion.
const FORMATS: [VideoFormat; 10] = [
    VideoFormat::Gray8,
    VideoFormat::I420,
    VideoFormat::Yv12,
    VideoFormat::Nv12,
    VideoFormat::Nv21,
    VideoFormat::Y42b,
    VideoFormat::Y444,
    VideoFormat::Yuy2,
    VideoFormat::Yvyu,
    VideoFormat::Uyvy,
];
pub(super) const SIDE_PIXELS: std::ops::RangeInclusive<i32> = 32..=8192;
/// A picture is reduced by the whole factor that leaves its longer side at least this long.
const ENOUGH_PIXELS: usize = 640;

/// What [`picture`] can read.
pub(super) fn caps() -> gst::Caps {
    gst_video::VideoCapsBuilder::new()
        .format_list(FORMATS)
        .width_range(SIDE_PIXELS)
        .height_range(SIDE_PIXELS)
        .build()
}

/// None if the buffer does not hold what its caps say.
pub(super) fn picture(sample: &gst::Sample) -> Option<Picture> {
    let info = VideoInfo::from_caps(sample.caps()?).ok()?;
    let frame = VideoFrameRef::from_buffer_ref_readable(sample.buffer()?, &info).ok()?;
    let plane = frame.plane_data(0).ok()?;
    let luma = Luma {
        bytes: plane.get(frame.comp_poffset(0) as usize..)?,
        width: frame.width() as usize,
        height: frame.height() as usize,
        row_stride: usize::try_from(frame.comp_stride(0)).ok()?,
        pixel_stride: usize::try_from(frame.comp_pstride(0)).ok()?,
    };
    let aspect = f64::from(info.par().numer()) / f64::from(info.par().denom());
    Some(with_square_pixels(luma.reduced()?, aspect))
}

/// Where the luma lies in a frame.
struct Luma<'a> {
    bytes: &'a [u8],
    width: usize,
    height: usize,
    row_stride: usize,
    pixel_stride: usize,
}

impl Luma<'_> {
    fn row(&self, row: usize) -> Option<&[u8]> {
        let length = (self.width - 1) * self.pixel_stride + 1;
        self.bytes.get(row * self.row_stride..)?.get(..length)
    }

    /// Each pixel is the mean of a square of the frame's.
    fn reduced(&self) -> Option<Picture> {
        let factor = (self.width.max(self.height) / ENOUGH_PIXELS).max(1);
        let width = self.width / factor;
        let height = self.height / factor;
        let mut pixels = Vec::with_capacity(width * height);
        let mut column_sums = vec![0u16; self.width];
        for row in 0..height {
            if factor == 1 && self.pixel_stride == 1 {
                pixels.extend_from_slice(self.row(row)?);
                continue;
            }
            column_sums.fill(0);
            for source_row in row * factor..(row + 1) * factor {
                self.add_row(self.row(source_row)?, &mut column_sums);
            }
            let share = 1.0 / (factor * factor) as f32;
            let mean = |sums: &[u16]| (f32::from(sums.iter().sum::<u16>()) * share + 0.5) as u8;
            pixels.extend(column_sums.chunks_exact(factor).map(mean));
        }
        Some(Picture::new(width, height, pixels))
    }

    fn add_row(&self, row: &[u8], sums: &mut [u16]) {
        // The compiler can use vector instructions only where it knows the stride.
        if self.pixel_stride == 1 {
            for (sum, &byte) in sums.iter_mut().zip(row) {
                *sum += u16::from(byte);
            }
        } else {
            for (sum, &byte) in sums.iter_mut().zip(row.iter().step_by(self.pixel_stride)) {
                *sum += u16::from(byte);
            }
        }
    }
}

/// Changes the height. `aspect` is a pixel's width over its height.
fn with_square_pixels(picture: Picture, aspect: f64) -> Picture {
    let is_plausible = (0.25..=4.0).contains(&aspect);
    if !is_plausible || (aspect - 1.0).abs() < 0.01 {
        return picture;
    }
    let height = (picture.height() as f64 / aspect).round().max(2.0);
    let to_source = DAffine2::from_scale(DVec2::new(1.0, aspect));
    picture.warped(picture.width(), height as usize, to_source)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packed_luma_is_picked_out_and_averaged() {
        // YUY2 with padded rows. The chroma and the padding are 255.
        let mut bytes = Vec::new();
        for pair in [[10, 20], [30, 60]].repeat(2) {
            bytes.extend([pair[0], 255, pair[1], 255].repeat(640));
            bytes.extend([255; 8]);
        }
        let mut luma = Luma {
            bytes: &bytes,
            width: 1280,
            height: 4,
            row_stride: 2568,
            pixel_stride: 2,
        };
        assert_eq!(luma.reduced().unwrap().pixels(), [30; 640 * 2]);
        luma.bytes = &bytes[..9000];
        assert!(luma.reduced().is_none());
    }
}
