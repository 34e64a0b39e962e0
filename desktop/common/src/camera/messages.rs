//! What `xtc-track --supervised` prints, and what it obeys.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The input line that takes a new seat.
pub const RECENTER: &str = "recenter";
/// The input line that asks for one [`Preview`], of the next frame.
pub const PREVIEW: &str = "preview";

/// A line of output, in JSON.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
pub enum Line {
    Event(Event),
    Preview { preview: Preview },
}

/// What the tracker says without being asked.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
pub enum Event {
    Status(CameraStatus),
    Seat { seat: String },
}

/// A state, and what the listener should know about it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CameraStatus {
    pub state: CameraState,
    /// What is wrong, with its remedy.
    pub cause: Option<String>,
}

/// What the tracker is doing.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum CameraState {
    /// The camera is closed on purpose.
    Idle,
    /// It is loading the model and opening the camera.
    Starting,
    /// It gets pictures, and is looking for the listener or taking the seat.
    Seeking,
    /// It reports poses.
    Tracking,
    /// It was tracking, but cannot trust the pose now.
    Lost,
    /// It gets no pictures, or has no model.
    Failed,
}

impl CameraStatus {
    pub fn new(state: CameraState, cause: Option<String>) -> Self {
        Self { state, cause }
    }

    pub fn sentence(&self) -> String {
        let usual = match self.state {
            CameraState::Idle => "closed, until something plays",
            CameraState::Starting => "starting",
            CameraState::Seeking => "looking for your face",
            CameraState::Tracking => "following your head",
            CameraState::Lost | CameraState::Failed => "your face is not in sight",
        };
        self.cause.as_deref().unwrap_or(usual).into()
    }
}

/// What the camera sees.
#[derive(Serialize, Deserialize)]
pub struct Preview {
    pub width: usize,
    pub height: usize,
    /// The brightness of each pixel, row by row from the top.
    #[serde(serialize_with = "to_base64", deserialize_with = "from_base64")]
    pub pixels: Vec<u8>,
    /// x and y in the picture of the marks on the face. Empty while there is no pose.
    pub marks: Vec<[f64; 2]>,
}

fn to_base64<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&BASE64_STANDARD.encode(bytes))
}

fn from_base64<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
    let text = String::deserialize(deserializer)?;
    BASE64_STANDARD.decode(text).map_err(D::Error::custom)
}
