//! The volumes that WirePlumber remembers for virtual sinks, from its own files.
//!
//! The daemon cannot always tell them. At login a graph may not be running yet, and PipeWire 1.4
//! reports full volume for a sink until that has played.

use xtc_design::folders;

/// The files of WirePlumber 0.4 and 0.5, in its folder.
const FILES: [&str; 2] = ["restore-stream", "stream-properties"];

#[derive(Debug, PartialEq)]
pub(super) struct Remembered {
    /// An amplitude ratio.
    pub gain: f32,
    pub is_muted: bool,
}

/// The files as they were when the service connected. About a second after a login,
/// WirePlumber 0.5 may save full volume over the true one of a sink that has not played yet.
pub(super) struct Memory {
    at_login: [String; 2],
}

impl Memory {
    pub(super) fn read() -> Self {
        Self {
            at_login: FILES.map(text_of),
        }
    }

    /// The quieter of what was and what is remembered under a sink's `media.name` or `node.name`.
    /// If nothing is, it is at full volume.
    pub(super) fn volume_of(&self, name: &str, has_smart_filters: bool) -> Remembered {
        let version = usize::from(has_smart_filters);
        let earlier = find(&self.at_login[version], name);
        let now = find(&text_of(FILES[version]), name);
        Remembered {
            gain: earlier.gain.min(now.gain),
            is_muted: earlier.is_muted || now.is_muted,
        }
    }
}

fn text_of(file: &str) -> String {
    let folder = folders::state_home().unwrap_or_default();
    let bytes = std::fs::read(folder.join("wireplumber").join(file)).unwrap_or_default();
    String::from_utf8_lossy(&bytes).into()
}

fn find(state: &str, name: &str) -> Remembered {
    let mut remembered = Remembered {
        gain: 1.0,
        is_muted: false,
    };
    let key = format!(".name:{}", name.replace(' ', "\\s"));
    for line in state.lines().filter(|line| line.starts_with("Audio/Sink:")) {
        let Some((_, entry)) = line.split_once(&key) else {
            continue;
        };
        if !entry.starts_with([':', '=']) {
            continue;
        }
        // Version 0.4 has a line for each value, and 0.5 has them all in JSON.
        let is_separator = |letter: char| !letter.is_ascii_alphanumeric() && !".-".contains(letter);
        let words: Vec<&str> = entry
            .split(is_separator)
            .filter(|word| !word.is_empty())
            .collect();
        for pair in words.windows(2) {
            match pair {
                ["channelVolumes", gain] => remembered.gain = gain.parse().unwrap_or(1.0),
                ["mute", "true"] => remembered.is_muted = true,
                _ => {}
            }
        }
    }
    remembered
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_versions_files_are_read() {
        let old = "Audio/Sink:media.name:a\\sb:channelVolumes=0.008;0.008;\n\
                   Audio/Sink:media.name:a\\sb:mute=true\n\
                   Audio/Sink:media.name:a\\sbc:channelVolumes=0.5;0.5;";
        let new = r#"Audio/Sink:node.name:a\sb={"mute":true, "channelVolumes":[0.008, 0.008]}"#;
        let expected = Remembered {
            gain: 0.008,
            is_muted: true,
        };
        assert_eq!(find(old, "a b"), expected);
        assert_eq!(find(new, "a b"), expected);
    }
}
