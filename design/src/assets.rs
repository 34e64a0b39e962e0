//! The files that the settings name, loaded and checked.

use std::path::Path;
use std::sync::Arc;

use crate::cache::Cached;
use crate::error::Error;
use crate::files::{Audio, Measurements};
use crate::settings::Settings;
use crate::{race, xtc};

/// The files of the last settings, each read once.
#[derive(Default)]
pub(crate) struct Assets {
    head: Cached<Option<String>, Option<Arc<Measurements>>>,
    filter: Cached<Option<String>, Option<Audio>>,
    hall: Cached<Option<String>, Option<Audio>>,
}

impl Assets {
    pub(crate) fn load(&mut self, settings: &Settings) -> Result<(), Error> {
        fn read<T>(
            name: &Option<String>,
            read: fn(&Path) -> Result<T, Error>,
        ) -> Result<Option<T>, Error> {
            name.as_ref().map(|name| read(Path::new(name))).transpose()
        }
        let Settings {
            hrtf_file,
            filter_file,
            ambience_file,
            ..
        } = settings;
        self.head
            .get(hrtf_file.clone(), || read(hrtf_file, Measurements::read))?;
        self.filter
            .get(filter_file.clone(), || read(filter_file, xtc::read_filter))?;
        let hall = self.hall.get(ambience_file.clone(), || {
            read(ambience_file, Audio::read).map_err(|error| race::explain_hall(error, settings))
        })?;
        hall.as_ref()
            .map_or(Ok(()), |hall| race::check_hall(hall, settings))?;
        // Directions that cannot serve should fail the start, not the first buffer.
        self.head().map_or(Ok(()), |head| {
            crate::head::choose(settings, Some(head))
                .speakers(settings)
                .map(drop)
        })
    }

    pub(crate) fn head(&self) -> Option<&Arc<Measurements>> {
        self.head.last()?.as_ref()
    }

    pub(crate) fn filter(&self) -> Option<&Audio> {
        self.filter.last()?.as_ref()
    }

    pub(crate) fn hall(&self) -> Option<&Audio> {
        self.hall.last()?.as_ref()
    }
}
