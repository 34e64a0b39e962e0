//! The files that the settings name, loaded and checked.

use std::path::Path;
use std::sync::Arc;

use crate::cache::Cached;
use crate::error::Error;
use crate::files::{Audio, Measurements};
use crate::settings::{Settings, file_name};
use crate::xtc::FilterFile;
use crate::{head, race};

/// What the file of one setting holds, by its name. Both are none while the setting is empty.
type CachedFile<T> = Cached<Option<String>, Option<T>>;

/// The files of the last settings. Each is read once, when its name changes.
#[derive(Default)]
pub(crate) struct Assets {
    head: CachedFile<Arc<Measurements>>,
    /// By the names in `filter-file` and `filter-file-right`.
    filter: Cached<[Option<String>; 2], Option<FilterFile>>,
    hall: CachedFile<Audio>,
}

impl Assets {
    /// Reads the files whose names have changed, and checks that all of them suit the settings.
    pub(crate) fn load(&mut self, settings: &Settings) -> Result<(), Error> {
        refresh(&mut self.head, &settings.hrtf_file, Measurements::read)?;
        self.refresh_filter(settings)?;
        let read_hall = |path: &Path| race::read_hall(path, settings);
        refresh(&mut self.hall, &settings.ambience_file, read_hall)?;

        if let Some(hall) = self.hall() {
            race::check_hall(hall, settings)?;
        }
        if let Some(measurements) = self.head() {
            // A head that lacks the speakers' directions should fail now, not at the first buffer.
            head::choose(settings, Some(measurements)).speakers(settings)?;
        }
        Ok(())
    }

    fn refresh_filter(&mut self, settings: &Settings) -> Result<(), Error> {
        let names = [&settings.filter_file, &settings.filter_file_right];
        let [path, right_path] = names.map(|name| name.as_deref().map(file_name::to_path));
        self.filter.get(names.map(Clone::clone), || match path {
            Some(path) => FilterFile::read(&path, right_path.as_deref()).map(Some),
            None => Ok(None),
        })?;
        Ok(())
    }

    /// What the user should know of the files that were loaded for these settings.
    pub(crate) fn notices(&self, settings: &Settings) -> Vec<Error> {
        let mut notices = Vec::new();
        if let Some(file) = self.head().cloned() {
            notices = if file.is_own {
                head::Turned::new(file, settings).notices(settings)
            } else {
                head::Measured::new(file, settings).notices(settings)
            };
        }
        if let Some(Some(filter)) = self.filter.last() {
            notices.extend(filter.notice.clone());
        }
        notices
    }

    /// What `hrtf-file` holds.
    pub(crate) fn head(&self) -> Option<&Arc<Measurements>> {
        self.head.last()?.as_ref()
    }

    /// What `filter-file` holds.
    pub(crate) fn filter(&self) -> Option<&Audio> {
        Some(&self.filter.last()?.as_ref()?.audio)
    }

    /// What `ambience-file` holds.
    pub(crate) fn hall(&self) -> Option<&Audio> {
        self.hall.last()?.as_ref()
    }
}

/// Reads the named file into the cache, unless it is there already.
fn refresh<T>(
    cache: &mut CachedFile<T>,
    name: &Option<String>,
    read: impl FnOnce(&Path) -> Result<T, Error>,
) -> Result<(), Error> {
    cache.get(name.clone(), || match name {
        Some(name) => read(&file_name::to_path(name)).map(Some),
        None => Ok(None),
    })?;
    Ok(())
}
