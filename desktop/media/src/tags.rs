//! The tags that a filtered copy inherits.

use gst::TagMergeMode;
use gst::tags::{Encoder, ExtendedComment};
use xtc_common::output::SIGNATURE;

use crate::format::Format;

/// A tag with one of these in its name tells the old file's loudness or encoding.
const OUTDATED: [&str; 15] = [
    "replaygain",
    "r128_",
    "mp3gain",
    "itunnorm",
    "itunsmpb",
    "channel_mask",
    "channel-mode",
    "codec",
    "container",
    "bitrate",
    "encoder",
    "duration",
    "serial",
    "has-crc",
    // These are ID3's frames that GStreamer does not know, among them those for loudness.
    "private-",
];

/// Those of the original's tags that are still true, and our signature.
pub(super) fn inherited(original: &gst::TagList, format: Format) -> gst::TagList {
    let mut tags = gst::TagList::new();
    let writable = tags.make_mut();
    if matches!(format, Format::Wav | Format::Mp3) {
        writable.add::<Encoder>(&SIGNATURE, TagMergeMode::Append);
    } else {
        // GStreamer has no tag for this one of Vorbis's comments.
        let comment = format!("ENCODER={SIGNATURE}");
        writable.add::<ExtendedComment>(&comment.as_str(), TagMergeMode::Append);
    }
    for (name, values) in original.iter_generic() {
        for value in values {
            let is_comment = name == <ExtendedComment as gst::Tag>::TAG_NAME;
            let own_name = match value.get::<&str>() {
                Ok(comment) if is_comment => comment.split('=').next().unwrap_or_default(),
                _ => name.as_str(),
            };
            let own_name = own_name.to_lowercase();
            if !OUTDATED.iter().any(|part| own_name.contains(part)) {
                // The value came from a tag of this name, so it has the right type.
                let _ = writable.add_value(name, value, TagMergeMode::Append);
            }
        }
    }
    tags
}
