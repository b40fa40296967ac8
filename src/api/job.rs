//! A checked and planned piece of work on one curve.

use super::{Curve, Options};
use crate::engine::{Engine, Request};
use crate::fft::Context;
use crate::forest::Shelf;
use crate::lfunction::dirichlet::Series;
use crate::quantity::Quantity;
use crate::runtime::error::{Result, fail};
use crate::runtime::limits::MAX_RANGE_END;
use crate::runtime::row::Row;
use crate::simd::Isa;
use crate::tuning;
use std::ops::{Range, RangeInclusive};

/// The plan for a computation, and what it is expected to take.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Estimate {
    /// The method in words, for people.
    pub method: String,
    /// The number of threads.
    pub threads: usize,
    /// The time on that many cores of a 2.45 GHz Zen 3.
    pub seconds: f64,
    /// A bound on the peak of memory.
    pub bytes: u64,
}

pub fn checked_range(range: &RangeInclusive<u64>) -> Result<Range<u64>> {
    let (start, end) = (*range.start(), *range.end());
    if end > MAX_RANGE_END {
        fail!(Limit, "the end of the range, {end}, passes the limit of 2^40");
    }
    if start > end {
        fail!(InvalidArgument, "the range ends at {end}, before its start at {start}");
    }
    Ok(start..end + 1)
}

pub fn request(primes: Range<u64>, is_single: bool, options: &Options) -> Result<Request> {
    let grant = options.grant()?;
    // A folder that cannot be written is refused now, not after hours.
    Shelf::new(options.scratch.clone()).put(Vec::new())?;
    Ok(Request {
        primes,
        is_single,
        algorithm: options.algorithm,
        threads: grant.threads,
        has_workers: grant.has_workers,
        lanes: Isa::chosen()?.lanes(),
        budget: grant.budget as f64,
        held: 0.0,
        scratch: options.scratch.clone(),
    })
}

pub struct Job {
    pub curve: Curve,
    pub quantity: Quantity,
    pub request: Request,
    pub engine: Engine,
    /// For Dirichlet coefficients, what turns the rows of the engine into them.
    pub series: Option<Series>,
    /// Estimated nanoseconds on one thread.
    pub cost: f64,
    bytes: f64,
    pub workspace: usize,
}

impl Job {
    pub fn new(curve: &Curve, quantity: &Quantity, request: Request) -> Result<Self> {
        Self::from_prime(curve, quantity, request, 0)
    }

    /// With an engine that leaves out the primes below `first`, since they are done.
    pub fn from_prime(
        curve: &Curve,
        quantity: &Quantity,
        mut request: Request,
        first: u64,
    ) -> Result<Self> {
        request.primes = quantity.primes_with_rows(&curve.equation, &request.primes);
        // A forest for one number would cost as much as for all below it.
        request.is_single |=
            quantity.is_by_prime() && request.primes.end - request.primes.start == 1;
        let is_series = !quantity.is_by_prime() && !request.is_single;
        let series = is_series.then(|| Series::new(request.primes.clone()));
        let held = if is_series { Series::bytes(&request.primes) } else { 0.0 };
        let first = if is_series { first } else { first.max(request.primes.start) };
        request.primes.start = first.min(request.primes.end - 1);
        request.held += held;
        let solver = quantity.solver(&curve.equation, &request.primes)?;
        let plan = request.plan(&solver)?;
        request.threads =
            plan.alone.threads.min((plan.cost / tuning::THREADS_FROM_COST) as usize).max(1);
        let (cost, bytes, workspace) = (plan.cost, plan.bytes, plan.workspace);
        let engine = Engine::new(solver, plan, first..request.primes.end);
        Ok(Self {
            curve: curve.clone(),
            quantity: quantity.clone(),
            cost,
            bytes,
            workspace,
            engine,
            series,
            request,
        })
    }

    pub fn is_done(&self) -> bool {
        self.series.as_ref().map_or(&self.engine.rest, |series| &series.rest).is_empty()
    }

    pub fn next_batch(&mut self, context: &Context) -> Result<Vec<Row>> {
        let Some(series) = &mut self.series else { return self.engine.next_batch(context) };
        if !series.is_ready(self.engine.rest.start) {
            series.absorb(&self.engine.next_batch(context)?);
        }
        let known = self.engine.rest.start;
        if series.is_ready(known) { series.next_rows(known) } else { Ok(Vec::new()) }
    }

    pub fn estimate(&self, isa: Isa) -> Estimate {
        let Engine { solver, forest, alone, .. } = &self.engine;
        let method = match forest {
            Some((method, forest)) => {
                let order = forest.tasks.problem.tracks[0].shape().order;
                format!(
                    "{}: a forest of about {} trees of {order} x {order} matrices",
                    method.algorithm().name(),
                    forest.trees()
                )
            }
            None => solver.price_alone((self.request.primes.end - 1).max(2), alone).method.into(),
        };
        Estimate {
            method: format!("{method}, on {} vectors", isa.name()),
            threads: self.request.threads,
            seconds: self.cost / 1e9 / self.request.threads as f64,
            bytes: self.bytes as u64,
        }
    }
}
