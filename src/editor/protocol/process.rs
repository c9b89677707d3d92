//! The editor's process. If it dies while a child of its own keeps our input open, nothing else says so.

use std::thread;
use std::time::Duration;
use sysinfo::{Pid, ProcessRefreshKind, ProcessStatus, ProcessesToUpdate, System};

const LOOK_INTERVAL: Duration = Duration::from_millis(500);

/// `None` if the system does not tell.
pub fn is_running(id: u32) -> Option<bool> {
    let (mut system, id) = (System::new().ok()?, Pid::from_u32(id));
    let wanted = ProcessRefreshKind::nothing().without_tasks();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[id]), true, wanted);
    Some(system.process(id).is_some_and(|process| process.status() != ProcessStatus::Zombie))
}

pub fn when_gone(id: u32, tell: impl FnOnce() + Send + 'static) {
    thread::spawn(move || {
        while is_running(id) != Some(false) {
            thread::sleep(LOOK_INTERVAL);
        }
        tell();
    });
}
