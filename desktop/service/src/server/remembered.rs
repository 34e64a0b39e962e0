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

/// What is remembered under a sink's `media.name` or `node.name`. If nothing is, it is at full
/// volume.
pub(super) fn volume_of(name: &str, has_smart_filters: bool) -> Remembered {
    let folder = folders::state_home()
        .unwrap_or_default()
        .join("wireplumber");
    let file = folder.join(FILES[usize::from(has_smart_filters)]);
    let bytes = std::fs::read(file).unwrap_or_default();
    find(&String::from_utf8_lossy(&bytes), name)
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
