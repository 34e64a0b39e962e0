//! The settings table as command-line options.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Result, bail};
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches, ValueEnum, ValueHint};
use xtc_design::settings::{Kind, SPECS, Spec};
use xtc_design::{Channel, Filter, Settings};

const FILTER: &str = "filter";

/// The settings that were given.
pub(crate) struct FilterOptions {
    filter: Option<Filter>,
    given: Vec<(&'static str, String)>,
}

/// The channels of an input.
#[derive(Clone, Copy, Default, PartialEq, ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Channels {
    #[default]
    #[value(alias = "2", alias = "2.0")]
    Stereo,
    #[value(alias = "4", alias = "4.0")]
    Quad,
    #[value(name = "5.1", alias = "6")]
    #[serde(rename = "5.1")]
    FiveOne,
    #[value(name = "7.1", alias = "8")]
    #[serde(rename = "7.1")]
    SevenOne,
}

impl Channels {
    pub(crate) fn positions(self) -> Vec<Channel> {
        Channel::usual([2, 4, 6, 8][self as usize])
    }
}

/// The word that `--filter` takes.
pub(crate) fn filter_word(filter: Filter) -> &'static str {
    if filter == Filter::Xtc { "xtc" } else { "race" }
}

pub(crate) fn filter_named(word: &str) -> Option<Filter> {
    [Filter::Xtc, Filter::Race]
        .into_iter()
        .find(|&filter| word == filter_word(filter) || word == filter.element())
}

impl FilterOptions {
    pub(crate) fn settings(&self) -> Result<Settings> {
        self.applied_to(&Settings::new(Filter::Xtc))
    }

    /// With another filter, only the changes that both have are kept.
    pub(crate) fn applied_to(&self, base: &Settings) -> Result<Settings> {
        let filter = self.filter.unwrap_or(base.filter);
        let mut settings = Settings::new(filter);
        for (name, text) in base
            .changes()
            .iter()
            .filter(|change| filter.spec(change.0).is_some())
            .chain(&self.given)
        {
            if filter.spec(name).is_none() {
                let other = if filter == Filter::Xtc {
                    Filter::Race
                } else {
                    Filter::Xtc
                };
                bail!(
                    "--{name} is not a setting of {}; it needs --filter {}",
                    filter.element(),
                    filter_word(other)
                );
            }
            settings.set_text(name, text)?;
        }
        // Else a spacing that was saved would silently overrule the new span.
        let gives = |name| self.given.iter().any(|given| given.0 == name);
        if gives("span") && !gives("speaker-spacing") {
            settings.speaker_spacing = 0.0;
        }
        settings.check()?;
        Ok(settings)
    }
}

fn option(spec: &'static Spec) -> Arg {
    let defaults: Vec<(Filter, String)> = [Filter::Xtc, Filter::Race]
        .into_iter()
        .filter(|filter| filter.spec(spec.name).is_some())
        .map(|filter| (filter, spec.format(&spec.get(&Settings::new(filter)))))
        .collect();
    let (heading, default) = match defaults.as_slice() {
        [(Filter::Xtc, only)] => ("Settings of --filter xtc", only.clone()),
        [(_, only)] => ("Settings of --filter race", only.clone()),
        [(_, xtc), (_, race)] if xtc != race => ("Settings", format!("{xtc}; race: {race}")),
        both => ("Settings", both[0].1.clone()),
    };
    let help = match spec.kind {
        Kind::Text | Kind::File => spec.help.into(),
        _ => format!("{} [{}; default {default}]", spec.help, spec.allowed()),
    };
    let value = match spec.kind {
        Kind::File => "FILE".into(),
        Kind::Switch => "BOOL".into(),
        _ if spec.unit.is_empty() => "VALUE".into(),
        _ => spec.unit.to_uppercase(),
    };
    let hint = if spec.kind == Kind::File {
        ValueHint::FilePath
    } else {
        ValueHint::Other
    };
    let option = Arg::new(spec.name)
        .long(spec.name)
        .value_name(value)
        .value_hint(hint)
        .help(help)
        .help_heading(heading);
    option
        .allow_hyphen_values(spec.range().is_some())
        .overrides_with(spec.name)
}

impl Args for FilterOptions {
    fn augment_args(command: Command) -> Command {
        let words = [Filter::Xtc, Filter::Race]
            .map(|each| clap::builder::PossibleValue::new(filter_word(each)).alias(each.element()));
        let filter = Arg::new(FILTER)
            .long(FILTER)
            .value_name("FILTER")
            .value_parser(words)
            .help_heading("Settings");
        command
            .arg(filter.help("A designed filter, or the Ambiophonic recursion [default xtc]"))
            .args(SPECS.iter().map(option))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for FilterOptions {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = SPECS
            .iter()
            .filter_map(|spec| Some((spec.name, matches.get_one::<String>(spec.name)?.clone())));
        Ok(Self {
            filter: matches
                .get_one::<String>(FILTER)
                .and_then(|word| filter_named(word)),
            given: given.collect(),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

/// Lets `--bypass` stand alone without taking the file name that follows it for its value.
pub(crate) fn with_bare_switches(words: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut words: Vec<OsString> = words.collect();
    for at in 0..words
        .iter()
        .position(|word| word == "--")
        .unwrap_or(words.len())
    {
        let name = words[at].to_str().and_then(|word| word.strip_prefix("--"));
        let switch = SPECS
            .iter()
            .find(|spec| spec.kind == Kind::Switch && Some(spec.name) == name);
        if switch.is_some_and(|spec| {
            words
                .get(at + 1)
                .is_none_or(|next| spec.parse(&next.to_string_lossy()).is_err())
        }) {
            words[at].push("=true");
        }
    }
    words
}

/// The options that give these settings, quoted for a shell.
pub(crate) fn typed(settings: &Settings) -> String {
    let filter =
        (settings.filter != Filter::Xtc).then(|| (FILTER, filter_word(settings.filter).to_owned()));
    filter
        .into_iter()
        .chain(settings.changes())
        .map(|(name, text)| format!(" --{name} {}", quoted(&text)))
        .collect()
}

pub(crate) fn quoted(text: &str) -> String {
    shlex::try_quote(text).map_or_else(|_| "''".into(), Into::into)
}

/// The files that the settings read.
pub(crate) fn files(settings: &Settings) -> impl Iterator<Item = &Path> {
    [
        &settings.hrtf_file,
        &settings.filter_file,
        &settings.ambience_file,
    ]
    .into_iter()
    .flatten()
    .map(Path::new)
}

/// One page for all commands, with the settings that most of them share listed once.
pub(crate) fn man_page(mut root: Command) -> Result<String> {
    root.build();
    let (mut page, man) = (Vec::new(), clap_mangen::Man::new(root.clone()));
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    let mut page = String::from_utf8(page)?;
    let verbatim = |text: &str| {
        format!(
            ".nf\n{}\n.fi\n",
            text.lines()
                .map(|line| format!("\\&{}\n", line.replace('\\', "\\e").replace('-', "\\-")))
                .collect::<String>()
        )
    };
    let is_listed = |command: &&Command| command.get_name() != "help" && !command.is_hide_set();
    let leaves = root
        .get_subcommands()
        .filter(is_listed)
        .flat_map(|command| match command.has_subcommands() {
            true => command.get_subcommands().filter(is_listed).collect(),
            false => vec![command],
        });
    for command in leaves {
        let is_setting = |option: &Arg| {
            option
                .get_help_heading()
                .is_some_and(|heading| heading.starts_with("Settings"))
        };
        let brief = command.clone().mut_args(|option| {
            if is_setting(&option) {
                option.hide(true)
            } else {
                option
            }
        });
        let title = command
            .get_bin_name()
            .unwrap_or(command.get_name())
            .to_uppercase();
        page += &format!(
            ".SH \"{title}\"\n{}",
            verbatim(&brief.term_width(72).render_long_help().to_string())
        );
    }
    let mut settings = FilterOptions::augment_args(Command::new("settings"))
        .disable_help_flag(true)
        .help_template("{all-args}")
        .term_width(72);
    Ok(page
        + ".SH SETTINGS\nEvery command that makes a filter takes these.\n"
        + &verbatim(&settings.render_long_help().to_string()))
}
