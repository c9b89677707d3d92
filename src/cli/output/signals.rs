//! Putting off the signals that end a command, for the moment in which a temporary file has a name.

/// A signal that arrives during `work` takes effect after it.
#[cfg(unix)]
pub fn held_during<R>(work: impl FnOnce() -> R) -> R {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    use signal_hook::{flag, low_level};
    use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
    use std::sync::{Arc, OnceLock};

    // A handler cannot be taken away again, so between calls it does what the signal would have done.
    static FLAGS: OnceLock<(Arc<AtomicBool>, Arc<AtomicUsize>)> = OnceLock::new();
    let (acts_at_once, caught) = FLAGS.get_or_init(|| {
        let (acts_at_once, caught) = (Arc::default(), Arc::default());
        for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM] {
            // Without the handlers, the file is still replaced whole.
            _ = flag::register_conditional_default(signal, Arc::clone(&acts_at_once))
                .and_then(|_| flag::register_usize(signal, Arc::clone(&caught), signal as usize));
        }
        (acts_at_once, caught)
    });
    acts_at_once.store(false, SeqCst);
    let result = work();
    acts_at_once.store(true, SeqCst);
    if let signal @ 1.. = caught.swap(0, SeqCst) {
        _ = low_level::emulate_default_handler(signal as i32);
    }
    result
}

#[cfg(not(unix))]
pub fn held_during<R>(work: impl FnOnce() -> R) -> R {
    work()
}
