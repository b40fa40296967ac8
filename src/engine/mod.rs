//! Runs a plan, one batch of primes after another, in order. It knows nothing of curves: a
//! [`Solver`] stands for the quantity and the curve.

mod planner;
mod solver;

pub use planner::{Plan, Request, in_words};
pub use solver::{Algorithm, Alone, Finished, ForestMethod, Paths, Price, Solver};

use crate::arith::primes::primes_in;
use crate::fft::Context;
use crate::forest::{Forest, Harvest};
use crate::runtime::error::Result;
use crate::runtime::row::Row;
use crate::tuning;
use std::ops::Range;
use std::sync::Arc;

pub struct Engine {
    pub solver: Arc<dyn Solver>,
    /// The part of the range that is still to do.
    pub rest: Range<u64>,
    pub forest: Option<(Arc<dyn ForestMethod>, Forest)>,
    /// For the primes that no forest takes.
    pub alone: Alone,
}

impl Engine {
    pub fn new(solver: Arc<dyn Solver>, plan: Plan, primes: Range<u64>) -> Self {
        let forest = plan.forest.map(|(method, layout)| {
            let forest = Forest::new(method.problem().clone(), layout);
            (method, forest)
        });
        Self { solver, rest: primes, forest, alone: plan.alone }
    }

    /// Takes the next batch of primes below `end` off the range, to be taken alone.
    fn next_primes(&mut self, end: u64) -> Vec<u64> {
        let start = self.rest.start;
        let each = self.solver.price_alone(start.max(3), &self.alone).nanoseconds;
        let for_a_thread = (tuning::BATCH_NANOSECONDS / each) as usize;
        let count = self.alone.threads
            * for_a_thread.clamp(
                tuning::FEWEST_PRIMES_IN_A_BATCH,
                tuning::primes_in_a_batch(self.solver.row_bytes()),
            );
        // Primes are about ln(p) apart, so this is wide enough for most batches to be full.
        let width = count as u64 * u64::from(start.max(256).ilog2());
        self.rest.start = end.clamp(start, start + width);
        let mut primes = primes_in(start..self.rest.start);
        if let Some(&beyond) = primes.get(count) {
            primes.truncate(count);
            self.rest.start = beyond;
        }
        primes
    }

    /// The rows of the next batch, which may have none. After an error the engine is of no
    /// further use.
    pub fn next_batch(&mut self, context: &Context) -> Result<Vec<Row>> {
        let start = self.rest.start;
        let rows = self.rows_at_primes(context)?;
        Ok(merged(
            rows,
            self.solver.rows_between_primes(context, start..self.rest.start, &self.alone)?,
        ))
    }

    fn rows_at_primes(&mut self, context: &Context) -> Result<Vec<Row>> {
        let forest_start = self
            .forest
            .as_ref()
            .map_or(self.rest.end, |(_, forest)| forest.tasks.problem.stops.primes.start);
        let primes = self.next_primes(forest_start);
        let mut rows = self.solver.rows_alone(context, &primes, &self.alone)?;
        let Some((method, forest)) =
            self.forest.as_mut().filter(|_| self.rest.start >= forest_start)
        else {
            return Ok(rows);
        };
        let (solver, alone) = (&*self.solver, &self.alone);
        let finish = |harvest: Harvest| {
            Ok((harvest.reached, rows_of(solver, alone, context, &**method, &harvest)?))
        };
        let (reached, more) = forest.next_tree(context, finish)?;
        self.rest.start = reached;
        rows.extend(more);
        Ok(rows)
    }
}

/// Two lists of rows as one, in order of their keys.
pub fn merged(mut rows: Vec<Row>, more: Vec<Row>) -> Vec<Row> {
    if !more.is_empty() {
        rows.extend(more);
        rows.sort_by_key(Row::key);
    }
    rows
}

/// The rows at the primes of one tree, in order.
pub fn rows_of(
    solver: &dyn Solver,
    alone: &Alone,
    context: &Context,
    method: &dyn ForestMethod,
    harvest: &Harvest,
) -> Result<Vec<Row>> {
    let count = harvest.primes.len();
    let parts =
        context.map(true, (0..count).step_by(tuning::PRIMES_FINISHED_TOGETHER), |first| {
            let part = first..count.min(first + tuning::PRIMES_FINISHED_TOGETHER);
            let words =
                |all: &Vec<u64>| part.start * (all.len() / count)..part.end * (all.len() / count);
            let results: Vec<&[u64]> = harvest.rows.iter().map(|all| &all[words(all)]).collect();
            context.control.advance(part.len() as f64 * method.finish_cost());
            method.finish(context, &harvest.primes[part], &results)
        })?;
    let mut rows = Vec::with_capacity(count);
    let mut inadmissible = Vec::new();
    for (finished, &p) in parts.into_iter().flatten().zip(&harvest.primes) {
        match finished {
            Finished::Row(row) => rows.push(row),
            Finished::Rows(several) => rows.extend(several),
            Finished::NoRow => {}
            Finished::Inadmissible => inadmissible.push(p),
        }
    }
    let mut others = Vec::new();
    for primes in inadmissible.chunks(context.threads.min(tuning::INADMISSIBLE_AT_A_TIME)) {
        others.extend(solver.rows_alone(context, primes, alone)?);
    }
    Ok(merged(rows, others))
}
