//! Records the critical path of a run, for the benchmark of many threads.
//!
//! One thread runs every task that many would share, and times each. Tasks that are forked together
//! depend on all before the fork, and all after it depend on them. So only the longest of them lies
//! on the critical path, and the others' time is spare.

use super::threads::Task;
use rustix::time::{ClockId, clock_gettime};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

#[derive(Default)]
pub struct Recorder {
    /// The nanoseconds so far that lie off the critical path.
    pub spare: AtomicU64,
    pub tasks: AtomicU64,
    /// When the thread's CPU time was last read, and its value then.
    reading: Mutex<Option<(Instant, u64)>>,
}

impl Recorder {
    /// The thread's CPU time in nanoseconds, so that no pause of the machine lands on the path. That
    /// clock is slow to read, and the wall clock fills in the short gaps between readings.
    pub fn now(&self) -> u64 {
        let mut reading = self.reading.lock().unwrap();
        let guess = reading.map(|(at, time)| (at.elapsed().as_nanos() as u64, time));
        if let Some((gap @ ..100_000, time)) = guess {
            return time + gap;
        }
        let time = clock_gettime(ClockId::ThreadCPUTime);
        let time = time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64;
        *reading = Some((Instant::now(), time));
        time
    }

    /// Runs a task, and gives the length of its own critical path.
    fn timed(&self, task: Task<'_>) -> u64 {
        let (start, spare) = (self.now(), self.spare.load(Relaxed));
        task();
        self.tasks.fetch_add(1, Relaxed);
        self.now().saturating_sub(start + self.spare.load(Relaxed) - spare)
    }

    pub fn join(&self, a: Task<'_>, b: Task<'_>) {
        let shorter = self.timed(a).min(self.timed(b));
        self.spare.fetch_add(shorter, Relaxed);
    }
}
