//! Runs one task, on the machine that is given it.

use super::label::{ALL, Kind, Label, Shared, identity};
use crate::api::job::{checked_range, request};
use crate::api::runner::Runner;
use crate::api::{Curve, Options};
use crate::engine::{Algorithm, Alone, Paths, Request, merged, rows_of};
use crate::fft::Context;
use crate::forest::Matrices;
use crate::quantity::Quantity;
use crate::runtime::checked_bytes::Words;
use crate::runtime::control::Control;
use crate::runtime::error::{Result, fail};
use crate::runtime::float_environment::in_default;
use crate::runtime::row::Row;
use crate::simd::Isa;
use crate::tuning;
use rug::Integer;
use std::ops::Range;
use std::sync::Arc;

pub enum Outcome {
    Values(Vec<Vec<u8>>),
    Rows(Vec<Row>),
}

/// One task of a forest's graph, on the machine that runs it.
struct Worker {
    shared: Shared,
    recipe: Label,
    context: Context,
    alone: Alone,
}

impl Worker {
    fn value(&self, kind: Kind, span: Range<u64>, modulo: Range<u64>) -> Result<Words<Vec<u8>>> {
        Label { kind, span, modulo, job: self.recipe.job.clone() }.write()
    }

    fn product_value(
        &self,
        span: Range<u64>,
        modulo: Range<u64>,
        product: Matrices,
    ) -> Result<Vec<u8>> {
        let mut out = self.value(Kind::Product, span, modulo)?;
        out.put(&[product.len() as u64])?;
        product.iter().try_for_each(|matrix| out.put_integers(&matrix.entries))?;
        out.seal()
    }

    fn open<'a>(&self, bytes: &'a [u8], kind: Kind) -> Result<(Label, Words<&'a [u8]>)> {
        let (label, words) = Label::read(bytes)?;
        if label.job != self.recipe.job || label.kind != kind {
            fail!(
                Checkpoint,
                "a piece is mixed up: it is of another kind, or belongs to other work"
            );
        }
        Ok((label, words))
    }

    /// The steps that some products cover, if they are consecutive and serve these moduli.
    fn covered(
        &self,
        inputs: &[impl AsRef<[u8]>],
        modulo: &Range<u64>,
    ) -> Result<Option<Range<u64>>> {
        let mut covered: Option<Range<u64>> = None;
        for bytes in inputs {
            let (label, _) = self.open(bytes.as_ref(), Kind::Product)?;
            if covered.as_ref().is_some_and(|covered| covered.end != label.span.start) {
                fail!(
                    Checkpoint,
                    "a piece is lost or out of order: the products are not consecutive"
                );
            }
            if label.modulo.start > modulo.start || label.modulo.end < modulo.end {
                fail!(Checkpoint, "a piece is mixed up: its product is modulo other primes");
            }
            covered =
                Some(covered.map_or(label.span.start, |covered| covered.start)..label.span.end);
        }
        Ok(covered)
    }

    fn factors(&self, inputs: Vec<impl AsRef<[u8]>>) -> impl Iterator<Item = Result<Matrices>> {
        inputs.into_iter().map(|bytes| {
            let (_, mut words) = self.open(bytes.as_ref(), Kind::Product)?;
            let lists = (0..words.word()?).map(|_| words.integers()).collect::<Result<_>>()?;
            words.check_seal()?;
            self.shared.tasks.shaped(lists).ok_or_else(|| words.damaged("it holds no product"))
        })
    }

    fn descend(&self, mut inputs: Vec<impl AsRef<[u8]>>) -> Result<Vec<Row>> {
        let (Shared { solver, method, tasks }, context, span) =
            (&self.shared, &self.context, &self.recipe.span);
        let Some(bytes) = inputs.pop() else {
            fail!(Checkpoint, "a piece is lost: a descent has no inputs");
        };
        let (label, mut words) = self.open(bytes.as_ref(), Kind::Tree)?;
        if label.span != *span || self.covered(&inputs, span)?.unwrap_or(0..0) != (0..span.start) {
            fail!(
                Checkpoint,
                "a piece is lost or mixed up: a descent lacks its tree or steps before it"
            );
        }
        let tree = tasks.read_tree(context, span.clone(), &mut words)?;
        words.check_seal()?;
        drop(bytes);
        let factors = [Ok(tasks.start())].into_iter().chain(self.factors(inputs));
        let rows = tasks.product_of(context, factors, Some(span))?;
        let harvest = tasks.descend(context, tree, &rows)?;
        let between = tasks.problem.stops.primes_at(span);
        Ok(merged(
            rows_of(&**solver, &self.alone, context, &**method, &harvest)?,
            solver.rows_between_primes(context, between, &self.alone)?,
        ))
    }

    fn run(&self, inputs: Vec<impl AsRef<[u8]>>, budget: f64) -> Result<Outcome> {
        let (tasks, context) = (&self.shared.tasks, &self.context);
        let (span, modulo) = (self.recipe.span.clone(), self.recipe.modulo.clone());
        Ok(Outcome::Values(match self.recipe.kind {
            Kind::Climb => {
                let mut supplies = tasks.supplies(span.clone(), tuning::TABLE_SHARE * budget);
                let (tree, product) = tasks.climb(context, &mut supplies, span.clone())?;
                drop(supplies);
                let mut out = self.value(Kind::Tree, span.clone(), ALL)?;
                tasks.write_tree(&tree, &mut out)?;
                drop(tree);
                vec![self.product_value(span, ALL, product.unwrap_or_default())?, out.seal()?]
            }
            Kind::Pass => {
                vec![self.product_value(span.clone(), ALL, tasks.pass(context, span, budget)?)?]
            }
            Kind::Carry => {
                let Some(covered) = self.covered(&inputs, &modulo)? else {
                    fail!(Checkpoint, "a piece is lost: a carry has no inputs");
                };
                let product = tasks.product_of(
                    context,
                    self.factors(inputs),
                    Some(&modulo).filter(|&modulo| *modulo != ALL),
                )?;
                vec![self.product_value(covered, modulo, product)?]
            }
            _ => return self.descend(inputs).map(Outcome::Rows),
        }))
    }
}

/// Runs one task on the values that its assignment names, in that order.
pub fn run_assignment(
    curve: &Curve,
    quantity: &Quantity,
    recipe: &[u8],
    inputs: Vec<impl AsRef<[u8]> + Send>,
    options: &Options,
) -> Result<Outcome> {
    let (recipe, mut words) = Label::read(recipe)?;
    words.check_seal()?;
    let [start, end, algorithm] =
        [0, 1, 2].map(|at| recipe.job.get(at).and_then(Integer::to_u64).unwrap_or(0));
    let range = checked_range(&(start..=end.saturating_sub(1)))?;
    in_default(|| {
        let asked = request(range.clone(), false, options)?;
        let solver = quantity.solver(&curve.equation, &range)?;
        let algorithm = Algorithm::ALL
            .get(algorithm as usize)
            .filter(|&&algorithm| algorithm != Algorithm::Auto);
        let method = algorithm.and_then(|&algorithm| solver.clone().forest(algorithm, &range));
        let shared = method.map(|method| Shared::new(solver, method));
        if recipe.job != identity(curve, quantity, &range, shared.as_ref()) {
            fail!(
                Checkpoint,
                "a piece is mixed up: its recipe is for other work, or from another release"
            );
        }
        let Some(shared) = shared.filter(|_| recipe.kind != Kind::Range) else {
            let rows = curve.rows(quantity, recipe.span.start..=recipe.span.end - 1, options)?;
            return rows.collect::<Result<_>>().map(Outcome::Rows);
        };
        let Request { threads, lanes, budget, has_workers, .. } = asked;
        let control = Arc::<Control>::default();
        let workspace =
            (budget * tuning::WORKSPACE_SHARE_IN_A_TASK) as usize + tuning::LEAST_WORKSPACE;
        let context = Context::new(Isa::chosen()?, threads, workspace, control.clone());
        let alone = Alone {
            paths: Paths::Cheapest,
            threads,
            budget: budget * tuning::INADMISSIBLE_SHARE,
            lanes,
            is_single: true,
        };
        let worker = Worker { shared, recipe, context, alone };
        Runner::new(options, control, if has_workers { threads } else { 0 })
            .run(|| 0.0, || worker.run(inputs, budget))
    })
}
