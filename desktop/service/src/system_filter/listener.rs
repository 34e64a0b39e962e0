//! Where the system-wide filter takes the listener to be, and making that place the seat.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use serde::{Serialize, Serializer};
use serde_json::json;
use xtc_common::runtime;
use xtc_design::{Pose, Settings};
use xtc_pipewire::live::Live;

/// A filter that plays nothing looks for poses only a few times a second.
const PATIENCE: Duration = Duration::from_secs(2);
/// Nobody listens for long while turned this far, so the tracker's forward is probably elsewhere.
const DOUBTFUL_DEGREES: f64 = 60.0;

/// None unless a tracker's poses arrive.
pub(super) fn pose() -> Option<Pose> {
    let [x, y, yaw] = Live::connect()?.meter().ok()??.pose?;
    Some(Pose { x, y, yaw })
}

/// Makes the pose that the tracker sends now the seat. The camera takes its seat by itself.
pub fn recenter(settings: &Settings) -> Result<()> {
    let tracker = settings
        .tracker
        .as_ref()
        .context("there is no tracker to recenter; choose one with xtc pipewire set --tracker")?;
    let mut service =
        Live::connect().context("xtc's service is not running; xtc pipewire on starts it again")?;
    ensure!(
        service.meter()?.is_some(),
        "the filter is not running; xtc pipewire status says why"
    );
    // Otherwise the seat would be wherever the listener happens to be when the tracker starts.
    ensure!(
        runtime::wait_until(PATIENCE, || pose().is_some()),
        "no pose arrives at {tracker}; start the tracker, and check where it sends"
    );
    service.recenter()?;
    // The next command should find it done. A listener who moves on may never be seen there.
    runtime::wait_until(PATIENCE, || pose().is_some_and(is_at_seat));
    Ok(())
}

fn is_at_seat(pose: Pose) -> bool {
    pose.x.hypot(pose.y) < 0.005 && pose.yaw.abs() < 0.5
}

/// A pose in a listener's words, with advice if it is unlikely.
pub fn describe_pose(pose: Pose) -> String {
    let aside = amount(100.0 * pose.x, "cm", ["right", "left"]);
    let ahead = amount(100.0 * pose.y, "cm", ["forward", "back"]);
    let turn = amount(pose.yaw, "degrees", ["left", "right"]);
    let mut text = format!("{aside}, {ahead}, turned {turn}");
    if pose.yaw.abs() > DOUBTFUL_DEGREES {
        text += "; if you face the speakers, run xtc pipewire recenter";
    }
    text
}

fn amount(value: f64, unit: &str, [positive, negative]: [&str; 2]) -> String {
    let rounded = value.round();
    let direction = if rounded < 0.0 { negative } else { positive };
    format!("{} {unit} {direction}", rounded.abs())
}

/// With the names and units of the element's `tracked-pose`.
pub(super) fn serialize_pose<S: Serializer>(
    pose: &Option<Pose>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let object = pose.map(|Pose { x, y, yaw }| json!({ "x": x, "y": y, "yaw": yaw }));
    object.serialize(serializer)
}
