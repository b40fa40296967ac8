//! Hands work to the other threads of a job, and knows whether any of them is idle.
//!
//! Threads that take parts of one product pass its spectra from cache to cache. So work is cut that
//! finely only for a thread that has nothing else to do.

use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

/// Work that is called once. Its type is hidden, since rayon's machinery is large and would be
/// compiled anew for each type.
pub type Task<'a> = &'a mut (dyn FnMut() + Send);

/// The count of threads that are not waiting. It guides the sharing, and cannot change a result.
pub struct Busy(AtomicIsize);

/// Whether this thread has offered work that no other has taken.
pub fn has_work_on_offer() -> bool {
    rayon_core::current_thread_has_pending_tasks() == Some(true)
}

impl Busy {
    /// A job starts on one thread.
    pub fn new() -> Self {
        Self(1.into())
    }

    pub fn count(&self) -> usize {
        self.0.load(Relaxed).max(0) as usize
    }

    /// Runs `a`, and offers `b` to other threads meanwhile. The count changes only if one takes it.
    pub fn join(&self, a: Task<'_>, b: Task<'_>) {
        let first = |_| {
            a();
            // The oldest offer is taken first. So `b` is gone exactly if all are.
            let must_wait = !has_work_on_offer();
            if must_wait {
                self.0.fetch_sub(1, Relaxed);
            }
            must_wait
        };
        let second = |place: rayon::FnContext| {
            if !place.migrated() {
                return b();
            }
            self.0.fetch_add(1, Relaxed);
            b();
            self.0.fetch_sub(1, Relaxed);
        };
        if rayon::join_context(first, second).0 {
            self.0.fetch_add(1, Relaxed);
        }
    }
}
