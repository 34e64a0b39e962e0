//! From the files and folders that were named to the tracks, in order.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

/// In a folder, only these are tracks. Covers, cue sheets and logs lie there too.
const EXTENSIONS: [&str; 26] = [
    "aac", "ac3", "aif", "aifc", "aiff", "alac", "ape", "au", "caf", "dts", "flac", "m4a", "m4b",
    "mka", "mp2", "mp3", "mpc", "oga", "ogg", "opus", "rf64", "tta", "w64", "wav", "wma", "wv",
];

pub struct Entry {
    pub path: PathBuf,
    /// Its path from the folder that was named, or just its name.
    pub relative: PathBuf,
}

/// A folder gives its tracks with 2 before 10, and those of the folders in it, but for `left_out`.
pub fn playlist(inputs: &[PathBuf], left_out: Option<&Path>) -> Result<Vec<Entry>> {
    let left_out = left_out.and_then(|folder| folder.canonicalize().ok());
    let mut entries = Vec::new();
    for input in inputs {
        let metadata = input.metadata().with_context(|| cannot_read(input))?;
        if !metadata.is_dir() {
            // A pipe has no length, and may still bring sound.
            let is_empty = metadata.is_file() && metadata.len() == 0;
            ensure!(!is_empty, "{} is empty", input.display());
            entries.push(Entry {
                path: input.clone(),
                relative: input.file_name().unwrap_or_default().into(),
            });
            continue;
        }
        let tracks = tracks_in(input, left_out.as_deref())?;
        ensure!(
            !tracks.is_empty(),
            "{} is a folder with no audio files in it",
            input.display()
        );
        for path in tracks {
            let relative = path.strip_prefix(input)?.to_owned();
            entries.push(Entry { path, relative });
        }
    }
    Ok(entries)
}

fn tracks_in(folder: &Path, left_out: Option<&Path>) -> Result<Vec<PathBuf>> {
    let listing = std::fs::read_dir(folder).with_context(|| cannot_read(folder))?;
    let mut children = listing.collect::<Result<Vec<_>, _>>()?;
    let name_of = |child: &std::fs::DirEntry| child.file_name().to_string_lossy().into_owned();
    children.retain(|child| !name_of(child).starts_with('.'));
    children.sort_by(|a, b| natord::compare_ignore_case(&name_of(a), &name_of(b)));

    let mut tracks = Vec::new();
    for child in children {
        let path = child.path();
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        // A link to a folder is not followed, since it could lead in a circle.
        if child.file_type()?.is_dir() {
            if path.canonicalize().ok().as_deref() != left_out {
                tracks.extend(tracks_in(&path, left_out)?);
            }
        } else if EXTENSIONS.contains(&extension.to_lowercase().as_str()) {
            tracks.push(path);
        }
    }
    Ok(tracks)
}

fn cannot_read(path: &Path) -> String {
    format!("cannot read {}", path.display())
}
