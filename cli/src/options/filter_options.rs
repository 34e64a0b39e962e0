//! From the options that were typed to the filter's settings, and back.

use std::path::Path;

use anyhow::{Result, bail};
use clap::{ArgMatches, Args, Command, FromArgMatches};
use xtc_design::settings::SPECS;
use xtc_design::{Filter, Settings};

use super::arguments::{FILTER_OPTION, filter_argument, setting_argument};
use super::filter_names::{filter_named, filter_word};
use crate::shell;

/// The filter and the settings that a command line gives.
pub(crate) struct FilterOptions {
    filter: Option<Filter>,
    given: Vec<GivenSetting>,
}

/// One setting as it was typed, not yet parsed.
struct GivenSetting {
    name: &'static str,
    text: String,
}

impl FilterOptions {
    /// The defaults, changed by these options.
    pub(crate) fn settings(&self) -> Result<Settings> {
        self.applied_to(&Settings::new(Filter::Xtc))
    }

    /// `base`, changed by these options. If they choose the other filter, the settings that both
    /// filters have carry over.
    pub(crate) fn applied_to(&self, base: &Settings) -> Result<Settings> {
        let filter = self.filter.unwrap_or(base.filter);
        let mut settings = Settings::new(filter);
        for (name, text) in base.changes() {
            if filter.spec(name).is_some() {
                settings.set_text(name, &text)?;
            }
        }
        for GivenSetting { name, text } in &self.given {
            check_filter_has(filter, name)?;
            settings.set_text(name, text)?;
        }
        // A spacing that was saved would silently overrule the new span.
        if self.gives("span") && !self.gives("speaker-spacing") {
            settings.speaker_spacing = 0.0;
        }
        settings.check()?;
        Ok(settings)
    }

    fn gives(&self, name: &str) -> bool {
        self.given.iter().any(|setting| setting.name == name)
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
        filter_word(other)
    )
}

impl Args for FilterOptions {
    fn augment_args(command: Command) -> Command {
        command
            .arg(filter_argument())
            .args(SPECS.iter().map(setting_argument))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for FilterOptions {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let filter = matches
            .get_one::<String>(FILTER_OPTION)
            .and_then(|word| filter_named(word));
        let mut given = Vec::new();
        for spec in SPECS.iter() {
            if let Some(text) = matches.get_one::<String>(spec.name) {
                given.push(GivenSetting {
                    name: spec.name,
                    text: text.clone(),
                });
            }
        }
        Ok(Self { filter, given })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

/// The options that a user would type for these settings, quoted for a shell. Each has a space
/// before it, so that the result can follow a command directly.
pub(crate) fn typed(settings: &Settings) -> String {
    let mut options = String::new();
    if settings.filter != Filter::Xtc {
        options += &format!(" --{FILTER_OPTION} {}", filter_word(settings.filter));
    }
    for (name, text) in settings.changes() {
        options += &format!(" --{name} {}", shell::quote(&text));
    }
    options
}

/// The files that the settings read.
pub(crate) fn input_files(settings: &Settings) -> impl Iterator<Item = &Path> {
    let names = [
        &settings.hrtf_file,
        &settings.filter_file,
        &settings.ambience_file,
    ];
    names.into_iter().flatten().map(Path::new)
}
