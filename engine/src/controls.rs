//! The settings as they are now, shared between a host, the audio thread and the worker.

use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Mutex, MutexGuard, PoisonError};

use xtc_design::settings::{Spec, Value};
use xtc_design::{Filter, Pose, Settings};

/// Numbers may be set from the audio thread: that neither locks nor allocates.
pub struct Controls {
    filter: Filter,
    slots: Vec<(&'static Spec, Slot)>,
    revision: AtomicU64,
    recenter: AtomicBool,
    tracked: Mutex<Option<Pose>>,
}

enum Slot {
    Number(AtomicU64),
    Text(Mutex<String>),
}

impl Controls {
    pub fn new(settings: &Settings) -> Self {
        let slot = |spec: &'static Spec| match spec.get(settings) {
            Value::Number(number) => (spec, Slot::Number(number.to_bits().into())),
            Value::Text(text) => (spec, Slot::Text(text.into())),
        };
        let (filter, slots) = (settings.filter, settings.filter.specs().map(slot).collect());
        Self {
            filter,
            slots,
            revision: 0.into(),
            recenter: false.into(),
            tracked: None.into(),
        }
    }

    /// Stores a value, which the worker will judge. A name or type that this filter does not have is ignored.
    pub fn set(&self, name: &str, value: Value) {
        let changed = match (self.slot(name), value) {
            (Some(Slot::Number(bits)), Value::Number(number)) => {
                bits.swap(number.to_bits(), Relaxed) != number.to_bits()
            }
            (Some(Slot::Text(kept)), Value::Text(text)) => {
                std::mem::replace(&mut *locked(kept), text.clone()) != text
            }
            _ => false,
        };
        if changed {
            self.revision.fetch_add(1, Release);
        }
    }

    pub fn get(&self, name: &str) -> Option<Value> {
        self.slot(name).map(Slot::value)
    }

    pub fn settings(&self) -> Settings {
        let mut settings = Settings::new(self.filter);
        self.slots
            .iter()
            .for_each(|(spec, slot)| spec.set(&mut settings, slot.value()));
        settings
    }

    /// Makes the tracker's present pose the seat.
    pub fn recenter(&self) {
        self.recenter.store(true, Release);
    }

    /// The pose that the tracker gives, while its packets arrive.
    pub fn tracked_pose(&self) -> Option<Pose> {
        *locked(&self.tracked)
    }

    pub(crate) fn show_pose(&self, pose: Option<Pose>) {
        *locked(&self.tracked) = pose;
    }

    pub(crate) fn take_recenter(&self) -> bool {
        self.recenter.swap(false, AcqRel)
    }

    /// Counts the changes.
    pub(crate) fn revision(&self) -> u64 {
        self.revision.load(Acquire)
    }

    fn slot(&self, name: &str) -> Option<&Slot> {
        self.slots
            .iter()
            .find(|slot| slot.0.name == name)
            .map(|slot| &slot.1)
    }
}

impl Slot {
    fn value(&self) -> Value {
        match self {
            Self::Number(bits) => Value::Number(f64::from_bits(bits.load(Relaxed))),
            Self::Text(text) => Value::Text(locked(text).clone()),
        }
    }
}

/// What is behind our locks stays usable after a panic.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
