//! One element between a test's own pads.

use std::sync::Once;

use gst::prelude::*;
use gst::{ClockTime, glib};
use gst_check::Harness;

use crate::programs::other_build;
use crate::signal::{Sound, from_bytes, left_only, part, scaled, silence, sine, to_bytes};

/// The sample format that a [`Rig`] starts with.
pub const FLOAT: &str = "F32LE,layout=interleaved";

pub fn init() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        // A misuse of GLib or GStreamer ends the tests, and cannot scroll by unseen.
        glib::log_set_always_fatal(glib::LogLevels::LEVEL_CRITICAL);
        gst::init().unwrap();
        match other_build() {
            Some(folder) => drop(gst::Plugin::load_file(folder.join("libgstxtc.so")).unwrap()),
            None => gstxtc::plugin_register_static().unwrap(),
        }
    });
}

/// From a description as `gst-launch-1.0` takes it.
pub fn element(description: &str) -> gst::Element {
    init();
    gst::parse::launch(description).unwrap()
}

/// Why an element refuses to start.
pub fn refusal(description: &str) -> String {
    let element = element(description);
    let bus = gst::Bus::new();
    element.set_bus(Some(&bus));
    let started = element.set_state(gst::State::Paused);
    element.set_state(gst::State::Null).unwrap();
    assert!(started.is_err(), "{description} started");
    complaints(&bus).remove(0)
}

/// Takes the errors and warnings off a bus.
fn complaints(bus: &gst::Bus) -> Vec<String> {
    let mut texts = Vec::new();
    for message in bus.iter() {
        match message.view() {
            gst::MessageView::Error(error) => texts.push(error.error().to_string()),
            gst::MessageView::Warning(warning) => texts.push(warning.error().to_string()),
            _ => {}
        }
    }
    texts
}

/// A playing element that a test pushes buffers into, and pulls buffers from.
pub struct Rig {
    pub harness: Harness,
    pub element: gst::Element,
    pub bus: gst::Bus,
    pub rate: u32,
    /// The frame that the next buffer is stamped with.
    pub position: u64,
}

impl Rig {
    pub fn new(description: &str, rate: u32, channels: usize) -> Self {
        let element = element(description);
        let bus = gst::Bus::new();
        element.set_bus(Some(&bus));
        let harness = Harness::with_element(&element, Some("sink"), Some("src"));
        let mut rig = Self {
            harness,
            element,
            bus,
            rate,
            position: 0,
        };
        rig.harness.play();
        rig.set_format(rate, channels, FLOAT);
        rig
    }

    /// A rig for tests that change settings in midstream.
    ///
    /// The element waits for a new filter only as long as its stream is ahead of the clock. This
    /// one has been through 20 s of silence, which is the most that counts. So each change takes
    /// effect at the next buffer, however busy the machine is.
    pub fn ahead_of_the_clock(description: &str, rate: u32, channels: usize) -> Self {
        let mut rig = Self::new(description, rate, channels);
        let frames = 20 * rate as usize;
        let buffer = rig.buffer(vec![0; frames * channels * size_of::<f32>()], frames);
        rig.harness.push(buffer).unwrap();
        rig.flush();
        rig.buffers();
        rig.position = 0;
        rig
    }

    /// `format` may go on with more fields.
    pub fn set_format(&mut self, rate: u32, channels: usize, format: &str) {
        self.rate = rate;
        let caps = format!("audio/x-raw,rate={rate},channels={channels},format={format}");
        self.harness.set_src_caps_str(&caps);
    }

    pub fn set(&self, name: &str, value: impl ToString) {
        self.element.set_property_from_str(name, &value.to_string());
    }

    /// The element's `latency` property.
    pub fn latency(&self) -> ClockTime {
        ClockTime::from_nseconds(self.element.property("latency"))
    }

    pub fn time(&self, frame: u64) -> ClockTime {
        ClockTime::SECOND
            .mul_div_floor(frame, self.rate.into())
            .unwrap()
    }

    /// The stream's next buffer, with its timestamps.
    pub fn buffer(&mut self, bytes: Vec<u8>, frames: usize) -> gst::Buffer {
        let start = self.time(self.position);
        self.position += frames as u64;
        let end = self.time(self.position);
        let mut buffer = gst::Buffer::from_mut_slice(bytes);
        buffer.make_mut().set_pts(start);
        buffer.make_mut().set_duration(end - start);
        buffer
    }

    /// In buffers of these sizes, over and over.
    pub fn push(&mut self, sound: &[Vec<f32>], sizes: &[usize]) {
        let mut done = 0;
        for &size in sizes.iter().cycle() {
            let frames = size.min(sound[0].len() - done);
            let buffer = self.buffer(to_bytes(&part(sound, done..done + frames)), frames);
            if let Err(flow) = self.harness.push(buffer) {
                panic!("{flow}: {:?}", self.messages());
            }
            done += frames;
            if done == sound[0].len() {
                break;
            }
        }
    }

    pub fn event(&mut self, event: gst::Event) {
        assert!(self.harness.push_event(event));
    }

    pub fn new_segment(&mut self) {
        let segment = gst::FormattedSegment::<ClockTime>::new();
        self.event(gst::event::Segment::new(&segment));
    }

    /// Announces that no sound comes for a while.
    pub fn gap(&mut self, duration: Option<ClockTime>) {
        let start = self.time(self.position);
        self.event(gst::event::Gap::builder(start).duration(duration).build());
    }

    pub fn flush(&mut self) {
        self.event(gst::event::FlushStart::new());
        self.event(gst::event::FlushStop::new(true));
        self.new_segment();
    }

    pub fn end_stream(&mut self) {
        self.event(gst::event::Eos::new());
    }

    /// Stops the element, and starts a new stereo stream.
    pub fn restart(&mut self) {
        self.element.set_state(gst::State::Null).unwrap();
        self.element.set_state(gst::State::Playing).unwrap();
        self.event(gst::event::StreamStart::new("again"));
        self.set_format(self.rate, 2, FLOAT);
    }

    /// The buffers that have come out since the last time.
    pub fn buffers(&mut self) -> Vec<gst::Buffer> {
        std::iter::from_fn(|| self.harness.try_pull()).collect()
    }

    /// A field of the output's caps.
    pub fn output_field<T: for<'a> glib::value::FromValue<'a>>(&self, field: &str) -> T {
        let pad = self.element.static_pad("src").unwrap();
        let caps = pad.current_caps().unwrap();
        caps.structure(0).unwrap().get(field).unwrap()
    }

    pub fn sound_of(&self, buffers: &[gst::Buffer]) -> Sound {
        let mut bytes = Vec::new();
        for buffer in buffers {
            bytes.extend_from_slice(&buffer.map_readable().unwrap());
        }
        from_bytes(&bytes, self.output_field::<i32>("channels") as usize)
    }

    /// The sound that has come out since the last time.
    pub fn take(&mut self) -> Sound {
        let buffers = self.buffers();
        self.sound_of(&buffers)
    }

    /// Ends the stream, and takes the rest of its sound.
    pub fn finish(&mut self) -> Sound {
        self.end_stream();
        self.take()
    }

    /// The warnings and errors since the last time.
    pub fn messages(&self) -> Vec<String> {
        complaints(&self.bus)
    }
}

impl Drop for Rig {
    /// Unread messages would keep the element and its bus alive.
    fn drop(&mut self) {
        self.bus.set_flushing(true);
    }
}

/// A whole sound through an element.
pub fn run(description: &str, rate: u32, sound: &[Vec<f32>]) -> Sound {
    let mut rig = Rig::new(description, rate, sound.len());
    rig.push(sound, &[1024]);
    rig.finish()
}

/// Half a second of each output's response to one input. The impulse comes at [`impulse_at`].
pub fn impulse_response(rig: &mut Rig, inputs: usize, input: usize) -> Sound {
    // Low enough to leave the limiter idle.
    const LEVEL: f32 = 1.0 / 1024.0;
    let mut impulse = silence(inputs, rig.rate as usize / 2);
    impulse[input][impulse_at(rig.rate)] = LEVEL;
    rig.push(&impulse, &[4096]);
    let mut response = rig.finish();
    rig.flush();
    for channel in &mut response {
        // An ambience rings on past the end.
        channel.truncate(impulse[0].len());
    }
    scaled(&response, 1.0 / f64::from(LEVEL))
}

/// The frame of the impulse, which leaves room for what a filter plays ahead of it.
pub fn impulse_at(rate: u32) -> usize {
    rate as usize / 10
}

/// The responses from every input to every output, the first input's first.
pub fn paths(description: &str, rate: u32, inputs: usize) -> Sound {
    let mut rig = Rig::new(description, rate, inputs);
    (0..inputs)
        .flat_map(|input| impulse_response(&mut rig, inputs, input))
        .collect()
}

/// The output for two seconds of a left-only 1 kHz sine at 48 kHz. After the first quarter second,
/// `change` is called every 10 ms, with a step that counts from 0.
pub fn under_changes(description: &str, level: f64, mut change: impl FnMut(&Rig, usize)) -> Sound {
    let mut rig = Rig::ahead_of_the_clock(description, 48000, 2);
    let tone = left_only(sine(1000.0, 48000, 480, level));
    for _ in 0..25 {
        rig.push(&tone, &[480]);
    }
    for step in 0..175 {
        change(&rig, step);
        rig.push(&tone, &[480]);
    }
    assert_eq!(rig.messages(), [""; 0]);
    rig.finish()
}
