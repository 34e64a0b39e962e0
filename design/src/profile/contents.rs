//! What a profile holds.

use std::collections::BTreeMap;

use crate::settings::{Filter, Settings, Value};

/// A named set of settings.
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    /// The names of files in these are absolute.
    pub settings: Settings,
    /// What the filter that is not in use had, and would not get back from `settings`.
    pub(super) for_other_filter: BTreeMap<&'static str, Value>,
}

impl Profile {
    /// A profile that holds nothing but these settings.
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            for_other_filter: BTreeMap::new(),
        }
    }

    /// The settings for either filter. Those that both have carry over to the one not in use.
    pub fn settings_for(&self, filter: Filter) -> Settings {
        let mut settings = self.settings.for_filter(filter);
        if filter != self.settings.filter {
            for (name, value) in &self.for_other_filter {
                if let Some(spec) = filter.spec(name) {
                    spec.set(&mut settings, value.clone());
                }
            }
        }
        settings
    }

    /// This profile with new settings for one filter. It keeps those of the other.
    pub fn with_settings(&self, settings: Settings) -> Self {
        let mut profile = Self::new(settings);
        let old = &self.settings;
        if old.filter == profile.settings.filter {
            profile.for_other_filter.clone_from(&self.for_other_filter);
            return profile;
        }
        let there_and_back = old
            .for_filter(profile.settings.filter)
            .for_filter(old.filter);
        for spec in old.filter.all_specs() {
            if spec.get(old) != spec.get(&there_and_back) {
                profile.for_other_filter.insert(spec.name, spec.get(old));
            }
        }
        profile
    }

    pub(super) fn other_filter(&self) -> Filter {
        match self.settings.filter {
            Filter::Xtc => Filter::Race,
            Filter::Race => Filter::Xtc,
        }
    }
}
