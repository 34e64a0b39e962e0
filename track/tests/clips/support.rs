//! Runs the tracker, makes variants of the clips, and scores poses against the truth.

use std::io::{self, BufRead, BufReader, PipeWriter, Write};
use std::net::UdpSocket;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::mpsc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use clap::Parser;
use rosc::{OscPacket, OscType};
use serde_json::Value;
use tempfile::TempPath;
use xtc_common::camera::Preview;
use xtc_design::Pose;
use xtc_track::{Event, Options, Tracker};

const FRAMES_PER_SECOND: f64 = 30.0;
/// Only a test that fails waits this long.
pub(crate) const PATIENCE: Duration = Duration::from_secs(120);

fn data_file(name: &str) -> PathBuf {
    let folder = std::env::var_os("XTC_TEST_DATA").expect("XTC_TEST_DATA is not set");
    Path::new(&folder).join("camera").join(name)
}

pub(crate) fn clip(name: &str) -> PathBuf {
    data_file(&format!("{name}.mp4"))
}

/// A video that ffmpeg makes with these arguments.
pub(crate) fn ffmpeg(arguments: &[&str], suffix: &str) -> TempPath {
    let file = tempfile::Builder::new().suffix(suffix).tempfile().unwrap();
    let mut command = Command::new("ffmpeg");
    command
        .args(["-nostdin", "-v", "error", "-y"])
        .args(arguments);
    assert!(command.arg(file.path()).status().unwrap().success());
    file.into_temp_path()
}

/// A clip after an ffmpeg filter graph.
pub(crate) fn variant(name: &str, graph: &str) -> TempPath {
    let source = clip(name);
    let input = ["-i", source.to_str().unwrap(), "-filter_complex", graph];
    let encoder = ["-preset", "ultrafast", "-crf", "20", "-threads", "1"];
    ffmpeg(&[&input[..], &encoder].concat(), ".mp4")
}

pub(crate) fn options(arguments: &[&str]) -> Options {
    Options::parse_from([&["xtc-track"], arguments].concat())
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    pub(crate) seconds: f64,
    pub(crate) pose: Option<Pose>,
}

fn parse_csv(text: &str) -> Vec<Row> {
    let mut lines = text.lines();
    assert_eq!(lines.next(), Some("time_s,x_m,y_m,yaw_deg"));
    let parse_row = |line: &str| {
        let numbers: Vec<f64> = line.split(',').map(|word| word.parse().unwrap()).collect();
        let [seconds, x, y, yaw] = numbers.try_into().unwrap();
        let pose = (!line.ends_with(",nan,nan,nan")).then_some(Pose { x, y, yaw });
        Row { seconds, pose }
    };
    lines.map(parse_row).collect()
}

/// The true pose in each frame of a clip.
pub(crate) fn truth(name: &str) -> Vec<Pose> {
    let text = std::fs::read_to_string(data_file(&format!("{name}.csv"))).unwrap();
    parse_csv(&text).iter().filter_map(|row| row.pose).collect()
}

/// What `--csv` prints for a video.
pub(crate) fn track(video: &Path, arguments: &[&str]) -> Vec<Row> {
    let source = ["--csv", "--video", video.to_str().unwrap()];
    let mut output = Vec::new();
    xtc_track::run(
        options(&[&source, arguments].concat()),
        io::empty(),
        &mut output,
    )
    .unwrap();
    parse_csv(&String::from_utf8(output).unwrap())
}

/// All the events of a video.
pub(crate) fn events(video: &Path, arguments: &[&str]) -> Vec<Event> {
    let source = ["--csv", "--video", video.to_str().unwrap()];
    let (outbox, inbox) = mpsc::channel();
    let _tracker = Tracker::start(options(&[&source, arguments].concat()), move |event| {
        outbox.send(event).unwrap();
    });
    let mut events = Vec::new();
    loop {
        match inbox.recv_timeout(PATIENCE).unwrap() {
            Event::Ended => return events,
            event => events.push(event),
        }
    }
}

/// The seat in a clip's first second, which is still. In real time, a busy machine may miss that.
pub(crate) fn seat_in(name: &str) -> String {
    let still = events(&variant(name, "trim=end=1.1"), &[]);
    seats(&still)[0].to_owned()
}

pub(crate) fn seats(events: &[Event]) -> Vec<&str> {
    let mut seats = Vec::new();
    for event in events {
        if let Event::Seat(text) = event {
            seats.push(text.as_str());
        }
    }
    seats
}

/// The errors of the reported poses.
#[derive(Debug, Default)]
pub(crate) struct Score {
    pub(crate) sideways_rms_mm: f64,
    pub(crate) sideways_peak_mm: f64,
    /// Sideways and forward together.
    pub(crate) peak_mm: f64,
    pub(crate) yaw_rms_degrees: f64,
    /// The number of frames with no pose.
    pub(crate) missing: usize,
}

impl Score {
    pub(crate) fn of(rows: &[Row], truth: &[Pose]) -> Self {
        let mut score = Self::default();
        let mut sideways_squares = 0.0;
        let mut yaw_squares = 0.0;
        for row in rows {
            let Some(pose) = row.pose else {
                score.missing += 1;
                continue;
            };
            let expected = truth[(row.seconds * FRAMES_PER_SECOND).round() as usize];
            let sideways_mm = 1000.0 * (pose.x - expected.x);
            let forward_mm = 1000.0 * (pose.y - expected.y);
            score.sideways_peak_mm = score.sideways_peak_mm.max(sideways_mm.abs());
            score.peak_mm = score.peak_mm.max(sideways_mm.hypot(forward_mm));
            sideways_squares += sideways_mm.powi(2);
            yaw_squares += (pose.yaw - expected.yaw).powi(2);
        }
        let reported = (rows.len() - score.missing) as f64;
        score.sideways_rms_mm = (sideways_squares / reported).sqrt();
        score.yaw_rms_degrees = (yaw_squares / reported).sqrt();
        score
    }

    /// Every frame has a pose, and the errors are within what the manual promises.
    #[track_caller]
    pub(crate) fn assert_accurate(&self, what: &str) {
        println!("{what}: {self:.1?}");
        assert_eq!(self.missing, 0, "{what}");
        assert!(self.sideways_rms_mm <= 6.0, "{what}");
        assert!(self.yaw_rms_degrees <= 3.0, "{what}");
    }
}

/// A run with `--supervised`, which sends to a port of its own.
pub(crate) struct Supervised {
    socket: UdpSocket,
    input: PipeWriter,
    lines: mpsc::Receiver<Value>,
    thread: JoinHandle<Result<(), String>>,
}

impl Supervised {
    pub(crate) fn start(mut options: Options) -> Self {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        options.send = format!("osc://{}", socket.local_addr().unwrap())
            .parse()
            .unwrap();
        options.supervised = true;

        let (its_input, input) = io::pipe().unwrap();
        let (output, its_output) = io::pipe().unwrap();
        let thread = thread::spawn(move || xtc_track::run(options, its_input, its_output));
        let (parsed, lines) = mpsc::channel();
        thread::spawn(move || {
            for line in BufReader::new(output).lines() {
                let _ = parsed.send(serde_json::from_str(&line.unwrap()).unwrap());
            }
        });
        Self {
            socket,
            input,
            lines,
            thread,
        }
    }

    fn wait_for(&self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        let deadline = Instant::now() + PATIENCE;
        loop {
            let left = deadline.saturating_duration_since(Instant::now());
            let line = self.lines.recv_timeout(left).unwrap();
            if is_wanted(&line) {
                return line;
            }
        }
    }

    /// Waits for a state, and returns its cause.
    pub(crate) fn wait_for_state(&self, state: &str) -> Option<String> {
        let line = self.wait_for(|line| line["state"] == state);
        line.get("cause").unwrap().as_str().map(String::from)
    }

    pub(crate) fn wait_for_seat(&self) -> String {
        let line = self.wait_for(|line| line["seat"].is_string());
        line["seat"].as_str().unwrap().to_owned()
    }

    /// Waits for a status whose cause has these words.
    pub(crate) fn wait_for_cause(&self, words: &str) {
        self.wait_for(|line| line["cause"].to_string().contains(words));
    }

    pub(crate) fn wait_for_preview(&self) -> Preview {
        let mut line = self.wait_for(|line| line["preview"].is_object());
        serde_json::from_value(line["preview"].take()).unwrap()
    }

    /// The pose in the next packet.
    pub(crate) fn receive(&self) -> Pose {
        let mut packet = [0; 512];
        let length = self.socket.recv(&mut packet).unwrap();
        let (_, decoded) = rosc::decoder::decode_udp(&packet[..length]).unwrap();
        let OscPacket::Message(message) = decoded else {
            panic!("{decoded:?}");
        };
        assert_eq!(message.addr, "/xtc/pose");
        let [OscType::Float(x), OscType::Float(y), OscType::Float(yaw)] = message.args[..] else {
            panic!("{message:?}");
        };
        let [x, y, yaw] = [x, y, yaw].map(f64::from);
        Pose { x, y, yaw }
    }

    pub(crate) fn command(&mut self, line: &str) {
        writeln!(self.input, "{line}").unwrap();
    }

    /// Closes the input, and waits for the end.
    pub(crate) fn finish(self) {
        drop(self.input);
        self.thread.join().unwrap().unwrap();
    }
}
