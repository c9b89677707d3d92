//! How much memory the process holds, by the system's own account, and how much it may hold.

use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

/// A reading takes some microseconds, and in this time a thread can fill only a few megabytes.
const READING_INTERVAL: Duration = Duration::from_millis(1);
const CALLS_PER_LOOK_AT_CLOCK: u32 = 16;
/// Address space for a new stack segment, and for what is allocated between two readings.
const SPARE_ADDRESS_SPACE: usize = 32 << 20;
/// The growth that is not held against work which runs in the memory that stopped work has freed.
const SLACK: usize = 2 << 20;
/// The lowest limit. The program itself takes a good part of it.
pub const LEAST: usize = 16 << 20;

/// Which limit was reached, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortage {
    Memory(usize),
    AddressSpace(usize),
    /// The job was interrupted.
    Time,
}

#[derive(Clone, Copy)]
struct Usage {
    resident: usize,
    /// All that is mapped, touched or not: spare capacity, stacks and the allocator's arenas too.
    mapped: usize,
    /// The part of that which is private and writable. What an arena only reserves is not.
    data: usize,
}

#[derive(Clone, Copy)]
struct Limits {
    resident: usize,
    mapped: usize,
    data: usize,
}

/// What earlier readings of the resident bytes have shown.
struct Gauge {
    last: AtomicUsize,
    /// From one reading to the next, since that much was last freed. It is the mark of a hash table that doubled.
    largest_rise: AtomicUsize,
    /// The reading when work was last stopped, for as long as the process stays over its limits.
    stopped_at: AtomicUsize,
}

static GAUGE: Gauge = Gauge::new();

thread_local! {
    static CALLS_TO_SKIP: Cell<u32> = const { Cell::new(0) };
    static LAST_READING: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Fails if the process has grown past `most` bytes, or the default, or too near its limit on address space.
/// Most calls only count down.
#[inline]
pub fn check(most: Option<usize>) -> Result<(), Shortage> {
    let skipped = CALLS_TO_SKIP.get();
    if skipped > 0 {
        CALLS_TO_SKIP.set(skipped - 1);
        return Ok(());
    }
    check_if_due(most)
}

/// The lowest of the bounds.
pub fn room(most: Option<usize>) -> usize {
    ulimits().into_iter().fold(most.unwrap_or_else(default_limit), usize::min)
}

fn check_if_due(most: Option<usize>) -> Result<(), Shortage> {
    let now = Instant::now();
    if LAST_READING.get().is_some_and(|last| now - last < READING_INTERVAL) {
        // Calls that come slowly may each allocate much, so only quick ones are skipped.
        CALLS_TO_SKIP.set(CALLS_PER_LOOK_AT_CLOCK);
        return Ok(());
    }
    LAST_READING.set(Some(now));
    let Some(stats) = memory_stats::memory_stats() else { return Ok(()) };
    let [mapped, data] = ulimits();
    let own_data = if data == usize::MAX { 0 } else { data_in_use().unwrap_or(stats.virtual_mem) };
    let usage = Usage { resident: stats.physical_mem, mapped: stats.virtual_mem, data: own_data };
    // Small jobs never need to ask the system for the default.
    let resident = if usage.resident <= LEAST { LEAST } else { most.unwrap_or_else(default_limit) };
    GAUGE.judge(usage, Limits { resident, mapped, data })
}

impl Gauge {
    const fn new() -> Gauge {
        Gauge { last: AtomicUsize::new(0), largest_rise: AtomicUsize::new(0), stopped_at: AtomicUsize::new(0) }
    }

    /// The address space that the next doubling may ask for.
    fn reserve(&self, resident: usize) -> usize {
        let last = self.last.swap(resident, Relaxed);
        let known = self.largest_rise.load(Relaxed);
        let is_stale = last == 0 || last.saturating_sub(resident) > known;
        let rise = if is_stale { 0 } else { known.max(resident.saturating_sub(last)).min(resident / 2) };
        self.largest_rise.store(rise, Relaxed);
        // A vector grows by at most what is in use. A table that rose by one unit now has two, and makes its next
        // four before it frees them.
        resident.max(rise.saturating_mul(4))
    }

    fn judge(&self, usage: Usage, limits: Limits) -> Result<(), Shortage> {
        let passed_with = |more: usize| {
            let bounds = [(usage.mapped, limits.mapped), (usage.data, limits.data)];
            let is_passed =
                |&(used, limit): &(usize, usize)| used.saturating_add(SPARE_ADDRESS_SPACE).saturating_add(more) > limit;
            bounds.into_iter().find(is_passed).map(|(_, limit)| limit)
        };
        let shortage = if let Some(limit) = passed_with(self.reserve(usage.resident)) {
            Shortage::AddressSpace(limit)
        } else if usage.resident > limits.resident {
            Shortage::Memory(limits.resident)
        } else {
            self.stopped_at.store(0, Relaxed);
            return Ok(());
        };
        // The allocator may keep the pages that stopped work has freed, and hands them out first. They are still
        // resident, so later work is short of memory only once the process grows again.
        let stopped_at = self.stopped_at.fetch_min(usage.resident, Relaxed);
        if usage.resident <= stopped_at.saturating_add(SLACK) && passed_with(0).is_none() {
            return Ok(());
        }
        self.stopped_at.store(usage.resident, Relaxed);
        self.largest_rise.store(0, Relaxed);
        Err(shortage)
    }
}

/// Half of what the machine has free and the control group allows, since a table that doubles is filled at once.
fn default_limit() -> usize {
    static LIMIT: OnceLock<usize> = OnceLock::new();
    *LIMIT.get_or_init(|| available().map_or(usize::MAX, |bytes| (bytes / 2).max(LEAST)))
}

fn available() -> Option<usize> {
    let mut system = System::new().ok()?;
    system.refresh_memory();
    let id = sysinfo::get_current_pid().ok()?;
    let wanted = ProcessRefreshKind::nothing().without_tasks().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[id]), false, wanted);
    let process = system.process(id)?;
    let of_machine = Some(system.available_memory()).filter(|&bytes| bytes > 0)? + process.memory();
    let of_group = process.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory);
    usize::try_from(of_machine.min(of_group)).ok()
}

/// `ulimit -v` and `ulimit -d`.
#[cfg(target_os = "linux")]
fn ulimits() -> [usize; 2] {
    let bytes = |resource: rlimit::Resource| usize::try_from(resource.get_soft().ok()?).ok();
    [rlimit::Resource::AS, rlimit::Resource::DATA].map(|resource| bytes(resource).unwrap_or(usize::MAX))
}

/// Elsewhere, what is reported as mapped is not what the limits count.
#[cfg(not(target_os = "linux"))]
fn ulimits() -> [usize; 2] {
    [usize::MAX; 2]
}

/// What `ulimit -d` counts, on Linux.
fn data_in_use() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmData:")?.strip_suffix("kB"))?;
    Some(kibibytes.trim().parse::<usize>().ok()? << 10)
}

#[cfg(test)]
mod tests {
    use super::*;

    const M: usize = 1 << 20;

    fn judge(gauge: &Gauge, resident: usize, mapped: usize, limits: Limits) -> Result<(), Shortage> {
        gauge.judge(Usage { resident: resident * M, mapped: mapped * M, data: resident * M }, limits)
    }

    #[test]
    fn address_space_is_left_for_everything_to_double() {
        let limits = Limits { resident: usize::MAX, mapped: 1000 * M, data: usize::MAX };
        assert_eq!(judge(&Gauge::new(), 400, 500, limits), Ok(()));
        assert_eq!(judge(&Gauge::new(), 480, 500, limits), Err(Shortage::AddressSpace(1000 * M)));
        // Arenas and stacks count, though nothing is in them.
        assert_eq!(judge(&Gauge::new(), 20, 960, limits), Err(Shortage::AddressSpace(1000 * M)));
    }

    #[test]
    fn a_limit_on_data_does_not_count_what_is_only_reserved() {
        let limits = Limits { resident: usize::MAX, mapped: usize::MAX, data: 400 * M };
        assert_eq!(judge(&Gauge::new(), 180, 2000, limits), Ok(()));
        assert_eq!(judge(&Gauge::new(), 190, 200, limits), Err(Shortage::AddressSpace(400 * M)));
    }

    #[test]
    fn a_table_that_holds_most_of_the_memory_gets_room_to_double() {
        let limits = Limits { resident: usize::MAX, mapped: 800 * M, data: usize::MAX };
        let last_of = |readings: &[usize]| {
            let gauge = Gauge::new();
            readings.iter().map(|&resident| judge(&gauge, resident, resident, limits)).collect::<Vec<_>>().pop()
        };
        assert_eq!(last_of(&[170, 210, 250, 300]), Some(Ok(())));
        assert_eq!(last_of(&[170, 300]), Some(Err(Shortage::AddressSpace(800 * M))));
        // Once the table is freed, it is forgotten.
        assert_eq!(last_of(&[130, 250, 20, 90, 160, 230, 300, 370]), Some(Ok(())));
    }

    #[test]
    fn pages_that_the_allocator_keeps_count_as_free() {
        let (gauge, limits) = (Gauge::new(), Limits { resident: 100 * M, mapped: usize::MAX, data: usize::MAX });
        let stopped = Err(Shortage::Memory(100 * M));
        assert_eq!(judge(&gauge, 100, 300, limits), Ok(()));
        assert_eq!(judge(&gauge, 130, 300, limits), stopped);
        assert_eq!(judge(&gauge, 110, 300, limits), Ok(()));
        assert_eq!(judge(&gauge, 112, 300, limits), Ok(()));
        assert_eq!(judge(&gauge, 113, 300, limits), stopped);
        assert_eq!(judge(&gauge, 40, 300, limits), Ok(()));
        assert_eq!(judge(&gauge, 101, 300, limits), stopped);
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn the_default_is_at_most_half_of_the_machine() {
        let mut system = System::new().unwrap();
        system.refresh_memory();
        assert!((LEAST as u64..=system.total_memory() / 2).contains(&(default_limit() as u64)));
    }
}
