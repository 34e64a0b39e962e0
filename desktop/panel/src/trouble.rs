//! What is wrong, as a sentence with its remedy.

use xtc_common::camera::CameraState;
use xtc_service::system_filter::{Overview, Trouble};

use crate::backend::Job;
use crate::edits;
use crate::words::sentence;

pub(crate) struct Advice {
    pub sentence: String,
    pub remedy: Option<Remedy>,
}

/// What a button can do about it.
#[derive(Clone, Copy)]
pub(crate) enum Remedy {
    StartService,
    ChooseSpeakers,
}

impl Remedy {
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::StartService => "Start Again",
            Self::ChooseSpeakers => "Use Speakers",
        }
    }

    pub(crate) fn job(self) -> Job {
        match self {
            Self::StartService => edits::switch(true),
            Self::ChooseSpeakers => edits::choose_speakers(),
        }
    }
}

const NO_PIPEWIRE: &str = "The sound server PipeWire is not running. Install the package \
    pipewire-audio, and log in again.";

/// Whether the speakers play cancelled sound, or would if something played.
pub(crate) fn is_in_effect(overview: &Overview) -> bool {
    let status = &overview.status;
    status.on && matches!(status.trouble, None | Some(Trouble::Muted))
}

/// The words under the large switch.
pub(crate) fn state(overview: &Overview) -> &'static str {
    match overview.status.trouble {
        None | Some(Trouble::Muted) if overview.status.on => "On",
        None | Some(Trouble::Muted) => "Off. You hear plain stereo at the same volume.",
        _ if !overview.status.on => "Off",
        Some(Trouble::Starting) => "Starting",
        Some(Trouble::Measuring) => "Paused while your head is measured",
        Some(Trouble::Headphones | Trouble::Routing | Trouble::SpeakersGone) => {
            "Paused until the speakers play again"
        }
        Some(_) => "Not working",
    }
}

pub(crate) fn advice(overview: &Overview) -> Option<Advice> {
    let status = &overview.status;
    let problem = sentence(status.problem.as_deref().unwrap_or_default());
    let mut remedy = None;
    let text = match status.trouble {
        _ if !overview.has_pipewire => NO_PIPEWIRE.into(),
        Some(Trouble::PipeWire) => NO_PIPEWIRE.into(),
        Some(Trouble::Service) => {
            remedy = Some(Remedy::StartService);
            "xtc has stopped, so you hear plain stereo.".into()
        }
        Some(Trouble::SessionManager) => {
            "WirePlumber is not running, so no sound can play. Log out and in again.".into()
        }
        Some(Trouble::SpeakersGone) => {
            "The speakers are not connected. Plug them in, or choose others on the Listen page."
                .into()
        }
        Some(Trouble::Headphones) => {
            "Headphones are plugged in, and are left alone. Unplug them to hear the speakers."
                .into()
        }
        Some(Trouble::Graph) => format!("{problem} If that lasts, log out and in again."),
        Some(Trouble::Starting) => "xtc is starting. If that lasts, log out and in again.".into(),
        Some(Trouble::Obstacle) => problem,
        Some(Trouble::Routing) => {
            remedy = Some(Remedy::ChooseSpeakers);
            "The sound is going to another output, such as headphones, and is left alone.".into()
        }
        Some(Trouble::Muted) => {
            "The sound is muted. Unmute it with the volume keys or a mixer.".into()
        }
        None | Some(Trouble::Installation | Trouble::Measuring) => return lesser_advice(overview),
    };
    Some(Advice {
        sentence: text,
        remedy,
    })
}

/// For faults that leave the sound playing through the filter.
fn lesser_advice(overview: &Overview) -> Option<Advice> {
    let status = &overview.status;
    let text = if let Some(error) = &status.profile_error {
        let error = sentence(error);
        format!("{error} The last good settings play on. Mend the file, or choose another profile.")
    } else {
        let camera = status
            .camera
            .as_ref()
            .filter(|camera| camera.state == CameraState::Failed)?;
        sentence(&camera.sentence())
    };
    Some(Advice {
        sentence: text,
        remedy: None,
    })
}
