//! A node that gives each of its inputs out twice: once inverted, and once as it is.
//!
//! It is one of PipeWire's `pw_filter`s, which unlike a stream has no volume and no converter, and
//! which neither the session manager nor a mixer touches. The crate has no bindings for those.

use std::ffi::{CString, c_char, c_int, c_void};
use std::ptr::{self, NonNull};

use anyhow::{Context, Result, ensure};
use pipewire::core::CoreRc;
use pipewire::properties::{PropertiesBox, properties};
use pipewire::spa::sys::{SPA_DIRECTION_INPUT, SPA_DIRECTION_OUTPUT, spa_hook, spa_io_position};
use pipewire::sys::{pw_core, pw_properties};
use xtc_pipewire::daemon::Connection;
use xtc_pipewire::names::{GRAPH_TAG, TAP};

use super::context::real_time_context;

const FILTER_FLAG_RT_PROCESS: u32 = 1 << 2;
const PORT_FLAG_MAP_BUFFERS: u32 = 1 << 0;

/// Version 0 of `pw_filter_events`.
#[repr(C)]
struct Events {
    version: u32,
    /// Those for `destroy`, `state_changed`, `io_changed`, `param_changed` and the buffers.
    unused: [Option<extern "C" fn()>; 6],
    process: unsafe extern "C" fn(*mut c_void, *const spa_io_position),
    drained: Option<extern "C" fn()>,
}

static EVENTS: Events = Events {
    version: 0,
    unused: [None; 6],
    process,
    drained: None,
};

unsafe extern "C" {
    fn pw_filter_new(
        core: *mut pw_core,
        name: *const c_char,
        properties: *mut pw_properties,
    ) -> *mut c_void;
    fn pw_filter_add_port(
        filter: *mut c_void,
        direction: u32,
        flags: u32,
        data_size: usize,
        properties: *mut pw_properties,
        params: *const c_void,
        param_count: u32,
    ) -> *mut c_void;
    fn pw_filter_add_listener(
        filter: *mut c_void,
        hook: *mut spa_hook,
        events: *const Events,
        data: *mut c_void,
    );
    fn pw_filter_connect(
        filter: *mut c_void,
        flags: u32,
        params: *const c_void,
        param_count: u32,
    ) -> c_int;
    fn pw_filter_get_dsp_buffer(port: *mut c_void, frames: u32) -> *mut f32;
    fn pw_filter_destroy(filter: *mut c_void);
}

/// Its outputs come in pairs, one for each input: first the inverted one, and then the copy.
pub(super) struct Splitter {
    filter: NonNull<c_void>,
    /// The library holds pointers into this until the filter is destroyed.
    listener: NonNull<Listener>,
    _core: CoreRc,
}

struct Listener {
    hook: spa_hook,
    channels: Vec<Ports>,
}

struct Ports {
    input: *mut c_void,
    inverted: *mut c_void,
    copy: *mut c_void,
}

impl Splitter {
    /// `tag` tells it from any other node of the same name.
    pub(super) fn start(daemon: &Connection, positions: &[&str], tag: &str) -> Result<Self> {
        let core = real_time_context(daemon)?.connect_rc(None)?;
        let properties = properties! {
            "node.name" => TAP,
            "node.description" => "Crosstalk cancellation tap",
            "node.passive" => "true",
            GRAPH_TAG => tag,
        };
        let name = CString::new(TAP)?;
        // SAFETY: the core outlives the filter, which copies the name and takes the properties.
        let filter =
            unsafe { pw_filter_new(core.as_raw_ptr(), name.as_ptr(), properties.into_raw()) };
        let filter = NonNull::new(filter).context("PipeWire cannot make a filter")?;
        let listener = Box::new(Listener {
            // SAFETY: it holds only pointers, which the library sets.
            hook: unsafe { std::mem::zeroed() },
            channels: Vec::new(),
        });
        let splitter = Self {
            filter,
            listener: NonNull::from(Box::leak(listener)),
            _core: core,
        };

        let mut channels = Vec::new();
        for position in positions {
            channels.push(Ports {
                input: splitter.add_port(SPA_DIRECTION_INPUT, "input", position)?,
                inverted: splitter.add_port(SPA_DIRECTION_OUTPUT, "inverted", position)?,
                copy: splitter.add_port(SPA_DIRECTION_OUTPUT, "copy", position)?,
            });
        }
        let listener = splitter.listener.as_ptr();
        // SAFETY: the listener outlives the filter. From here on the library alone uses its hook,
        // and `process` only reads its channels.
        let status = unsafe {
            (*listener).channels = channels;
            let channels = &raw mut (*listener).channels;
            let hook = &raw mut (*listener).hook;
            pw_filter_add_listener(filter.as_ptr(), hook, &EVENTS, channels.cast());
            pw_filter_connect(filter.as_ptr(), FILTER_FLAG_RT_PROCESS, ptr::null(), 0)
        };
        ensure!(status >= 0, "PipeWire cannot start a filter");
        Ok(splitter)
    }

    fn add_port(&self, direction: u32, role: &str, position: &str) -> Result<*mut c_void> {
        let properties: PropertiesBox = properties! {
            "format.dsp" => "32 bit float mono audio",
            "port.name" => format!("{role}_{position}"),
        };
        // SAFETY: the filter is alive, and takes the properties.
        let port = unsafe {
            pw_filter_add_port(
                self.filter.as_ptr(),
                direction,
                PORT_FLAG_MAP_BUFFERS,
                0,
                properties.into_raw(),
                ptr::null(),
                0,
            )
        };
        ensure!(!port.is_null(), "PipeWire cannot make a port");
        Ok(port)
    }
}

impl Drop for Splitter {
    fn drop(&mut self) {
        // SAFETY: both are ours alone. Once the filter is destroyed, `process` is not called again.
        unsafe {
            pw_filter_destroy(self.filter.as_ptr());
            drop(Box::from_raw(self.listener.as_ptr()));
        }
    }
}

/// Runs on the audio thread.
unsafe extern "C" fn process(channels: *mut c_void, position: *const spa_io_position) {
    // SAFETY: `channels` is what `start` gave, and a position is valid during the call.
    let (channels, position) = unsafe { (&*channels.cast::<Vec<Ports>>(), position.as_ref()) };
    let Some(position) = position else {
        return;
    };
    let frames = position.clock.duration as u32;
    for ports in channels {
        // SAFETY: the ports live as long as the filter, and each has a buffer of its own.
        let (input, inverted, copy) = unsafe {
            let input = pw_filter_get_dsp_buffer(ports.input, frames);
            let input = ptr::slice_from_raw_parts(input, frames as usize).as_ref();
            (
                input,
                output(ports.inverted, frames),
                output(ports.copy, frames),
            )
        };
        for (output, sign) in [(inverted, -1.0), (copy, 1.0)] {
            output.fill(0.0);
            for (output, input) in output.iter_mut().zip(input.unwrap_or_default()) {
                *output = sign * input;
            }
        }
    }
}

/// An output's samples for this cycle. There are none if it is not linked.
///
/// # Safety
///
/// `port` must be a live output port, and the samples must not outlast the cycle.
unsafe fn output<'a>(port: *mut c_void, frames: u32) -> &'a mut [f32] {
    // SAFETY: a buffer holds the longest cycle that the daemon can run.
    unsafe {
        let start = pw_filter_get_dsp_buffer(port, frames);
        let samples = ptr::slice_from_raw_parts_mut(start, frames as usize).as_mut();
        samples.unwrap_or_default()
    }
}
