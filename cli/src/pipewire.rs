//! `xtc pipewire`: the system-wide filter.

use std::process::ExitCode;

use anyhow::{Result, anyhow};
use xtc_common::channels::Channels;
use xtc_common::{camera, output, profiles};
use xtc_design::profile::Profile;
use xtc_design::{Filter, Settings};
use xtc_service::server;
use xtc_service::system_filter::{self, Change, Outcome, State, Status};

use crate::editing::{describe_dropped, open_editor};
use crate::notices;
use crate::options::{self, FilterOptions};

pub(crate) const EXAMPLES: &str = "Examples:
  xtc pipewire install --span 20
  xtc pipewire set --span 24 --strength 0.8
  xtc pipewire use films
  xtc pipewire toggle
  xtc pipewire undo
  xtc pipewire status
  xtc pipewire remove";

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Put the filter ahead of the speakers, now and at every login
    ///
    /// With no settings, it keeps the last ones. With some, the others get their defaults.
    #[command(after_help = EXAMPLES)]
    Install(Options),
    /// Change some settings of the running filter, and save them in its profile
    #[command(after_help = "Example:\n  xtc pipewire set --span 24")]
    Set(Options),
    /// Switch to a profile
    Use {
        /// One that `xtc profile list` shows
        name: String,
    },
    /// Filter the sound
    On,
    /// Play plain sound at the same level, and keep the settings
    Off,
    /// Switch between on and off
    Toggle,
    /// Take back the last change to the filter or to a profile; again for the one before
    Undo,
    /// Make the place where you sit the tracker's seat
    Recenter,
    /// Say whether sound is passing through the filter, and if not, why
    Status {
        /// Print it as JSON
        #[arg(long)]
        json: bool,
    },
    /// Take the filter out
    Remove,
    /// Only write a graph to standard output, for setting PipeWire up by hand
    #[command(after_help = "Example:
  xtc pipewire print --span 20 --speakers alsa_output.usb-dac.analog-stereo")]
    Print(Options),
    /// Runs the service, and starts it again if it dies. Installed files name this, so it stays.
    #[command(hide = true)]
    Keep {
        /// Has no effect
        #[arg(long)]
        now: bool,
    },
    /// Runs the service. Installed files name this, so it stays.
    #[command(hide = true)]
    Serve {
        /// End when PipeWire does, and do not wait for it to come back
        #[arg(long)]
        end_with_daemon: bool,
    },
}

/// The options of `install`, `set` and `print`.
#[derive(clap::Args)]
pub(crate) struct Options {
    /// The speakers' node name [default: the default sink, unless that is headphones]
    #[arg(long, value_name = "NODE")]
    speakers: Option<String>,
    /// What programs can play: more than stereo becomes virtual speakers [default: stereo]
    #[arg(long, ignore_case = true)]
    channels: Option<Channels>,
    #[command(flatten)]
    filter: FilterOptions,
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        match self {
            Self::Install(options) => install(&options)?,
            Self::Set(options) => set(&options)?,
            Self::Use { name } => use_profile(name)?,
            Self::On => switch(|_| true)?,
            Self::Off => switch(|_| false)?,
            Self::Toggle => switch(|is_on| !is_on)?,
            Self::Undo => undo()?,
            Self::Recenter => recenter()?,
            Self::Status { json } => status(json)?,
            Self::Remove => remove()?,
            Self::Print(options) => print(&options)?,
            Self::Keep { .. } => server::keep()?,
            Self::Serve { end_with_daemon } => return server::serve(end_with_daemon),
        }
        Ok(ExitCode::SUCCESS)
    }
}

impl Options {
    /// `base` gives the settings that the options change, unless they name a profile.
    fn change(&self, base: impl FnOnce() -> Result<Profile>) -> Result<Change> {
        let mut change = Change {
            speakers: self.speakers.clone(),
            channels: self.channels,
            profile: self.filter.profile().map(Into::into),
            on: self.filter.bypass()?.map(|bypass| !bypass),
            settings: None,
        };
        if self.filter.gives_more_than_bypass() {
            change.settings = Some(match change.profile {
                Some(_) => self.filter.settings()?,
                None => self.filter.applied_to(&base()?)?,
            });
        }
        Ok(change)
    }
}

fn install(options: &Options) -> Result<()> {
    let change = options.change(|| Ok(Profile::new(Settings::new(Filter::Xtc))))?;
    if let (Some(name), None) = (&change.profile, &change.settings) {
        warn_about_profile(name);
    }
    let outcome = open_editor()?.install(&change)?;
    // Only now is it known which profile was kept.
    if change.profile.is_none() && change.settings.is_none() {
        warn_about_profile(&outcome.profile);
    }
    if let Some(obstacle) = Status::obstacle() {
        eprintln!("xtc: {obstacle}");
    }
    let when = if outcome.is_in_effect {
        "now and at every login"
    } else {
        "once PipeWire has started; check then with xtc pipewire status"
    };
    output::print(&format!(
        "Sound for {} goes through the filter, {when}.\nIts settings are the profile {}.\n{}",
        outcome.speakers,
        outcome.profile,
        remarks(&outcome)
    ))
}

fn set(options: &Options) -> Result<()> {
    // The profile is read under the editor's lock, so that no other change is lost.
    let mut editor = open_editor()?;
    let change = options.change(|| Ok(Profile::read(editor.profile_name()?)?))?;
    print_settings(&editor.change(&change)?)
}

fn use_profile(name: String) -> Result<()> {
    warn_about_profile(&name);
    let change = Change {
        profile: Some(name),
        ..Change::default()
    };
    let outcome = open_editor()?.change(&change)?;
    print_settings(&outcome)
}

fn undo() -> Result<()> {
    let undone = open_editor()?.undo()?;
    if let Some(fault) = undone.fault {
        notices::warn(fault);
    }
    output::print(&format!("Took back {}.\n", undone.description))
}

fn warn_about_profile(name: &str) {
    if let Ok(profile) = Profile::read(name) {
        notices::warn_about(&profile.settings);
    }
}

fn print_settings(outcome: &Outcome) -> Result<()> {
    let settings = Profile::read(&outcome.profile).map(|profile| options::typed(&profile.settings));
    let settings = settings.unwrap_or_default();
    output::print(&format!("Settings:{settings}\n{}", remarks(outcome)))
}

fn remarks(outcome: &Outcome) -> String {
    let mut text = describe_dropped(&outcome.dropped);
    if let Some(default) = &outcome.other_default {
        text += &format!("The default output is {default}, which is left alone.\n");
    }
    if let Ok(Profile { settings, .. }) = Profile::read(&outcome.profile)
        && settings.uses_camera()
    {
        match camera::program() {
            Err(error) => text += &format!("Your head is not followed: {error}.\n"),
            Ok(_) if settings.camera_seat.is_none() => text += NEW_SEAT,
            Ok(_) => {}
        }
    }
    if !outcome.on {
        text += OFF;
    }
    text
}

const OFF: &str = "The filter is off, so it is plain stereo: xtc pipewire on\n";

fn switch(choose: fn(bool) -> bool) -> Result<()> {
    let mut editor = open_editor()?;
    let change = Change {
        on: Some(choose(editor.is_on()?)),
        ..Change::default()
    };
    let is_on = editor.change(&change)?.on;
    output::print(if is_on { "on\n" } else { "off\n" })
}

fn recenter() -> Result<()> {
    let mut editor = open_editor()?;
    let mut settings = Profile::read(editor.profile_name()?)?.settings;
    if !settings.uses_camera() {
        system_filter::recenter(&settings)?;
        return output::print("Where your head is now counts as the seat.\n");
    }
    settings.camera_seat = None;
    editor.change(&Change {
        settings: Some(settings),
        ..Change::default()
    })?;
    output::print(NEW_SEAT)
}

const NEW_SEAT: &str = "Sit in your seat, play something, and keep still for two seconds.\n";

fn status(json: bool) -> Result<()> {
    let status = Status::find();
    if json {
        output::print(&(serde_json::to_string(&status)? + "\n"))?;
    } else {
        output::print(&describe(&status))?;
    }
    match status.problem {
        Some(problem) => Err(anyhow!(problem).context("sound is not passing through the filter")),
        None => Ok(()),
    }
}

fn describe(status: &Status) -> String {
    let mut text = String::new();
    if let Some(speakers) = &status.speakers {
        text += &format!("Speakers: {speakers}\n");
    }
    if let Some(settings) = &status.profile_settings {
        text += &format!("Settings:{}\n", options::typed(settings));
    }
    if let Some(profile) = &status.profile {
        text += &format!("Profile: {profile}\n");
    }
    if let Some(camera) = &status.camera {
        text += &format!("Camera: {}\n", camera.sentence());
    }
    if let Some(pose) = status.pose {
        text += &format!("Head: {}\n", system_filter::describe_pose(pose));
    }
    if let Some(error) = &status.profile_error {
        text += &format!("The last good filter stays, since the profile has a fault: {error}\n");
    }
    for notice in &status.notices {
        text += &format!("Warning: {notice}\n");
    }
    if !status.playing.is_empty() {
        let programs = status.playing.join(", ");
        text += &format!("Sound is passing through the filter, from {programs}.\n");
    }
    if status.state == State::Idle {
        text += "The filter is ready, and idle: nothing is playing.\n";
    }
    if status.installed && !status.on {
        text += OFF;
    }
    text
}

fn remove() -> Result<()> {
    let was_installed = open_editor()?.remove()?;
    output::print(if was_installed {
        "The filter is removed.\n"
    } else {
        "Nothing is installed.\n"
    })
}

fn print(options: &Options) -> Result<()> {
    let settings = profiles::with_absolute_files(&options.filter.settings()?)?;
    let change = options.change(|| Ok(Profile::new(Settings::new(Filter::Xtc))))?;
    let graph = system_filter::print(&settings, &change)?;
    if let Some(notice) = graph.notice {
        eprintln!("xtc: {notice}");
    }
    output::print(&graph.text)
}
