//! The audio thread's side of a player: the engine that plays, and the change to the next.
//!
//! Two engines may differ in their latency, so they cannot be crossfaded. The old one's output
//! fades out, and then the new one's input fades in.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use try_lock::TryLock;
use xtc_engine::Engine;

use super::monitor::Monitor;
use super::passthrough::Passthrough;
use xtc_ladspa::wait_for;
use xtc_ladspa::{Buffers, Effect};

const FADE_SECONDS: f32 = 0.025;
/// The most frames that are faded in one piece.
const FADE_PIECE_FRAMES: usize = 128;

/// An engine that is ready to play.
pub(super) struct Loaded {
    pub engine: Engine,
    pub passthrough: Passthrough,
    pub rate: u32,
    /// For each of the engine's outputs, the plugin's output that it goes to.
    pub speakers: Vec<usize>,
}

/// What passes between the thread that loads engines and the audio thread.
#[derive(Default)]
pub(super) struct Handover {
    pub incoming: Option<Loaded>,
    /// The audio thread must not free an engine, so it leaves the old one here.
    pub retired: Option<Loaded>,
}

/// What outlasts the host's instances, which come and go with every pause.
pub(super) struct Shared {
    pub handover: TryLock<Handover>,
    /// Whether the host has run the plugin since it last started or stopped it.
    pub is_running: AtomicBool,
    pub playback: TryLock<Playback>,
    pub monitor: Arc<Monitor>,
}

#[derive(Default)]
pub(super) struct Playback {
    pub playing: Option<Loaded>,
    fade: Fade,
}

/// A position runs from 0 at the start of a fade to 1 at its end.
#[derive(Clone, Copy, Default)]
enum Fade {
    #[default]
    None,
    Out(f32),
    In(f32),
}

/// One of the host's instances of the plugin.
pub(super) struct PlayerInstance {
    pub shared: Arc<Shared>,
    pub rate: u32,
}

impl Effect for PlayerInstance {
    fn activate(&mut self, _controls: &[f32]) {
        let mut playback = wait_for(&self.shared.playback);
        self.shared.is_running.store(false, Ordering::Relaxed);
        playback.fade = Fade::None;
        if let Some(playing) = &mut playback.playing {
            playing.engine.reset();
            playing.passthrough.reset();
        }
    }

    fn deactivate(&mut self) {
        self.shared.is_running.store(false, Ordering::Relaxed);
    }

    fn run(&mut self, ports: &mut dyn Buffers) {
        // PipeWire gives inputs and outputs memory of their own, so this spoils no input.
        ports.silence_all();
        let Some(mut playback) = self.shared.playback.try_lock() else {
            return;
        };
        let was_running = self.shared.is_running.swap(true, Ordering::Relaxed);
        if let Some(mut handover) = self.shared.handover.try_lock() {
            playback.look_at(&mut handover, was_running, self.rate);
        }
        playback.play(ports, self.rate, &self.shared.monitor);
    }

    fn latency(&self) -> Option<usize> {
        let playback = self.shared.playback.try_lock()?;
        playback
            .playing
            .as_ref()
            .map(|loaded| loaded.engine.latency())
    }
}

impl Playback {
    /// Starts to fade out if an engine is waiting, and takes it once nothing is heard.
    pub(super) fn look_at(&mut self, handover: &mut Handover, was_running: bool, rate: u32) {
        if handover.incoming.is_none() || handover.retired.is_some() {
            return;
        }
        let can_play = self.playing.as_ref().is_some_and(|old| old.rate == rate);
        let has_faded_out = matches!(self.fade, Fade::Out(1.0..));
        if was_running && can_play && !has_faded_out {
            if matches!(self.fade, Fade::None) {
                self.fade = Fade::Out(0.0);
            }
            return;
        }
        handover.retired = std::mem::replace(&mut self.playing, handover.incoming.take());
        self.fade = if was_running {
            Fade::In(0.0)
        } else {
            Fade::None
        };
    }

    fn play(&mut self, ports: &mut dyn Buffers, rate: u32, monitor: &Monitor) {
        let Some(playing) = self.playing.as_mut().filter(|loaded| loaded.rate == rate) else {
            return;
        };
        let step = (FADE_SECONDS * rate as f32).recip();
        let mut done = 0;
        while done < ports.frames() {
            let most = FADE_PIECE_FRAMES.min(ports.frames() - done);
            let mut exchange = playing.engine.exchange(most);
            let mut next_input = 0;
            for samples in exchange.inputs() {
                ports.read(next_input, done, samples);
                self.fade.apply_to_input(samples, step);
                next_input += 1;
            }
            let mut piece = [0.0; FADE_PIECE_FRAMES];
            let piece = &mut piece[..exchange.frames()];
            let mut gains = [0.0; FADE_PIECE_FRAMES];
            if !playing.passthrough.channels.is_empty() {
                playing.passthrough.next_gains(&mut gains[..piece.len()]);
            }
            for channel in &mut playing.passthrough.channels {
                ports.read(next_input, done, piece);
                self.fade.apply_to_input(piece, step);
                channel.process(piece, &gains);
                self.fade.apply_to_output(piece, step);
                ports.write(channel.speaker, done, piece);
                next_input += 1;
            }
            for (output, &speaker) in playing.speakers.iter().enumerate() {
                piece.copy_from_slice(exchange.output(output));
                self.fade.apply_to_output(piece, step);
                ports.write(speaker, done, piece);
            }
            let frames = exchange.finish();
            monitor.note(playing.engine.levels());
            self.fade = self.fade.advanced(step * frames as f32);
            done += frames;
        }
    }
}

impl Fade {
    fn apply_to_input(self, samples: &mut [f32], step: f32) {
        if let Self::In(position) = self {
            apply_ramp(samples, position, step);
        }
    }

    fn apply_to_output(self, samples: &mut [f32], step: f32) {
        if let Self::Out(position) = self {
            apply_ramp(samples, 1.0 - position, -step);
        }
    }

    fn advanced(self, distance: f32) -> Self {
        match self {
            Self::Out(position) => Self::Out((position + distance).min(1.0)),
            Self::In(position) if position + distance < 1.0 => Self::In(position + distance),
            Self::In(_) | Self::None => Self::None,
        }
    }
}

/// Multiplies by a smooth curve that is 0 at position 0 and 1 at position 1.
fn apply_ramp(samples: &mut [f32], start: f32, step: f32) {
    for (frame, sample) in samples.iter_mut().enumerate() {
        let t = (start + step * frame as f32).clamp(0.0, 1.0);
        *sample *= t * t * t * (10.0 + t * (6.0 * t - 15.0));
    }
}
