//! The results of a range, computed a batch at a time as they are asked for.

use super::job::{Job, checked_range, request};
use super::records::Item;
use super::runner::Runner;
use super::snapshot::{self, Snapshot};
use super::{Curve, Estimate, Options, Record};
use crate::engine::{Algorithm, Request};
use crate::fft::Context;
use crate::forest::Shelf;
use crate::quantity::Quantity;
use crate::runtime::control::Control;
use crate::runtime::error::{Error, Result, fail};
use crate::runtime::float_environment::in_default;
use crate::runtime::row::Row;
use crate::simd::Isa;
use crate::tuning;
use std::io::{Read, Write};
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

/// An iterator over the results of a range, in order. It ends after an error.
///
/// Results come in batches, one for each tree of a forest. Nothing is computed between calls.
pub struct Stream<R> {
    job: Job,
    /// The range as it was asked for, which a resumed job may cover only in part.
    range: Range<u64>,
    context: Context,
    runner: Runner,
    ready: std::vec::IntoIter<R>,
    failure: Option<Error>,
}

impl<R: Record> Stream<R> {
    /// Checks and plans the work, without starting it.
    pub fn new(curve: &Curve, range: RangeInclusive<u64>, options: &Options) -> Result<Self> {
        Self::over(curve, &Quantity::named(R::QUANTITY)?, range, options)
    }

    /// Goes on from a saved stream, which must have the same curve, range and kind of record.
    /// The options may differ. It reads exactly the bytes that were saved.
    pub fn resume(
        curve: &Curve,
        range: RangeInclusive<u64>,
        options: &Options,
        reader: impl Read,
    ) -> Result<Self> {
        Self::read(curve, &Quantity::named(R::QUANTITY)?, range, options, reader)
    }
}

impl Stream<Row> {
    /// The same as [`resume`](Self::resume), for a stream from [`Curve::rows`].
    pub fn resume_rows(
        curve: &Curve,
        quantity: &Quantity,
        range: RangeInclusive<u64>,
        options: &Options,
        reader: impl Read,
    ) -> Result<Self> {
        Self::read(curve, quantity, range, options, reader)
    }
}

impl<R: Item> Stream<R> {
    pub(super) fn over(
        curve: &Curve,
        quantity: &Quantity,
        range: RangeInclusive<u64>,
        options: &Options,
    ) -> Result<Self> {
        let range = checked_range(&range)?;
        in_default(|| {
            Self::of(
                Job::new(curve, quantity, request(range.clone(), false, options)?)?,
                range,
                options,
            )
        })
    }

    pub(super) fn of(job: Job, range: Range<u64>, options: &Options) -> Result<Self> {
        let (control, threads) = (Arc::<Control>::default(), job.request.threads);
        let context = Context::new(Isa::chosen()?, threads, job.workspace, control.clone());
        let is_brief =
            threads == 1 && job.cost < tuning::WORKER_FROM_COST || !job.request.has_workers;
        let runner = Runner::new(options, control, if is_brief { 0 } else { threads });
        Ok(Self { job, range, context, runner, ready: Vec::new().into_iter(), failure: None })
    }

    /// The plan, with its estimated time and memory.
    pub fn estimate(&self) -> Estimate {
        in_default(|| self.job.estimate(self.context.isa))
    }

    /// The results that are ready, or else the next batch, which may be empty. `None` at the
    /// end. After an error, every call gives that error.
    pub fn next_batch(&mut self) -> Result<Option<Vec<R>>> {
        if self.ready.len() > 0 {
            return Ok(Some(std::mem::take(&mut self.ready).collect()));
        }
        self.failure.clone().map_or(Ok(()), Err)?;
        if self.job.is_done() {
            return Ok(None);
        }
        in_default(|| self.compute_batch()).map(Some)
    }

    fn compute_batch(&mut self) -> Result<Vec<R>> {
        let (cost, job, context) = (self.job.cost.max(1.0), &mut self.job, &self.context);
        let batch = self.runner.run(|| context.control.done() / cost, || job.next_batch(context));
        let batch = batch.and_then(|rows| rows.into_iter().map(R::of_row).collect());
        self.failure = batch.as_ref().err().cloned();
        if self.failure.is_some() || self.job.engine.rest.is_empty() || self.job.is_done() {
            self.job.engine.forest = None;
            self.context.release();
        }
        if self.failure.is_none() && self.job.is_done() {
            self.runner.finish();
        }
        batch
    }

    /// Writes all that [`resume`](Self::resume) needs in order to go on from here, in this or
    /// any later release. Call it after [`next_batch`](Self::next_batch).
    pub fn save(&self, writer: impl Write) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)?;
        if self.ready.len() > 0 {
            fail!(InvalidArgument, "a stream can be saved only between batches");
        }
        snapshot::write(&self.job, &self.range, writer)
    }

    fn read(
        curve: &Curve,
        quantity: &Quantity,
        range: RangeInclusive<u64>,
        options: &Options,
        reader: impl Read,
    ) -> Result<Self> {
        let range = checked_range(&range)?;
        let saved = Snapshot::read(reader, Shelf::new(options.scratch.clone()))?;
        saved.check(quantity, &curve.equation, &range)?;
        in_default(|| Self::going_on_from(saved, curve, quantity, range, options))
    }

    fn going_on_from(
        saved: Snapshot,
        curve: &Curve,
        quantity: &Quantity,
        range: Range<u64>,
        options: &Options,
    ) -> Result<Self> {
        let (whole, next) = (request(range.clone(), false, options)?, saved.next);
        // The saved products are a cache: if they do not serve this plan, they are made again.
        let restored = saved
            .forest
            .filter(|forest| [Algorithm::Auto, forest.algorithm].contains(&whole.algorithm))
            .and_then(|forest| {
                let mut job = Job::from_prime(
                    curve,
                    quantity,
                    Request { algorithm: forest.algorithm, ..whole.clone() },
                    next,
                )
                .ok()?;
                forest.restore(&mut job, next).then_some(job)
            });
        let mut job = restored.map_or_else(|| Job::from_prime(curve, quantity, whole, next), Ok)?;
        job.series = saved.series;
        Self::of(job, range, options)
    }
}

impl<R: Item> Iterator for Stream<R> {
    type Item = Result<R>;

    fn next(&mut self) -> Option<Result<R>> {
        while self.ready.len() == 0 && self.failure.is_none() {
            match self.next_batch() {
                Ok(batch) => self.ready = batch?.into_iter(),
                Err(error) => return Some(Err(error)),
            }
        }
        self.ready.next().map(Ok)
    }
}

impl<R> std::fmt::Debug for Stream<R> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Stream").field("rest", &self.job.engine.rest).finish_non_exhaustive()
    }
}
