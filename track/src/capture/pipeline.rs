//! GStreamer pipelines that end in raw frames. They are built element by element, so that no name
//! is ever parsed as a description.

use std::path::Path;

use gst::prelude::*;

use super::{luma, mode};
use crate::fault::Fault;

const BASE: &str = "gstreamer1.0-plugins-base";
const GOOD: &str = "gstreamer1.0-plugins-good";
const QUEUED_FRAMES: u32 = 2;

/// Dropping it closes the camera or the file.
pub(super) struct Pipeline {
    pipeline: gst::Pipeline,
    pub(super) sink: gst_app::AppSink,
    /// What the user calls the source.
    pub(super) name: String,
    /// Whether frames come at their own pace, as a camera's do.
    pub(super) is_live: bool,
}

fn element(name: &'static str, package: &'static str) -> Result<gst::Element, Fault> {
    let made = gst::ElementFactory::make(name).build();
    made.map_err(|_| Fault::ElementMissing(name, package))
}

impl Pipeline {
    fn new(name: String, is_live: bool) -> Result<Self, Fault> {
        let sink = element("appsink", BASE)?.downcast::<gst_app::AppSink>();
        let sink = sink.map_err(|_| Fault::ElementMissing("appsink", BASE))?;
        sink.set_caps(Some(&luma::caps()));
        sink.set_sync(false);
        sink.set_max_buffers(QUEUED_FRAMES);
        sink.set_drop(is_live);
        sink.set_property("enable-last-sample", false);
        Ok(Self {
            pipeline: gst::Pipeline::new(),
            sink,
            name,
            is_live,
        })
    }

    pub(super) fn for_file(path: &Path) -> Result<Self, Fault> {
        let this = Self::new(path.display().to_string(), false)?;
        let Some(location) = path.to_str() else {
            return Err(this.fault("its name is not UTF-8"));
        };
        let source = element("filesrc", BASE)?;
        source.set_property("location", location);
        let decoder = element("decodebin", BASE)?;
        this.pipeline.add_many([&source, &decoder])?;
        source.link(&decoder)?;

        let converter = element("videoconvert", BASE)?;
        let rotator = element("videoflip", GOOD)?;
        rotator.set_property_from_str("video-direction", "auto");
        this.add_chain(vec![converter.clone(), rotator])?;
        link_first_video(&decoder, &converter);
        this.play()
    }

    /// For a V4L2 device such as `/dev/video0`.
    pub(super) fn for_device_node(path: &str) -> Result<Self, Fault> {
        let source = element("v4l2src", GOOD)?;
        source.set_property("device", path);
        Self::for_camera(path.to_owned(), source, None)
    }

    pub(super) fn for_device(device: &gst::Device) -> Result<Self, Fault> {
        let source = device.create_element(None)?;
        Self::for_camera(device.display_name().into(), source, device.caps())
    }

    /// If the modes are not known, the camera is asked for them.
    fn for_camera(
        name: String,
        source: gst::Element,
        modes: Option<gst::Caps>,
    ) -> Result<Self, Fault> {
        let this = Self::new(name, true)?;
        this.pipeline.add(&source)?;
        let modes = match modes {
            Some(modes) => Some(modes),
            None => {
                this.set_state(gst::State::Ready)?;
                source.static_pad("src").map(|pad| pad.query_caps(None))
            }
        };
        let mode = modes.as_ref().and_then(mode::best);
        let mode = mode.ok_or_else(|| Fault::CameraUnsuited(this.name.clone()))?;

        let filter = element("capsfilter", BASE)?;
        let mut chain = vec![filter.clone()];
        if mode.has_name(mode::JPEG) {
            let decoder = element("jpegdec", GOOD)?;
            // Cameras send a broken frame now and then.
            decoder.set_property("max-errors", -1);
            chain.push(decoder);
        }
        chain.push(element("videoconvert", BASE)?);
        filter.set_property("caps", gst::Caps::from(mode));
        this.add_chain(chain)?;
        source.link(&filter)?;
        this.play()
    }

    /// Adds elements in a row, with the sink after them.
    fn add_chain(&self, mut chain: Vec<gst::Element>) -> Result<(), Fault> {
        chain.push(self.sink.clone().upcast());
        self.pipeline.add_many(&chain)?;
        Ok(gst::Element::link_many(&chain)?)
    }

    fn play(self) -> Result<Self, Fault> {
        self.set_state(gst::State::Playing)?;
        Ok(self)
    }

    fn set_state(&self, state: gst::State) -> Result<(), Fault> {
        if self.pipeline.set_state(state).is_err() {
            self.check()?;
            return Err(self.fault("it does not start"));
        }
        Ok(())
    }

    /// The first error that an element has reported. Other messages are thrown away.
    pub(super) fn check(&self) -> Result<(), Fault> {
        let bus = self.pipeline.bus();
        let message = bus.and_then(|bus| bus.pop_filtered(&[gst::MessageType::Error]));
        match message.as_ref().map(|message| message.view()) {
            Some(gst::MessageView::Error(error)) => Err(self.explain(&error.error())),
            _ => Ok(()),
        }
    }

    fn explain(&self, error: &gst::glib::Error) -> Fault {
        // PipeWire passes on only the system's words.
        let is_busy = error.matches(gst::ResourceError::Busy) || error.message().contains("busy");
        let lacks_decoder = error.matches(gst::CoreError::MissingPlugin)
            || error.matches(gst::StreamError::CodecNotFound);
        if self.is_live && is_busy {
            Fault::CameraBusy(self.name.clone())
        } else if self.is_live && error.matches(gst::ResourceError::NotAuthorized) {
            Fault::CameraForbidden(self.name.clone())
        } else if lacks_decoder {
            self.fault("its decoder is missing. Install the package gstreamer1.0-libav")
        } else {
            self.fault(error.message().trim_end_matches('.'))
        }
    }

    pub(super) fn fault(&self, cause: &str) -> Fault {
        match self.is_live {
            true => Fault::CameraFailed(self.name.clone(), cause.to_owned()),
            false => Fault::Video(self.name.clone(), cause.to_owned()),
        }
    }
}

impl Drop for Pipeline {
    fn drop(&mut self) {
        let _ = self.pipeline.set_state(gst::State::Null);
    }
}

/// Links the first video stream that the decoder finds, and makes it an error if there is none.
fn link_first_video(decoder: &gst::Element, converter: &gst::Element) {
    let input = converter.static_pad("sink").expect("a filter has an input");
    let linked = input.clone();
    decoder.connect_pad_added(move |_, pad| {
        // This fails for sound and for further videos, which are then left out.
        let _ = pad.link(&input);
    });
    decoder.connect_no_more_pads(move |decoder| {
        if !linked.is_linked() {
            gst::element_error!(
                decoder,
                gst::StreamError::WrongType,
                ("it holds no video that can be decoded")
            );
        }
    });
}
