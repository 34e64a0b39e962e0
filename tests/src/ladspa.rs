//! A small LADSPA host, with the plugins linked in so that a test's allocator sees them.

use std::ffi::{CStr, c_char, c_int, c_ulong, c_void};

use xtc_ladspa as _;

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

#[derive(Clone, Copy)]
#[repr(C)]
struct Hint(c_int, f32, f32);

unsafe extern "C" {
    fn ladspa_descriptor(index: c_ulong) -> *const Descriptor;
}

pub struct Port {
    pub name: &'static str,
    pub is_control: bool,
    pub is_input: bool,
    /// As `ladspa.h` has hosts work it out.
    pub default: f32,
}

pub struct Plugin {
    descriptor: &'static Descriptor,
    handle: *mut c_void,
    pub ports: Vec<Port>,
    values: &'static [std::cell::Cell<f32>],
}

// SAFETY, throughout: descriptors are static, and every buffer that is connected outlives the calls that use it.
impl Plugin {
    pub fn new(label: &str, rate: u32) -> Self {
        let text = |text: *const c_char| unsafe { CStr::from_ptr(text) }.to_str().unwrap();
        let mut all = (0..).map_while(|index| unsafe { ladspa_descriptor(index).as_ref() });
        let descriptor = all
            .find(|descriptor| text(descriptor.label) == label)
            .unwrap();
        let port = |index: usize| {
            let (kind, name, Hint(flags, lower, upper)) = unsafe {
                (
                    *descriptor.kinds.add(index),
                    *descriptor.names.add(index),
                    *descriptor.hints.add(index),
                )
            };
            let default = match flags & 0x3c0 {
                0 => f32::NAN,
                fixed @ 0x200.. => [0.0, 1.0, 100.0, 440.0][(fixed as usize - 0x200) / 0x40],
                quarter => lower + (upper - lower) * (quarter / 0x40 - 1) as f32 / 4.0,
            };
            Port {
                name: text(name),
                is_control: kind & 4 != 0,
                is_input: kind & 1 != 0,
                default,
            }
        };
        let ports: Vec<Port> = (0..descriptor.port_count as usize).map(port).collect();
        let values =
            Vec::from_iter(ports.iter().map(|port| std::cell::Cell::new(port.default))).leak();
        let handle = unsafe { (descriptor.instantiate)(descriptor, rate.into()) };
        assert!(!handle.is_null());
        for (index, _) in ports.iter().enumerate().filter(|(_, port)| port.is_control) {
            unsafe { (descriptor.connect)(handle, index as c_ulong, values[index].as_ptr()) };
        }
        Self {
            descriptor,
            handle,
            ports,
            values,
        }
    }

    pub fn control(&self, name: &str) -> &std::cell::Cell<f32> {
        &self.values[self
            .ports
            .iter()
            .position(|port| port.name == name)
            .unwrap()]
    }

    pub fn activate(&mut self) {
        unsafe { (self.descriptor.activate)(self.handle) };
    }

    pub fn deactivate(&mut self) {
        unsafe { (self.descriptor.deactivate)(self.handle) };
    }

    /// Runs some frames of `sound`. The outputs are its channels from `first_output`, so 0 is in place.
    pub fn run(
        &mut self,
        sound: &mut [Vec<f32>],
        frames: std::ops::Range<usize>,
        first_output: usize,
    ) {
        let inputs = self
            .ports
            .iter()
            .filter(|port| !port.is_control && port.is_input)
            .count();
        for (index, port) in self
            .ports
            .iter()
            .enumerate()
            .filter(|(_, port)| !port.is_control)
        {
            let channel = &mut sound[if port.is_input {
                index
            } else {
                first_output + index - inputs
            }];
            assert!(frames.end <= channel.len());
            unsafe {
                (self.descriptor.connect)(
                    self.handle,
                    index as c_ulong,
                    channel.as_mut_ptr().add(frames.start),
                )
            };
        }
        unsafe { (self.descriptor.run)(self.handle, frames.len() as c_ulong) };
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        unsafe { (self.descriptor.cleanup)(self.handle) };
    }
}
