//! Keeps the camera open while sound plays through the filter, and only then.

mod calls;

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::Result;
use xtc_common::camera::{self, Camera, CameraState, CameraStatus, Event};
use xtc_design::Settings;
use xtc_pipewire::daemon::Objects;
use xtc_pipewire::protocol::Resource;

use self::calls::{Calls, Purpose};
use super::mailbox::Mailbox;

/// Longer than the pause between two songs, and short enough for a call to get the camera.
const LINGER: Duration = Duration::from_secs(3);
const RETRY_INTERVAL: Duration = Duration::from_secs(3);
const FOR_A_CALL: &str = "closed, so that a call can have it";
const FOR_ALERTS: &str = "closed, until something plays that is no call or alert";

pub(super) struct Tracking {
    mailbox: Mailbox,
    pub address: String,
    running: Option<Running>,
    calls: Calls,
    purpose: Purpose,
    last_sound: Option<Instant>,
    /// Set after a failure.
    retry_at: Option<Instant>,
}

struct Running {
    camera: Camera,
    profile_name: String,
    /// As they were last seen in the profile.
    settings: Settings,
    /// The seat that this tracker has taken, which is on its way to the profile.
    own_seat: Arc<Mutex<Option<String>>>,
}

/// The filter as it plays now.
pub(super) struct Situation<'a> {
    pub settings: Option<&'a Settings>,
    pub profile_name: &'a str,
    /// Sound has been filtered since the last update.
    pub has_sounded: bool,
    pub objects: &'a Objects,
}

impl Tracking {
    pub(super) fn new(mailbox: &Mailbox) -> Result<Self> {
        let address = camera::free_address()?;
        mailbox.update_report(|report| report.camera_address = Some(address.clone()));
        Ok(Self {
            mailbox: mailbox.clone(),
            address,
            running: None,
            calls: Calls::default(),
            purpose: Purpose::Listening,
            last_sound: None,
            retry_at: None,
        })
    }

    pub(super) fn update(&mut self, now: &Situation) {
        let Some(settings) = now.settings.filter(|settings| settings.uses_camera()) else {
            return self.stop(None);
        };
        let purpose = self.calls.update(now.objects);
        self.purpose = purpose;
        if now.has_sounded && purpose == Purpose::Listening {
            self.last_sound = Some(Instant::now());
        }
        let is_playing = self.last_sound.is_some_and(|time| time.elapsed() < LINGER);
        if !is_playing || purpose == Purpose::Call || self.mailbox.is_lent(Resource::Camera) {
            let cause = match purpose {
                Purpose::Listening => None,
                Purpose::Alerts => Some(FOR_ALERTS.into()),
                Purpose::Call => Some(FOR_A_CALL.into()),
            };
            return self.stop(Some(CameraStatus::new(CameraState::Idle, cause)));
        }
        if let Some(running) = &mut self.running {
            if running.camera.has_ended() {
                // Its last event says so.
                return self.retry_later();
            }
            if running.can_follow(settings, now.profile_name) {
                running.settings.clone_from(settings);
                return;
            }
        }
        self.running = None;
        if self.retry_at.is_none_or(|time| time <= Instant::now()) {
            match self.start(settings, now.profile_name) {
                Ok(running) => self.running = Some(running),
                Err(error) => self.fail(format!("{error:#}")),
            }
        }
    }

    /// Whether it must be updated again and again. The audio thread cannot say that it has sound.
    pub(super) fn needs_watching(&self, settings: Option<&Settings>, may_sound: bool) -> bool {
        let is_lingering = self.running.is_some() || self.retry_at.is_some();
        let is_held_back = self.purpose != Purpose::Listening;
        settings.is_some_and(Settings::uses_camera) && (may_sound || is_lingering || is_held_back)
    }

    fn stop(&mut self, status: Option<CameraStatus>) {
        self.running = None;
        self.retry_at = None;
        self.mailbox.update_report(|report| report.camera = status);
    }

    fn fail(&mut self, cause: String) {
        self.stop(Some(CameraStatus::new(CameraState::Failed, Some(cause))));
        self.retry_later();
    }

    fn retry_later(&mut self) {
        self.running = None;
        self.retry_at = Some(Instant::now() + RETRY_INTERVAL);
    }

    fn start(&self, settings: &Settings, profile_name: &str) -> Result<Running> {
        let own_seat = Arc::<Mutex<Option<String>>>::default();
        let taken_seat = Arc::clone(&own_seat);
        let mailbox = self.mailbox.clone();
        let name = profile_name.to_owned();
        let taken_with = settings.clone();
        // A command may hold the profiles' lock while it waits for the main thread, so the seat
        // must be stored from this one.
        let on_event = move |event| match event {
            Event::Status(status) => mailbox.update_report(|report| report.camera = Some(status)),
            Event::Seat { seat } => {
                if let Ok(mut taken) = taken_seat.lock() {
                    *taken = Some(seat.clone());
                }
                if let Err(error) = camera::store_seat(&name, &taken_with, &seat) {
                    eprintln!("xtc: the seat is not stored: {error:#}");
                }
            }
        };
        Ok(Running {
            camera: Camera::start(settings, &self.address, on_event)?,
            profile_name: profile_name.into(),
            settings: settings.clone(),
            own_seat,
        })
    }
}

impl Running {
    /// Whether these settings need no new tracker.
    fn can_follow(&self, settings: &Settings, profile_name: &str) -> bool {
        let seat = &settings.camera_seat;
        let is_own_seat = seat.is_some() && self.own_seat.lock().is_ok_and(|own| *own == *seat);
        self.profile_name == profile_name
            && camera::options(&self.settings) == camera::options(settings)
            && (*seat == self.settings.camera_seat || is_own_seat)
    }
}
