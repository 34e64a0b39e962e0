//! Wakes the main loop when something happens to a file, or to the way that leads to it.

use std::cell::Cell;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use inotify::{EventMask, Inotify, WatchDescriptor, WatchMask, Watches};
use pipewire::loop_::IoSource;
use pipewire::spa::support::system::IoFlags;
use xtc_pipewire::daemon::Connection;

/// As many as the system itself follows.
const MAX_LINKS: usize = 40;
const GONE: WatchMask = WatchMask::MOVE_SELF.union(WatchMask::DELETE_SELF);
/// A file or link that is replaced while it is open only loses a name, which is an attribute.
const CHANGED: WatchMask = GONE.union(WatchMask::MODIFY).union(WatchMask::ATTRIB);
const GAINS_A_FILE: WatchMask = WatchMask::CREATE.union(WatchMask::MOVED_TO);

/// A folder's other files wake nobody, unless a file is awaited in it.
pub(super) struct FileWatch<'a> {
    watches: Watches,
    descriptors: Vec<WatchDescriptor>,
    has_news: Rc<Cell<bool>>,
    _source: IoSource<'a, Inotify>,
}

impl<'a> FileWatch<'a> {
    pub(super) fn new(daemon: &'a Connection) -> io::Result<Self> {
        let inotify = Inotify::init()?;
        let watches = inotify.watches();
        let has_news = Rc::<Cell<bool>>::default();
        let for_events = Rc::clone(&has_news);
        let on_events = move |inotify: &mut Inotify| {
            let mut buffer = [0; 4096];
            let mut events = inotify.read_events(&mut buffer).into_iter().flatten();
            // That one only confirms that a watch has ended.
            if events.any(|event| event.mask != EventMask::IGNORED) {
                for_events.set(true);
            }
        };
        let main_loop = daemon.main_loop().loop_();
        Ok(Self {
            watches,
            descriptors: Vec::new(),
            has_news,
            _source: main_loop.add_io(inotify, IoFlags::IN, on_events),
        })
    }

    pub(super) fn has_news(&self) -> bool {
        self.has_news.get()
    }

    /// Watches these files as they now lie, in place of the earlier ones. It fails if the system
    /// has no watch to spare.
    pub(super) fn renew(&mut self, files: &[PathBuf]) -> io::Result<()> {
        self.has_news.set(false);
        for descriptor in self.descriptors.drain(..) {
            // The watch of a file that has gone has ended by itself.
            let _ = self.watches.remove(descriptor);
        }
        for file in files {
            self.watch_the_way_to(file, MAX_LINKS)?;
        }
        Ok(())
    }

    fn watch_the_way_to(&mut self, file: &Path, links_left: usize) -> io::Result<()> {
        let mut reached = PathBuf::new();
        let mut rest = file.components();
        while let Some(part) = rest.next() {
            let folder = reached.clone();
            reached.push(part);
            let Ok(kind) = reached.symlink_metadata().map(|it| it.file_type()) else {
                return self.add(&folder, GAINS_A_FILE);
            };
            self.add(&reached, if kind.is_dir() { GONE } else { CHANGED })?;
            if let Ok(target) = reached.read_link()
                && links_left > 0
            {
                let onward = folder.join(target).join(rest.as_path());
                return self.watch_the_way_to(&onward, links_left - 1);
            }
        }
        Ok(())
    }

    fn add(&mut self, path: &Path, events: WatchMask) -> io::Result<()> {
        let mask = events | WatchMask::MASK_ADD | WatchMask::DONT_FOLLOW;
        match self.watches.add(path, mask) {
            Ok(descriptor) => self.descriptors.push(descriptor),
            Err(error) if error.kind() == io::ErrorKind::StorageFull => return Err(error),
            // It has just gone, or it is a folder above the home that may not be read.
            Err(_) => {}
        }
        Ok(())
    }
}
