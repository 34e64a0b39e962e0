//! The input that programs record from.

use super::objects::{Node, Objects};

const DEFAULT_SOURCE: &str = "default.audio.source";
const CHOSEN_SOURCE: &str = "default.configured.audio.source";

impl Objects {
    /// With no microphone, the session manager falls back to what a sink plays. That counts only
    /// if the user has chosen it.
    pub fn microphone(&self) -> Option<&Node> {
        let name = self.name_in(DEFAULT_SOURCE)?;
        let is_chosen = self.name_in(CHOSEN_SOURCE).as_ref() == Some(&name);
        let mut named = self.nodes().filter(|node| node.name() == name);
        named.find(|node| is_chosen || node.text("media.class") != "Audio/Sink")
    }

    /// Whether a sink or a source is muted, or turned all the way down.
    pub fn is_silenced(&self, node: &Node) -> bool {
        self.volume_of(node).is_some_and(|volume| {
            let is_down = !volume.gains.is_empty() && volume.gains.iter().all(|&gain| gain == 0.0);
            volume.is_muted || is_down
        })
    }
}
