//! What a worker sleeps on: a bell that any thread can ring, and the tracker's socket.

use std::io;
use std::os::fd::BorrowedFd;
use std::time::Duration;

use nix::errno::Errno;
use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent, EpollFlags, EpollTimeout};
use nix::sys::eventfd::{EfdFlags, EventFd};

const BELL: u64 = 0;
const SOCKET: u64 = 1;

/// Unlike `poll`, epoll keeps no socket open. So a port can be closed while the worker sleeps.
pub(crate) struct Doorbell {
    bell: EventFd,
    epoll: Epoll,
}

impl Doorbell {
    pub(crate) fn new() -> io::Result<Self> {
        let bell = EventFd::from_flags(EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK)?;
        let epoll = Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC)?;
        epoll.add(&bell, EpollEvent::new(EpollFlags::EPOLLIN, BELL))?;
        Ok(Self { bell, epoll })
    }

    /// Ends the present sleep, or the next. It neither blocks nor allocates.
    pub(crate) fn ring(&self) {
        // It fails only if it has been rung for centuries with nobody listening.
        let _ = self.bell.write(1);
    }

    /// Has a packet on this socket end one sleep. So a flood cannot keep the worker awake.
    pub(crate) fn expect_packet(&self, socket: BorrowedFd) -> io::Result<()> {
        let mut event = EpollEvent::new(EpollFlags::EPOLLIN | EpollFlags::EPOLLONESHOT, SOCKET);
        match self.epoll.modify(socket, &mut event) {
            Err(Errno::ENOENT) => Ok(self.epoll.add(socket, event)?),
            outcome => Ok(outcome?),
        }
    }

    /// With no timeout, it sleeps for as long as it takes.
    pub(crate) fn sleep(&self, timeout: Option<Duration>) {
        let timeout = timeout.and_then(|time| EpollTimeout::try_from(time).ok());
        let mut events = [EpollEvent::empty(); 2];
        // A signal ends the sleep early, which does no harm.
        let count = self
            .epoll
            .wait(&mut events, timeout.unwrap_or(EpollTimeout::NONE));
        if events[..count.unwrap_or(0)]
            .iter()
            .any(|event| event.data() == BELL)
        {
            let _ = self.bell.read();
        }
    }
}
