//! Where a new head is written. A measurement cannot be made again, so no earlier one is lost, and
//! a profile goes on with the head that it has unless a proof speaks for the new one.

use std::path::{Path, PathBuf};

use xtc_common::output::{self, Destination};
use xtc_design::Filter;
use xtc_design::profile::{self, Profile};
use xtc_design::settings::file_name;

/// For a head that has no proof. If that is not the path that was asked for, the words say why.
pub fn unproven_destination(path: &Path) -> (Destination, Option<String>) {
    match profile_using(path) {
        None => (with_backup(path), None),
        Some(profile) => (
            with_backup(&unused_name(path)),
            Some(left_for(&profile, path)),
        ),
    }
}

/// A file that is there is kept under another name.
pub(super) fn with_backup(path: &Path) -> Destination {
    let mut destination = Destination::from(path);
    destination.keeps_backup = holds_something(path);
    destination
}

pub(super) fn holds_something(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.len() > 0)
}

/// `me-2.sofa` for `me.sofa`, or `me-3.sofa` if that is taken, and so on.
pub(super) fn unused_name(path: &Path) -> PathBuf {
    let mut number = 2;
    loop {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{number}"));
        let extension = path.extension().unwrap_or_default();
        let numbered = path.with_file_name(name).with_added_extension(extension);
        if numbered.symlink_metadata().is_err() {
            return numbered;
        }
        number += 1;
    }
}

/// The name of a profile that plays with this file, by whatever path.
pub(super) fn profile_using(path: &Path) -> Option<String> {
    let uses_it = |name: &String| {
        let profile = Profile::read(name).ok();
        let file = profile.and_then(|profile| profile.settings_for(Filter::Xtc).hrtf_file);
        file.is_some_and(|file| output::is_same_file(&file_name::to_path(&file), path))
    };
    profile::names().ok()?.into_iter().find(uses_it)
}

pub(super) fn left_for(profile: &str, path: &Path) -> String {
    format!(
        "The profile {profile} uses {}, and no proof shows that the new head is as good. So that \
         file is left as it was.",
        path.display()
    )
}
