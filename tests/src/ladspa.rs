//! A small LADSPA host, with the plugins linked in so that a test's allocator sees them.

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_int, c_ulong, c_void};
use std::ops::Range;

use xtc_ladspa as _;

// From `ladspa.h`.
const PORT_INPUT: c_int = 0x1;
const PORT_CONTROL: c_int = 0x4;
const HINT_DEFAULT_MASK: c_int = 0x3c0;

#[repr(C)]
struct Descriptor {
    _id: c_ulong,
    label: *const c_char,
    _properties: c_int,
    _texts: [*const c_char; 3],
    port_count: c_ulong,
    kinds: *const c_int,
    names: *const *const c_char,
    hints: *const Hint,
    _data: *const c_void,
    instantiate: unsafe extern "C" fn(*const Descriptor, c_ulong) -> *mut c_void,
    connect: unsafe extern "C" fn(*mut c_void, c_ulong, *mut f32),
    activate: unsafe extern "C" fn(*mut c_void),
    run: unsafe extern "C" fn(*mut c_void, c_ulong),
    _adding: [*const c_void; 2],
    deactivate: unsafe extern "C" fn(*mut c_void),
    cleanup: unsafe extern "C" fn(*mut c_void),
}

#[repr(C)]
struct Hint {
    flags: c_int,
    lower: f32,
    upper: f32,
}

impl Hint {
    /// The default as `ladspa.h` has hosts work it out, or NaN for none.
    fn default_value(&self) -> f32 {
        let between = |part: f32| self.lower + (self.upper - self.lower) * part;
        match self.flags & HINT_DEFAULT_MASK {
            0x040 => between(0.0),
            0x080 => between(0.25),
            0x0c0 => between(0.5),
            0x100 => between(0.75),
            0x140 => between(1.0),
            0x200 => 0.0,
            0x240 => 1.0,
            0x280 => 100.0,
            0x2c0 => 440.0,
            _ => f32::NAN,
        }
    }
}

unsafe extern "C" {
    fn ladspa_descriptor(index: c_ulong) -> *const Descriptor;
}

// SAFETY, throughout: descriptors and their texts are static, their arrays have an entry for each
// port, and every buffer that is connected outlives the calls that use it.

impl Descriptor {
    fn find(label: &str) -> &'static Self {
        (0..)
            .map_while(|index| unsafe { ladspa_descriptor(index).as_ref() })
            .find(|descriptor| unsafe { CStr::from_ptr(descriptor.label) }.to_str() == Ok(label))
            .unwrap()
    }

    fn ports(&self) -> Vec<Port> {
        let mut ports = Vec::new();
        for index in 0..self.port_count as usize {
            let kind = unsafe { *self.kinds.add(index) };
            let name = unsafe { CStr::from_ptr(*self.names.add(index)) };
            let hint = unsafe { &*self.hints.add(index) };
            ports.push(Port {
                name: name.to_str().unwrap(),
                is_control: kind & PORT_CONTROL != 0,
                is_input: kind & PORT_INPUT != 0,
                default: hint.default_value(),
            });
        }
        ports
    }
}

pub struct Port {
    pub name: &'static str,
    pub is_control: bool,
    pub is_input: bool,
    pub default: f32,
}

/// An instance, whose controls start at their hinted defaults.
pub struct Plugin {
    descriptor: &'static Descriptor,
    handle: *mut c_void,
    pub ports: Vec<Port>,
    /// One for each port. The plugin holds pointers to those of its controls.
    values: Vec<Cell<f32>>,
}

impl Plugin {
    pub fn new(label: &str, rate: u32) -> Self {
        Self::instantiate(Descriptor::find(label), rate)
    }

    /// An instance of the system-wide filter's plugin.
    pub fn of_player(player: &xtc_service::player::Player, rate: u32) -> Self {
        Self::instantiate(unsafe { &*player.descriptor().cast() }, rate)
    }

    fn instantiate(descriptor: &'static Descriptor, rate: u32) -> Self {
        let handle = unsafe { (descriptor.instantiate)(descriptor, rate.into()) };
        assert!(!handle.is_null());
        let ports = descriptor.ports();
        let values: Vec<_> = ports.iter().map(|port| Cell::new(port.default)).collect();
        for (index, port) in ports.iter().enumerate() {
            if port.is_control {
                unsafe { (descriptor.connect)(handle, index as c_ulong, values[index].as_ptr()) };
            }
        }
        Self {
            descriptor,
            handle,
            ports,
            values,
        }
    }

    pub fn control(&self, name: &str) -> &Cell<f32> {
        let index = self.ports.iter().position(|port| port.name == name);
        &self.values[index.unwrap()]
    }

    pub fn audio_inputs(&self) -> usize {
        let is_audio_input = |port: &&Port| port.is_input && !port.is_control;
        self.ports.iter().filter(is_audio_input).count()
    }

    pub fn activate(&mut self) {
        unsafe { (self.descriptor.activate)(self.handle) };
    }

    pub fn deactivate(&mut self) {
        unsafe { (self.descriptor.deactivate)(self.handle) };
    }

    /// A way to deactivate and activate the plugin from another thread, as PipeWire does. It must
    /// not be used once the plugin is dropped.
    pub fn resetter(&self) -> impl Fn() + Send + use<> {
        let Descriptor {
            activate,
            deactivate,
            ..
        } = *self.descriptor;
        let handle = self.handle.expose_provenance();
        move || unsafe {
            deactivate(std::ptr::with_exposed_provenance_mut(handle));
            activate(std::ptr::with_exposed_provenance_mut(handle));
        }
    }

    /// Runs some frames of `sound`. Its first channels are the inputs, and those from
    /// `first_output` on take the outputs, so 0 is in place.
    pub fn run(&mut self, sound: &mut [Vec<f32>], frames: Range<usize>, first_output: usize) {
        let mut inputs = 0..;
        let mut outputs = first_output..;
        for (index, port) in self.ports.iter().enumerate() {
            if port.is_control {
                continue;
            }
            let channel = if port.is_input {
                inputs.next()
            } else {
                outputs.next()
            };
            let samples = &mut sound[channel.unwrap()];
            assert!(frames.end <= samples.len());
            let start = unsafe { samples.as_mut_ptr().add(frames.start) };
            unsafe { (self.descriptor.connect)(self.handle, index as c_ulong, start) };
        }
        unsafe { (self.descriptor.run)(self.handle, frames.len() as c_ulong) };
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        unsafe { (self.descriptor.cleanup)(self.handle) };
    }
}
