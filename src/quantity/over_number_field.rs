//! The rows of a curve over a number field, one for each good prime ideal.
//!
//! Primes of degree 1 are taken in *layers*: the first above each of some p, then the second, and so
//! on. A [`Specialisation`] makes each layer a curve over Q. The other primes are curves over F_q.

use super::from_matrices::{Derived, FromMatrices};
use super::lpolynomials::lpolynomials;
use super::over_finite_field::OverFiniteField;
use crate::arith::Field;
use crate::arith::primes::{bases, estimated_count, primes_in};
use crate::curve::{Equation, NumberFieldEquation, Specialisation};
use crate::engine::{Algorithm, Alone, Finished, ForestMethod, Price, Solver};
use crate::fft::Context;
use crate::forest::{CompanionOverOrder, Problem};
use crate::hasse_witt::over_order::ModelOverOrder;
use crate::lift::MAX_LIFT_GENUS;
use crate::runtime::error::{Result, fail};
use crate::runtime::ideal::Ideal;
use crate::runtime::limits::MAX_GENUS_AT_TWO;
use crate::runtime::row::{Place, Row};
use crate::tuning;
use rug::Integer;
use std::ops::Range;
use std::sync::Arc;

pub struct OverNumberField {
    equation: Arc<NumberFieldEquation>,
    derived: Derived,
    /// That of a curve over Q of the same shape and height, for its prices.
    alike: Arc<dyn Solver>,
}

fn over_rationals(
    equation: Equation,
    derived: Derived,
    primes: Range<u64>,
) -> Result<Arc<dyn Solver>> {
    match derived {
        Derived::LPolynomial => lpolynomials(&Arc::new(equation), &primes),
        _ => Ok(FromMatrices::solver(&Arc::new(equation), derived)),
    }
}

/// A row over Q as that of the prime at which a is this root.
fn at_root(mut row: Row, root: u64) -> Row {
    let p = row.key();
    row.place = Place::Ideal(Box::new(Ideal { p, factor: vec![(p - root) % p, 1] }));
    row
}

/// For each layer, the places of the primes that have so many roots.
fn layers<T>(roots: &[Vec<T>]) -> impl Iterator<Item = (usize, Vec<usize>)> {
    let most = roots.iter().map(Vec::len).fold(0, usize::max);
    (0..most).map(|layer| (layer, (0..roots.len()).filter(|&i| roots[i].len() > layer).collect()))
}

impl OverNumberField {
    pub fn solver(
        equation: &Arc<NumberFieldEquation>,
        derived: Derived,
        norms: &Range<u64>,
    ) -> Result<Arc<dyn Solver>> {
        let size = |c: &Vec<Integer>| c.iter().map(|x| x.clone().abs()).sum();
        let alike = Equation::of_form(equation.form.iter().map(size).collect());
        let alike = over_rationals(alike, derived, 3..norms.end.max(4))?;
        let solver = Self { equation: equation.clone(), derived, alike };
        solver.check_primes_above_two(norms)?;
        Ok(Arc::new(solver))
    }

    fn check_primes_above_two(&self, norms: &Range<u64>) -> Result<()> {
        let count = if self.derived == Derived::LPolynomial { self.equation.genus } else { 1 };
        for degree in (1..=self.equation.field.degree()).rev() {
            let is_past = degree * count > MAX_GENUS_AT_TWO && norms.contains(&(1 << degree));
            if is_past && !self.reductions(2, degree).is_empty() {
                fail!(
                    Limit,
                    "the L-polynomial at a prime of norm {} needs a count of points past the limit of GF(2^{MAX_GENUS_AT_TWO}); start the range above that norm",
                    1 << degree
                );
            }
        }
        Ok(())
    }

    /// The curve at each good prime of this degree above p.
    fn reductions(&self, p: u64, degree: usize) -> Vec<(Ideal, OverFiniteField)> {
        let factors = self.equation.field.primes_above(Field::new(p)).into_iter();
        let ideals = factors.filter(|g| g.len() == degree + 1).map(|factor| Ideal { p, factor });
        let reduction = |ideal: Ideal| {
            let equation = Arc::new(self.equation.modulo(&ideal)?);
            Some((ideal, OverFiniteField { equation, derived: self.derived }))
        };
        ideals.filter_map(reduction).collect()
    }

    fn rows_of_degree(
        &self,
        context: &Context,
        p: u64,
        degree: usize,
        alone: &Alone,
    ) -> Result<Vec<Row>> {
        let row = |(ideal, curve): (Ideal, OverFiniteField)| {
            Ok(Row::at(Place::Ideal(Box::new(ideal)), curve.values(context, alone)?))
        };
        self.reductions(p, degree).into_iter().map(row).collect()
    }

    /// At the primes of degree 1 above a few odd p.
    fn rows_in_layers(&self, context: &Context, primes: &[u64], alone: &Alone) -> Result<Vec<Row>> {
        let roots: Vec<_> =
            primes.iter().map(|&p| self.equation.field.roots(Field::new(p))).collect();
        let mut rows = Vec::new();
        for (layer, places) in layers(&roots) {
            let at = Specialisation::new(places.iter().map(|&i| (primes[i], roots[i][layer])));
            let own: Vec<u64> = places.iter().map(|&i| primes[i]).collect();
            let span = own[0]..own[own.len() - 1] + 1;
            let solver = over_rationals(self.equation.specialised(&at), self.derived, span)?;
            for row in solver.rows_alone(context, &own, alone)? {
                let root = roots[primes.partition_point(|&p| p < row.key())][layer];
                rows.push(at_root(row, root));
            }
        }
        rows.sort_by_key(Row::key);
        Ok(rows)
    }
}

impl Solver for OverNumberField {
    fn row_bytes(&self) -> f64 {
        self.alike.row_bytes() + tuning::row_bytes(4)
    }

    fn common_cost(&self, p: u64) -> f64 {
        self.alike.common_cost(p) + tuning::splitting_cost(self.equation.field.degree(), p)
    }

    /// On average there is one prime of degree 1 above p.
    fn price_alone(&self, p: u64, alone: &Alone) -> Price {
        self.alike.price_alone(p, alone)
    }

    fn rows_alone(&self, context: &Context, primes: &[u64], alone: &Alone) -> Result<Vec<Row>> {
        let (mut rows, odd) = match primes {
            [2, odd @ ..] => (self.rows_of_degree(context, 2, 1, alone)?, odd),
            _ => (Vec::new(), primes),
        };
        let bytes = odd.last().map_or(0.0, |&p| self.price_alone(p, alone).bytes);
        let shared = bytes * 2.0 * context.threads.pow(2) as f64 <= alone.budget;
        let parts = odd.chunks(tuning::PRIMES_SPECIALISED_TOGETHER);
        let parts = context.map(shared, parts, |part| self.rows_in_layers(context, part, alone))?;
        rows.extend(parts.into_iter().flatten());
        Ok(rows)
    }

    fn rows_between_primes(
        &self,
        context: &Context,
        norms: Range<u64>,
        alone: &Alone,
    ) -> Result<Vec<Row>> {
        let of_degree =
            |degree| primes_in(bases(&norms, degree)).into_iter().map(move |p| (p, degree));
        let powers: Vec<_> = (2..=self.equation.field.degree()).flat_map(of_degree).collect();
        let alone = Alone { budget: alone.budget / context.threads as f64, ..*alone };
        let rows = context
            .map(true, powers, |(p, degree)| self.rows_of_degree(context, p, degree, &alone))?;
        Ok(rows.into_iter().flatten().collect())
    }

    /// On average there is 1/f of a prime of degree f above p. Degree 2 is most of the cost.
    fn cost_between_primes(&self, norms: &Range<u64>) -> f64 {
        let cost = |degree: usize| {
            let bases = bases(norms, degree);
            let p = bases.start.midpoint(bases.end).max(3);
            let (genus, is_exact) = (self.equation.genus, self.derived == Derived::LPolynomial);
            estimated_count(&bases) / degree as f64
                * tuning::higher_degree_cost(genus, degree, p, is_exact)
        };
        (2..=self.equation.field.degree()).map(cost).sum()
    }

    fn least_forest_cost(&self, end: u64) -> f64 {
        self.alike.least_forest_cost(end)
    }

    /// The one product. Above the genus of the lifts, L-polynomials have no forest.
    fn forest(self: Arc<Self>, _: Algorithm, primes: &Range<u64>) -> Option<Arc<dyn ForestMethod>> {
        let model = ModelOverOrder::new(&self.equation);
        let problem = model.problem(&self.equation, primes);
        let is_p_adic =
            self.derived == Derived::LPolynomial && self.equation.genus > MAX_LIFT_GENUS;
        (!is_p_adic && !problem.stops.primes.is_empty())
            .then(|| Arc::new(ByForest { solver: self, model, problem }) as _)
    }
}

struct ByForest {
    solver: Arc<OverNumberField>,
    model: ModelOverOrder,
    problem: Problem,
}

impl ForestMethod for ByForest {
    fn algorithm(&self) -> Algorithm {
        Algorithm::OneProduct
    }

    fn problem(&self) -> &Problem {
        &self.problem
    }

    fn finish_cost(&self) -> f64 {
        2.0 * tuning::finish_in_lanes_cost(self.solver.equation.genus)
    }

    /// If one prime above p is inadmissible, all are taken alone.
    fn finish(
        &self,
        context: &Context,
        primes: &[u64],
        results: &[&[u64]],
    ) -> Result<Vec<Finished>> {
        let OverNumberField { equation, derived, .. } = &*self.solver;
        let result = |track: usize, i: usize| super::result_at(results[track], i, primes.len());
        let at_roots = |i| CompanionOverOrder::at_roots(result(0, i), self.model.order()).collect();
        let roots: Vec<Vec<(u64, &[u64])>> = (0..primes.len()).map(at_roots).collect();
        let mut finished: Vec<_> = primes.iter().map(|_| Finished::Rows(Vec::new())).collect();
        for (layer, places) in layers(&roots) {
            let at = Specialisation::new(places.iter().map(|&i| (primes[i], roots[i][layer].0)));
            let own: Vec<u64> = places.iter().map(|&i| primes[i]).collect();
            let own_result = |track: usize, place: usize| match track {
                0 => roots[places[place]][layer].1,
                _ => result(track, places[place]),
            };
            let solver = FromMatrices::new(Arc::new(equation.specialised(&at)), *derived);
            let outcomes =
                solver.finish(context, &self.model.specialised(&at), &own, own_result)?;
            for (&i, outcome) in places.iter().zip(outcomes) {
                match (outcome, &mut finished[i]) {
                    (Finished::Row(row), Finished::Rows(rows)) => {
                        rows.push(at_root(row, roots[i][layer].0))
                    }
                    (Finished::Inadmissible, so_far) => *so_far = Finished::Inadmissible,
                    _ => {}
                }
            }
        }
        Ok(finished)
    }
}
