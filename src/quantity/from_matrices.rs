//! The quantities that follow from the Hasse-Witt matrix.

use crate::arith::{Arithmetic, Field, MANY, ManyFields, matrix, poly};
use crate::curve::Equation;
use crate::engine::{Algorithm, Alone, Finished, ForestMethod, Paths, Price, Solver};
use crate::fft::Context;
use crate::forest::Problem;
use crate::frobenius::{self, Goal};
use crate::hasse_witt::{Method, alone};
use crate::lift::shortcut::Shortcut;
use crate::runtime::error::Result;
use crate::runtime::row::{Number, Row};
use crate::{lift, tuning};
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Derived {
    Matrix,
    Trace,
    Invariants,
    /// In genus at most 3.
    LPolynomial,
}

pub struct FromMatrices {
    equation: Arc<Equation>,
    derived: Derived,
    /// The rounds after which the lift at p gives up.
    lift_rounds: fn(u64) -> u32,
}

/// The p-rank, the a-number, and a1, ..., ag modulo p.
fn invariants(g: usize, p: u64, w: &[u64]) -> Vec<u64> {
    let coefficients = lift::coefficients_mod_p(g, p, w);
    let p_rank = coefficients.iter().rposition(|&a| a != 0).map_or(0, |top| top + 1);
    let rank = if p_rank == g { g } else { matrix::rank(Field::new(p), w, g) };
    [vec![p_rank as u64, (g - rank) as u64], coefficients].concat()
}

/// Whether each prime is good. Nearly all are shown to be so in vectors.
fn goodness(context: &Context, equation: &Equation, primes: &[u64]) -> Vec<bool> {
    let mut is_good = Vec::with_capacity(primes.len());
    let (two, odd) = primes.split_at(primes.partition_point(|&p| p == 2));
    for primes in [two].into_iter().chain(odd.chunks(MANY)) {
        if primes.len() < MANY / 4 {
            is_good.extend(primes.iter().map(|&p| equation.is_good(p)));
            continue;
        }
        let field = &ManyFields::new(context.isa, primes);
        let form = field.of_integers(&equation.form[..=equation.degree()]);
        let witness = poly::squarefree_witness(field, &form);
        let each = primes.iter().enumerate();
        is_good.extend(each.map(|(i, &p)| field.at(&witness, i) != 0 || equation.is_good(p)));
    }
    is_good
}

impl FromMatrices {
    pub fn solver(equation: &Arc<Equation>, derived: Derived) -> Arc<dyn Solver> {
        Arc::new(Self::new(equation.clone(), derived))
    }

    pub fn new(equation: Arc<Equation>, derived: Derived) -> Self {
        Self { equation, derived, lift_rounds: tuning::lift_rounds }
    }

    /// What a forest comes to at some primes. `result` takes a track and a place among them.
    pub fn finish<'a>(
        &self,
        context: &Context,
        method: &Method,
        primes: &[u64],
        result: impl Fn(usize, usize) -> &'a [u64],
    ) -> Result<Vec<Finished>> {
        let is_good = goodness(context, &self.equation, primes);
        let good: Vec<_> =
            primes.iter().copied().enumerate().filter(|&(i, _)| is_good[i]).collect();
        let mut finished: Vec<_> = primes.iter().map(|_| Some(Finished::NoRow)).collect();
        let mut matrices = Vec::with_capacity(good.len());
        for (&(place, p), matrix) in good.iter().zip(method.finish(context.isa, &good, result)) {
            finished[place] = matrix.is_none().then_some(Finished::Inadmissible);
            matrices.extend(matrix.map(|w| (p, w)));
        }
        let mut rows = self.rows(context, &matrices)?.into_iter().map(Finished::Row);
        Ok(finished.into_iter().filter_map(|other| other.or_else(|| rows.next())).collect())
    }

    /// By the lift, or by the p-adic method in the rare case that the lift gives up.
    fn lpolynomials(&self, context: &Context, matrices: &[(u64, Vec<u64>)]) -> Result<Vec<Row>> {
        let Some(&(first, _)) = matrices.first() else { return Ok(Vec::new()) };
        let equation = &*self.equation;
        let lifted = lift::coefficients(context, equation, matrices, (self.lift_rounds)(first))?;
        context.control.advance(self.common_cost(first) * matrices.len() as f64);
        let alone = Alone {
            paths: Paths::Cheapest,
            threads: 1,
            budget: context.workspace as f64,
            lanes: 1,
            is_single: true,
        };
        context.map(false, matrices.iter().zip(lifted), |(&(p, _), lifted)| match lifted {
            Some(coefficients) => Ok(Row::new(p, coefficients.into_iter().map(Number::from))),
            None => {
                let coefficients =
                    frobenius::alone(context, equation, Goal::LPolynomial, p, &alone)?;
                Ok(Row::new(p, coefficients.into_iter().map(Number::new)))
            }
        })
    }

    /// The way to a_p that beats the matrix at p, if a_p is all that is needed.
    fn shortcut(&self, p: u64, alone: &Alone) -> Option<(Shortcut, Price)> {
        let genus = self.equation.genus;
        if alone.paths != Paths::Cheapest || genus > 1 && self.derived != Derived::Trace {
            return None;
        }
        let lanes = if alone.is_single { 1 } else { alone.lanes };
        let (shortcut, nanoseconds) = Shortcut::cheapest(genus, p, lanes)?;
        let bytes = alone.threads as f64 * shortcut.bytes(p, lanes);
        Some((shortcut, Price { nanoseconds, bytes, method: shortcut.name() }))
    }

    /// The rows at some good primes, from their matrices.
    fn rows_by_matrices(
        &self,
        context: &Context,
        primes: &[u64],
        alone: &Alone,
    ) -> Result<Vec<Row>> {
        // The matrices of a part may take more memory than the rows of a whole batch.
        let at_a_time = context.threads
            * tuning::primes_in_a_batch(tuning::row_bytes(self.equation.genus.pow(2)));
        let mut rows = Vec::with_capacity(primes.len());
        for part in primes.chunks(at_a_time) {
            let matrices = alone::matrices(context, &self.equation, part, alone)?;
            let matrices: Vec<_> = part.iter().copied().zip(matrices).collect();
            let together =
                part.len().div_ceil(context.threads).min(tuning::PRIMES_FINISHED_TOGETHER);
            let made = context
                .map(part.len() > 1, matrices.chunks(together), |some| self.rows(context, some))?;
            rows.extend(made.into_iter().flatten());
        }
        Ok(rows)
    }

    /// The same from their traces. In genus 1, W_p is a_p modulo p.
    fn rows_by_shortcut(
        &self,
        context: &Context,
        shortcut: Shortcut,
        primes: &[u64],
        alone: &Alone,
    ) -> Result<Vec<Row>> {
        let part = primes.len().div_ceil(context.threads).min(tuning::SHORTCUTS_TOGETHER);
        let parts = context.map(true, primes.chunks(part), |primes| {
            let traces = shortcut.traces(context, &self.equation, primes)?;
            context
                .control
                .advance(primes.len() as f64 * self.price_alone(primes[0], alone).nanoseconds);
            context.map(false, primes.iter().zip(traces), |(&p, trace)| {
                match (trace, self.derived) {
                    (None, _) => Ok(self.rows_by_matrices(context, &[p], alone)?.remove(0)),
                    (Some(a), Derived::Trace) => Ok(Row::new(p, [a.into()])),
                    (Some(a), Derived::LPolynomial) => Ok(Row::new(p, [(-a).into()])),
                    (Some(a), _) => {
                        Ok(self.rows(context, &[(p, vec![Field::new(p).of_i64(a)])])?.remove(0))
                    }
                }
            })
        })?;
        Ok(parts.into_iter().flatten().collect())
    }

    /// The rows at some primes in increasing order, from their matrices.
    fn rows(&self, context: &Context, matrices: &[(u64, Vec<u64>)]) -> Result<Vec<Row>> {
        let equation = &*self.equation;
        let each = |row: &(dyn Fn(u64, &[u64]) -> Result<Row> + Sync)| {
            context.map(false, matrices, |(p, w)| row(*p, w))
        };
        match self.derived {
            Derived::Matrix => {
                each(&|p, w| Ok(Row::new(p, w.iter().copied().map(Number::of_residue))))
            }
            Derived::Trace => each(&|p, w| Ok(Row::new(p, [lift::trace(equation, p, w)?.into()]))),
            Derived::Invariants => each(&|p, w| {
                Ok(Row::new(
                    p,
                    invariants(equation.genus, p, w).into_iter().map(Number::of_residue),
                ))
            }),
            Derived::LPolynomial => self.lpolynomials(context, matrices),
        }
    }
}

impl Solver for FromMatrices {
    fn row_bytes(&self) -> f64 {
        let g = self.equation.genus;
        tuning::row_bytes(if self.derived == Derived::Matrix { g * g } else { g + 2 })
    }

    fn common_cost(&self, p: u64) -> f64 {
        if self.derived == Derived::LPolynomial {
            tuning::lift_cost(self.equation.genus, p)
        } else {
            0.0
        }
    }

    fn price_alone(&self, p: u64, alone: &Alone) -> Price {
        self.shortcut(p, alone)
            .map_or_else(|| alone::price(&self.equation, p, alone), |(_, price)| price)
    }

    fn rows_alone(&self, context: &Context, primes: &[u64], alone: &Alone) -> Result<Vec<Row>> {
        let all = primes.iter().zip(goodness(context, &self.equation, primes));
        let good: Vec<u64> = all.filter_map(|(&p, is_good)| is_good.then_some(p)).collect();
        let way = |p: u64| self.shortcut(p, alone).map(|(shortcut, _)| shortcut);
        let (mut rows, mut rest) = (Vec::with_capacity(good.len()), &good[..]);
        // As p grows, each way is the best for one run of primes.
        while let Some(&first) = rest.first() {
            let run = rest.split_off(
                ..if first == 2 { 1 } else { rest.partition_point(|&p| way(p) == way(first)) },
            );
            let run = run.expect("it is a part of the rest");
            rows.extend(match way(first) {
                Some(shortcut) => self.rows_by_shortcut(context, shortcut, run, alone)?,
                None => self.rows_by_matrices(context, run, alone)?,
            });
        }
        Ok(rows)
    }

    fn least_forest_cost(&self, end: u64) -> f64 {
        Method::least_cost(&self.equation, end)
    }

    fn forest(
        self: Arc<Self>,
        algorithm: Algorithm,
        primes: &Range<u64>,
    ) -> Option<Arc<dyn ForestMethod>> {
        let method = Method::new(&self.equation, algorithm, primes.end);
        let problem = method.problem(primes);
        (!problem.stops.primes.is_empty())
            .then(|| Arc::new(ByForest { solver: self, method, problem }) as _)
    }
}

struct ByForest {
    solver: Arc<FromMatrices>,
    method: Method,
    problem: Problem,
}

impl ForestMethod for ByForest {
    fn algorithm(&self) -> Algorithm {
        self.method.algorithm()
    }

    fn problem(&self) -> &Problem {
        &self.problem
    }

    fn finish_cost(&self) -> f64 {
        match self.method {
            Method::Translates(_) => tuning::finish_cost(self.solver.equation.genus),
            Method::OneProduct(_) => tuning::finish_in_lanes_cost(self.solver.equation.genus),
        }
    }

    fn finish(
        &self,
        context: &Context,
        primes: &[u64],
        results: &[&[u64]],
    ) -> Result<Vec<Finished>> {
        let result = |track: usize, place| super::result_at(results[track], place, primes.len());
        self.solver.finish(context, &self.method, primes, result)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::primes::primes_in;
    use crate::input::parse;

    #[test]
    fn a_lift_that_gives_up_still_ends_with_the_exact_answer() {
        let context = Context::each(1 << 24).next().unwrap();
        let alone =
            Alone { paths: Paths::Cheapest, threads: 1, budget: 1e9, lanes: 1, is_single: false };
        let primes = [primes_in(2..200), primes_in(65500..65600)].concat();
        for text in ["x^6+1", "x^7-x+1"] {
            let equation = parse::integral(text);
            let want = FromMatrices::solver(&equation, Derived::LPolynomial)
                .rows_alone(&context, &primes, &alone);
            let impatient =
                FromMatrices { equation, derived: Derived::LPolynomial, lift_rounds: |_| 0 };
            assert_eq!(impatient.rows_alone(&context, &primes, &alone).unwrap(), want.unwrap());
        }
    }
}
