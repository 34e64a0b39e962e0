//! The C interface of `ladspa.h`.
//!
//! The host promises that each connected port is valid for the frames of a run, and that one
//! instance is never called from two threads at once. In return, no panic may cross into the host,
//! so every entry point catches them.

mod connected;

use std::ffi::{CString, c_char, c_int, c_ulong, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;

use once_cell::sync::Lazy;
use xtc_design::RATES;

use self::connected::ConnectedInstance;
use crate::hints::Hint;
use crate::ports::Plugin;

// The flags of `ladspa.h`.
const PORT_INPUT: c_int = 0x1;
const PORT_OUTPUT: c_int = 0x2;
const PORT_CONTROL: c_int = 0x4;
const PORT_AUDIO: c_int = 0x8;
const HARD_REAL_TIME: c_int = 0x4;

/// The first plugin's unique ID: "xtc" in ASCII, within the 24 bits that hosts allow.
const FIRST_ID: c_ulong = 0x78_74_63;

static DESCRIPTORS: Lazy<[Descriptor; Plugin::ALL.len()]> =
    Lazy::new(|| std::array::from_fn(describe));

type Handle = *mut ConnectedInstance;

/// `LADSPA_Descriptor`.
#[repr(C)]
struct Descriptor {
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
    implementation_data: *mut c_void,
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
    fn of(plugin: Plugin) -> Self {
        let mut table = Self::default();
        for name in plugin.inputs() {
            table.add(name, PORT_AUDIO | PORT_INPUT, Hint::default());
        }
        for name in plugin.outputs() {
            table.add(name, PORT_AUDIO | PORT_OUTPUT, Hint::default());
        }
        table.add("latency", PORT_CONTROL | PORT_OUTPUT, Hint::LATENCY);
        for control in plugin.controls() {
            table.add(control.name, PORT_CONTROL | PORT_INPUT, Hint::of(&control));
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
fn describe(index: usize) -> Descriptor {
    let plugin = Plugin::ALL[index];
    let ports = PortTable::of(plugin);
    Descriptor {
        unique_id: FIRST_ID + index as c_ulong,
        label: leak_c_string(plugin.label()),
        properties: HARD_REAL_TIME,
        name: leak_c_string(&format!("Crosstalk cancellation ({})", plugin.label())),
        maker: c"The xtc developers".as_ptr(),
        copyright: c"MIT".as_ptr(),
        port_count: ports.kinds.len() as c_ulong,
        port_kinds: ports.kinds.leak().as_ptr(),
        port_names: ports.names.leak().as_ptr(),
        port_hints: ports.hints.leak().as_ptr(),
        implementation_data: ptr::null_mut(),
        instantiate,
        connect_port,
        activate,
        run,
        run_adding: None,
        set_run_adding_gain: None,
        deactivate,
        cleanup,
    }
}

/// The library's one symbol. A host calls it with 0, 1, 2 and so on, until it returns null.
#[unsafe(no_mangle)]
extern "C" fn ladspa_descriptor(index: c_ulong) -> *const Descriptor {
    match catch_unwind(|| DESCRIPTORS.get(index as usize)) {
        Ok(Some(descriptor)) => descriptor,
        _ => ptr::null(),
    }
}

/// Runs `work` on the instance behind a handle, or does nothing for a null one. A panic is an
/// error.
///
/// # Safety
///
/// The handle must have come from [`instantiate`], and nothing else may use it during this call.
unsafe fn with_instance(
    handle: Handle,
    work: impl FnOnce(&mut ConnectedInstance),
) -> std::thread::Result<()> {
    // SAFETY: the caller's promise.
    match unsafe { handle.as_mut() } {
        Some(instance) => catch_unwind(AssertUnwindSafe(|| work(instance))),
        None => Ok(()),
    }
}

unsafe extern "C" fn instantiate(descriptor: *const Descriptor, rate: c_ulong) -> Handle {
    // SAFETY: the host passes back one of our descriptors.
    let descriptor = unsafe { &*descriptor };
    let rate = match u32::try_from(rate) {
        Ok(rate) if RATES.contains(&rate) => rate,
        _ => return ptr::null_mut(),
    };
    let instance = catch_unwind(|| {
        let plugin = Plugin::ALL[(descriptor.unique_id - FIRST_ID) as usize];
        ConnectedInstance::new(plugin, rate, descriptor.port_count as usize)
    });
    match instance {
        Ok(instance) => Box::into_raw(Box::new(instance)),
        Err(_) => ptr::null_mut(),
    }
}

unsafe extern "C" fn connect_port(handle: Handle, port: c_ulong, buffer: *mut f32) {
    // SAFETY: the host passes our handle, from one thread at a time.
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
    // SAFETY: the handle came from `Box::into_raw`, and the host is done with it.
    let instance = unsafe { Box::from_raw(handle) };
    // Dropping it ends the worker.
    let _ = catch_unwind(AssertUnwindSafe(|| drop(instance)));
}
