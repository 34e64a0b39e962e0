//! `xtc profile`: named sets of settings.

use anyhow::Result;
use xtc_common::{output, profiles};
use xtc_design::Designer;
use xtc_design::profile::{self, Profile};
use xtc_service::system_filter::Editor;

use crate::options::FilterOptions;

pub(crate) const EXAMPLES: &str = "Examples:
  xtc profile save desk --speaker-spacing 60cm --distance 80cm
  xtc profile save music --profile desk --max-boost 6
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
    /// Delete a profile
    Delete { name: String },
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        match self {
            Self::List => list(),
            Self::Show { name } => show(&name),
            Self::Save { name, filter } => save(&name, &filter),
            Self::Delete { name } => Editor::open()?.delete_profile(&name),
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
    let mut editor = Editor::open()?;
    let settings = profiles::with_absolute_files(&options.settings()?)?;
    Designer::default().load(&settings)?;
    editor.save_profile(name, &Profile::new(settings))?;
    output::print(&format!("Wrote {}\n", profile::path(name)?.display()))
}
