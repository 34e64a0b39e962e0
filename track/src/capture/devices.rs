//! Finds a camera among those that PipeWire and V4L2 list.

use gst::prelude::*;

use super::mode;
use crate::fault::Fault;

/// The properties that may hold a name which the user gives.
const NAME_PROPERTIES: [&str; 4] = ["node.name", "node.nick", "api.v4l2.path", "device.path"];

/// What a list says about a camera.
struct Listing {
    display_name: String,
    other_names: Vec<String>,
    modes: gst::Caps,
}

impl Listing {
    fn of(device: &gst::Device) -> Self {
        let properties = device.properties();
        let property = |key: &&str| properties.as_ref()?.get::<String>(*key).ok();
        Self {
            display_name: device.display_name().into(),
            other_names: NAME_PROPERTIES.iter().filter_map(property).collect(),
            modes: device.caps().unwrap_or_else(gst::Caps::new_empty),
        }
    }

    fn is_named(&self, name: &str) -> bool {
        // PipeWire adds this to the name that V4L2 gives.
        let plain = self.display_name.trim_end_matches(" (V4L2)");
        let is_displayed = name == self.display_name || name.eq_ignore_ascii_case(plain);
        is_displayed || self.other_names.iter().any(|other| other == name)
    }

    fn is_infrared(&self) -> bool {
        let name = self.display_name.to_lowercase();
        let mut words = name.split(|letter: char| !letter.is_alphanumeric());
        words.any(|word| word == "ir" || word == "infrared") || mode::is_only_gray(&self.modes)
    }
}

/// The camera's place in the list. An infrared one often shares the name of an ordinary one, and
/// is chosen only if no other fits.
fn choose(listings: &[Listing], name: Option<&str>) -> Result<usize, Fault> {
    let has_video = |&index: &usize| mode::best(&listings[index].modes).is_some();
    let cameras: Vec<usize> = (0..listings.len()).filter(has_video).collect();
    let fits = |&index: &usize| name.is_none_or(|name| listings[index].is_named(name));
    let fitting = cameras.iter().copied().filter(fits);
    if let Some(index) = fitting.min_by_key(|&index| listings[index].is_infrared()) {
        return Ok(index);
    }

    let Some(name) = name else {
        return Err(Fault::NoCamera);
    };
    if cameras.is_empty() {
        return Err(Fault::CameraMissing(name.to_owned()));
    }
    let quoted = |&index: &usize| format!("\"{}\"", listings[index].display_name);
    let present: Vec<String> = cameras.iter().map(quoted).collect();
    Err(Fault::CameraUnknown {
        wanted: name.to_owned(),
        present: present.join(", "),
    })
}

/// The camera with a name, or else the first.
pub(super) fn find(name: Option<&str>) -> Result<gst::Device, Fault> {
    let monitor = gst::DeviceMonitor::new();
    monitor.add_filter(Some("Video/Source"), None);
    // It cannot start if no plugin lists cameras, and then there are none.
    let mut devices = Vec::new();
    if monitor.start().is_ok() {
        devices.extend(monitor.devices());
        monitor.stop();
    }
    let listings: Vec<Listing> = devices.iter().map(Listing::of).collect();
    Ok(devices.swap_remove(choose(&listings, name)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn laptop() -> Vec<Listing> {
        gst::init().unwrap();
        let listing = |name: &str, node: &str, modes: &str| Listing {
            display_name: name.into(),
            other_names: vec![node.into()],
            modes: modes.parse().unwrap(),
        };
        vec![
            listing("Lid (V4L2)", "metadata", "EMPTY"),
            listing("Lid (V4L2)", "gray", "video/x-raw,format=GRAY8"),
            listing("Lid: IR Camera", "infrared", "video/x-raw,format=YUY2"),
            listing("Lid (V4L2)", "color", "video/x-raw,format=YUY2"),
            listing("Desk", "usb", "image/jpeg"),
        ]
    }

    #[test]
    fn an_ordinary_camera_comes_before_metadata_and_infrared() {
        let listings = laptop();
        assert_eq!(choose(&listings, None), Ok(3));
        assert_eq!(choose(&listings, Some("lid")), Ok(3));
        assert_eq!(choose(&listings, Some("usb")), Ok(4));
        assert_eq!(choose(&listings, Some("gray")), Ok(1));
        assert_eq!(choose(&listings[..3], None), Ok(1));
        assert_eq!(choose(&listings[..1], None), Err(Fault::NoCamera));
    }

    #[test]
    fn an_unknown_name_is_answered_with_the_known_ones() {
        let message = choose(&laptop(), Some("Door")).unwrap_err().to_string();
        assert!(message.contains("\"Door\"") && message.contains("\"Desk\""));
    }
}
