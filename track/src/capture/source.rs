//! From what the user has named to the ways in which it can be opened.

use std::io::ErrorKind;
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};

use super::devices::{self, Listing};
use crate::fault::Fault;

/// Before this version, PipeWire keeps a camera busy for five seconds after its last client left.
const FIRST_PROMPT_PIPEWIRE: [u32; 3] = [0, 3, 72];

/// One way to get the pictures.
pub(crate) enum Route {
    File(PathBuf),
    /// A device that GStreamer lists and can open. Mostly it is PipeWire's.
    Listed(gst::Device),
    /// V4L2 does not say how the sensor is mounted, so `direction` is videoflip's word for that.
    V4l2 {
        node: PathBuf,
        direction: &'static str,
    },
}

/// A camera or a video file.
pub(crate) struct Source {
    /// What the user calls it.
    pub(crate) name: String,
    /// The best comes first, and there is at least one.
    pub(crate) routes: Vec<Route>,
    /// The V4L2 device, such as `/dev/video0`, which other programs may want too.
    pub(crate) node: Option<PathBuf>,
}

impl Source {
    pub(crate) fn video(path: &Path) -> Result<Self, Fault> {
        let fault = |cause: &str| Fault::Video(path.display().to_string(), cause.to_owned());
        match path.metadata() {
            Ok(metadata) if metadata.is_file() => Ok(Self::file(path)),
            Ok(_) => Err(fault("it is not a file")),
            Err(error) if error.kind() == ErrorKind::NotFound => {
                Err(fault("there is no such file"))
            }
            Err(error) => Err(fault(&error.kind().to_string())),
        }
    }

    /// By its path or its name, or else the first. A video file can stand in for a camera.
    pub(crate) fn camera(name: Option<&str>) -> Result<Self, Fault> {
        match name {
            Some(name) if name.starts_with(['/', '.']) || Path::new(name).is_file() => {
                Self::at_path(name)
            }
            _ => Ok(Self::listed(devices::find(name)?)),
        }
    }

    fn file(path: &Path) -> Self {
        Self {
            name: path.display().to_string(),
            routes: vec![Route::File(path.into())],
            node: None,
        }
    }

    fn at_path(path: &str) -> Result<Self, Fault> {
        let name = path.to_owned();
        match Path::new(path).metadata() {
            Ok(metadata) if metadata.is_file() => Ok(Self::file(Path::new(path))),
            Ok(metadata) if metadata.file_type().is_char_device() => Ok(Self {
                name,
                routes: vec![Route::V4l2 {
                    node: path.into(),
                    direction: "auto",
                }],
                node: Some(path.into()),
            }),
            Ok(_) => Err(Fault::CameraUnsuited(name)),
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                Err(Fault::CameraForbidden(name))
            }
            Err(_) => Err(Fault::CameraMissing(name)),
        }
    }

    /// PipeWire comes first, since its clients can share a camera. But it cannot open every camera
    /// that V4L2 can, and an old one is too slow to give a camera up for a call.
    fn listed((device, listing): (gst::Device, Listing)) -> Self {
        let mut routes = Vec::new();
        if listing.is_in_pipewire || listing.node.is_none() {
            routes.push(Route::Listed(device));
        }
        if let Some(node) = listing.node.clone() {
            let direction = listing.direction;
            routes.push(Route::V4l2 { node, direction });
        }
        if devices::is_pipewire_before(FIRST_PROMPT_PIPEWIRE) {
            routes.reverse();
        }
        Self {
            name: listing.display_name,
            routes,
            node: listing.node,
        }
    }
}
