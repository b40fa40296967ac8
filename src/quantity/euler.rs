//! The Euler factor at every prime, or as much of it as Dirichlet coefficients need.

use super::from_matrices::{Derived, FromMatrices};
use super::lpolynomials::lpolynomials;
use crate::arith::primes::is_prime;
use crate::counting::points::completed;
use crate::curve::Equation;
use crate::engine::{Algorithm, Alone, Finished, ForestMethod, Price, Solver};
use crate::fft::Context;
use crate::forest::Problem;
use crate::reduction::{euler_factor, weights};
use crate::runtime::error::{Error, ErrorKind, Result, fail};
use crate::runtime::row::{Number, Place, Row};
use crate::tuning;
use rug::Integer;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

/// c1, c2, ... of the Euler factors that the user gives, by prime.
pub type Given = BTreeMap<u64, Vec<Number>>;

pub struct Euler {
    equation: Arc<Equation>,
    given: Given,
    /// For Dirichlet coefficients, the last n. A row is then right only as far as those need it,
    /// has a_p alone above the square root, and may not be unknown.
    last: Option<u64>,
    /// For the good odd primes that need no more than most do.
    most: Arc<dyn Solver>,
}

fn unproved(p: u64) -> Error {
    let way = format!(
        "give it with --euler-factor {p},c1,c2,... or, in a library, as one of the euler_factors"
    );
    Error::new(
        ErrorKind::Unsupported,
        format!("the Euler factor at {p} cannot be proved here; {way}"),
    )
}

impl Euler {
    pub fn solver(
        equation: &Arc<Equation>,
        given: &Given,
        primes: &Range<u64>,
        last: Option<u64>,
    ) -> Result<Arc<dyn Solver>> {
        if let Some((p, _)) = given.iter().find(|(_, factor)| factor.len() > 2 * equation.genus) {
            fail!(
                InvalidArgument,
                "the Euler factor given at {p} has more than 2g = {} coefficients after its 1",
                2 * equation.genus
            );
        }
        for (&p, factor) in given {
            let factor: Vec<Integer> = factor.iter().map(Number::integer).collect();
            if weights::ranks(&factor, p, equation.genus).is_none() {
                fail!(
                    InvalidArgument,
                    "the Euler factor given at {p} is wrong: no curve of genus {} has it, since it is not a Weil polynomial of degree 2a times cyclotomic ones of degree at most g - a",
                    equation.genus
                );
            }
        }
        let most = match last {
            None => lpolynomials(equation, &(3..primes.end.max(4)))?,
            Some(_) => FromMatrices::solver(equation, Derived::Trace),
        };
        Ok(Arc::new(Self { equation: equation.clone(), given: given.clone(), last, most }))
    }

    /// Whether a good prime needs more than the rows of `most` tell.
    fn is_special(&self, p: u64) -> bool {
        p == 2 || self.last.is_some_and(|last| p <= last / p) || self.given.contains_key(&p)
    }

    fn ordinary_row(&self, row: Row) -> Row {
        match self.last {
            Some(_) => row,
            None => Row::new(
                row.key(),
                completed(row.key(), &row.integers()).into_iter().skip(1).map(Number::new),
            ),
        }
    }

    /// c1, ..., c_`wanted`, if they can be proved.
    fn proved(
        &self,
        context: &Context,
        p: u64,
        wanted: usize,
        alone: &Alone,
    ) -> Result<Option<Vec<Integer>>> {
        let alone = &Alone { is_single: true, ..*alone };
        let at_good_prime = |curve: &Arc<Equation>| -> Result<Vec<Integer>> {
            let row = |solver: Arc<dyn Solver>| {
                Ok::<_, Error>(solver.rows_alone(context, &[p], alone)?[0].integers())
            };
            Ok(match wanted {
                1 => vec![-row(FromMatrices::solver(curve, Derived::Trace))?.remove(0)],
                _ => completed(p, &row(lpolynomials(curve, &(p..p + 1))?)?).split_off(1),
            })
        };
        if p > 2 && self.equation.is_good(p) {
            return Ok(Some(at_good_prime(&self.equation)?[..wanted].to_vec()));
        }
        euler_factor(&self.equation, p, wanted, alone.budget, &context.control, |component| {
            at_good_prime(&Arc::new(component))
        })
    }

    fn special_row(&self, context: &Context, p: u64, alone: &Alone) -> Result<Row> {
        let length = 2 * self.equation.genus;
        let padded = |mut factor: Vec<Integer>| {
            factor.resize(length, Integer::new());
            factor
        };
        let used = self.last.map_or(length, |last| length.min(last.ilog(p) as usize));
        let given =
            self.given.get(&p).map(|given| padded(given.iter().map(Number::integer).collect()));
        // A factor that is given is checked as far as it can be.
        let mut proved =
            self.proved(context, p, if given.is_some() { length } else { used }, alone)?;
        if proved.is_none() && given.is_some() && used < length {
            proved = self.proved(context, p, used, alone)?;
        }
        let factor = match (proved, given) {
            (Some(proved), Some(given)) if !given.starts_with(&proved) => {
                fail!(
                    InvalidArgument,
                    "the Euler factor given at {p} is wrong: after its 1 it has the coefficients {proved:?}"
                )
            }
            (proved, given) => given.or(proved.map(padded)),
        };
        let place = if self.equation.is_good(p) { Place::GoodPrime(p) } else { Place::BadPrime(p) };
        Ok(match (factor, self.last) {
            (None, None) => Row::unknown(place),
            (None, Some(_)) => return Err(unproved(p)),
            (Some(factor), Some(last)) if p > last / p => {
                Row::at(place, [Number::new(-factor[0].clone())])
            }
            (Some(factor), _) => Row::at(place, factor.into_iter().map(Number::new)),
        })
    }
}

impl Solver for Euler {
    fn row_bytes(&self) -> f64 {
        self.most.row_bytes() * if self.last.is_some() { 1.0 } else { 3.0 }
    }

    fn common_cost(&self, p: u64) -> f64 {
        self.most.common_cost(p)
    }

    fn price_alone(&self, p: u64, alone: &Alone) -> Price {
        // One bad prime is most often far cheaper than a good one, and is not refused for that.
        match alone.is_single && is_prime(p) && !self.equation.is_good(p) {
            true => Price {
                nanoseconds: tuning::WORKER_FROM_COST,
                bytes: 1e6,
                method: "clusters: the special fibre",
            },
            false => self.most.price_alone(p, alone),
        }
    }

    fn rows_alone(&self, context: &Context, primes: &[u64], alone: &Alone) -> Result<Vec<Row>> {
        let ordinary: Vec<u64> = primes.iter().copied().filter(|&p| !self.is_special(p)).collect();
        let mut found = self.most.rows_alone(context, &ordinary, alone)?.into_iter().peekable();
        let row = |&p: &u64| match found.next_if(|row| row.key() == p) {
            Some(row) => Ok(self.ordinary_row(row)),
            None => self.special_row(context, p, alone),
        };
        primes.iter().map(row).collect()
    }

    fn least_forest_cost(&self, end: u64) -> f64 {
        self.most.least_forest_cost(end)
    }

    fn forest(
        self: Arc<Self>,
        algorithm: Algorithm,
        primes: &Range<u64>,
    ) -> Option<Arc<dyn ForestMethod>> {
        let inner = self.most.clone().forest(algorithm, primes)?;
        Some(Arc::new(ByForest { solver: self, inner }))
    }
}

/// The forest of the good primes. The others are taken alone.
struct ByForest {
    solver: Arc<Euler>,
    inner: Arc<dyn ForestMethod>,
}

impl ForestMethod for ByForest {
    fn algorithm(&self) -> Algorithm {
        self.inner.algorithm()
    }

    fn problem(&self) -> &Problem {
        self.inner.problem()
    }

    fn finish_cost(&self) -> f64 {
        self.inner.finish_cost()
    }

    fn finish(
        &self,
        context: &Context,
        primes: &[u64],
        results: &[&[u64]],
    ) -> Result<Vec<Finished>> {
        let finished =
            self.inner.finish(context, primes, results)?.into_iter().map(
                |finished| match finished {
                    Finished::Row(row) if !self.solver.is_special(row.key()) => {
                        Finished::Row(self.solver.ordinary_row(row))
                    }
                    _ => Finished::Inadmissible,
                },
            );
        Ok(finished.collect())
    }
}
