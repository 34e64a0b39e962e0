//! GStreamer pipelines that end in raw frames. They are built element by element, so that no name
//! is ever parsed as a description.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use gst::prelude::*;
use xtc_common::camera::CAMERA_STREAM;

use super::device_watch::DeviceWatch;
use super::source::{Route, Source};
use super::{luma, mode};
use crate::fault::Fault;

const BASE: &str = "gstreamer1.0-plugins-base";
const GOOD: &str = "gstreamer1.0-plugins-good";
const QUEUED_FRAMES: u32 = 2;
/// By itself, PipeWire's source waits half a minute for a camera that does not answer.
const MAX_START_WAIT: Duration = Duration::from_secs(5);

/// Dropping it closes the camera or the file.
pub(super) struct Pipeline {
    pipeline: gst::Pipeline,
    pub(super) sink: gst_app::AppSink,
    /// What the user calls the source.
    pub(super) name: String,
    /// Whether frames come at their own pace, as a camera's do.
    pub(super) is_live: bool,
    /// The camera's device node, until it is watched.
    unwatched_node: Option<PathBuf>,
    watch: Option<DeviceWatch>,
    has_given_way: Arc<AtomicBool>,
}

fn element(name: &'static str, package: &'static str) -> Result<gst::Element, Fault> {
    let made = gst::ElementFactory::make(name).build();
    made.map_err(|_| Fault::ElementMissing(name, package))
}

impl Pipeline {
    pub(super) fn open(source: &Source, route: &Route) -> Result<Self, Fault> {
        let is_live = !matches!(route, Route::File(_));
        let mut this = Self::new(source, is_live)?;
        match route {
            Route::File(path) => this.add_file(path)?,
            Route::Listed(device) => this.add_listed(device)?,
            Route::V4l2 { node, direction } => this.add_v4l2(node, direction)?,
        }
        this.play()?;
        Ok(this)
    }

    fn new(source: &Source, is_live: bool) -> Result<Self, Fault> {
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
            name: source.name.clone(),
            is_live,
            unwatched_node: source.node.clone(),
            watch: None,
            has_given_way: Arc::default(),
        })
    }

    fn add_file(&self, path: &Path) -> Result<(), Fault> {
        let source = element("filesrc", BASE)?;
        source.set_property("location", self.path_as_text(path)?);
        let decoder = element("decodebin", BASE)?;
        self.pipeline.add_many([&source, &decoder])?;
        source.link(&decoder)?;
        link_first_video(&decoder, &self.add_end("auto")?);
        Ok(())
    }

    fn add_v4l2(&mut self, node: &Path, direction: &str) -> Result<(), Fault> {
        let source = element("v4l2src", GOOD)?;
        source.set_property("device", self.path_as_text(node)?);
        self.pipeline.add(&source)?;
        // This opens the device, so that it can be asked for its modes.
        self.set_state(gst::State::Ready)?;
        self.give_way_from_now();
        let modes = source.static_pad("src").map(|pad| pad.query_caps(None));
        self.link_camera(&source, modes, direction)
    }

    fn add_listed(&self, device: &gst::Device) -> Result<(), Fault> {
        let source = device.create_element(None)?;
        if source.has_property("stream-properties") {
            let properties =
                gst::Structure::builder("properties").field("node.name", CAMERA_STREAM);
            source.set_property("stream-properties", properties.build());
        }
        self.pipeline.add(&source)?;
        self.link_camera(&source, device.caps(), "auto")
    }

    fn link_camera(
        &self,
        source: &gst::Element,
        modes: Option<gst::Caps>,
        direction: &str,
    ) -> Result<(), Fault> {
        self.check()?;
        let mode = modes.as_ref().and_then(mode::best);
        let mode = mode.ok_or_else(|| Fault::CameraUnsuited(self.name.clone()))?;

        let filter = element("capsfilter", BASE)?;
        let mut chain = vec![filter.clone()];
        if mode.has_name(mode::JPEG) {
            let decoder = element("jpegdec", GOOD)?;
            // Cameras send a broken frame now and then.
            decoder.set_property("max-errors", -1);
            chain.push(decoder);
        }
        filter.set_property("caps", gst::Caps::from(mode));
        self.pipeline.add_many(&chain)?;
        chain.push(self.add_end(direction)?);
        gst::Element::link_many(&chain)?;
        Ok(source.link(&filter)?)
    }

    /// Adds what every source needs, and returns the first of it. The direction `auto` obeys the
    /// tag by which a file or a sensor says that it is turned.
    fn add_end(&self, direction: &str) -> Result<gst::Element, Fault> {
        let converter = element("videoconvert", BASE)?;
        let rotator = element("videoflip", GOOD)?;
        rotator.set_property_from_str("video-direction", direction);
        let chain = [&converter, &rotator, self.sink.upcast_ref()];
        self.pipeline.add_many(chain)?;
        gst::Element::link_many(chain)?;
        Ok(converter)
    }

    fn path_as_text<'a>(&self, path: &'a Path) -> Result<&'a str, Fault> {
        path.to_str()
            .ok_or_else(|| self.fault("its name is not UTF-8"))
    }

    fn play(&self) -> Result<(), Fault> {
        let (starting, started) = mpsc::channel::<()>();
        let sources = self.pipeline.iterate_sources().into_iter().flatten();
        let pads: Vec<gst::Pad> = sources.flat_map(|source| source.src_pads()).collect();
        thread::spawn(move || {
            if started.recv_timeout(MAX_START_WAIT) == Err(RecvTimeoutError::Timeout) {
                // A flush ends any wait in a source.
                for pad in pads {
                    pad.send_event(gst::event::FlushStart::new());
                }
            }
        });
        let outcome = self.set_state(gst::State::Playing);
        drop(starting);
        outcome
    }

    /// From now on, closes the camera as soon as another program opens it.
    pub(super) fn give_way_from_now(&mut self) {
        let Some(node) = self.unwatched_node.take() else {
            return;
        };
        let pipeline = self.pipeline.clone();
        let has_given_way = Arc::clone(&self.has_given_way);
        // The other program will not wait for a frame to be examined, so the watch itself stops it.
        self.watch = DeviceWatch::for_opening(&node, move || {
            has_given_way.store(true, Ordering::SeqCst);
            let _ = pipeline.set_state(gst::State::Null);
        });
    }

    fn set_state(&self, state: gst::State) -> Result<(), Fault> {
        if self.pipeline.set_state(state).is_err() {
            self.check()?;
            return Err(self.fault("it does not start"));
        }
        Ok(())
    }

    /// Why no more frames come, if that is known. Other messages are thrown away.
    pub(super) fn check(&self) -> Result<(), Fault> {
        if self.has_given_way.load(Ordering::SeqCst) {
            return Err(Fault::CameraWanted(self.name.clone()));
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    /// The picture from a sensor that says how it is turned only in a tag, as PipeWire's do. Its
    /// own picture is 64 by 48, and black but for its top left quarter.
    fn upright_picture(orientation: &str) -> crate::picture::Picture {
        gst::init().unwrap();
        let description = format!(
            "videotestsrc pattern=white ! video/x-raw,format=I420,width=32,height=24 ! \
             videobox right=-32 bottom=-24 ! taginject tags=image-orientation={orientation}"
        );
        let sensor = gst::parse::bin_from_description(&description, true).unwrap();
        let source = Source {
            name: "sensor".into(),
            routes: Vec::new(),
            node: None,
        };
        let pipeline = Pipeline::new(&source, true).unwrap();
        pipeline.pipeline.add(&sensor).unwrap();
        let modes = "video/x-raw,format=I420,width=64,height=48".parse().ok();
        let sensor = sensor.upcast_ref();
        pipeline.link_camera(sensor, modes, "auto").unwrap();
        pipeline.play().unwrap();
        luma::picture(&pipeline.sink.pull_sample().unwrap()).unwrap()
    }

    #[test]
    fn a_sensors_rotation_is_honored() {
        // The corners are counted row by row.
        for (orientation, width, white_corner) in [
            ("rotate-0", 64, 0),
            ("rotate-90", 48, 1),
            ("rotate-180", 64, 3),
            ("rotate-270", 48, 2),
            ("flip-rotate-0", 64, 1),
        ] {
            let picture = upright_picture(orientation);
            assert_eq!(picture.width(), width, "{orientation}");
            let pixels = picture.pixels();
            let corners = [0, width - 1, pixels.len() - width, pixels.len() - 1];
            let white = corners.iter().position(|&corner| pixels[corner] > 128);
            assert_eq!(white, Some(white_corner), "{orientation}");
        }
    }
}
