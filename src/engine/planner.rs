//! Picks the method for a range: the cheapest, by the cost model, that fits the memory budget.

use super::{Algorithm, Alone, ForestMethod, Paths, Solver};
use crate::arith::primes::estimated_count;
use crate::forest::{Layout, Room};
use crate::runtime::error::{Result, fail};
use crate::tuning;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// The cost of a range without a forest is summed over so many equal parts.
const PARTS_PRICED: u64 = 8;

/// What the planner is asked for.
#[derive(Clone, Debug)]
pub struct Request {
    pub primes: Range<u64>,
    /// Whether this is a call for one prime, which never takes a forest.
    pub is_single: bool,
    pub algorithm: Algorithm,
    pub threads: usize,
    /// Whether a thread may be started. If not, the caller's own does all the work.
    pub has_workers: bool,
    pub lanes: usize,
    pub budget: f64,
    /// The bytes of that which the caller holds.
    pub held: f64,
    /// A folder for what does not fit the budget.
    pub scratch: Option<Arc<Path>>,
}

#[derive(Clone)]
pub struct Plan {
    pub forest: Option<(Arc<dyn ForestMethod>, Layout)>,
    /// For the primes that no forest takes.
    pub alone: Alone,
    /// Estimated nanoseconds on one thread.
    pub cost: f64,
    /// The estimated peak of memory.
    pub bytes: f64,
    /// The bytes of spectra for one product.
    pub workspace: usize,
}

/// A size as people write it, rounded up.
pub fn in_words(bytes: f64) -> String {
    let mebibytes = bytes / f64::from(1 << 20);
    if mebibytes < 10240.0 {
        format!("{}M", mebibytes.ceil())
    } else {
        format!("{}G", (mebibytes / 1024.0).ceil())
    }
}

impl Request {
    fn overhead(&self) -> f64 {
        self.held + tuning::BASE_BYTES + tuning::THREAD_BYTES * self.threads as f64
    }

    /// The sum of a cost over the primes.
    fn total(&self, cost: impl Fn(u64) -> f64) -> f64 {
        let Range { start, end } = self.primes;
        if self.is_single {
            return cost(start);
        }
        let cut = |i: u64| start + (end - start) * i / PARTS_PRICED;
        let parts = (0..PARTS_PRICED).map(|i| cut(i)..cut(i + 1));
        parts.map(|part| estimated_count(&part) * cost(part.start.midpoint(part.end).max(3))).sum()
    }

    fn one_at_a_time(&self, solver: &dyn Solver) -> Plan {
        let paths = match (self.algorithm, self.is_single) {
            (Algorithm::Direct, _) | (Algorithm::Translates, true) => Paths::Direct,
            (Algorithm::OneProduct, true) => Paths::SquareRoot,
            _ => Paths::Cheapest,
        };
        let batch = if self.is_single {
            1
        } else {
            tuning::primes_in_a_batch(solver.row_bytes()) * self.threads
        };
        let fixed =
            self.overhead() + batch as f64 * tuning::ROWS_FOR_A_LONE_PRIME * solver.row_bytes();
        let alone = Alone {
            paths,
            threads: self.threads,
            budget: (self.budget - fixed) / tuning::BUDGET_MARGIN,
            lanes: self.lanes,
            is_single: self.is_single,
        };
        let cost = self
            .total(|p| solver.price_alone(p, &alone).nanoseconds + solver.common_cost(p))
            + solver.cost_between_primes(&self.primes);
        let own = solver.price_alone((self.primes.end - 1).max(2), &alone).bytes;
        // With less, the long products of a prime would be cut until they were quadratic.
        let workspace = tuning::LEAST_WORKSPACE.max((own / 2.0) as usize);
        // The primes of a range run side by side, as far as the budget allows.
        let at_once = if self.is_single { 1.0 } else { self.threads as f64 };
        let bytes = fixed + own.max((own * at_once).min(alone.budget));
        Plan { forest: None, alone, cost, bytes, workspace }
    }

    fn with_forest(&self, solver: &dyn Solver, method: Arc<dyn ForestMethod>) -> Plan {
        let alone = Alone {
            paths: Paths::Cheapest,
            threads: self.threads,
            budget: self.budget * tuning::INADMISSIBLE_SHARE,
            lanes: self.lanes,
            is_single: true,
        };
        let fixed = self.overhead() + solver.price_alone(self.primes.end - 1, &alone).bytes;
        let room = Room {
            threads: self.threads,
            budget: self.budget - fixed,
            bytes_per_prime: solver.row_bytes(),
            scratch: self.scratch.clone(),
        };
        let layout = Layout::new(method.problem(), &room);
        let cost = tuning::FOREST_SETUP_COST
            + layout.cost_from(method.problem(), 0).nanoseconds
            + solver.cost_between_primes(&self.primes)
            + self.total(|p| method.finish_cost() + solver.common_cost(p))
            + Self {
                primes: self.primes.start..method.problem().stops.primes.start,
                ..self.clone()
            }
            .total(|p| solver.price_alone(p, &alone).nanoseconds);
        let (bytes, workspace) = (fixed + layout.bytes, layout.workspace);
        Plan { bytes, workspace, forest: Some((method, layout)), alone, cost }
    }

    /// Each thread takes memory, so where that is short, fewer threads may finish sooner.
    pub fn plan(&self, solver: &Arc<dyn Solver>) -> Result<Plan> {
        let plan = self.plan_on_all_threads(solver);
        if self.threads == 1 || plan.as_ref().is_ok_and(|plan| !self.is_tight(plan)) {
            return plan;
        }
        // Short trees share their work badly, so threads count for less than their number.
        let time = |plan: &Plan| plan.cost / (plan.alone.threads as f64).sqrt();
        match (plan, Self { threads: self.threads / 2, ..self.clone() }.plan(solver)) {
            (Ok(all), Ok(fewer)) if time(&fewer) < time(&all) => Ok(fewer),
            (Ok(all), _) => Ok(all),
            (Err(_), fewer) => fewer,
        }
    }

    /// Whether the budget may have shaped the plan, or ruled out a forest.
    fn is_tight(&self, plan: &Plan) -> bool {
        let may_lack_forest =
            plan.forest.is_none() && !self.is_single && plan.cost > tuning::BATCH_NANOSECONDS;
        2.0 * plan.bytes > self.budget || may_lack_forest
    }

    /// The forests that may be the best, whether or not they fit the budget.
    fn forests(&self, solver: &Arc<dyn Solver>, cost_without: f64) -> Vec<Plan> {
        let plan = |algorithm| {
            Some(self.with_forest(&**solver, solver.clone().forest(algorithm, &self.primes)?))
        };
        let mut plans = Vec::new();
        match self.algorithm {
            _ if self.is_single => {}
            Algorithm::Direct => {}
            Algorithm::Auto if solver.least_forest_cost(self.primes.end) >= cost_without => {}
            Algorithm::Auto => {
                plans.extend(plan(Algorithm::OneProduct));
                // Translates are slower, and have a chance only where memory is short.
                if plans.iter().all(|plan| self.is_tight(plan)) {
                    plans.extend(plan(Algorithm::Translates));
                }
            }
            forced => plans.extend(plan(forced)),
        }
        plans
    }

    /// Where no forest fits, primes one at a time could take years, and a refusal serves better.
    fn is_hopeless(&self, solver: &dyn Solver, without: &Plan, forests: &[Plan]) -> bool {
        let roomy = Self { budget: f64::INFINITY, ..self.clone() };
        let would_gain = |plan: &Plan| {
            plan.forest.iter().any(|(method, _)| {
                tuning::HOPELESS_GAIN * roomy.with_forest(solver, method.clone()).cost
                    < without.cost
            })
        };
        without.cost > tuning::HOPELESS_COST
            && forests.iter().all(|plan| plan.bytes > self.budget)
            && forests.iter().any(would_gain)
    }

    fn plan_on_all_threads(&self, solver: &Arc<dyn Solver>) -> Result<Plan> {
        let without = self.one_at_a_time(&**solver);
        let mut plans = self.forests(solver, without.cost);
        if plans.is_empty()
            || self.algorithm == Algorithm::Auto && !self.is_hopeless(&**solver, &without, &plans)
        {
            plans.push(without);
        }
        let needed = plans.iter().map(|plan| plan.bytes).fold(f64::INFINITY, f64::min);
        let may_use_disk = self.scratch.is_none()
            && needed > 1e9
            && plans.iter().any(|plan| plan.forest.is_some());
        plans.retain(|plan| plan.bytes <= self.budget);
        match plans.into_iter().min_by(|a, b| a.cost.total_cmp(&b.cost)) {
            Some(plan) => Ok(plan),
            None => fail!(
                Memory,
                "this job needs at least {} of memory, past the limit of {}{}",
                in_words(needed * tuning::BUDGET_MARGIN),
                in_words(self.budget),
                if may_use_disk { "; with a scratch folder it needs less" } else { "" }
            ),
        }
    }
}
