//! Getting all of an AC-3 stream's channels.
//!
//! `a52dec` mixes down to what downstream likes best, which is what the *sink* plays. playbin does
//! not even ask the audio filter. So 5.1 would be gone before we could make virtual sources of it.
//! No other decoder in common use does that.

use gst::prelude::*;

const DECODER: &str = "a52dec";

/// If the stream that `pad` gets has been mixed down in that way, tells the decoder not to.
pub(crate) fn ask_for_all_channels(pad: &gst::Pad) {
    let ancestors = std::iter::successors(pad.parent(), GstObjectExt::parent);
    let Some(Ok(pipeline)) = ancestors.last().map(Cast::downcast::<gst::Bin>) else {
        return;
    };
    let is_playbin = is_made_by(pipeline.upcast_ref(), "playbin");
    for element in pipeline.iterate_recurse().into_iter().flatten() {
        let is_wanted = is_made_by(&element, DECODER) && (is_playbin || may_widen(&element, pad));
        if is_wanted && is_mixing_down(&element) {
            // This is the most that it gives. A stream with fewer channels keeps its own.
            element.set_property_from_str("mode", "3f2r");
            element.set_property("lfe", true);
        }
    }
}

/// Whether the decoder feeds our pad, and its pipeline's author has not insisted on a downmix.
fn may_widen(decoder: &gst::Element, our_pad: &gst::Pad) -> bool {
    let surround = gst::Caps::builder("audio/x-raw")
        .field("channels", 6)
        .build();
    decoder.static_pad("src").is_some_and(|output| {
        output.stream_id() == our_pad.stream_id()
            && !output.peer_query_caps(Some(&surround)).is_empty()
    })
}

/// Whether the factory's name starts so, which takes in `playbin3`.
fn is_made_by(element: &gst::Element, name: &str) -> bool {
    let factory = element.factory();
    factory.is_some_and(|factory| factory.name().starts_with(name))
}

fn is_mixing_down(decoder: &gst::Element) -> bool {
    let channels_on = |pad_name| {
        let caps = decoder.static_pad(pad_name)?.current_caps()?;
        caps.structure(0)?.get::<i32>("channels").ok()
    };
    // Any other value is the application's own choice.
    let mode = decoder.property_value("mode").transform::<i32>();
    let is_automatic = mode.is_ok_and(|mode| mode.get::<i32>().is_ok_and(|mode| mode == 0));
    is_automatic && channels_on("sink") > channels_on("src")
}
