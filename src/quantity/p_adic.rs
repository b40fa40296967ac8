//! The quantities that follow from Frobenius modulo a power of p.

use crate::arith::{Field, MANY};
use crate::curve::Equation;
use crate::curve::mobius::Model;
use crate::engine::{Algorithm, Alone, Finished, ForestMethod, Price, Solver};
use crate::fft::Context;
use crate::forest::Problem;
use crate::frobenius::{self, AtPrimes, Goal, Path, Precision};
use crate::hasse_witt::Method;
use crate::hasse_witt::models::Models;
use crate::jacobian::even_genus;
use crate::runtime::error::{Error, Result, fail};
use crate::runtime::limits::MAX_GENUS_AT_TWO;
use crate::runtime::row::{Number, Row};
use crate::{counting, tuning};
use rug::Integer;
use std::ops::Range;
use std::sync::Arc;

pub struct PAdic {
    equation: Arc<Equation>,
    goal: Goal,
    /// No prime is larger.
    largest: u64,
    left_out: Option<u64>,
}

/// Why a good prime has no matrix of Frobenius in the basis x^i dx/y.
pub fn why_no_matrix(equation: &Equation, p: u64) -> Option<String> {
    let d = equation.degree();
    if p < d as u64 {
        return Some(format!(
            "the matrix of Frobenius needs a prime of at least {d}, the degree of 4f + h^2, and {p} is less"
        ));
    }
    (Field::new(p).of_integer(&equation.form[d]) == 0)
        .then(|| format!("the matrix of Frobenius needs a prime that does not divide the leading coefficient of 4f + h^2, and {p} does"))
}

impl PAdic {
    /// For the matrix of Frobenius, with or without a row at the degree of F.
    pub fn of_matrices(
        equation: &Arc<Equation>,
        digits: u32,
        has_degree: bool,
        primes: &Range<u64>,
    ) -> Result<Arc<dyn Solver>> {
        let left_out = (!has_degree).then(|| equation.degree() as u64);
        Ok(Arc::new(Self { left_out, ..Self::new(equation, Goal::Matrix(digits), primes)? }))
    }

    pub fn solver(
        equation: &Arc<Equation>,
        goal: Goal,
        primes: &Range<u64>,
    ) -> Result<Arc<dyn Solver>> {
        Ok(Arc::new(Self::new(equation, goal, primes)?))
    }

    fn new(equation: &Arc<Equation>, goal: Goal, primes: &Range<u64>) -> Result<Self> {
        if goal != Goal::LPolynomial && equation.base.characteristic() != 0 {
            fail!(
                InvalidArgument,
                "the matrix of Frobenius depends on a lift of the curve; give one over the rational field"
            );
        }
        if goal == Goal::LPolynomial
            && equation.genus > MAX_GENUS_AT_TWO
            && primes.contains(&2)
            && equation.is_good(2)
        {
            fail!(
                Limit,
                "the L-polynomial at the prime 2 needs a count of points, which has the limit of genus {MAX_GENUS_AT_TWO}; start the range at 3"
            );
        }
        Ok(Self {
            equation: equation.clone(),
            goal,
            largest: (primes.end - 1).max(3),
            left_out: None,
        })
    }

    /// In even genus the Jacobian saves a digit, at primes from p on, if they are not too small.
    fn cheapest_goal(&self, p: u64) -> Goal {
        let g = self.equation.genus;
        let saves = g >= 4 && g.is_multiple_of(2) && p >= tuning::first_prime_for_divisors(g);
        if self.goal == Goal::LPolynomial && saves { Goal::NearlyLPolynomial } else { self.goal }
    }

    /// The rows from the values of a goal, or `None` where the Jacobian has not settled them.
    fn rows_of(
        &self,
        context: &Context,
        goal: Goal,
        mut values: Vec<(u64, Vec<Integer>)>,
    ) -> Result<Vec<Option<Row>>> {
        let is_exact = match goal {
            Goal::NearlyLPolynomial => even_genus::settle(context, &self.equation, &mut values)?,
            _ => vec![true; values.len()],
        };
        let row =
            |(p, values): (u64, Vec<Integer>)| Row::new(p, values.into_iter().map(Number::new));
        Ok(values.into_iter().zip(is_exact).map(|(values, is)| is.then(|| row(values))).collect())
    }

    fn goal_alone(&self, p: u64) -> Goal {
        self.cheapest_goal(p / tuning::PRIME_FOR_DIVISORS)
    }

    fn has_row(&self, p: u64) -> bool {
        self.equation.is_good(p)
            && self.left_out != Some(p)
            && (self.goal == Goal::LPolynomial || why_no_matrix(&self.equation, p).is_none())
    }

    fn row_alone(&self, context: &Context, p: u64, alone: &Alone) -> Result<Row> {
        if p == 2 {
            let coefficients = counting::coefficients(&self.equation, 2, &context.control)?;
            return Ok(Row::new(2, coefficients.into_iter().map(Number::from)));
        }
        let with = |goal: Goal| {
            let values = frobenius::alone(context, &self.equation, goal, p, alone)?;
            Ok::<_, Error>(self.rows_of(context, goal, vec![(p, values)])?.remove(0))
        };
        match with(self.goal_alone(p))? {
            Some(row) => Ok(row),
            None => Ok(with(self.goal)?.expect("all digits need no Jacobian")),
        }
    }
}

impl Solver for PAdic {
    fn row_bytes(&self) -> f64 {
        let (g, d) = (self.equation.genus, self.equation.degree());
        let limbs =
            (self.goal.digits(g, self.largest) * (self.largest.ilog2() + 1)).div_ceil(63) as usize;
        // A number that is not small has a box and a block of its own.
        let words = if limbs > 1 { limbs / 2 + 3 } else { 1 };
        tuning::row_bytes(words * if self.goal == Goal::LPolynomial { g } else { (d - 1).pow(2) })
    }

    fn price_alone(&self, p: u64, alone: &Alone) -> Price {
        let mut price = frobenius::price_alone(&self.equation, self.goal_alone(p), p.max(3), alone);
        if self.goal_alone(p) == Goal::NearlyLPolynomial {
            price.nanoseconds += MANY as f64 * tuning::divisor_cost(self.equation.genus, p);
        }
        if p <= 3 && self.goal == Goal::LPolynomial && self.equation.genus <= MAX_GENUS_AT_TWO {
            price.nanoseconds += tuning::binary_count_cost(self.equation.genus);
        }
        price
    }

    fn rows_alone(&self, context: &Context, primes: &[u64], alone: &Alone) -> Result<Vec<Row>> {
        let primes: Vec<u64> = primes.iter().copied().filter(|&p| self.has_row(p)).collect();
        // Primes run side by side only if one for each thread fits the budget.
        let bytes = primes.last().map_or(0.0, |&p| self.price_alone(p, alone).bytes);
        let shared = bytes * 2.0 * context.threads as f64 <= alone.budget;
        context.map(shared, primes, |p| self.row_alone(context, p, alone))
    }

    fn least_forest_cost(&self, end: u64) -> f64 {
        Method::least_cost(&self.equation, end)
    }

    /// There is one p-adic forest, with the digits that the end of the range needs.
    fn forest(self: Arc<Self>, _: Algorithm, primes: &Range<u64>) -> Option<Arc<dyn ForestMethod>> {
        let models = Models::new(&self.equation, primes.end);
        let model = if self.goal == Goal::LPolynomial {
            models.for_one_product()
        } else {
            models.translate_for_one_product()
        };
        let goal = self.cheapest_goal(self.largest / tuning::RANGE_FOR_DIVISORS);
        let digits = goal.digits(self.equation.genus, self.largest | 1);
        let r = model.phi.len() - 1;
        let serves =
            |&p: &u64| Precision::new(p, model.degree(), r, digits).allows_one_product(p, r);
        let first = match goal {
            Goal::NearlyLPolynomial => tuning::first_prime_for_divisors(self.equation.genus) | 1,
            _ => 3,
        };
        let least = (first..).step_by(2).find(serves)?;
        let problem = frobenius::problem(&model, digits + 1, primes.start.max(least)..primes.end)?;
        Some(Arc::new(ByForest { solver: self, goal, model, digits, problem }))
    }
}

struct ByForest {
    solver: Arc<PAdic>,
    goal: Goal,
    model: Model,
    digits: u32,
    problem: Problem,
}

impl ByForest {
    fn precision(&self, p: u64) -> Precision {
        Precision::new(p, self.model.degree(), self.model.phi.len() - 1, self.digits)
    }

    fn is_admissible(&self, p: u64) -> bool {
        frobenius::suits(&self.model, Field::new(p))
            && self.precision(p).allows_one_product(p, self.model.phi.len() - 1)
            && self.goal.digits(self.model.genus(), p) <= self.digits
    }
}

impl ForestMethod for ByForest {
    fn algorithm(&self) -> Algorithm {
        Algorithm::OneProduct
    }

    fn problem(&self) -> &Problem {
        &self.problem
    }

    fn finish_cost(&self) -> f64 {
        let p = self.solver.largest;
        let alone = frobenius::finish_price(p, self.model.phi.len() - 1, &self.precision(p)).0;
        let is_in_lanes = AtPrimes::together(self.digits + 1) > 1;
        let settling = match self.goal {
            Goal::NearlyLPolynomial => tuning::divisor_cost(self.model.genus(), p),
            _ => 0.0,
        };
        settling + alone * if is_in_lanes { tuning::FINISH_IN_LANES_SHARE } else { 1.0 }
    }

    fn finish(
        &self,
        context: &Context,
        primes: &[u64],
        results: &[&[u64]],
    ) -> Result<Vec<Finished>> {
        let other = |&p: &u64| match () {
            _ if !self.solver.has_row(p) => Some(Finished::NoRow),
            _ => (!self.is_admissible(p)).then_some(Finished::Inadmissible),
        };
        let others: Vec<_> = primes.iter().map(other).collect();
        let places: Vec<usize> = (0..primes.len()).filter(|&i| others[i].is_none()).collect();
        let alike =
            places.chunk_by(|&i, &j| self.precision(primes[i]) == self.precision(primes[j]));
        let mut values = Vec::with_capacity(places.len());
        for places in alike.flat_map(|run| run.chunks(AtPrimes::together(self.digits + 1))) {
            let own: Vec<u64> = places.iter().map(|&i| primes[i]).collect();
            let result =
                |&i: &usize| [0, 1].map(|track| super::result_at(results[track], i, primes.len()));
            let results: Vec<_> = places.iter().map(result).collect();
            let at_primes = AtPrimes {
                context,
                goal: self.goal,
                primes: &own,
                model: &self.model,
                precision: self.precision(own[0]),
                path: Path::Forest(&results),
            };
            values.extend(own.iter().copied().zip(at_primes.values()?));
        }
        let rows = self.solver.rows_of(context, self.goal, values)?.into_iter();
        let mut rows = rows.map(|row| row.map_or(Finished::Inadmissible, Finished::Row));
        Ok(others.into_iter().filter_map(|other| other.or_else(|| rows.next())).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::super::lpolynomials::lpolynomials;
    use super::*;
    use crate::engine::{Engine, Request};
    use crate::input::parse;

    fn all_rows(solver: Arc<dyn Solver>, primes: Range<u64>) -> Vec<Row> {
        let context = Context::each(1 << 28).next().unwrap();
        let request = Request {
            primes: primes.clone(),
            is_single: false,
            algorithm: Algorithm::OneProduct,
            threads: 1,
            has_workers: false,
            lanes: 1,
            budget: 4e9,
            held: 0.0,
            scratch: None,
        };
        let mut engine = Engine::new(solver.clone(), request.plan(&solver).unwrap(), primes);
        let mut rows = Vec::new();
        while !engine.rest.is_empty() {
            rows.extend(engine.next_batch(&context).unwrap());
        }
        rows
    }

    /// The Jacobian of the last curve is a product, and often has a small exponent.
    #[test]
    fn the_jacobian_settles_what_the_last_digit_would() {
        let (context, primes) = (Context::each(1 << 24).next().unwrap(), 8000..8400);
        let alone = Alone {
            paths: crate::engine::Paths::Cheapest,
            threads: 1,
            budget: 1e9,
            lanes: 1,
            is_single: true,
        };
        for text in ["x^9+2x^4-3x+7", "3x^10+x^7-x^2+5", "-x^10+x", "x^9+x"] {
            let equation = parse::integral(text);
            let solver = PAdic::solver(&equation, Goal::LPolynomial, &primes).unwrap();
            let rows = all_rows(solver, primes.clone());
            assert!(rows.len() > 35);
            for row in rows {
                let want =
                    frobenius::alone(&context, &equation, Goal::LPolynomial, row.key(), &alone);
                assert_eq!(row.integers(), want.unwrap(), "{text} at {}", row.key());
            }
        }
    }

    /// The two methods share only the forest and the recurrence.
    #[test]
    fn the_p_adic_method_matches_the_lifts_at_every_prime_to_2_16() {
        let primes = 2..1 << 16;
        for text in
            ["x^3+x+1", "[x^2+x,x^3+1]", "x^5-x", "x^6+1", "x^7-x+1", "x^8+14x^4+1", "x^7-x"]
        {
            let equation = parse::integral(text);
            let lifted = all_rows(lpolynomials(&equation, &primes).unwrap(), primes.clone());
            let p_adic = all_rows(
                PAdic::solver(&equation, Goal::LPolynomial, &primes).unwrap(),
                primes.clone(),
            );
            assert!(lifted.len() > 6500 && lifted == p_adic, "{text}");
        }
    }
}
