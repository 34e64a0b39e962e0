//! The C interface of `ladspa.h`.
//!
//! The host promises that each connected port is valid for the frames of a run. In return, no panic
//! may cross into the host, so every entry point catches them.

mod connected;

use std::ffi::{CString, c_char, c_int, c_ulong};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;

use xtc_design::RATES;

use self::connected::{ConnectedInstance, PortCounts};
use crate::control::Control;
use crate::effect::Effect;
use crate::hints::Hint;

// The flags of `ladspa.h`.
const PORT_INPUT: c_int = 0x1;
const PORT_OUTPUT: c_int = 0x2;
const PORT_CONTROL: c_int = 0x4;
const PORT_AUDIO: c_int = 0x8;
const HARD_REAL_TIME: c_int = 0x4;

/// The first plugin's unique ID: "xtc" in ASCII, within the 24 bits that hosts allow.
const FIRST_ID: c_ulong = 0x78_74_63;

type Handle = *mut ConnectedInstance;

/// Makes an instance of a plugin, for a sample rate.
type Factory = Box<dyn Fn(u32) -> Box<dyn Effect> + Send + Sync>;

/// All that a descriptor is made from.
#[allow(missing_docs)]
pub struct Blueprint {
    /// Sets this plugin's unique ID apart from those of our others.
    pub number: usize,
    pub label: String,
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub controls: Vec<Control>,
    pub factory: Factory,
}

/// `LADSPA_Descriptor`.
#[repr(C)]
pub struct Descriptor {
    unique_id: c_ulong,
    label: *const c_char,
    properties: c_int,
    name: *const c_char,
    maker: *const c_char,
    copyright: *const c_char,
    port_count: c_ulong,
    port_kinds: *const c_int,
    port_names: *const *const c_char,
    port_hints: *const Hint,
    implementation_data: &'static Blueprint,
    instantiate: unsafe extern "C" fn(*const Descriptor, c_ulong) -> Handle,
    connect_port: unsafe extern "C" fn(Handle, c_ulong, *mut f32),
    activate: unsafe extern "C" fn(Handle),
    run: unsafe extern "C" fn(Handle, c_ulong),
    run_adding: Option<unsafe extern "C" fn(Handle, c_ulong)>,
    set_run_adding_gain: Option<unsafe extern "C" fn(Handle, f32)>,
    deactivate: unsafe extern "C" fn(Handle),
    cleanup: unsafe extern "C" fn(Handle),
}

// SAFETY: it points only to leaked data that nothing changes.
unsafe impl Send for Descriptor {}
// SAFETY: as for `Send`.
unsafe impl Sync for Descriptor {}

/// A descriptor's three arrays, each with an entry for every port.
#[derive(Default)]
struct PortTable {
    kinds: Vec<c_int>,
    names: Vec<*const c_char>,
    hints: Vec<Hint>,
}

impl PortTable {
    /// The ports in the order that [`ConnectedInstance`] expects.
    fn of(blueprint: &Blueprint) -> Self {
        let mut table = Self::default();
        for name in &blueprint.inputs {
            table.add(name, PORT_AUDIO | PORT_INPUT, Hint::default());
        }
        for name in &blueprint.outputs {
            table.add(name, PORT_AUDIO | PORT_OUTPUT, Hint::default());
        }
        table.add("latency", PORT_CONTROL | PORT_OUTPUT, Hint::LATENCY);
        for control in &blueprint.controls {
            table.add(control.name, PORT_CONTROL | PORT_INPUT, Hint::of(control));
        }
        table
    }

    fn add(&mut self, name: &str, kind: c_int, hint: Hint) {
        self.kinds.push(kind);
        self.names.push(leak_c_string(name));
        self.hints.push(hint);
    }
}

fn leak_c_string(text: &str) -> *const c_char {
    CString::new(text).unwrap_or_default().into_raw()
}

/// A host may keep a descriptor for as long as it likes, so all that it points to is leaked.
pub fn leak_descriptor(blueprint: Blueprint) -> &'static Descriptor {
    let ports = PortTable::of(&blueprint);
    let descriptor = Descriptor {
        unique_id: FIRST_ID + blueprint.number as c_ulong,
        label: leak_c_string(&blueprint.label),
        properties: HARD_REAL_TIME,
        name: leak_c_string(&format!("Crosstalk cancellation ({})", blueprint.label)),
        maker: c"The xtc developers".as_ptr(),
        copyright: c"MIT".as_ptr(),
        port_count: ports.kinds.len() as c_ulong,
        port_kinds: ports.kinds.leak().as_ptr(),
        port_names: ports.names.leak().as_ptr(),
        port_hints: ports.hints.leak().as_ptr(),
        implementation_data: Box::leak(Box::new(blueprint)),
        instantiate,
        connect_port,
        activate,
        run,
        run_adding: None,
        set_run_adding_gain: None,
        deactivate,
        cleanup,
    };
    Box::leak(Box::new(descriptor))
}

/// Runs `work` on the instance behind a handle, or does nothing for a null one. A panic is an
/// error.
///
/// # Safety
///
/// The handle must have come from [`instantiate`], and not have been cleaned up.
unsafe fn with_instance(
    handle: Handle,
    work: impl FnOnce(&ConnectedInstance),
) -> std::thread::Result<()> {
    // SAFETY: the caller's promise.
    match unsafe { handle.as_ref() } {
        Some(instance) => catch_unwind(AssertUnwindSafe(|| work(instance))),
        None => Ok(()),
    }
}

unsafe extern "C" fn instantiate(descriptor: *const Descriptor, rate: c_ulong) -> Handle {
    // SAFETY: the host passes back one of our descriptors.
    let blueprint = unsafe { &*descriptor }.implementation_data;
    let rate = match u32::try_from(rate) {
        Ok(rate) if RATES.contains(&rate) => rate,
        _ => return ptr::null_mut(),
    };
    let counts = PortCounts {
        inputs: blueprint.inputs.len(),
        outputs: blueprint.outputs.len(),
        controls: blueprint.controls.len(),
    };
    let instance = catch_unwind(AssertUnwindSafe(|| {
        ConnectedInstance::new((blueprint.factory)(rate), counts)
    }));
    match instance {
        Ok(instance) => Box::into_raw(Box::new(instance)),
        Err(_) => ptr::null_mut(),
    }
}

unsafe extern "C" fn connect_port(handle: Handle, port: c_ulong, buffer: *mut f32) {
    // SAFETY: the host passes our handle.
    let _ = unsafe { with_instance(handle, |instance| instance.connect(port as usize, buffer)) };
}

unsafe extern "C" fn activate(handle: Handle) {
    // SAFETY: as in `connect_port`.
    let _ = unsafe { with_instance(handle, ConnectedInstance::activate) };
}

unsafe extern "C" fn run(handle: Handle, frames: c_ulong) {
    let frames = frames as usize;
    // SAFETY: as in `connect_port`.
    let outcome = unsafe { with_instance(handle, |instance| instance.run(frames)) };
    if outcome.is_err() {
        // After a panic the outputs could hold anything.
        // SAFETY: as above.
        let _ = unsafe { with_instance(handle, |instance| instance.write_silence(frames)) };
    }
}

unsafe extern "C" fn deactivate(handle: Handle) {
    // SAFETY: as in `connect_port`.
    let _ = unsafe { with_instance(handle, ConnectedInstance::deactivate) };
}

unsafe extern "C" fn cleanup(handle: Handle) {
    if handle.is_null() {
        return;
    }
    // A run that is still under way must end first.
    // SAFETY: as in `connect_port`.
    unsafe { deactivate(handle) };
    // SAFETY: the handle came from `Box::into_raw`, and the host is done with it.
    let instance = unsafe { Box::from_raw(handle) };
    // Dropping it ends the worker.
    let _ = catch_unwind(AssertUnwindSafe(|| drop(instance)));
}
