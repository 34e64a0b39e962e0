//! The program `xtc-track`: a tracker, with its events as text.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use clap::Parser;
use xtc_common::camera::{self, CameraState, CameraStatus, Line, Preview};
use xtc_design::Pose;

use crate::event::{Event, Frame};
use crate::options::Options;
use crate::tracker::Tracker;

const CSV_HEADER: &str = "time_s,x_m,y_m,yaw_deg";
const MAX_COMMAND_BYTES: u64 = 256;
/// How often to check that the tracker's thread has not died.
const WATCH_PERIOD: Duration = Duration::from_secs(1);

/// What the program waits for. A picture comes only when asked for, so frames cannot pile up.
enum Message {
    Status(CameraStatus),
    Seat(String),
    Row { seconds: f64, pose: Option<Pose> },
    Preview(Preview),
    Ended,
    Recenter,
    InputClosed,
}

/// Runs `xtc-track` on this process's arguments and standard streams.
pub fn main() -> ExitCode {
    match run(Options::parse(), io::stdin(), io::stdout()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(cause) => {
            eprintln!("xtc-track: {cause}");
            ExitCode::FAILURE
        }
    }
}

/// Runs `xtc-track` with other streams for its standard input and output.
///
/// # Errors
///
/// The cause in words, if the tracker failed for good or the output cannot be written.
pub fn run(
    options: Options,
    input: impl Read + Send + 'static,
    mut output: impl Write,
) -> Result<(), String> {
    let (messages, inbox) = mpsc::channel();
    let wants_preview = Arc::<AtomicBool>::default();
    if options.supervised {
        let messages = messages.clone();
        let wants_preview = Arc::clone(&wants_preview);
        thread::spawn(move || read_commands(input, &messages, &wants_preview));
    }
    let wants_rows = options.csv;
    let tracker = Tracker::start(options.clone(), move |event| {
        let message = match event {
            Event::Status(status) => Message::Status(status),
            Event::Seat(text) => Message::Seat(text),
            Event::Frame(frame) if wants_rows => Message::Row {
                seconds: frame.seconds,
                pose: frame.pose,
            },
            Event::Frame(frame) => {
                let is_wanted = wants_preview.swap(false, Ordering::Relaxed);
                if !is_wanted {
                    return;
                }
                Message::Preview(preview(frame))
            }
            Event::Ended => Message::Ended,
        };
        // Nobody listens once the program is ending.
        let _ = messages.send(message);
    });

    match report(&options, &tracker, &inbox, &mut output) {
        Ok(None) => Ok(()),
        Ok(Some(failure)) => Err(failure),
        // The reader has gone, as `head` does.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        Err(error) => Err(format!("The output cannot be written: {error}.")),
    }
}

/// Writes what happens until the end, and returns the cause if that was a failure.
fn report(
    options: &Options,
    tracker: &Tracker,
    inbox: &mpsc::Receiver<Message>,
    output: &mut impl Write,
) -> io::Result<Option<String>> {
    let mut header = Some(CSV_HEADER);
    loop {
        let message = match inbox.recv_timeout(WATCH_PERIOD) {
            Ok(message) => message,
            Err(RecvTimeoutError::Timeout) if !tracker.has_ended() => continue,
            Err(_) => match inbox.try_recv() {
                Ok(last_words) => last_words,
                Err(_) => return Ok(Some("The tracker has crashed.".into())),
            },
        };
        match message {
            Message::Status(status) => {
                if options.supervised {
                    let event = camera::Event::Status(status.clone());
                    print_line(output, &Line::Event(event))?;
                }
                if status.state == CameraState::Failed && !options.retries() {
                    return Ok(status.cause);
                }
                if !options.supervised {
                    eprintln!("{}", in_words(&status));
                }
            }
            Message::Seat(seat) if options.supervised => {
                print_line(output, &Line::Event(camera::Event::Seat { seat }))?;
            }
            Message::Seat(_) => eprintln!("The seat has been taken."),
            Message::Row { seconds, pose } => {
                if let Some(header) = header.take() {
                    writeln!(output, "{header}")?;
                }
                writeln!(output, "{}", csv_row(seconds, pose))?;
            }
            Message::Preview(preview) => print_line(output, &Line::Preview { preview })?,
            Message::Recenter => tracker.recenter(),
            Message::Ended | Message::InputClosed => return Ok(None),
        }
        output.flush()?;
    }
}

/// Lines that are not commands are passed over, so that a newer supervisor may send more.
fn read_commands(input: impl Read, messages: &mpsc::Sender<Message>, wants_preview: &AtomicBool) {
    let mut input = BufReader::new(input);
    let mut line = Vec::new();
    loop {
        line.clear();
        let mut limited = input.by_ref().take(MAX_COMMAND_BYTES);
        if limited.read_until(b'\n', &mut line).unwrap_or(0) == 0 {
            let _ = messages.send(Message::InputClosed);
            return;
        }
        match str::from_utf8(line.trim_ascii()) {
            Ok(camera::RECENTER) => _ = messages.send(Message::Recenter),
            Ok(camera::PREVIEW) => wants_preview.store(true, Ordering::Relaxed),
            _ => {}
        }
    }
}

fn print_line(output: &mut impl Write, line: &Line) -> io::Result<()> {
    writeln!(output, "{}", serde_json::to_string(line)?)
}

fn preview(frame: Frame) -> Preview {
    Preview {
        width: frame.picture.width(),
        height: frame.picture.height(),
        pixels: frame.picture.pixels().to_vec(),
        marks: frame.marks,
    }
}

fn in_words(status: &CameraStatus) -> String {
    let state = match status.state {
        CameraState::Idle => "The camera is closed.",
        CameraState::Starting => "Starting.",
        CameraState::Seeking => "Looking for your face.",
        CameraState::Tracking => "Following your head.",
        CameraState::Lost => "Your head is lost.",
        CameraState::Failed => "Waiting to try again.",
    };
    match &status.cause {
        Some(cause) => format!("{state} {cause}"),
        None => state.to_owned(),
    }
}

fn csv_row(seconds: f64, pose: Option<Pose>) -> String {
    match pose {
        Some(Pose { x, y, yaw }) => format!("{seconds:.5},{x:.5},{y:.5},{yaw:.3}"),
        None => format!("{seconds:.5},nan,nan,nan"),
    }
}
