//! The C interface of `ladspa.h`. The host promises that each connected port is valid for the frames of a run, and
//! that one instance is never called from two threads at once.

use std::ffi::{CString, c_char, c_int, c_ulong, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::{self, NonNull};

use once_cell::sync::Lazy;
use xtc_design::RATES;

use crate::hints::Hint;
use crate::instance::Instance;
use crate::ports::Plugin;

const INPUT: c_int = 0x1;
const OUTPUT: c_int = 0x2;
const CONTROL: c_int = 0x4;
const AUDIO: c_int = 0x8;
const HARD_REAL_TIME: c_int = 0x4;
/// "xtc" in ASCII, within the 24 bits that hosts allow.
const FIRST_ID: c_ulong = 0x78_74_63;

type Handle = *mut Host;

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
unsafe impl Sync for Descriptor {}

/// An instance and the host's buffers: audio in, audio out, the latency, then the controls.
struct Host {
    instance: Instance,
    ports: Vec<Option<NonNull<f32>>>,
}

fn text(text: &str) -> *const c_char {
    CString::new(text).unwrap_or_default().into_raw()
}

fn describe(index: usize) -> Descriptor {
    let plugin = Plugin::ALL[index];
    let audio = |names: &'static [&str], way| {
        names
            .iter()
            .map(move |&name| (name, AUDIO | way, Hint::default()))
    };
    let controls = plugin
        .controls()
        .into_iter()
        .map(|control| (control.name, CONTROL | INPUT, Hint::of(&control)));
    let fixed = audio(plugin.inputs(), INPUT).chain(audio(plugin.outputs(), OUTPUT));
    let ports: Vec<_> = fixed
        .chain([("latency", CONTROL | OUTPUT, Hint::LATENCY)])
        .chain(controls)
        .collect();
    Descriptor {
        unique_id: FIRST_ID + index as c_ulong,
        label: text(plugin.label()),
        properties: HARD_REAL_TIME,
        name: text(&format!("Crosstalk cancellation ({})", plugin.label())),
        maker: c"The xtc developers".as_ptr(),
        copyright: c"MIT".as_ptr(),
        port_count: ports.len() as c_ulong,
        port_kinds: Vec::from_iter(ports.iter().map(|port| port.1))
            .leak()
            .as_ptr(),
        port_names: Vec::from_iter(ports.iter().map(|port| text(port.0)))
            .leak()
            .as_ptr(),
        port_hints: Vec::from_iter(ports.iter().map(|port| port.2))
            .leak()
            .as_ptr(),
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

#[unsafe(no_mangle)]
extern "C" fn ladspa_descriptor(index: c_ulong) -> *const Descriptor {
    static DESCRIPTORS: Lazy<[Descriptor; Plugin::ALL.len()]> =
        Lazy::new(|| std::array::from_fn(describe));
    catch_unwind(|| {
        DESCRIPTORS
            .get(index as usize)
            .map_or(ptr::null(), ptr::from_ref)
    })
    .unwrap_or(ptr::null())
}

/// Runs `work` on an instance; false if it panicked.
unsafe fn guarded(handle: Handle, work: impl FnOnce(&mut Host)) -> bool {
    // SAFETY: the handle came from `instantiate`, and nothing else uses it during this call.
    unsafe { handle.as_mut() }
        .is_none_or(|host| catch_unwind(AssertUnwindSafe(|| work(host))).is_ok())
}

unsafe extern "C" fn instantiate(descriptor: *const Descriptor, rate: c_ulong) -> Handle {
    // SAFETY: the host passes back one of our descriptors.
    let (index, port_count) =
        unsafe { ((*descriptor).unique_id - FIRST_ID, (*descriptor).port_count) };
    let Some(rate) = u32::try_from(rate).ok().filter(|rate| RATES.contains(rate)) else {
        return ptr::null_mut();
    };
    let host = || Host {
        instance: Instance::new(Plugin::ALL[index as usize], rate),
        ports: vec![None; port_count as usize],
    };
    catch_unwind(|| Box::into_raw(Box::new(host()))).unwrap_or(ptr::null_mut())
}

unsafe extern "C" fn connect_port(handle: Handle, port: c_ulong, buffer: *mut f32) {
    let connect = |host: &mut Host| {
        host.ports
            .get_mut(port as usize)
            .into_iter()
            .for_each(|port| *port = NonNull::new(buffer))
    };
    unsafe { guarded(handle, connect) };
}

unsafe extern "C" fn activate(handle: Handle) {
    unsafe { guarded(handle, Host::activate) };
}

unsafe extern "C" fn run(handle: Handle, frames: c_ulong) {
    if !unsafe { guarded(handle, |host| host.run(frames as usize)) } {
        unsafe { guarded(handle, |host| host.silence(frames as usize)) };
    }
}

unsafe extern "C" fn deactivate(handle: Handle) {
    unsafe { guarded(handle, |host| host.instance.engine = None) };
}

unsafe extern "C" fn cleanup(handle: Handle) {
    if !handle.is_null() {
        // SAFETY: the handle came from `Box::into_raw`, and the host is done with it. Dropping it ends the worker.
        drop(catch_unwind(AssertUnwindSafe(|| {
            drop(unsafe { Box::from_raw(handle) })
        })));
    }
}

impl Host {
    /// The counts of audio inputs and of all audio ports.
    fn counts(&self) -> (usize, usize) {
        let plugin = self.instance.plugin();
        (
            plugin.inputs().len(),
            plugin.inputs().len() + plugin.outputs().len(),
        )
    }

    /// A control that is not connected reads as NaN, which stands for its default.
    fn values(controls: &[Option<NonNull<f32>>]) -> impl Iterator<Item = f32> {
        // SAFETY: a connected control port is one valid float.
        controls
            .iter()
            .map(|port| port.map_or(f32::NAN, |port| unsafe { port.read() }))
    }

    fn activate(&mut self) {
        let values: Vec<f32> = Self::values(&self.ports[self.counts().1 + 1..]).collect();
        self.instance.activate(&values);
        self.report_latency();
    }

    fn report_latency(&self) {
        if let (Some(port), Some(engine)) = (self.ports[self.counts().1], &self.instance.engine) {
            // SAFETY: as for the other controls.
            unsafe { port.write(engine.latency() as f32) };
        }
    }

    fn run(&mut self, frames: usize) {
        let (inputs, audio) = self.counts();
        self.instance.follow(Self::values(&self.ports[audio + 1..]));
        self.report_latency();
        let Some(engine) = &mut self.instance.engine else {
            return self.silence(frames);
        };
        let mut done = 0;
        while done < frames {
            let mut exchange = engine.exchange(frames - done);
            // SAFETY: the ports hold `frames` floats. They may overlap, so they are copied and never borrowed, and
            // every input is read before any output is written.
            for (samples, port) in exchange.inputs().zip(&self.ports[..inputs]) {
                match port {
                    Some(port) => unsafe {
                        samples
                            .as_mut_ptr()
                            .copy_from_nonoverlapping(port.as_ptr().add(done), samples.len())
                    },
                    None => samples.fill(0.0),
                }
            }
            for (channel, port) in self.ports[inputs..audio].iter().enumerate() {
                if let (Some(port), samples) = (port, exchange.output(channel)) {
                    unsafe {
                        port.as_ptr()
                            .add(done)
                            .copy_from_nonoverlapping(samples.as_ptr(), samples.len())
                    };
                }
            }
            done += exchange.finish();
        }
    }

    fn silence(&self, frames: usize) {
        let (inputs, audio) = self.counts();
        // SAFETY: the ports hold `frames` floats.
        self.ports[inputs..audio]
            .iter()
            .flatten()
            .for_each(|port| unsafe { port.write_bytes(0, frames) });
    }
}
