//! Plays a file through `xtcfilter`.
//!
//!     cargo run -p gst-plugin-xtc --example player -- FILE [SPAN] [SINK]
//!
//! SPAN is the angle between the speakers in degrees, seen from the seat. SINK names the element
//! that plays the sound: `fakesink` lets you try this without a sound card.

use std::error::Error;
use std::process::ExitCode;

use gst::prelude::*;
use xtc_design::{Filter, Settings};

fn main() -> ExitCode {
    if let Err(error) = play() {
        eprintln!("{error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn play() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args_os().skip(1);
    let file = arguments.next().ok_or("usage: player FILE [SPAN] [SINK]")?;
    let mut arguments = arguments.map(|word| word.to_string_lossy().into_owned());
    let span = arguments.next();
    let sink = arguments.next();

    gst::init()?;
    // The plugin is linked into this program, so it does not have to be installed.
    gstxtc::plugin_register_static()?;

    let filter = gst::ElementFactory::make("xtcfilter").build()?;
    if let Some(span) = span {
        // A property panics on a value out of its range, so let `Settings` check what was typed.
        let mut settings = Settings::new(Filter::Xtc);
        settings.set_text("span", &span)?;
        // This could also be done while playing: the filter would fade to the new span.
        filter.set_property("span", settings.span);
    }

    // playbin decodes the file, and sends the sound through our filter on its way to the sink.
    let uri = glib::filename_to_uri(std::path::absolute(file)?, None)?;
    let playbin = gst::ElementFactory::make("playbin")
        .property("uri", uri)
        .property("audio-filter", filter)
        .build()?;
    if let Some(sink) = sink {
        playbin.set_property("audio-sink", gst::ElementFactory::make(&sink).build()?);
    }

    // If playing cannot start, the reason comes as a message on the bus, like any later error.
    let _ = playbin.set_state(gst::State::Playing);
    let bus = playbin.bus().ok_or("playbin has no bus")?;
    let endings = [gst::MessageType::Eos, gst::MessageType::Error];
    let ending = bus.timed_pop_filtered(gst::ClockTime::NONE, &endings);
    playbin.set_state(gst::State::Null)?;

    match ending.as_ref().map(|message| message.view()) {
        Some(gst::MessageView::Error(message)) => Err(message.error().into()),
        _ => Ok(()),
    }
}
