//! Finding the LADSPA library.

use std::env;
use std::path::{Path, PathBuf};

/// Where PipeWire looks by itself.
const SYSTEM_FOLDERS: [&str; 2] = ["/usr/lib/ladspa", "/usr/lib64/ladspa"];

/// What to call the library in a graph. The one that came with this command is preferred.
pub(super) fn find() -> Option<String> {
    let beside = env::current_exe()
        .ok()
        .and_then(|command| Some(command.parent()?.to_owned()));
    let prefix = beside.as_deref().and_then(Path::parent);
    let own = prefix
        .into_iter()
        .flat_map(|prefix| ["lib/ladspa", "lib64/ladspa"].map(|folder| prefix.join(folder)));
    let named: Vec<PathBuf> = env::var_os("LADSPA_PATH")
        .iter()
        .flat_map(env::split_paths)
        .collect();
    let usual = SYSTEM_FOLDERS
        .into_iter()
        .chain(["/usr/local/lib/ladspa"])
        .map(PathBuf::from);
    let installed = own
        .chain(named)
        .chain(usual)
        .map(|folder| folder.join("xtc.so"));
    let path = beside
        .iter()
        .map(|folder| folder.join("libxtc_ladspa.so"))
        .chain(installed)
        .find(|path| path.is_file())?;
    // Some versions refuse absolute paths, so use one only where there is no choice.
    match SYSTEM_FOLDERS
        .iter()
        .any(|folder| path.parent() == Some(Path::new(folder)))
        && env::var_os("LADSPA_PATH").is_none()
    {
        true => Some("xtc".into()),
        false => xtc_desktop::output::absolute(&path).ok(),
    }
}

pub(super) fn exists(name: &str) -> bool {
    Path::new(name).is_file()
        || SYSTEM_FOLDERS
            .iter()
            .any(|folder| Path::new(folder).join(name).with_extension("so").is_file())
}
