//! `xtc profile`: named sets of settings.

use anyhow::Result;
use xtc_common::{output, profiles};
use xtc_design::Designer;
use xtc_design::profile::{self, Profile};

use crate::editing::{describe_dropped, open_editor};
use crate::options::FilterOptions;

pub(crate) const EXAMPLES: &str = "Examples:
  xtc profile save desk --speaker-spacing 60cm --distance 80cm
  xtc profile save music --profile desk --stage 90 --max-boost 6
  xtc play --profile music song.flac
  xtc pipewire use music";

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Print the name of each profile
    List,
    /// Print a profile's settings, or what is wrong with it
    Show { name: String },
    /// Store these settings under a name; those not given get their defaults
    #[command(after_help = EXAMPLES)]
    Save {
        name: String,
        #[command(flatten)]
        filter: FilterOptions,
    },
    /// Give a profile another name, even while the system-wide filter uses it
    Rename { old: String, new: String },
    /// Delete a profile; xtc pipewire undo brings it back
    Delete { name: String },
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        match self {
            Self::List => list(),
            Self::Show { name } => show(&name),
            Self::Save { name, filter } => save(&name, &filter),
            Self::Rename { old, new } => open_editor()?.rename_profile(&old, &new),
            Self::Delete { name } => open_editor()?.delete_profile(&name),
        }
    }
}

fn list() -> Result<()> {
    let lines: String = profile::names()?
        .iter()
        .map(|name| format!("{name}\n"))
        .collect();
    output::print(&lines)
}

fn show(name: &str) -> Result<()> {
    let profile = Profile::read(name)?;
    let path = profile::path(name)?;
    let text = profile.to_text("", &path);
    output::print(&format!("# {}\n{text}", path.display()))
}

fn save(name: &str, options: &FilterOptions) -> Result<()> {
    let mut editor = open_editor()?;
    let settings = profiles::with_absolute_files(&options.settings()?)?;
    Designer::default().load(&settings)?;
    let dropped = editor.save_profile(name, &settings)?;
    output::print(&format!(
        "Wrote {}\n{}",
        profile::path(name)?.display(),
        describe_dropped(dropped.as_slice())
    ))
}
