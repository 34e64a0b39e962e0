//! The plugins that the library offers, and its one symbol.

use std::ffi::c_ulong;
use std::panic::catch_unwind;
use std::ptr;

use once_cell::sync::Lazy;

use crate::ffi::{Blueprint, Descriptor, leak_descriptor};
use crate::instance::Instance;
use crate::ports::Plugin;

static DESCRIPTORS: Lazy<[&Descriptor; Plugin::ALL.len()]> =
    Lazy::new(|| std::array::from_fn(describe));

fn describe(number: usize) -> &'static Descriptor {
    let plugin = Plugin::ALL[number];
    let owned = |names: &[&str]| names.iter().map(ToString::to_string).collect();
    leak_descriptor(Blueprint {
        number,
        label: plugin.label().into(),
        inputs: owned(plugin.inputs()),
        outputs: owned(plugin.outputs()),
        controls: plugin.controls(),
        factory: Box::new(move |rate| Box::new(Instance::new(plugin, rate))),
    })
}

/// A host calls this with 0, 1, 2 and so on, until it returns null.
#[allow(unsafe_code)]
#[unsafe(no_mangle)]
extern "C" fn ladspa_descriptor(index: c_ulong) -> *const Descriptor {
    match catch_unwind(|| DESCRIPTORS.get(index as usize).copied()) {
        Ok(Some(descriptor)) => descriptor,
        _ => ptr::null(),
    }
}
