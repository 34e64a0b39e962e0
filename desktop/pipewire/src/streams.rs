//! Plays to one of PipeWire's sinks, and may record from its default source meanwhile.

use std::io::Cursor;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use pipewire::properties::{PropertiesBox, properties};
use pipewire::spa::param::audio::{AudioFormat, AudioInfoRaw, MAX_CHANNELS};
use pipewire::spa::pod::serialize::PodSerializer;
use pipewire::spa::pod::{Object, Pod, Value};
use pipewire::spa::sys;
use pipewire::spa::utils::Direction;
use pipewire::stream::{Stream, StreamBox, StreamFlags, StreamListener, StreamState};
use rtrb::{Consumer, Producer, RingBuffer};

use crate::daemon::{Connection, mark_direct};
use xtc_common::interrupt;

const FRAME_BYTES: usize = 2 * size_of::<f32>();
/// The most frames that are handed over at once. The daemon's period may be shorter.
const PERIOD_FRAMES: usize = 4096;
/// Silence after the sound, which pushes its end through the daemon and the device.
const TAIL_SECONDS: f64 = 0.3;
/// How much longer the recording goes on, for the way there and back.
const LATENCY_MARGIN: Duration = Duration::from_millis(300);
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// A sound that is stopped fades out over this many samples, which takes less than this time.
const FADE_SAMPLES: f32 = 4096.0;
const FADE_TIME: Duration = Duration::from_millis(350);
/// Devices that have not finished this long after they should never will.
pub const PATIENCE: Duration = Duration::from_secs(18);
pub const USUAL_NAME: &str = "xtc";
const METER_NAME: &str = "xtc-level";
const NO_SOUND: &str = "no sound comes from the microphone";

/// Is told how much is done, from 0 to 1. An error from it stops the sound.
pub type Watcher<'a> = &'a dyn Fn(f64) -> Result<()>;

pub struct Route {
    pub sink_serial: String,
    /// The sound goes to that sink and no other, not even to a filter ahead of it.
    pub is_direct: bool,
    pub records: bool,
}

/// What the playing audio thread has.
struct Playback {
    sound: Consumer<f32>,
    is_stopped: Arc<AtomicBool>,
    gain: f32,
}

/// A stream from the default source. Its audio thread only copies into the ring.
struct Recorder<'a> {
    _listener: StreamListener<Producer<f32>>,
    stream: StreamBox<'a>,
    samples: Consumer<f32>,
}

/// Returns the two channels that were heard, if the route records.
pub fn play(
    daemon: &Connection,
    sound: &[Vec<f32>; 2],
    rate: u32,
    route: &Route,
    watcher: Watcher,
) -> Result<[Vec<f32>; 2]> {
    play_as(USUAL_NAME, daemon, sound, rate, route, watcher)
}

/// Like [`play`], with another name for the streams' nodes.
pub fn play_as(
    name: &str,
    daemon: &Connection,
    sound: &[Vec<f32>; 2],
    rate: u32,
    route: &Route,
    watcher: Watcher,
) -> Result<[Vec<f32>; 2]> {
    let mut samples = interleaved(sound);
    let tail_samples = 2 * (TAIL_SECONDS * f64::from(rate)) as usize;
    samples.resize(samples.len() + tail_samples, 0.0);
    let deadline =
        Instant::now() + PATIENCE + Duration::from_secs(sound[0].len() as u64 / u64::from(rate));
    let (mut to_speakers, from_us) = RingBuffer::new(samples.len());
    for &sample in &samples {
        to_speakers.push(sample)?;
    }

    let mut recorder = Recorder::new(daemon, name, rate)?;
    let player = StreamBox::new(daemon.core(), "Sound", route.properties(name, rate))?;
    let is_stopped = Arc::<AtomicBool>::default();
    let playback = Playback {
        sound: from_us,
        is_stopped: Arc::clone(&is_stopped),
        gain: 1.0,
    };
    let playing = player
        .add_local_listener_with_user_data(playback)
        .process(give_sound)
        .register()?;

    let mut heard = Vec::new();
    let microphone = &*recorder.stream;
    let mut wait = |what: &str| {
        interrupt::check()?;
        daemon.wait(POLL_INTERVAL)?;
        heard.extend(std::iter::from_fn(|| recorder.samples.pop().ok()));
        for (stream, verb) in [(microphone, "record"), (&*player, "play")] {
            if let StreamState::Error(cause) = stream.state() {
                bail!("PipeWire cannot {verb}: {cause}");
            }
        }
        ensure!(Instant::now() < deadline, "{what}");
        Ok(heard.len())
    };
    // They must last until the sound has faded out.
    let mut links = None;
    let mut run = || {
        if route.records {
            connect(microphone, Direction::Input, rate)?;
            while wait(NO_SOUND)? == 0 {
                watcher(0.0)?;
            }
        }
        connect(&player, Direction::Output, rate)?;
        if route.is_direct {
            links = Some(daemon.link_direct(&route.sink_serial)?);
        }
        while to_speakers.slots() < samples.len() {
            wait("the speakers do not play")?;
            watcher(to_speakers.slots() as f64 / samples.len() as f64)?;
        }
        let played = Instant::now();
        while route.records && played.elapsed() < LATENCY_MARGIN {
            wait("the sound devices have stalled")?;
        }
        anyhow::Ok(())
    };
    let outcome = run();
    if outcome.is_err() {
        is_stopped.store(true, Ordering::Relaxed);
        std::thread::sleep(FADE_TIME);
    }
    // The audio thread must have stopped before its listener is dropped.
    let stopped = player.disconnect();
    drop((playing, links));
    let closed = recorder.close(daemon);
    outcome?;
    stopped?;
    closed?;
    Ok(planar(&heard))
}

/// Hands over the default source's samples as they come, until `hear` returns false.
pub fn listen(daemon: &Connection, rate: u32, mut hear: impl FnMut(&[f32]) -> bool) -> Result<()> {
    let mut recorder = Recorder::new(daemon, METER_NAME, rate)?;
    connect(&recorder.stream, Direction::Input, rate)?;
    let mut run = || {
        let mut deadline = Instant::now() + PATIENCE;
        loop {
            daemon.wait(POLL_INTERVAL)?;
            let heard: Vec<f32> = std::iter::from_fn(|| recorder.samples.pop().ok()).collect();
            if heard.is_empty() {
                ensure!(Instant::now() < deadline, NO_SOUND);
            } else if hear(&heard) {
                deadline = Instant::now() + PATIENCE;
            } else {
                return Ok(());
            }
        }
    };
    let outcome = run();
    recorder.close(daemon)?;
    outcome
}

impl<'a> Recorder<'a> {
    fn new(daemon: &'a Connection, name: &str, rate: u32) -> Result<Self> {
        let (to_us, samples) = RingBuffer::new(8 * rate as usize);
        let properties = properties_of(name, "Capture", rate);
        let stream = StreamBox::new(daemon.core(), "Microphone", properties)?;
        let listener = stream.add_local_listener_with_user_data(to_us);
        Ok(Self {
            _listener: listener.process(take_recorded).register()?,
            stream,
            samples,
        })
    }

    /// Returns when the daemon knows of every stream that has ended. Until then it would keep the
    /// microphone open, and wait for those streams in each cycle.
    fn close(self, daemon: &Connection) -> Result<()> {
        self.stream.disconnect()?;
        daemon.round_trip()
    }
}

impl Route {
    fn properties(&self, name: &str, rate: u32) -> PropertiesBox {
        let mut properties = properties_of(name, "Playback", rate);
        properties.insert("stream.dont-remix", "true");
        if self.is_direct {
            mark_direct(&mut properties);
        } else {
            properties.insert("target.object", self.sink_serial.as_str());
        }
        properties
    }
}

fn properties_of(name: &str, category: &str, rate: u32) -> PropertiesBox {
    properties! {
        "media.type" => "Audio",
        "media.category" => category,
        "application.name" => "xtc",
        "node.name" => name,
        // A long period, so that a busy computer drops nothing.
        "node.latency" => format!("2048/{rate}"),
        "resample.quality" => "10",
    }
}

fn connect(stream: &Stream, direction: Direction, rate: u32) -> Result<()> {
    let mut positions = [0; MAX_CHANNELS];
    positions[..2].copy_from_slice(&[sys::SPA_AUDIO_CHANNEL_FL, sys::SPA_AUDIO_CHANNEL_FR]);
    let mut format = AudioInfoRaw::new();
    format.set_format(AudioFormat::F32LE);
    format.set_rate(rate);
    format.set_channels(2);
    format.set_position(positions);
    let object = Value::Object(Object {
        type_: sys::SPA_TYPE_OBJECT_Format,
        id: sys::SPA_PARAM_EnumFormat,
        properties: format.into(),
    });
    let (bytes, _) = PodSerializer::serialize(Cursor::new(Vec::new()), &object)?;
    let pod = Pod::from_bytes(bytes.get_ref()).context("the format cannot be described")?;
    let flags = StreamFlags::AUTOCONNECT | StreamFlags::MAP_BUFFERS | StreamFlags::RT_PROCESS;
    Ok(stream.connect(direction, None, flags, &mut [pod])?)
}

fn give_sound(stream: &Stream, playback: &mut Playback) {
    let Some(mut buffer) = stream.dequeue_buffer() else {
        return;
    };
    let Some(data) = buffer.datas_mut().first_mut() else {
        return;
    };
    let bytes = data.data().unwrap_or_default();
    let size = (bytes.len() / FRAME_BYTES).min(PERIOD_FRAMES) * FRAME_BYTES;
    let (words, _) = bytes[..size].as_chunks_mut();
    let is_stopped = playback.is_stopped.load(Ordering::Relaxed);
    for word in words {
        if is_stopped {
            playback.gain = (playback.gain - FADE_SAMPLES.recip()).max(0.0);
        }
        *word = (playback.gain * playback.sound.pop().unwrap_or(0.0)).to_le_bytes();
    }
    let chunk = data.chunk_mut();
    *chunk.offset_mut() = 0;
    *chunk.stride_mut() = FRAME_BYTES as i32;
    *chunk.size_mut() = size as u32;
}

fn take_recorded(stream: &Stream, recording: &mut Producer<f32>) {
    let Some(mut buffer) = stream.dequeue_buffer() else {
        return;
    };
    let Some(data) = buffer.datas_mut().first_mut() else {
        return;
    };
    let start = data.chunk().offset() as usize;
    let end = start + data.chunk().size() as usize;
    let bytes = data.data().unwrap_or_default();
    let (words, _) = bytes.get(start..end).unwrap_or_default().as_chunks();
    // Where there is no room the whole period is lost, which keeps the channels in their order.
    if recording.slots() >= words.len() {
        for &word in words {
            let _ = recording.push(f32::from_le_bytes(word));
        }
    }
}

pub fn interleaved([left, right]: &[Vec<f32>; 2]) -> Vec<f32> {
    let frames = left.iter().zip(right);
    frames.flat_map(|(&left, &right)| [left, right]).collect()
}

pub fn planar(samples: &[f32]) -> [Vec<f32>; 2] {
    let (frames, _) = samples.as_chunks::<2>();
    [0, 1].map(|channel| frames.iter().map(|frame| frame[channel]).collect())
}
