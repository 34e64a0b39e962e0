//! One element between a test's own pads.

use std::sync::Once;

use gst::ClockTime;
use gst::prelude::*;
use gst_check::Harness;

use crate::signal::{Sound, from_bytes, part, scaled, to_bytes};

pub fn init() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        gst::init().unwrap();
        gstxtc::plugin_register_static().unwrap();
    });
}

/// From a description as `gst-launch-1.0` takes it.
pub fn element(description: &str) -> gst::Element {
    init();
    gst::parse::launch(description).unwrap()
}

/// Why an element refuses to start.
pub fn refusal(description: &str) -> String {
    let (element, bus) = (element(description), gst::Bus::new());
    element.set_bus(Some(&bus));
    let started = element.set_state(gst::State::Paused);
    element.set_state(gst::State::Null).unwrap();
    assert!(started.is_err(), "{description} started");
    texts(&bus).remove(0)
}

fn texts(bus: &gst::Bus) -> Vec<String> {
    let text = |message: gst::Message| match message.view() {
        gst::MessageView::Error(error) => Some(error.error().to_string()),
        gst::MessageView::Warning(warning) => Some(warning.error().to_string()),
        _ => None,
    };
    bus.iter().filter_map(text).collect()
}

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
        let (element, bus) = (element(description), gst::Bus::new());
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
        rig.set_format(rate, channels, "F32LE,layout=interleaved");
        rig
    }

    /// `format` may go on with more fields.
    pub fn set_format(&mut self, rate: u32, channels: usize, format: &str) {
        self.rate = rate;
        self.harness.set_src_caps_str(&format!(
            "audio/x-raw,rate={rate},channels={channels},format={format}"
        ));
    }

    pub fn set(&self, name: &str, value: impl ToString) {
        self.element.set_property_from_str(name, &value.to_string());
    }

    pub fn time(&self, frame: u64) -> ClockTime {
        ClockTime::SECOND
            .mul_div_floor(frame, self.rate.into())
            .unwrap()
    }

    pub fn buffer(&mut self, bytes: Vec<u8>, frames: usize) -> gst::Buffer {
        let (mut buffer, start) = (gst::Buffer::from_mut_slice(bytes), self.time(self.position));
        self.position += frames as u64;
        buffer.make_mut().set_pts(start);
        buffer
            .make_mut()
            .set_duration(self.time(self.position) - start);
        buffer
    }

    /// In buffers of these sizes, over and over.
    pub fn push(&mut self, sound: &[Vec<f32>], sizes: &[usize]) {
        let mut done = 0;
        for size in sizes.iter().cycle() {
            let frames = (sound[0].len() - done).min(*size);
            let buffer = self.buffer(to_bytes(&part(sound, done..done + frames)), frames);
            self.harness
                .push(buffer)
                .unwrap_or_else(|flow| panic!("{flow}: {:?}", self.messages()));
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
        self.event(gst::event::Segment::new(
            &gst::FormattedSegment::<ClockTime>::new(),
        ));
    }

    pub fn flush(&mut self) {
        self.event(gst::event::FlushStart::new());
        self.event(gst::event::FlushStop::new(true));
        self.new_segment();
    }

    /// Stops the element, and starts a new stereo stream.
    pub fn restart(&mut self) {
        [gst::State::Null, gst::State::Playing]
            .into_iter()
            .for_each(|state| assert!(self.element.set_state(state).is_ok()));
        self.event(gst::event::StreamStart::new("again"));
        self.set_format(self.rate, 2, "F32LE,layout=interleaved");
    }

    pub fn buffers(&mut self) -> Vec<gst::Buffer> {
        std::iter::from_fn(|| self.harness.try_pull()).collect()
    }

    pub fn output_field<T: for<'a> gst::glib::value::FromValue<'a>>(&self, field: &str) -> T {
        self.element
            .static_pad("src")
            .unwrap()
            .current_caps()
            .unwrap()
            .structure(0)
            .unwrap()
            .get(field)
            .unwrap()
    }

    pub fn sound_of(&self, buffers: &[gst::Buffer]) -> Sound {
        let bytes: Vec<u8> = buffers
            .iter()
            .flat_map(|buffer| buffer.map_readable().unwrap().to_vec())
            .collect();
        from_bytes(&bytes, self.output_field::<i32>("channels") as usize)
    }

    /// What has come out since the last time.
    pub fn take(&mut self) -> Sound {
        let buffers = self.buffers();
        self.sound_of(&buffers)
    }

    pub fn finish(&mut self) -> Sound {
        self.event(gst::event::Eos::new());
        self.take()
    }

    /// The warnings and errors since the last time.
    pub fn messages(&self) -> Vec<String> {
        texts(&self.bus)
    }
}

impl Drop for Rig {
    /// Unread messages would keep the element and its bus alive.
    fn drop(&mut self) {
        self.bus.set_flushing(true);
    }
}

pub fn run(description: &str, rate: u32, sound: &[Vec<f32>]) -> Sound {
    let mut rig = Rig::new(description, rate, sound.len());
    rig.push(sound, &[1024]);
    rig.finish()
}

/// Half a second of each output's response to one input. The impulse comes at [`impulse_at`].
pub fn impulse_response(rig: &mut Rig, inputs: usize, input: usize) -> Sound {
    // Low enough to leave the limiter idle.
    const LEVEL: f32 = 1.0 / 1024.0;
    let mut impulse = vec![vec![0.0; rig.rate as usize / 2]; inputs];
    impulse[input][impulse_at(rig.rate)] = LEVEL;
    rig.push(&impulse, &[4096]);
    rig.new_segment();
    scaled(&rig.take(), 1.0 / f64::from(LEVEL))
}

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

/// A left-only sine at 48 kHz, with `change` called every 10 ms after the first quarter second.
pub fn under_changes(description: &str, level: f64, mut change: impl FnMut(&Rig, usize)) -> Sound {
    let (mut rig, tone) = (
        Rig::new(description, 48000, 2),
        crate::signal::left_only(crate::signal::sine(1000.0, 48000, 480, level)),
    );
    for step in 0..200usize {
        step.checked_sub(25)
            .into_iter()
            .for_each(|step| change(&rig, step));
        rig.push(&tone, &[480]);
    }
    assert_eq!(rig.messages(), [""; 0]);
    rig.finish()
}
