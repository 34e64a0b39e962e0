//! Whose heads the directions are forecast for, and what heads are called.

use std::path::Path;

use anyhow::Result;
use xtc_design::analysis::{Audience, Listener};
use xtc_design::settings::Model;
use xtc_design::{Pose, Settings};

pub(crate) struct NamedAudience {
    pub name: String,
    pub audience: Audience,
}

impl NamedAudience {
    /// The listener in the file, or else the settings' measured head, or else people in general.
    pub(crate) fn of(settings: &Settings, listener_file: Option<&Path>) -> Result<Self> {
        let seat = Pose::of(settings);
        let (name, audience) = if let Some(path) = listener_file {
            let listener = Listener::measured(path, settings)?;
            (file_name(path), Audience::one(&listener, seat))
        } else if settings.hrtf_file.is_some() {
            let listener = Listener::of(settings)?;
            (head_name(settings), Audience::one(&listener, seat))
        } else {
            ("people in general".into(), Audience::people(settings)?)
        };
        Ok(Self { name, audience })
    }
}

/// The head that the settings design for.
pub(crate) fn head_name(settings: &Settings) -> String {
    if let Some(file) = &settings.hrtf_file {
        return file_name(Path::new(file));
    }
    let name = match settings.model {
        Model::Kemar => "the built-in KEMAR",
        Model::Sphere => "a rigid sphere",
        Model::Shadow => "the shadow model",
        _ => "two points in free field",
    };
    name.into()
}

pub(crate) fn file_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or(path.as_os_str());
    name.to_string_lossy().into()
}
