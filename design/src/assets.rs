//! The files that the settings name, loaded and checked.

use std::path::Path;
use std::sync::Arc;

use crate::cache::Cached;
use crate::error::Error;
use crate::files::{Audio, Measurements};
use crate::settings::Settings;
use crate::{head, race, xtc};

/// What the file of one setting holds, by its name. Both are none while the setting is empty.
type CachedFile<T> = Cached<Option<String>, Option<T>>;

/// The files of the last settings. Each is read once, when its name changes.
#[derive(Default)]
pub(crate) struct Assets {
    head: CachedFile<Arc<Measurements>>,
    filter: CachedFile<Audio>,
    hall: CachedFile<Audio>,
}

impl Assets {
    /// Reads the files whose names have changed, and checks that all of them suit the settings.
    pub(crate) fn load(&mut self, settings: &Settings) -> Result<(), Error> {
        refresh(&mut self.head, &settings.hrtf_file, Measurements::read)?;
        refresh(&mut self.filter, &settings.filter_file, xtc::read_filter)?;
        refresh(&mut self.hall, &settings.ambience_file, Audio::read)
            .map_err(|error| race::explain_hall(error, settings))?;

        if let Some(hall) = self.hall() {
            race::check_hall(hall, settings)?;
        }
        if let Some(measurements) = self.head() {
            // A head that lacks the speakers' directions should fail now, not at the first buffer.
            head::choose(settings, Some(measurements)).speakers(settings)?;
        }
        Ok(())
    }

    /// What `hrtf-file` holds.
    pub(crate) fn head(&self) -> Option<&Arc<Measurements>> {
        self.head.last()?.as_ref()
    }

    /// What `filter-file` holds.
    pub(crate) fn filter(&self) -> Option<&Audio> {
        self.filter.last()?.as_ref()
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
    read: fn(&Path) -> Result<T, Error>,
) -> Result<(), Error> {
    cache.get(name.clone(), || match name {
        Some(name) => read(Path::new(name)).map(Some),
        None => Ok(None),
    })?;
    Ok(())
}
