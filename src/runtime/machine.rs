//! What the operating system grants: cores, memory, and threads that take no signals.
#![allow(unsafe_code)]

use std::path::Path;
use std::sync::OnceLock;

/// The stack of each of our threads.
pub const STACK_BYTES: u64 = 8 << 20;
/// glibc's allocator reserves so much address space for each thread.
const ARENA_BYTES: u64 = 64 << 20;

pub fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    let count = || std::thread::available_parallelism().map_or(1, usize::from);
    (*CORES.get_or_init(count)).min(crate::runtime::limits::MAX_THREADS)
}

/// The least limit of the process's control groups and their ancestors, in version 1 or 2.
fn cgroup_limit(root: &Path, membership: &str) -> Option<u64> {
    let limits = membership.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (mount, file) = match controllers {
            "" => (root.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|c| c == "memory") => {
                (root.join("memory"), "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let read = |group: &Path| {
            std::fs::read_to_string(mount.join(group).join(file)).ok()?.trim().parse().ok()
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(read).min()
    });
    limits.min()
}

/// The lesser of the machine's memory and its control group's limit.
fn memory() -> u64 {
    static MEMORY: OnceLock<u64> = OnceLock::new();
    *MEMORY.get_or_init(|| {
        // SAFETY: `sysconf` takes and returns plain integers.
        let sizes =
            [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
        let physical =
            if sizes.iter().all(|&n| n > 0) { sizes[0] as u64 * sizes[1] as u64 } else { 1 << 32 };
        let membership = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
        physical.min(cgroup_limit(Path::new("/sys/fs/cgroup"), &membership).unwrap_or(u64::MAX))
    })
}

/// A limit of `ulimit`. It counts memory that is mapped, whether or not it is ever touched.
struct MappingLimit {
    /// What the process has not yet mapped.
    room: u64,
    /// What one more thread maps.
    per_thread: u64,
}

/// The limits of `ulimit -v` and `ulimit -d`, where they are set.
fn mapping_limits() -> impl Iterator<Item = MappingLimit> {
    let kinds = [
        (libc::RLIMIT_AS, "VmSize:", STACK_BYTES + ARENA_BYTES),
        (libc::RLIMIT_DATA, "VmData:", STACK_BYTES + ARENA_BYTES / 16),
    ];
    kinds.into_iter().filter_map(|(resource, field, per_thread)| {
        let mut limit =
            libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: `limit` is valid for the call, which leaves it unchanged if it fails.
        unsafe { libc::getrlimit(resource, &mut limit) };
        if limit.rlim_cur == libc::RLIM_INFINITY {
            return None;
        }
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let used = status
            .lines()
            .find_map(|line| line.strip_prefix(field)?.trim_end_matches("kB").trim().parse().ok());
        Some(MappingLimit {
            room: limit.rlim_cur.saturating_sub(1024 * used.unwrap_or(0u64)),
            per_thread,
        })
    })
}

/// What a job may use.
pub struct Grant {
    pub threads: usize,
    pub budget: u64,
    /// Whether there is room for a thread besides the caller's.
    pub has_workers: bool,
}

impl Grant {
    /// What is wanted, cut down to the limits of the process. The default budget is half of the
    /// memory.
    pub fn new(threads: usize, budget: Option<u64>) -> Self {
        let mut grant = Self { threads, budget: budget.unwrap_or(memory() / 2), has_workers: true };
        for MappingLimit { room, per_thread } in mapping_limits() {
            // Threads take at most half of the room, and the last needs its share twice as it starts.
            let affordable =
                (room / 2 / per_thread).saturating_sub(u64::from(room < 3 * per_thread));
            let workers = affordable.min(grant.threads as u64);
            let left = room - workers * per_thread;
            grant.has_workers &= workers > 0;
            grant.threads = workers.max(1) as usize;
            grant.budget = grant.budget.min(if budget.is_some() { left / 4 * 3 } else { left / 2 });
        }
        grant
    }
}

/// Threads started within `spawn` leave the host's signals to the host's own threads, whose
/// handlers may jump to a saved stack.
pub fn without_signals<T>(spawn: impl FnOnce() -> T) -> T {
    // SAFETY: a signal set is plain data, both sets outlive the calls, and this thread's mask
    // is put back as it was.
    unsafe {
        let (mut all, mut before) = (std::mem::zeroed(), std::mem::zeroed());
        libc::sigfillset(&mut all);
        for fault in [libc::SIGSEGV, libc::SIGBUS, libc::SIGFPE, libc::SIGILL] {
            libc::sigdelset(&mut all, fault);
        }
        libc::pthread_sigmask(libc::SIG_BLOCK, &all, &mut before);
        let result = spawn();
        libc::pthread_sigmask(libc::SIG_SETMASK, &before, std::ptr::null_mut());
        result
    }
}

/// For a loop that allocates and frees some hundred kilobytes at each turn.
///
/// glibc would give those pages back each time, and touching them anew can take as long as the work.
/// It keeps twice the largest block that it has seen freed, so this shows it one.
pub fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(1 << 20)));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_ancestor_limits_a_cgroup() {
        let root = tempfile::tempdir().unwrap();
        let files = [
            ("a/memory.max", "500\n"),
            ("a/b/memory.max", "max\n"),
            ("memory/memory.limit_in_bytes", "70\n"),
        ];
        for (file, limit) in files {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, limit).unwrap();
        }
        assert_eq!(cgroup_limit(root.path(), "0::/a/b\n"), Some(500));
        assert_eq!(cgroup_limit(root.path(), "5:cpu:/a\n4:memory:/job\n"), Some(70));
        assert_eq!(cgroup_limit(root.path(), "0::/\n"), None);
    }
}
