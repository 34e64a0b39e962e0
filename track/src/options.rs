//! The tracker's options, as the command line gives them.

use std::path::PathBuf;
use std::time::Duration;

use clap::Parser;
use xtc_design::settings::{TrackerAddress, parse_in_range};

const SYSTEM_MODEL: &str = "/usr/share/dlib/shape_predictor_68_face_landmarks.dat";

/// Follows your head with a webcam, and sends its pose to xtc.
#[derive(Clone, Debug, Parser)]
#[command(name = "xtc-track", version)]
pub struct Options {
    /// The camera: a path such as /dev/video0, a PipeWire node or a name [default: the first]
    #[arg(long, value_name = "DEVICE")]
    pub camera: Option<String>,

    /// Follow the face in a video file instead
    #[arg(long, value_name = "FILE", conflicts_with = "camera")]
    pub video: Option<PathBuf>,

    /// Where to send poses: osc://ADDRESS:PORT or opentrack://ADDRESS:PORT
    #[arg(long, value_name = "URL", default_value = "osc://127.0.0.1:7000")]
    pub send: TrackerAddress,

    /// Print each frame's pose instead of sending it, with nan where there is none
    #[arg(long, conflicts_with_all = ["send", "supervised"])]
    pub csv: bool,

    /// Meters from the camera to the middle of your head at the seat [default: judged from the size
    /// of your face]
    #[arg(long, value_name = "M", value_parser = parse_distance)]
    pub camera_distance: Option<f64>,

    /// The angle that the camera sees from side to side
    #[arg(long, value_name = "DEGREES", default_value = "65", value_parser = parse_angle)]
    pub field_of_view: f64,

    /// The camera mirrors its picture
    #[arg(long)]
    pub mirrored: bool,

    /// The camera's delay in milliseconds, which prediction makes up for
    #[arg(long, value_name = "MS", default_value = "75", value_parser = parse_latency)]
    pub latency: f64,

    /// Hold each frame back for this many milliseconds, as a slower camera would
    #[arg(long, value_name = "MS", default_value = "0", value_parser = parse_delay, hide = true)]
    pub add_delay: f64,

    /// A seat from an earlier run [default: the first steady second of a face]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    pub seat: Option<String>,

    /// Print states and seats as JSON lines, obey the line "recenter", and stop when the input ends
    #[arg(long)]
    pub supervised: bool,

    /// dlib's 68-point model. It is the system's, unless `XTC_FACE_MODEL` names another.
    #[arg(skip = face_model())]
    pub face_model: PathBuf,
}

impl Options {
    /// Whether a fault is waited out. Otherwise it ends the run.
    pub(crate) fn retries(&self) -> bool {
        !self.csv && self.video.is_none()
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::parse_from(["xtc-track"])
    }
}

/// Options that a program fills in itself have not been checked, so nonsense counts as zero.
pub(crate) fn milliseconds(count: f64) -> Duration {
    Duration::try_from_secs_f64(count / 1000.0).unwrap_or_default()
}

fn face_model() -> PathBuf {
    match std::env::var_os("XTC_FACE_MODEL") {
        Some(path) if !path.is_empty() => path.into(),
        _ => SYSTEM_MODEL.into(),
    }
}

fn parse_distance(text: &str) -> Result<f64, String> {
    parse_in_range(text, "meters", &(0.2..=5.0))
}

fn parse_angle(text: &str) -> Result<f64, String> {
    parse_in_range(text, "degrees", &(10.0..=140.0))
}

fn parse_latency(text: &str) -> Result<f64, String> {
    parse_in_range(text, "milliseconds", &(0.0..=250.0))
}

fn parse_delay(text: &str) -> Result<f64, String> {
    parse_in_range(text, "milliseconds", &(0.0..=1000.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_option_is_named() {
        for (arguments, cause) in [
            ("--camera-distance 70", "70cm"),
            ("--field-of-view nan", "10 to 140 degrees"),
            ("--latency soon", "0 to 250 milliseconds"),
            ("--send http://127.0.0.1:7000", "osc://"),
            ("--csv --supervised", "cannot be used with"),
            ("--video a --camera b", "cannot be used with"),
        ] {
            let words = ["xtc-track"].into_iter().chain(arguments.split(' '));
            let error = Options::try_parse_from(words).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
