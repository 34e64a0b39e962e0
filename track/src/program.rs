//! The program `xtc-track`: a tracker, with its events as text.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::ExitCode;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use clap::Parser;
use serde_json::json;
use xtc_design::Pose;

use crate::event::Event;
use crate::options::Options;
use crate::status::{State, Status};
use crate::tracker::Tracker;

const CSV_HEADER: &str = "time_s,x_m,y_m,yaw_deg";
const MAX_COMMAND_BYTES: u64 = 256;
/// How often to check that the tracker's thread has not died.
const WATCH_PERIOD: Duration = Duration::from_secs(1);

/// What the program waits for. It holds no picture, so a slow reader cannot make frames pile up.
enum Message {
    Status(Status),
    Seat(String),
    Row { seconds: f64, pose: Option<Pose> },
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
    if options.supervised {
        let messages = messages.clone();
        thread::spawn(move || read_commands(input, &messages));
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
            Event::Frame(_) => return,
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
                    let cause = json!(status.cause);
                    writeln!(output, r#"{{"state":"{}","cause":{cause}}}"#, status.state)?;
                }
                if status.state == State::Failed && !options.retries() {
                    return Ok(status.cause);
                }
                if !options.supervised {
                    eprintln!("{}", in_words(&status));
                }
            }
            Message::Seat(text) if options.supervised => {
                writeln!(output, "{}", json!({ "seat": text }))?;
            }
            Message::Seat(_) => eprintln!("The seat has been taken."),
            Message::Row { seconds, pose } => {
                if let Some(header) = header.take() {
                    writeln!(output, "{header}")?;
                }
                writeln!(output, "{}", csv_row(seconds, pose))?;
            }
            Message::Recenter => tracker.recenter(),
            Message::Ended | Message::InputClosed => return Ok(None),
        }
        output.flush()?;
    }
}

/// Lines that are not commands are passed over, so that a newer supervisor may send more.
fn read_commands(input: impl Read, messages: &mpsc::Sender<Message>) {
    let mut input = BufReader::new(input);
    let mut line = Vec::new();
    loop {
        line.clear();
        let mut limited = input.by_ref().take(MAX_COMMAND_BYTES);
        if limited.read_until(b'\n', &mut line).unwrap_or(0) == 0 {
            let _ = messages.send(Message::InputClosed);
            return;
        }
        if line.trim_ascii() == b"recenter" {
            let _ = messages.send(Message::Recenter);
        }
    }
}

fn in_words(status: &Status) -> String {
    let state = match status.state {
        State::Starting => "Starting.",
        State::Seeking => "Looking for your face.",
        State::Tracking => "Following your head.",
        State::Lost => "Your head is lost.",
        State::Failed => "Waiting to try again.",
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
