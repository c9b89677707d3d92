//! Whether anybody still reads standard output, as `head` soon does not.

use super::signals;
use std::cell::Cell;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

/// A quick command is left to finish, so that its exit status does not depend on a race with its reader.
const GRACE: Duration = Duration::from_millis(500);

pub struct Reader {
    start: Instant,
    /// All results go to standard output.
    is_needed: bool,
    has_left: Cell<bool>,
}

impl Reader {
    pub fn new(is_needed: bool) -> Reader {
        Reader { start: Instant::now(), is_needed, has_left: Cell::new(false) }
    }

    /// Interrupts the work if it is in vain.
    pub fn look(&self) {
        if self.start.elapsed() > GRACE {
            self.look_now();
        }
    }

    pub fn look_now(&self) {
        if self.is_needed && !self.has_left.get() && is_closed() {
            self.has_left.set(true);
            signals::interrupt().store(true, SeqCst);
        }
    }

    pub fn has_left(&self) -> bool {
        self.has_left.get()
    }
}

#[cfg(unix)]
fn is_closed() -> bool {
    use filedescriptor::{POLLERR, POLLHUP, poll, pollfd};
    use std::os::fd::AsRawFd;

    let mut watched = [pollfd { fd: std::io::stdout().as_raw_fd(), events: 0, revents: 0 }];
    poll(&mut watched, Some(Duration::ZERO)).is_ok() && watched[0].revents & (POLLERR | POLLHUP) != 0
}

#[cfg(not(unix))]
fn is_closed() -> bool {
    false
}
