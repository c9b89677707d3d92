//! A thread that runs jobs one after another.

use crate::script::{Settings, watchdog};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::{Duration, Instant};

/// How often a running job is looked at, to see whether it must stop.
const WATCH_INTERVAL: Duration = Duration::from_millis(5);

type Work = Box<dyn FnOnce(&Job) + Send>;

pub struct Worker {
    queue: Sender<(Cancellation, Work)>,
}

#[derive(Clone, Default)]
pub struct Cancellation(Arc<AtomicBool>);

/// Dropping it cancels its job.
pub struct Ticket(Cancellation);

pub struct Job {
    /// A prover with these stops when `watched` tells it to.
    pub settings: Settings,
    pub cancellation: Cancellation,
    /// Like the flag in the settings, but time does not set it.
    pub abandoned: &'static AtomicBool,
    interrupt: &'static AtomicBool,
}

impl Worker {
    pub fn new(mut settings: Settings) -> Worker {
        // A budget is copied freely, so its flag is static. Workers last as long as the process.
        let [interrupt, abandoned]: &'static [AtomicBool; 2] = Box::leak(Box::default());
        settings.budget.interrupt = Some(interrupt);
        let (queue, jobs) = mpsc::channel::<(Cancellation, Work)>();
        thread::spawn(move || {
            for (cancellation, work) in jobs {
                if !cancellation.is_cancelled() {
                    // The panic has been printed, and the next job must still run.
                    _ = without_panic(|| work(&Job { settings, cancellation, abandoned, interrupt }));
                }
            }
        });
        Worker { queue }
    }

    pub fn start(&self, work: impl FnOnce(&Job) + Send + 'static) -> Ticket {
        let cancellation = Cancellation::default();
        _ = self.queue.send((cancellation.clone(), Box::new(work)));
        Ticket(cancellation)
    }
}

impl Cancellation {
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        self.0.0.store(true, Relaxed);
    }
}

impl Job {
    /// Runs `work`, and interrupts it if the job is cancelled or the time is up. Also gives whether it did.
    pub fn watched<T>(&self, time: Option<Duration>, work: impl FnOnce() -> T) -> (T, bool) {
        self.interrupt.store(self.cancellation.is_cancelled(), Relaxed);
        self.abandoned.store(self.cancellation.is_cancelled(), Relaxed);
        let start = Instant::now();
        let look = || {
            self.abandoned.store(self.cancellation.is_cancelled(), Relaxed);
            if self.cancellation.is_cancelled() || time.is_some_and(|time| start.elapsed() >= time) {
                self.interrupt.store(true, Relaxed);
            }
        };
        let result = watchdog::watched(WATCH_INTERVAL, look, work);
        (result, self.interrupt.swap(false, Relaxed))
    }
}

/// A fault in rcnt must not end the editor's server.
pub fn without_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work))
        .map_err(|_| "internal error: this is a fault in rcnt, not in the script; please report it".to_owned())
}
