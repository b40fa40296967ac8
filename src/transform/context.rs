//! What the threads of one job share: the instruction set, tables, buffers and control.

use super::buffers::Pool;
use super::complex::{DIGIT_BITS, Digits, Roots};
use super::simd::Isa;
use super::tables::{MAX_LOG_SIZE, PRIMES, Table};
use crate::control::Control;
use crate::error::Result;
use crate::tuning::{COMPLEX_MOST_POINTS, PARALLEL_POINTS};
use rayon::prelude::*;
use std::sync::{Arc, OnceLock};

/// With more than one thread, a context is used from inside the job's own rayon pool.
pub struct Context {
    pub isa: Isa,
    pub threads: usize,
    /// The most bytes of spectra that one product should hold.
    pub workspace: usize,
    pub control: Arc<Control>,
    #[cfg(test)]
    pub recorder: Option<Arc<super::span::Recorder>>,
    pub(super) spectra: Pool,
    pub(super) scratch: Pool,
    tables: Vec<OnceLock<Result<Box<Table>>>>,
    /// By the power of two in the size, and then by its odd part.
    roots: Vec<OnceLock<Result<Box<Roots>>>>,
    digits: Vec<OnceLock<Box<Digits>>>,
}

impl Context {
    pub fn new(isa: Isa, threads: usize, workspace: usize, control: Arc<Control>) -> Self {
        let tables = (0..(MAX_LOG_SIZE + 1) * PRIMES.len()).map(|_| OnceLock::new()).collect();
        let roots = (0..4 * (COMPLEX_MOST_POINTS.ilog2() + 1)).map(|_| OnceLock::new()).collect();
        let digits = DIGIT_BITS.map(|_| OnceLock::new()).collect();
        let (spectra, scratch) = (Pool::reserving(threads.min(2), workspace / 8), Pool::default());
        Self {
            isa,
            threads,
            workspace,
            control,
            #[cfg(test)]
            recorder: None,
            spectra,
            scratch,
            tables,
            roots,
            digits,
        }
    }

    pub(super) fn table(&self, prime: usize, size: usize) -> Result<&Table> {
        let slot = &self.tables[size.ilog2() as usize * PRIMES.len() + prime];
        let table = slot.get_or_init(|| Table::new(prime, size, self.isa.lanes()).map(Box::new));
        table.as_deref().map_err(Clone::clone)
    }

    pub(super) fn roots(&self, points: usize) -> Result<&Roots> {
        let twos = points.trailing_zeros() as usize;
        let slot = &self.roots[4 * twos + (points >> twos) / 2];
        slot.get_or_init(|| Roots::new(points, self.isa.lanes()).map(Box::new))
            .as_deref()
            .map_err(Clone::clone)
    }

    pub(super) fn digits(&self, bits: usize) -> &Digits {
        self.digits[bits - DIGIT_BITS.start()]
            .get_or_init(|| Box::new(Digits::new(bits, self.isa.lanes())))
    }

    /// Gives idle buffers back to the system.
    pub fn release(&self) {
        self.spectra.release();
        self.scratch.release();
    }

    /// Whether work on so many points, or limbs, is worth handing to other threads.
    pub fn shares(&self, points: usize) -> bool {
        self.threads > 1 && points >= PARALLEL_POINTS
    }

    pub fn join<A: Send, B: Send>(
        &self,
        a: impl FnOnce() -> Result<A> + Send,
        b: impl FnOnce() -> Result<B> + Send,
    ) -> Result<(A, B)> {
        if self.threads == 1 {
            return Ok((a()?, b()?));
        }
        #[cfg(test)]
        if let Some(recorder) = &self.recorder {
            return recorder.join(a, b);
        }
        let (a, b) = rayon::join(a, b);
        Ok((a?, b?))
    }

    /// Runs `task` on each item, on all threads if `shared`, and checks for cancellation.
    pub fn map<I: Send, T: Send>(
        &self,
        shared: bool,
        items: impl IntoIterator<Item = I>,
        task: impl Fn(I) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let checked = |item| self.control.check().and_then(|()| task(item));
        // Collecting into a `Result` would hide the length, and grow the list step by step.
        let mut items = items.into_iter();
        let mut results = Vec::with_capacity(items.size_hint().0);
        while !(shared && self.may_be_awaited()) {
            match items.next() {
                Some(item) => results.push(checked(item)?),
                None => return Ok(results),
            }
        }
        let items: Vec<I> = items.collect();
        let run = (items.len() / (16 * self.threads)).max(1);
        #[cfg(test)]
        if let Some(recorder) = &self.recorder {
            return recorder.map(items, run, checked);
        }
        results.extend(
            items.into_par_iter().with_max_len(run).map(checked).collect::<Result<Vec<_>>>()?,
        );
        Ok(results)
    }

    /// Whether another thread may be waiting for work. While nobody has taken what this one has
    /// offered already, offering more only costs time.
    pub fn may_be_awaited(&self) -> bool {
        #[cfg(test)]
        if self.recorder.is_some() {
            return true;
        }
        self.threads > 1 && rayon_core::current_thread_has_pending_tasks() != Some(true)
    }

    /// A context for one thread on each instruction set.
    #[cfg(test)]
    pub fn each(workspace: usize) -> impl Iterator<Item = Self> {
        Isa::available().into_iter().map(move |isa| Self::new(isa, 1, workspace, Arc::default()))
    }
}
