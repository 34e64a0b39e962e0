//! What a player's owner can see of it while it plays.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, Mutex};

use xtc_design::Pose;
use xtc_engine::{Controls, Levels};

/// About -80 dBFS. A paused program may play dither, which is quieter.
const SILENCE: f32 = 1e-4;

/// The levels are the bits of floats. None is negative, so the bits have the floats' order.
#[derive(Default)]
pub struct Monitor {
    peak: AtomicU32,
    /// One less each of the limiter's gains.
    center_cut: AtomicU32,
    side_cut: AtomicU32,
    has_sounded: AtomicBool,
    is_rising: AtomicBool,
    /// The newest engine's. The audio thread does not touch this.
    controls: Mutex<Option<Arc<Controls>>>,
    /// Only workers write this.
    warning: Mutex<Option<String>>,
}

impl Monitor {
    pub(super) fn note(&self, levels: Levels) {
        let cut = |gain: f32| (1.0 - gain).max(0.0).to_bits();
        self.peak.fetch_max(levels.peak.to_bits(), Relaxed);
        self.center_cut.fetch_max(cut(levels.center_gain), Relaxed);
        self.side_cut.fetch_max(cut(levels.side_gain), Relaxed);
        if levels.peak > SILENCE {
            self.has_sounded.store(true, Relaxed);
        }
    }

    pub(super) fn follow(&self, controls: &Arc<Controls>) {
        if let Ok(mut followed) = self.controls.lock() {
            *followed = Some(Arc::clone(controls));
        }
    }

    pub(super) fn set_warning(&self, text: Option<String>) {
        if let Ok(mut warning) = self.warning.lock() {
            *warning = text;
        }
    }

    /// The engine's last warning since the settings changed, as of a tracker that is not understood.
    pub fn warning(&self) -> Option<String> {
        self.warning.lock().ok()?.clone()
    }

    /// The highest peak and the lowest gains since this was last asked.
    pub fn take_levels(&self) -> Levels {
        let take = |bits: &AtomicU32| f32::from_bits(bits.swap(0, Relaxed));
        Levels {
            peak: take(&self.peak),
            center_gain: 1.0 - take(&self.center_cut),
            side_gain: 1.0 - take(&self.side_cut),
        }
    }

    pub(super) fn set_rising(&self, is_rising: bool) {
        self.is_rising.store(is_rising, Relaxed);
    }

    /// Whether the level is still on its way up to settings that are much louder.
    pub fn is_rising(&self) -> bool {
        self.is_rising.load(Relaxed)
    }

    /// Whether anything but silence has played since this was last asked.
    pub fn take_has_sounded(&self) -> bool {
        self.has_sounded.swap(false, Relaxed)
    }

    /// Makes the pose that the tracker sends the seat.
    pub fn recenter(&self) {
        if let Some(controls) = &*xtc_engine::locked(&self.controls) {
            controls.recenter();
        }
    }

    /// The pose that the tracker gives, while its packets arrive.
    pub fn tracked_pose(&self) -> Option<Pose> {
        self.controls.lock().ok()?.as_ref()?.tracked_pose()
    }
}
