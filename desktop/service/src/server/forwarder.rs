//! Hands the engine in this process to filter-chain, which can only load a plugin from a file.
//!
//! The file is a tiny library that is built into the command, and lives in memory. So the service
//! needs no other file installed, and can never meet a library of another version.

use std::ffi::c_void;
use std::fs::File;
use std::io::Write;
use std::os::fd::AsRawFd;

use crate::player::Player;
use anyhow::{Context, Result};
use libloading::Library;
use nix::sys::memfd::{MFdFlags, memfd_create};

const LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/forwarder.so"));
const FOLDER: &str = "/proc/self/fd";

pub(super) struct Forwarder {
    /// filter-chain gets this same copy when it opens the same path.
    library: Library,
    file: File,
}

impl Forwarder {
    /// Must be called while the process has only one thread.
    pub(super) fn load() -> Result<Self> {
        // PipeWire 1.6.3 to 1.6.5 load nothing from outside this search path.
        // SAFETY: there is no other thread to read the environment.
        unsafe { std::env::set_var("LADSPA_PATH", FOLDER) };

        let mut file = File::from(memfd_create("xtc", MFdFlags::MFD_CLOEXEC)?);
        file.write_all(LIBRARY)?;
        // SAFETY: the library runs no code when it is loaded.
        let library = unsafe { Library::new(path_of(&file)) };
        let library = library.context("the service cannot load its plugin")?;
        Ok(Self { library, file })
    }

    /// Makes the player the library's plugin, and returns the name of the library.
    pub(super) fn offer(&self, player: &Player) -> Result<String> {
        // SAFETY: the symbol is a pointer variable. Only this thread reads it, as it loads a graph.
        unsafe {
            let variable = self.library.get::<*mut *const c_void>(b"xtc_descriptor")?;
            variable.write(player.descriptor());
        }
        Ok(path_of(&self.file))
    }
}

fn path_of(file: &File) -> String {
    format!("{FOLDER}/{}", file.as_raw_fd())
}
