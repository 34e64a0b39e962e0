//! Playing as any program would, and recording what a sink would make heard.

use super::desktop::Desktop;
use crate::programs::{Process, eventually};
use crate::signal::{Sound, error_db, find, joined, noise, part, scaled, silence};
use crate::{check, rig};

/// How often a recording is taken while the daemon keeps skipping cycles.
const MAX_TAKES: usize = 8;

pub struct Recorder {
    process: Process,
    file: String,
    channels: usize,
}

impl Recorder {
    /// Waits until the recording has grown by this much sound, however long that takes.
    pub fn wait_for_sound(&self, desktop: &Desktop, seconds: f64) {
        let path = desktop.home.path(&self.file);
        let recorded_bytes = || path.metadata().unwrap().len() as usize;
        let frames = (seconds * f64::from(desktop.rate)) as usize;
        let end = recorded_bytes() + frames * self.channels * size_of::<f32>();
        eventually("the sound is recorded", || recorded_bytes() >= end);
    }

    /// Ends the recording.
    pub fn finish(mut self, desktop: &Desktop) -> Sound {
        self.process.signal("INT");
        desktop.home.decode(&self.file, self.channels)
    }
}

impl Desktop {
    /// A command that runs with real-time priority, if that is allowed. PipeWire's tools read and
    /// write their sound on an ordinary thread, and the daemon cannot see when that is late.
    fn punctual(&self, program: &str) -> std::process::Command {
        if !self.home.attempt("chrt --fifo 10 true").status.success() {
            return self.home.command(program);
        }
        let mut command = self.home.command("chrt");
        command.args(["--fifo", "10", program]);
        command
    }

    /// Starts to record the first channels of a sink.
    pub fn record(&self, sink: &str, channels: usize) -> Recorder {
        let positions = positions(channels);
        let name = format!("recorder-{sink}");
        let file = format!("{name}.wav");
        let mut record = self.punctual("pw-record");
        record.args(["--target", "0", "--format", "f32", "--channel-map"]);
        record.arg(channel_map(positions));
        record.args(["--channels", &channels.to_string()]);
        record.args(["--rate", &self.rate.to_string()]);
        record.args(["-P", &format!("{{ node.name = {name} }}"), &file]);
        let process = Process::start(&mut record);
        // By hand, since WirePlumber 0.5 would record ahead of the filter.
        for position in positions {
            let link = format!("pw-link {sink}:monitor_{position} {name}:input_{position}");
            eventually("the recorder is linked", || {
                self.home.attempt(&link).status.success()
            });
        }
        Recorder {
            process,
            file,
            channels,
        }
    }

    /// Starts to play a sound to the default sink, with silence before and after.
    pub fn start_playing(&self, sound: &[Vec<f32>]) -> Process {
        let pause = silence(sound.len(), self.rate as usize * 6 / 10);
        let padded = joined(&joined(&pause, sound), &pause);
        self.home.write_wav("played.wav", self.rate, &padded);
        let map = channel_map(positions(sound.len()));
        let mut play = self.punctual("pw-play");
        Process::start(play.args(["--channel-map", &map, "played.wav"]))
    }

    /// Starts a tone that lasts longer than any test. `left` and `right` are its amplitudes.
    pub fn start_tone(&self, left: f64, right: f64) -> Process {
        let wave = "sin(2*PI*500*t)";
        let source = format!("aevalsrc={left}*{wave}|{right}*{wave}:s={}:d=1", self.rate);
        self.home.sh(&format!(
            "ffmpeg -v error -y -f lavfi -i '{source}' -c:a pcm_f32le second.wav
             [ -e tone.wav ] || ffmpeg -v error -stream_loop 200 -i second.wav -c copy tone.wav"
        ));
        Process::start(self.punctual("pw-play").arg("tone.wav"))
    }

    /// Plays a whole sound, and returns the first channels of the speakers.
    pub fn play(&self, sound: &[Vec<f32>], channels: usize) -> Sound {
        let recorder = self.record("speakers", channels);
        let mut player = self.start_playing(sound);
        eventually("the player ends", || player.0.try_wait().unwrap().is_some());
        recorder.finish(self)
    }

    /// What `measure` gives for a recording, which should be under `bound`.
    ///
    /// A busy machine makes the daemon skip a cycle now and then, which is no fault of the filter.
    /// So a take that misses the bound is repeated if the daemon has logged a skip during it. Any
    /// other take counts as it is.
    pub fn unbroken_take(&self, bound: f64, mut measure: impl FnMut() -> f64) -> f64 {
        for _ in 1..MAX_TAKES {
            match self.skips.during(&mut measure) {
                (figure, Some(skip)) if figure >= bound => {
                    println!("a take of {figure:.2} is repeated, since: {skip}");
                }
                (figure, _) => return figure,
            }
        }
        measure()
    }

    /// Asserts that noise comes out of the speakers as it does out of an element, times `gain`.
    pub fn assert_sounds_like(&self, element: &str, gain: f64) {
        let input = noise(1, 2, 20000, 0.2);
        let expected = rig::run(element, self.rate, &input);
        let take = || mismatch_db(&self.play(&input, expected.len()), &expected, gain);
        check!(self.unbroken_take(-100.0, take), ..-100.0, "{element}");
    }
}

/// The usual positions of so many channels.
fn positions(channels: usize) -> &'static [&'static str] {
    match channels {
        3 => &["FL", "FR", "LFE"],
        _ => &["FL", "FR", "FC", "LFE", "RL", "RR"][..channels],
    }
}

/// The error in dB of the part of a recording that fits `expected` times `gain` best.
pub fn mismatch_db(recording: &[Vec<f32>], expected: &[Vec<f32>], gain: f64) -> f64 {
    let frames = expected[0].len();
    if recording[0].len() < frames {
        return 0.0;
    }
    let start = find(&recording[0], &expected[0]);
    error_db(
        &part(recording, start..start + frames),
        &scaled(expected, gain),
    )
}

/// PipeWire 1.4 misreads a list of three, and 0.3.65 takes none in brackets.
fn channel_map(positions: &[&str]) -> String {
    match positions.len() {
        3 => "surround-21".into(),
        _ => positions.join(","),
    }
}
