//! Hands work to the other threads of a job, and knows whether any of them is idle.
//!
//! Threads that take parts of one product pass its spectra from cache to cache. So work is cut that
//! finely only for a thread that has nothing else to do.

use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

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
    pub fn join<A: Send, B: Send>(
        &self,
        a: impl FnOnce() -> A + Send,
        b: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        let first = |_| {
            // The oldest offer is taken first. So `b` is gone exactly if all are.
            let (result, must_wait) = (a(), !has_work_on_offer());
            if must_wait {
                self.0.fetch_sub(1, Relaxed);
            }
            (result, must_wait)
        };
        let second = |place: rayon::FnContext| {
            if !place.migrated() {
                return b();
            }
            self.0.fetch_add(1, Relaxed);
            let result = b();
            self.0.fetch_sub(1, Relaxed);
            result
        };
        let ((a, has_waited), b) = rayon::join_context(first, second);
        if has_waited {
            self.0.fetch_add(1, Relaxed);
        }
        (a, b)
    }
}
