//! The settings as they are now, shared between a host, the audio thread and the worker.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use xtc_design::settings::{Spec, Value};
use xtc_design::{Filter, Pose, Settings};

use crate::lock::locked;

/// The settings of one running filter, which any thread may read and write.
///
/// Numbers may be set even from the audio thread, since that neither locks nor allocates.
pub struct Controls {
    filter: Filter,
    slots: Vec<Slot>,
    /// Counts the changes, so that other threads can tell when there has been one.
    revision: AtomicU64,
    recenter_requested: AtomicBool,
    tracked_pose: Mutex<Option<Pose>>,
}

/// One setting and its value.
struct Slot {
    spec: &'static Spec,
    storage: Storage,
}

enum Storage {
    /// The bits of an `f64`.
    Number(AtomicU64),
    Text(Mutex<String>),
}

impl Controls {
    /// Controls that start at `settings`.
    pub fn new(settings: &Settings) -> Self {
        let specs = settings.filter.specs();
        Self {
            filter: settings.filter,
            slots: specs.map(|spec| Slot::new(spec, settings)).collect(),
            revision: AtomicU64::new(0),
            recenter_requested: AtomicBool::new(false),
            tracked_pose: Mutex::new(None),
        }
    }

    /// Stores a value, which the worker will check. A name or type that this filter does not have
    /// is ignored.
    pub fn set(&self, name: &str, value: Value) {
        let Some(slot) = self.slot(name) else {
            return;
        };
        let has_changed = slot.store(value);
        if has_changed {
            self.revision.fetch_add(1, Ordering::Release);
        }
    }

    /// Stores all the values of `settings` as one change.
    #[doc(hidden)]
    pub fn set_all(&self, settings: &Settings) {
        for slot in &self.slots {
            slot.store(slot.spec.get(settings));
        }
        self.revision.fetch_add(1, Ordering::Release);
    }

    /// The value last stored under `name`, if this filter has such a setting.
    pub fn get(&self, name: &str) -> Option<Value> {
        self.slot(name).map(Slot::load)
    }

    /// A copy of all the values, unchecked. This allocates, so it is not for the audio thread.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::new(self.filter);
        for slot in &self.slots {
            slot.spec.set(&mut settings, slot.load());
        }
        settings
    }

    /// Makes the tracker's present pose the seat.
    pub fn recenter(&self) {
        self.recenter_requested.store(true, Ordering::Release);
    }

    /// The pose that the tracker gives, while its packets arrive.
    pub fn tracked_pose(&self) -> Option<Pose> {
        *locked(&self.tracked_pose)
    }

    pub(crate) fn set_tracked_pose(&self, pose: Option<Pose>) {
        *locked(&self.tracked_pose) = pose;
    }

    /// Whether [`Self::recenter`] has been called since this was last asked.
    pub(crate) fn take_recenter_request(&self) -> bool {
        self.recenter_requested.swap(false, Ordering::AcqRel)
    }

    pub(crate) fn revision(&self) -> u64 {
        self.revision.load(Ordering::Acquire)
    }

    fn slot(&self, name: &str) -> Option<&Slot> {
        self.slots.iter().find(|slot| slot.spec.name == name)
    }
}

impl Slot {
    fn new(spec: &'static Spec, settings: &Settings) -> Self {
        let storage = match spec.get(settings) {
            Value::Number(number) => Storage::Number(AtomicU64::new(number.to_bits())),
            Value::Text(text) => Storage::Text(Mutex::new(text)),
        };
        Self { spec, storage }
    }

    fn load(&self) -> Value {
        match &self.storage {
            Storage::Number(bits) => Value::Number(f64::from_bits(bits.load(Ordering::Relaxed))),
            Storage::Text(text) => Value::Text(locked(text).clone()),
        }
    }

    /// Returns whether the value has changed.
    fn store(&self, value: Value) -> bool {
        match (&self.storage, value) {
            (Storage::Number(bits), Value::Number(number)) => {
                let old_bits = bits.swap(number.to_bits(), Ordering::Relaxed);
                old_bits != number.to_bits()
            }
            (Storage::Text(stored), Value::Text(text)) => {
                let mut stored = locked(stored);
                let has_changed = *stored != text;
                *stored = text;
                has_changed
            }
            _ => false,
        }
    }
}
