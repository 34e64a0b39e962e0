//! A whole FLAC file. A filter or a head with any part missing is of no use, so that is refused.

use super::samples::{Extent, ExtentCheck, Samples};
use crate::files::cause::{Cause, reject};
use crate::files::flac::{Frame, Loss, Part, Reader};
use crate::files::read::{Bytes, unreadable};

pub(super) fn decode(bytes: Bytes, check: ExtentCheck) -> Result<Samples, Cause> {
    let mut reader = Reader::of(bytes).map_err(unreadable)?;
    let Some(info) = reader.info() else {
        reject!("the file is damaged or truncated in its header");
    };
    let stated = Extent {
        rate: info.rate(),
        channel_count: info.channels(),
        frames: info.length().unwrap_or(0),
    };
    let mut samples = Samples::with_room(stated, check)?;
    while let Some(part) = reader.next_part().map_err(unreadable)? {
        let present = samples.frames();
        match part {
            Part::Frame(frame) => append(&mut samples, &frame, check)?,
            Part::Loss(Loss::Gap { .. } | Loss::UnknownGap) => {
                reject!("the file is damaged after {present} samples");
            }
            Part::Loss(Loss::End { .. } | Loss::UnknownEnd) => {
                reject!("the file is truncated or damaged: only {present} samples can be read");
            }
        }
    }
    Ok(samples)
}

fn append(samples: &mut Samples, frame: &Frame, check: ExtentCheck) -> Result<(), Cause> {
    // A stream may hold more than it promised.
    let so_far = Extent {
        rate: frame.format.rate,
        channel_count: frame.format.channels,
        frames: samples.frames() + frame.length(),
    };
    if so_far.rate != samples.rate || so_far.channel_count != samples.channels.len() {
        reject!("its rate or its channels change, or are not those in its header");
    }
    so_far.check(check)?;
    for each_channel in frame.samples.chunks_exact(so_far.channel_count) {
        samples.push(each_channel.iter().copied());
    }
    Ok(())
}
