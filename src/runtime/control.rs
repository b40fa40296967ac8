//! Cooperative cancellation and the count of work done, shared by the threads of one job.

use super::error::{Result, fail};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

#[derive(Debug, Default)]
pub struct Control {
    cancelled: AtomicBool,
    done: AtomicU64,
}

impl Control {
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Every long loop calls this many times a second.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) {
            fail!(Cancelled, "the computation was cancelled");
        }
        Ok(())
    }

    /// Records finished work, in the nanoseconds of the cost model.
    pub fn advance(&self, cost: f64) {
        self.done.fetch_add(cost as u64, Relaxed);
    }

    pub fn done(&self) -> f64 {
        self.done.load(Relaxed) as f64
    }
}
