//! Finding the LADSPA library, for a graph that users install by hand.

use std::env;
use std::path::{Path, PathBuf};

use xtc_common::{output, programs};

/// Where PipeWire looks by itself.
const SYSTEM_FOLDERS: [&str; 2] = ["/usr/lib/ladspa", "/usr/lib64/ladspa"];

/// What to call the library in a graph. The one that came with this command is preferred.
pub(super) fn find() -> Option<String> {
    let path = candidates().into_iter().find(|path| path.is_file())?;
    let is_system_folder = |folder: &&str| path.parent() == Some(Path::new(folder));
    // PipeWire 1.6.3 to 1.6.5 refuse an absolute path, so one is used only if there is no choice.
    if SYSTEM_FOLDERS.iter().any(is_system_folder) && env::var_os("LADSPA_PATH").is_none() {
        Some("xtc".into())
    } else {
        output::absolute(&path).ok()
    }
}

fn candidates() -> Vec<PathBuf> {
    let mut paths = Vec::new();
    let mut folders = Vec::new();
    if let Ok(command) = programs::command() {
        paths.push(command.with_file_name("libxtc_ladspa.so"));
        if let Some(prefix) = command.ancestors().nth(2) {
            folders.push(prefix.join("lib/ladspa"));
            folders.push(prefix.join("lib64/ladspa"));
        }
    }
    if let Some(search_path) = env::var_os("LADSPA_PATH") {
        folders.extend(env::split_paths(&search_path));
    }
    folders.extend(SYSTEM_FOLDERS.map(PathBuf::from));
    folders.push("/usr/local/lib/ladspa".into());
    paths.extend(folders.iter().map(|folder| folder.join("xtc.so")));
    paths
}
