//! Has a `decodebin` decode one audio track, and no pictures.

use std::sync::{Arc, Mutex, MutexGuard};

use anyhow::{Context, Result, anyhow, bail};
use gst::prelude::*;
use gst::{StreamFlags, glib};
use xtc_engine::locked;

use crate::block::check_channels;

pub(super) const FLAC: &str = "audio/x-flac";
const MORE_PLUGINS: &str = "install GStreamer's bad, ugly and libav plugins";

/// What the decoder's threads find out.
#[derive(Default)]
pub(super) struct Findings {
    /// The outputs that have appeared, and not yet been chosen from.
    new_pads: Vec<gst::Pad>,
    /// The kind of file, as a media type.
    pub file_type: String,
    /// The count of its streams, of any kind.
    pub streams: usize,
    /// The media type of a container or of some sound that no plugin takes.
    undecodable: Option<String>,
    pub failure: Option<anyhow::Error>,
}

#[derive(Clone, Default)]
pub(super) struct SharedFindings(Arc<Mutex<Findings>>);

impl SharedFindings {
    pub(super) fn lock(&self) -> MutexGuard<'_, Findings> {
        let Self(findings) = self;
        locked(findings)
    }
}

impl Findings {
    /// Why there is no track to play.
    pub(super) fn lack_of_sound(&self) -> anyhow::Error {
        if self.file_type.starts_with("image/") {
            return anyhow!("it is a picture, with no audio");
        }
        match &self.undecodable {
            Some(kind) if kind.starts_with("audio/") || kind.starts_with("video/") => {
                anyhow!("GStreamer has no decoder for {kind}; {MORE_PLUGINS}")
            }
            Some(kind) => anyhow!("it is not an audio file, but {kind}"),
            None => anyhow!("it has no audio track"),
        }
    }
}

/// Where the chosen track goes.
pub(super) struct Inputs {
    pub raw: gst::Pad,
    /// For FLAC that `flacdec` would misorder, which is left as it is.
    pub flac: gst::Pad,
}

/// `track` counts from 1. Without it, the file's default track is taken.
pub(super) fn connect(decoder: &gst::Bin, inputs: Inputs, track: Option<usize>) -> SharedFindings {
    let shared = SharedFindings::default();
    if let Some(finder) = decoder.by_name("typefind") {
        let findings = shared.clone();
        finder.connect("have-type", false, move |arguments| {
            findings.lock().file_type = media_type(&arguments[2].get().ok()?);
            None
        });
    }
    let findings = shared.clone();
    decoder.connect("unknown-type", false, move |arguments| {
        let pad: gst::Pad = arguments[1].get().ok()?;
        let kind = media_type(&arguments[2].get().ok()?);
        let is_whole_file = pad
            .parent()
            .is_some_and(|parent| parent.name() == "typefind");
        let mut findings = findings.lock();
        findings.streams += 1;
        if is_whole_file || kind.starts_with("audio/") {
            findings.undecodable = Some(kind);
        }
        None
    });
    decoder.connect("autoplug-continue", false, |arguments| {
        let caps = arguments[2].get::<gst::Caps>();
        let goes_on = !caps.is_ok_and(|caps| is_left_alone(&caps));
        Some(goes_on.into())
    });
    let findings = shared.clone();
    decoder.connect_pad_added(move |_, pad| findings.lock().new_pads.push(pad.clone()));
    // This comes again for each link of a chained Ogg file.
    let findings = shared.clone();
    decoder.connect_no_more_pads(move |_| {
        let mut findings = findings.lock();
        if let Err(error) = link_track(&mut findings, &inputs, track) {
            findings.failure = Some(error);
        }
    });
    shared
}

fn media_type(caps: &gst::Caps) -> String {
    let structure = caps.structure(0);
    structure.map_or(String::new(), |structure| structure.name().to_string())
}

fn channel_count(caps: &gst::Caps) -> Option<usize> {
    let channels: i32 = caps.structure(0)?.get("channels").ok()?;
    channels.try_into().ok()
}

/// Whether a stream is not to be decoded. Only pictures have a width, and no container has.
fn is_left_alone(caps: &gst::Caps) -> bool {
    let kind = media_type(caps);
    if kind == FLAC {
        return channel_count(caps) >= Some(7);
    }
    let has_width = caps.iter().any(|structure| structure.has_field("width"));
    kind.starts_with("image/") || (kind.starts_with("video/") && has_width)
}

fn caps_of(pad: &gst::Pad) -> gst::Caps {
    pad.current_caps().unwrap_or_else(|| pad.query_caps(None))
}

fn link_track(findings: &mut Findings, inputs: &Inputs, track: Option<usize>) -> Result<()> {
    let mut tracks = std::mem::take(&mut findings.new_pads);
    findings.streams += tracks.len();
    tracks.retain(|pad| media_type(&caps_of(pad)).starts_with("audio/"));
    // With a track that cannot be decoded, neither the numbers nor the default can be trusted.
    if tracks.is_empty() || (findings.undecodable.is_some() && track.is_some()) {
        return Err(findings.lack_of_sound());
    }
    let pad = match track {
        Some(number) if number > tracks.len() => {
            bail!(
                "it has {} audio track(s), and no track {number}",
                tracks.len()
            )
        }
        Some(number) => &tracks[number.saturating_sub(1)],
        None => tracks
            .iter()
            .min_by_key(|pad| rank(pad))
            .context("there is no track")?,
    };
    let caps = caps_of(pad);
    check_channels(channel_count(&caps).unwrap_or(0))?;
    let input = if media_type(&caps) == FLAC {
        &inputs.flac
    } else {
        &inputs.raw
    };
    // The input is taken by the last link of a chain, or by the converter that FLAC does not need.
    if let Some(earlier) = input.peer() {
        earlier.unlink(input)?;
    }
    pad.link(input)?;
    Ok(())
}

/// The default track comes first, and those that are switched off come last.
fn rank(pad: &gst::Pad) -> u8 {
    let start = pad.sticky_event::<gst::event::StreamStart>(0);
    match start.map(|start| start.stream_flags()) {
        Some(flags) if flags.contains(StreamFlags::SELECT) => 0,
        Some(flags) if flags.contains(StreamFlags::UNSELECT) => 2,
        _ => 1,
    }
}

/// Whether GStreamer's complaint is only that it found nothing to decode.
pub(super) fn is_about_a_missing_plugin(error: &glib::Error) -> bool {
    error.matches(gst::CoreError::MissingPlugin) || error.matches(gst::StreamError::CodecNotFound)
}
