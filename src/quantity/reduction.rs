//! The exponent of the conductor and the abelian and toric ranks, at every prime.

use crate::curve::Equation;
use crate::engine::{Algorithm, Alone, ForestMethod, Price, Solver};
use crate::fft::Context;
use crate::reduction::reduction;
use crate::runtime::error::Result;
use crate::runtime::row::{Number, Place, Row};
use crate::tuning;
use std::ops::Range;
use std::sync::Arc;

pub struct Reductions(pub Arc<Equation>);

impl Reductions {
    fn row(&self, context: &Context, p: u64) -> Result<Row> {
        let number = |n: usize| Number::from(n as i64);
        if self.0.is_good(p) {
            return Ok(Row::new(p, [0, self.0.genus, 0].map(number)));
        }
        let values = reduction(&self.0, p, &context.control)?.map_or([None; 3], |found| {
            let exponent = found.exponent.map(|exponent| exponent as usize);
            [exponent, Some(found.ranks.abelian), Some(found.ranks.toric)]
        });
        Ok(Row::as_far_as_known(Place::BadPrime(p), values.map(|n| n.map(number)).into()))
    }
}

impl Solver for Reductions {
    fn row_bytes(&self) -> f64 {
        tuning::row_bytes(3)
    }

    fn price_alone(&self, p: u64, alone: &Alone) -> Price {
        // A deep cluster can take long, so a job that may meet one gets a thread and can be cancelled.
        let nanoseconds = match alone.is_single || p < 4 {
            true => tuning::WORKER_FROM_COST,
            false => tuning::goodness_cost(self.0.genus),
        };
        Price { nanoseconds, bytes: 1e6, method: "clusters: the special fibre at each bad prime" }
    }

    fn rows_alone(&self, context: &Context, primes: &[u64], _: &Alone) -> Result<Vec<Row>> {
        context.control.advance(primes.len() as f64 * tuning::goodness_cost(self.0.genus));
        context.map(primes.len() > 1, primes, |&p| self.row(context, p))
    }

    fn least_forest_cost(&self, _: u64) -> f64 {
        f64::INFINITY
    }

    fn forest(self: Arc<Self>, _: Algorithm, _: &Range<u64>) -> Option<Arc<dyn ForestMethod>> {
        None
    }
}
