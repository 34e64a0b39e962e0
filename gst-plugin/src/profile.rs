//! The property `profile`: it gives each setting that the application has not set itself.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use xtc_design::profile::Profile;
use xtc_design::settings::Value;
use xtc_design::{Error, Filter, Settings};
use xtc_engine::{Controls, locked};

pub(crate) struct ProfileProperty {
    filter: Filter,
    /// Empty for none.
    name: Mutex<String>,
    /// A bit for each of the filter's settings that the application has set. A controller sets
    /// properties on the streaming thread, so this takes no lock.
    given: AtomicU64,
}

impl ProfileProperty {
    pub(crate) fn new(filter: Filter) -> Self {
        Self {
            filter,
            name: Mutex::default(),
            given: AtomicU64::new(0),
        }
    }

    pub(crate) fn name(&self) -> String {
        locked(&self.name).clone()
    }

    /// Takes the profile's settings, or the defaults if the name is empty.
    pub(crate) fn set_name(&self, name: String, controls: &Controls) -> Result<(), Error> {
        let is_none = name.is_empty();
        *locked(&self.name) = name;
        if is_none {
            self.apply(Settings::new(self.filter), controls);
        }
        self.read(controls)
    }

    /// Reads the profile anew, if one is named.
    pub(crate) fn read(&self, controls: &Controls) -> Result<(), Error> {
        let name = self.name();
        if !name.is_empty() {
            let settings = Profile::read(&name)?.settings_for(self.filter);
            self.apply(settings, controls);
        }
        Ok(())
    }

    /// Notes that the application has set a setting, which from now on wins over any profile.
    pub(crate) fn note_given(&self, name: &str, controls: &Controls) {
        self.given.fetch_or(self.bit(name), Ordering::Relaxed);
        self.let_a_given_span_win(controls);
    }

    fn apply(&self, mut settings: Settings, controls: &Controls) {
        let present = controls.settings();
        for spec in self.filter.specs() {
            if self.is_given(spec.name) {
                spec.set(&mut settings, spec.get(&present));
            }
        }
        controls.set_all(&settings);
        self.let_a_given_span_win(controls);
    }

    /// A profile's spacing would overrule it.
    fn let_a_given_span_win(&self, controls: &Controls) {
        if self.is_given("span") && !self.is_given("speaker-spacing") {
            controls.set("speaker-spacing", Value::Number(0.0));
        }
    }

    fn is_given(&self, name: &str) -> bool {
        self.given.load(Ordering::Relaxed) & self.bit(name) != 0
    }

    fn bit(&self, name: &str) -> u64 {
        let index = self.filter.specs().position(|spec| spec.name == name);
        index.map_or(0, |index| 1 << index)
    }
}
