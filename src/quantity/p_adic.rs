//! The quantities that follow from Frobenius modulo a power of p.

use crate::arith::Field;
use crate::curve::Equation;
use crate::curve::mobius::Model;
use crate::engine::{Algorithm, Alone, Finished, ForestMethod, Price, Solver};
use crate::fft::Context;
use crate::forest::Problem;
use crate::frobenius::{self, AtPrime, Goal, Path, Precision};
use crate::hasse_witt::Method;
use crate::hasse_witt::models::Models;
use crate::runtime::error::{Result, fail};
use crate::runtime::limits::MAX_GENUS_AT_TWO;
use crate::runtime::row::{Number, Row};
use crate::{counting, tuning};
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
        Ok(Row::new(
            p,
            frobenius::alone(context, &self.equation, self.goal, p, alone)?
                .into_iter()
                .map(Number::new),
        ))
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
        let mut price = frobenius::price_alone(&self.equation, self.goal, p.max(3), alone);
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
        let digits = self.goal.digits(self.equation.genus, self.largest | 1);
        let r = model.phi.len() - 1;
        let serves =
            |&p: &u64| Precision::new(p, model.degree(), r, digits).allows_one_product(p, r);
        let least = (3..).step_by(2).find(serves)?;
        let problem = frobenius::problem(&model, digits + 1, primes.start.max(least)..primes.end)?;
        Some(Arc::new(ByForest { solver: self, model, digits, problem }))
    }
}

struct ByForest {
    solver: Arc<PAdic>,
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
            && self.solver.goal.digits(self.model.genus(), p) <= self.digits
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
        frobenius::finish_price(p, self.model.phi.len() - 1, &self.precision(p)).0
    }

    fn finish(
        &self,
        context: &Context,
        primes: &[u64],
        results: &[&[u64]],
    ) -> Result<Vec<Finished>> {
        context.map(false, primes.iter().enumerate(), |(i, &p)| {
            if !self.solver.has_row(p) {
                return Ok(Finished::NoRow);
            }
            if !self.is_admissible(p) {
                return Ok(Finished::Inadmissible);
            }
            let results: Vec<_> =
                results.iter().map(|all| super::result_at(all, i, primes.len())).collect();
            let at_prime = AtPrime {
                context,
                goal: self.solver.goal,
                p,
                model: &self.model,
                precision: self.precision(p),
                path: Path::Forest(&results),
            };
            Ok(Finished::Row(Row::new(p, at_prime.values()?.into_iter().map(Number::new))))
        })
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

    /// The two methods share only the forest and the recurrence.
    #[test]
    fn the_p_adic_method_matches_the_lifts_at_every_prime_to_2_16() {
        let primes = 2..1 << 16;
        for text in
            ["x^3+x+1", "[x^2+x,x^3+1]", "x^5-x", "x^6+1", "x^7-x+1", "x^8+14x^4+1", "x^7-x"]
        {
            let equation = Arc::new(parse::equation(text).unwrap());
            let lifted = all_rows(lpolynomials(&equation, &primes).unwrap(), primes.clone());
            let p_adic = all_rows(
                PAdic::solver(&equation, Goal::LPolynomial, &primes).unwrap(),
                primes.clone(),
            );
            assert!(lifted.len() > 6500 && lifted == p_adic, "{text}");
        }
    }
}
