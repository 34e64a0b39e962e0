//! Tells when any program opens or closes a camera's device node.
//!
//! Only one program can stream from a V4L2 camera, and the kernel does not tell it that another
//! wants to. But any number may open the node, and inotify reports that. Programs for calls open it
//! to list the cameras before they start one, which leaves time to let go.

use std::path::Path;
use std::thread;

use inotify::{EventMask, Inotify, WatchDescriptor, WatchMask, Watches};

/// Calls a function, on a thread of its own, until it is dropped.
pub(crate) struct DeviceWatch {
    watches: Watches,
    descriptor: WatchDescriptor,
}

impl DeviceWatch {
    /// None if the node is gone, or the system has no watch to spare.
    pub(crate) fn for_opening(node: &Path, act: impl Fn() + Send + 'static) -> Option<Self> {
        Self::start(node, WatchMask::OPEN, act)
    }

    pub(crate) fn for_any_use(node: &Path, act: impl Fn() + Send + 'static) -> Option<Self> {
        Self::start(node, WatchMask::OPEN | WatchMask::CLOSE, act)
    }

    fn start(node: &Path, mask: WatchMask, act: impl Fn() + Send + 'static) -> Option<Self> {
        let mut inotify = Inotify::init().ok()?;
        let mut watches = inotify.watches();
        let descriptor = watches.add(node, mask).ok()?;
        thread::spawn(move || {
            let mut buffer = [0; 1024];
            while let Ok(mut events) = inotify.read_events_blocking(&mut buffer) {
                // This comes when the watch is dropped, or the camera is unplugged.
                if events.any(|event| event.mask.contains(EventMask::IGNORED)) {
                    return;
                }
                act();
            }
        });
        Some(Self {
            watches,
            descriptor,
        })
    }
}

impl Drop for DeviceWatch {
    fn drop(&mut self) {
        // It fails only if the node has gone, and the watch with it.
        let _ = self.watches.remove(self.descriptor.clone());
    }
}
