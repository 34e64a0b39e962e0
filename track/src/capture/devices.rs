//! Finds a camera among those that PipeWire and V4L2 list.

use std::path::PathBuf;

use gst::prelude::*;

use super::mode;
use crate::fault::Fault;

/// The properties that may hold a name which the user gives.
const NAME_PROPERTIES: [&str; 4] = ["node.name", "node.nick", "api.v4l2.path", "device.path"];
/// Those that hold the path of the V4L2 device, in PipeWire's list and in V4L2's.
const NODE_PROPERTIES: [&str; 2] = ["api.v4l2.path", "device.path"];

/// What a list says about a camera.
pub(super) struct Listing {
    pub(super) display_name: String,
    pub(super) is_in_pipewire: bool,
    pub(super) node: Option<PathBuf>,
    /// How to turn its picture upright, in videoflip's words.
    pub(super) direction: &'static str,
    other_names: Vec<String>,
    modes: gst::Caps,
}

impl Listing {
    fn of(device: &gst::Device) -> Self {
        let properties = device.properties();
        let property = |key: &&str| properties.as_ref()?.get::<String>(*key).ok();
        let transform = property(&"meta.videotransform.transform");
        Self {
            display_name: device.display_name().into(),
            is_in_pipewire: property(&"node.name").is_some(),
            node: NODE_PROPERTIES.iter().find_map(property).map(Into::into),
            direction: direction(&transform.unwrap_or_default()),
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

/// The session manager's rules can tell PipeWire how a V4L2 sensor is mounted. This gives the turn
/// that `pipewiresrc` would then ask for.
fn direction(transform: &str) -> &'static str {
    match transform {
        "90" => "90r",
        "180" => "180",
        "270" => "90l",
        "Flipped" => "horiz",
        "Flipped90" => "ur-ll",
        "Flipped180" => "vert",
        "Flipped270" => "ul-lr",
        _ => "auto",
    }
}

/// The camera's place in the list. An infrared one often shares the name of an ordinary one, and
/// is chosen only if no other fits. Of a camera's two listings, PipeWire's tells more.
fn choose(listings: &[Listing], name: Option<&str>) -> Result<usize, Fault> {
    let has_video = |&index: &usize| mode::best(&listings[index].modes).is_some();
    let cameras: Vec<usize> = (0..listings.len()).filter(has_video).collect();
    let fits = |&index: &usize| name.is_none_or(|name| listings[index].is_named(name));
    let fitting = cameras.iter().copied().filter(fits);
    let rank = |listing: &Listing| (listing.is_infrared(), !listing.is_in_pipewire);
    if let Some(index) = fitting.min_by_key(|&index| rank(&listings[index])) {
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

/// Whether GStreamer has PipeWire's plugin, which is a part of PipeWire, in an earlier version.
pub(super) fn is_pipewire_before(version: [u32; 3]) -> bool {
    let Some(plugin) = gst::Registry::get().find_plugin("pipewire") else {
        return false;
    };
    let text = plugin.version();
    let numbers = text.split('.').map_while(|part| part.parse::<u32>().ok());
    numbers.lt(version)
}

fn list() -> Vec<gst::Device> {
    let monitor = gst::DeviceMonitor::new();
    monitor.add_filter(Some("Video/Source"), None);
    // PipeWire hides V4L2's list, even where it has learned none of a camera's modes.
    monitor.set_show_all_devices(true);
    // An old PipeWire corrupts the heap when a monitor stops, and 1.4 when one was never started.
    if is_pipewire_before([0, 3, 73]) {
        return Vec::from_iter(monitor.devices());
    }
    // It cannot start if no plugin lists cameras, and then there are none.
    let mut devices = Vec::new();
    if monitor.start().is_ok() {
        devices.extend(monitor.devices());
        monitor.stop();
    }
    devices
}

/// The camera with a name, or else the first.
pub(super) fn find(name: Option<&str>) -> Result<(gst::Device, Listing), Fault> {
    let mut devices = list();
    let mut listings: Vec<Listing> = devices.iter().map(Listing::of).collect();
    let index = choose(&listings, name)?;
    Ok((devices.swap_remove(index), listings.swap_remove(index)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn laptop() -> Vec<Listing> {
        gst::init().unwrap();
        let listing = |name: &str, node: &str, modes: &str| Listing {
            display_name: name.into(),
            is_in_pipewire: name.ends_with("(V4L2)"),
            node: None,
            direction: "auto",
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
    fn v4l2_lists_a_camera_of_which_pipewire_knows_no_mode() {
        let mut listings = laptop();
        listings.rotate_right(1);
        assert_eq!(choose(&listings, None), Ok(4));
        assert_eq!(choose(&listings[..2], None), Ok(0));
    }

    #[test]
    fn an_unknown_name_is_answered_with_the_known_ones() {
        let message = choose(&laptop(), Some("Door")).unwrap_err().to_string();
        assert!(message.contains("\"Door\"") && message.contains("\"Desk\""));
    }
}
