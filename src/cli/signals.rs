//! The signals that end a command. They are put off while a temporary file has a name, and in the simulator Ctrl-C
//! ends only the work in hand.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

static INTERRUPT: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Work with this in its budget stops once it is set.
pub fn interrupt() -> &'static AtomicBool {
    &INTERRUPT
}

/// Ctrl-C during `work` sets `interrupt`, and does no more. Also gives whether it came.
pub fn interruptible<R>(work: impl FnOnce() -> R) -> (R, bool) {
    INTERRUPT.store(false, SeqCst);
    let result = system::catching_ctrl_c(work);
    (result, INTERRUPT.swap(false, SeqCst))
}

pub use system::held_during;

#[cfg(unix)]
mod system {
    use super::INTERRUPT;
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    use signal_hook::{flag, low_level};
    use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
    use std::sync::{Arc, LazyLock};

    struct Handlers {
        /// A handler cannot be taken away again, so as a rule it does what the signal would have done.
        acts_at_once: Arc<AtomicBool>,
        ctrl_c_acts_at_once: Arc<AtomicBool>,
        caught: Arc<AtomicUsize>,
    }

    static HANDLERS: LazyLock<Handlers> = LazyLock::new(|| {
        let [acts_at_once, ctrl_c_acts_at_once] = [(); 2].map(|()| Arc::new(AtomicBool::new(true)));
        let (caught, ignored) = (Arc::default(), ignored());
        for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM].into_iter().filter(|signal| ignored >> (signal - 1) & 1 == 0) {
            let acts = if signal == SIGINT { &ctrl_c_acts_at_once } else { &acts_at_once };
            // Without the handlers, a file is still replaced whole.
            _ = flag::register_conditional_default(signal, Arc::clone(acts))
                .and_then(|_| flag::register_usize(signal, Arc::clone(&caught), signal as usize));
            if signal == SIGINT {
                _ = flag::register(signal, Arc::clone(&INTERRUPT));
            }
        }
        Handlers { acts_at_once, ctrl_c_acts_at_once, caught }
    });

    /// A bit for each signal that our parent has set to be ignored, as `nohup` and a shell's `&` do. Where the system
    /// does not tell, those that `nohup` sets are left alone.
    fn ignored() -> u64 {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
        mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok())
            .unwrap_or(1 << (SIGHUP - 1) | 1 << (SIGQUIT - 1))
    }

    /// A signal that arrives during `work` takes effect after it.
    pub fn held_during<R>(work: impl FnOnce() -> R) -> R {
        let flags = [&HANDLERS.acts_at_once, &HANDLERS.ctrl_c_acts_at_once];
        HANDLERS.caught.store(0, SeqCst);
        let before = flags.map(|flag| flag.swap(false, SeqCst));
        let result = work();
        flags.into_iter().zip(before).for_each(|(flag, acted)| flag.store(acted, SeqCst));
        match HANDLERS.caught.swap(0, SeqCst) as i32 {
            0 => {}
            SIGINT if !before[1] => {}
            signal => _ = low_level::emulate_default_handler(signal),
        }
        result
    }

    pub fn catching_ctrl_c<R>(work: impl FnOnce() -> R) -> R {
        let before = HANDLERS.ctrl_c_acts_at_once.swap(false, SeqCst);
        let result = work();
        HANDLERS.ctrl_c_acts_at_once.store(before, SeqCst);
        result
    }
}

#[cfg(not(unix))]
mod system {
    pub fn held_during<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    pub use held_during as catching_ctrl_c;
}
