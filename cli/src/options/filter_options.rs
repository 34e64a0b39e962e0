//! From the options that were typed to the filter's settings.

use std::ffi::{OsStr, OsString};

use anyhow::{Result, bail};
use clap::{ArgMatches, Args, Command, FromArgMatches};
use xtc_design::profile::Profile;
use xtc_design::settings::{ALL_SPECS, Kind, Spec, file_name};
use xtc_design::{Filter, Settings};

use super::arguments::{
    FILTER_OPTION, PROFILE_OPTION, filter_argument, profile_argument, setting_argument,
};
use crate::notices;

/// The filter and the settings that a command line gives.
pub(crate) struct FilterOptions {
    profile: Option<String>,
    filter: Option<Filter>,
    given: Vec<GivenSetting>,
}

/// One setting as it was typed, not yet parsed.
struct GivenSetting {
    name: &'static str,
    text: String,
}

impl FilterOptions {
    /// The profile or else the defaults, changed by these options.
    pub(crate) fn settings(&self) -> Result<Settings> {
        match &self.profile {
            Some(name) => self.applied_to(&Profile::read(name)?),
            None => self.applied_to(&Profile::new(Settings::new(Filter::Xtc))),
        }
    }

    pub(crate) fn profile(&self) -> Option<&str> {
        self.profile.as_deref()
    }

    /// The value of `--bypass`, if it was given.
    pub(crate) fn bypass(&self) -> Result<Option<bool>> {
        let Some(given) = self.given.iter().find(|setting| setting.name == "bypass") else {
            return Ok(None);
        };
        let mut settings = Settings::new(Filter::Xtc);
        settings.set_text(given.name, &given.text)?;
        Ok(Some(settings.bypass))
    }

    /// Whether a filter, or any setting but `--bypass`, was given.
    pub(crate) fn gives_more_than_bypass(&self) -> bool {
        self.filter.is_some() || self.given.iter().any(|setting| setting.name != "bypass")
    }

    /// `base`, changed by these options. This also gives the warnings that the result calls for.
    pub(crate) fn applied_to(&self, base: &Profile) -> Result<Settings> {
        let filter = self.filter.unwrap_or(base.settings.filter);
        let mut given = Vec::new();
        for GivenSetting { name, text } in &self.given {
            check_filter_has(filter, name)?;
            given.push((*name, text.as_str()));
        }
        let settings = base.settings_for(filter).with_given(&given)?;
        notices::warn_about(&settings);
        Ok(settings)
    }
}

fn check_filter_has(filter: Filter, name: &str) -> Result<()> {
    if filter.spec(name).is_some() {
        return Ok(());
    }
    let other = match filter {
        Filter::Xtc => Filter::Race,
        Filter::Race => Filter::Xtc,
    };
    bail!(
        "--{name} is not a setting of {}; it needs --filter {}",
        filter.element(),
        other.word()
    )
}

impl Args for FilterOptions {
    fn augment_args(command: Command) -> Command {
        command
            .arg(profile_argument())
            .arg(filter_argument())
            .args(ALL_SPECS.iter().map(setting_argument))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for FilterOptions {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let filter = matches
            .get_one::<String>(FILTER_OPTION)
            .and_then(|word| Filter::named(word));
        let mut given = Vec::new();
        for spec in ALL_SPECS.iter() {
            if let Some(text) = matches.get_one::<OsString>(spec.name) {
                given.push(GivenSetting {
                    name: spec.name,
                    text: text_of(spec, text),
                });
            }
        }
        Ok(Self {
            profile: matches.get_one(PROFILE_OPTION).cloned(),
            filter,
            given,
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

/// Only a file's name has any use for bytes that are not UTF-8.
fn text_of(spec: &Spec, word: &OsStr) -> String {
    match spec.kind {
        Kind::File => file_name::to_text(word.as_ref()),
        _ => word.to_string_lossy().into(),
    }
}
