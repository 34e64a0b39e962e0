//! Telling a user which settings a fresh start has left behind.

use xtc_design::Settings;
use xtc_design::profile::Profile;
use xtc_design::settings::SEAT_SETTING;

/// Settings of a profile that are now at their defaults, though nobody asked for that.
pub struct Dropped {
    pub profile: String,
    /// Each as its name and its text.
    pub settings: Vec<(&'static str, String)>,
}

impl Dropped {
    /// What a stored profile has and `new` has not. None if that is nothing.
    pub(super) fn find(profile: &str, new: &Settings) -> Option<Self> {
        let old = Profile::read(profile).ok()?.settings_for(new.filter);
        let given = new.changes();
        let mut settings = old.changes();
        settings.retain(|(name, _)| given.iter().all(|(given_name, _)| given_name != name));
        let profile = profile.into();
        (!settings.is_empty()).then_some(Self { profile, settings })
    }

    /// Such as "span 40, gain -15".
    pub fn list(&self) -> String {
        let item = |(name, text): &(&str, String)| match *name {
            // Its value means nothing to a person.
            SEAT_SETTING => name.to_string(),
            _ => format!("{name} {text}"),
        };
        self.settings
            .iter()
            .map(item)
            .collect::<Vec<_>>()
            .join(", ")
    }
}
