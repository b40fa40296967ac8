//! The threads of one job, and how work is shared among them.

use super::control::Control;
use super::error::Result;
use super::threads::{Busy, Task, has_work_on_offer};
use std::ops::Range;
use std::sync::{Arc, Mutex};

/// With more than one thread, it is used from inside the job's own rayon pool.
pub struct Team {
    pub threads: usize,
    pub control: Arc<Control>,
    #[cfg(test)]
    pub recorder: Option<Arc<super::span::Recorder>>,
    busy: Busy,
}

impl Team {
    pub fn new(threads: usize, control: Arc<Control>) -> Self {
        Self {
            threads,
            control,
            #[cfg(test)]
            recorder: None,
            busy: Busy::new(),
        }
    }

    pub fn join<A: Send, B: Send>(
        &self,
        a: impl FnOnce() -> Result<A> + Send,
        b: impl FnOnce() -> Result<B> + Send,
    ) -> Result<(A, B)> {
        let (mut a, mut b) = (Some(a), Some(b));
        let (mut first, mut second) = (None, None);
        self.join_tasks(&mut || first = a.take().map(|a| a()), &mut || {
            second = b.take().map(|b| b())
        });
        Ok((first.expect("it has run")?, second.expect("it has run")?))
    }

    fn join_tasks(&self, a: Task<'_>, b: Task<'_>) {
        if self.threads == 1 {
            a();
            return b();
        }
        #[cfg(test)]
        if let Some(recorder) = &self.recorder {
            return recorder.join(a, b);
        }
        self.busy.join(a, b);
    }

    /// Runs `task` on each item, and checks for cancellation. If `shared`, idle threads take part.
    pub fn map<I: Send, T: Send>(
        &self,
        shared: bool,
        items: impl IntoIterator<Item = I>,
        task: impl Fn(I) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let mut items = items.into_iter();
        let count = items.size_hint().0;
        self.map_any(shared, count, &mut || items.next(), &task)
    }

    /// The same with the types of the caller's iterator and closure hidden, so that this is
    /// compiled once for many callers. There are at least `count` items.
    fn map_any<I: Send, T: Send>(
        &self,
        shared: bool,
        count: usize,
        next: &mut dyn FnMut() -> Option<I>,
        task: &(dyn Fn(I) -> Result<T> + Sync),
    ) -> Result<Vec<T>> {
        let mut results = Vec::with_capacity(count);
        while !(shared && self.is_awaited()) {
            let Some(item) = next() else { return Ok(results) };
            self.control.check()?;
            results.push(task(item)?);
        }
        let mut slots = Vec::with_capacity(count.saturating_sub(results.len()));
        while let Some(item) = next() {
            slots.push(Mutex::new((Some(item), None)));
        }
        let run = (slots.len() / (16 * self.threads)).max(1);
        self.share_in_halves(0..slots.len(), run, &|place| {
            let (item, result) = &mut *slots[place].lock().expect("one thread takes each slot");
            *result = item.take().map(task).transpose()?;
            Ok(())
        })?;
        for slot in slots {
            results.extend(slot.into_inner().expect("no task has panicked").1);
        }
        Ok(results)
    }

    /// Offers some places to all threads, in runs of at most so many.
    fn share_in_halves(
        &self,
        mut places: Range<usize>,
        run: usize,
        task: &(dyn Fn(usize) -> Result<()> + Sync),
    ) -> Result<()> {
        if places.len() <= run {
            return places.try_for_each(|place| self.control.check().and_then(|()| task(place)));
        }
        let middle = places.start.midpoint(places.end);
        let earlier = || self.share_in_halves(places.start..middle, run, task);
        let later = || self.share_in_halves(middle..places.end, run, task);
        self.join(earlier, later).map(drop)
    }

    /// Whether a thread that ran out of work would find none on offer from this one.
    pub fn may_be_awaited(&self) -> bool {
        self.threads > 1 && !has_work_on_offer()
    }

    /// The same, and some thread has run out.
    pub fn is_awaited(&self) -> bool {
        self.may_be_awaited() && self.busy.count() < self.threads
    }
}

#[test]
fn shared_work_keeps_its_order_and_the_count_of_busy_threads() {
    let team = Team::new(4, Arc::default());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
    let row = |i: usize| team.map(true, 0..i, |j| Ok(i * j));
    let want: Vec<Vec<_>> = (0..700).map(|i| (0..i).map(|j| i * j).collect()).collect();
    assert_eq!(pool.install(|| team.map(true, 0..700, row)).unwrap(), want);
    assert_eq!(team.busy.count(), 1);
}
