//! A video file that stands in for a camera.

use std::path::PathBuf;

use crate::files::data;
use crate::programs::Home;

const FILE: &str = "camera.mp4";

/// The listener sits still until told to sway. The clip `sway` is still for only a second, and a
/// tracker that stalls in that second takes its seat in the middle of a move.
pub struct ClipCamera<'a> {
    home: &'a Home,
}

impl<'a> ClipCamera<'a> {
    pub fn with_still_listener(home: &'a Home) -> Self {
        let still = "trim=end_frame=30,loop=2:30,setpts=N/30/TB";
        let clip = data("camera/sway.mp4");
        let input = format!("-i '{}'", clip.display());
        home.sh(&format!(
            "ffmpeg -v error {input} -vf {still} -preset ultrafast -crf 12 {FILE}"
        ));
        Self { home }
    }

    pub fn path(&self) -> PathBuf {
        self.home.path(FILE)
    }

    /// The tracker sees this when the still clip has ended, and it opens the file again.
    pub fn start_swaying(&self) {
        let next = self.home.path("swaying.mp4");
        std::fs::copy(data("camera/sway.mp4"), &next).unwrap();
        std::fs::rename(next, self.path()).unwrap();
    }
}
