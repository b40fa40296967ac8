//! One range as a graph of tasks that may run on different machines.
//!
//! A task is a recipe and some values, all of them bytes. Each names its job and the steps that it
//! covers, and ends with a checksum. A task checks that its inputs are consecutive and have the right
//! moduli, so a value that is lost, damaged or out of place is an error.

use super::job::{checked_range, request};
use super::runner::Runner;
use super::{Curve, Options};
use crate::engine::{Algorithm, Alone, ForestMethod, Paths, Request, Solver, rows_of};
use crate::fft::Context;
use crate::forest::graph::{Input, Operation};
use crate::forest::{Layout, Matrices, Room, Tasks};
use crate::quantity::Quantity;
use crate::runtime::checked_bytes::Words;
use crate::runtime::control::Control;
use crate::runtime::error::{Result, fail};
use crate::runtime::float_environment::in_default;
use crate::runtime::limits::MAX_PIECES;
use crate::runtime::row::Row;
use crate::simd::Isa;
use crate::tuning;
use rug::Integer;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

const MAGIC: u64 = u64::from_le_bytes(*b"HWPIECE1");
/// The primes that an exact product serves.
const ALL: Range<u64> = 0..u64::MAX;

/// One task of a graph.
pub struct Assignment {
    pub recipe: Vec<u8>,
    pub inputs: Vec<Input>,
    /// How many values it gives. With none, it gives rows.
    pub values: usize,
}

pub enum Outcome {
    Values(Vec<Vec<u8>>),
    Rows(Vec<Row>),
}

/// What some bytes are. The first five are recipes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Range,
    Climb,
    Pass,
    Carry,
    Descend,
    Product,
    Tree,
}

/// The start of a recipe or a value.
struct Label {
    kind: Kind,
    /// Indices, or for [`Kind::Range`] primes.
    span: Range<u64>,
    /// The indices whose moduli it is taken modulo.
    modulo: Range<u64>,
    /// The range and the algorithm, then the quantity, the curve and the recurrences.
    job: Vec<Integer>,
}

impl Label {
    fn write(&self) -> Result<Words<Vec<u8>>> {
        let mut out = Words::new(Vec::new(), "a piece");
        out.put(&[
            MAGIC,
            self.kind as u64,
            self.span.start,
            self.span.end,
            self.modulo.start,
            self.modulo.end,
        ])?;
        out.put_integers(&self.job)?;
        Ok(out)
    }

    fn read(bytes: &[u8]) -> Result<(Self, Words<&[u8]>)> {
        use Kind::*;
        let mut words = Words::new(bytes, "a piece");
        let head = words.take(6)?;
        let kind = [Range, Climb, Pass, Carry, Descend, Product, Tree].get(head[1] as usize);
        let Some(&kind) = kind.filter(|_| head[0] == MAGIC) else {
            return Err(words.damaged("it does not start as a piece of this release does"));
        };
        Ok((
            Self { kind, span: head[2]..head[3], modulo: head[4]..head[5], job: words.integers()? },
            words,
        ))
    }
}

/// The forest of a range, which every machine sets up alike.
struct Shared {
    solver: Arc<dyn Solver>,
    method: Arc<dyn ForestMethod>,
    tasks: Tasks,
}

impl Shared {
    fn new(solver: Arc<dyn Solver>, method: Arc<dyn ForestMethod>) -> Self {
        let room = Room { threads: 1, budget: f64::INFINITY, bytes_per_prime: 0.0, scratch: None };
        let tasks = Tasks::new(method.problem().clone(), Layout::new(method.problem(), &room));
        Self { solver, method, tasks }
    }
}

fn identity(
    curve: &Curve,
    quantity: &Quantity,
    range: &Range<u64>,
    shared: Option<&Shared>,
) -> Vec<Integer> {
    let algorithm = shared.map_or(Algorithm::Auto, |shared| shared.method.algorithm());
    let mut job =
        [range.start, range.end, algorithm as u64, quantity.kind()].map(Integer::from).to_vec();
    job.extend(curve.equation.form.iter().cloned().chain(quantity.parameters()));
    job.extend(shared.into_iter().flat_map(|shared| shared.tasks.description()));
    job
}

/// Each task comes after those that it needs, and those that give rows come in order. The budget
/// of the options is that of one task.
pub fn plan_graph(
    curve: &Curve,
    quantity: &Quantity,
    range: RangeInclusive<u64>,
    pieces: u64,
    options: &Options,
) -> Result<Vec<Assignment>> {
    match pieces {
        0 => fail!(InvalidArgument, "pieces must be at least 1"),
        1..=MAX_PIECES => {}
        _ => fail!(Limit, "{pieces} pieces pass the limit of {MAX_PIECES}"),
    }
    let range = quantity.primes_with_rows(&curve.equation, &checked_range(&range)?);
    in_default(|| {
        let asked = request(range.clone(), false, options)?;
        let solver = quantity.solver(&curve.equation, &range)?;
        let roomy = Request { budget: f64::INFINITY, threads: 1, ..asked };
        let pieces = if quantity.is_by_prime() { pieces } else { 1 };
        let shared = roomy
            .plan(&solver)?
            .forest
            .filter(|_| pieces > 1)
            .map(|(method, _)| Shared::new(solver, method));
        let job = identity(curve, quantity, &range, shared.as_ref());
        let assign = |kind, span, modulo, inputs, values| {
            let recipe = Label { kind, span, modulo, job: job.clone() }.write()?.seal()?;
            Ok(Assignment { recipe, inputs, values })
        };
        let Some(Shared { tasks, .. }) = shared else {
            let count = pieces.min(range.end - range.start);
            let edge = |i: u64| range.start + (range.end - range.start) * i / count;
            return (0..count)
                .map(|i| assign(Kind::Range, edge(i)..edge(i + 1), ALL, Vec::new(), 0))
                .collect();
        };
        // The first few primes are left out of a forest.
        let small = range.start..tasks.problem.stops.primes.start;
        let small = (!small.is_empty()).then(|| assign(Kind::Range, small, ALL, Vec::new(), 0));
        let shift = usize::from(small.is_some());
        let others = tasks.graph(pieces, asked.budget)?.0.into_iter().map(|task| {
            let inputs = task.inputs.iter().map(|&(task, value)| (task + shift, value)).collect();
            match task.operation {
                Operation::Climb(span) => assign(Kind::Climb, span, ALL, inputs, 2),
                Operation::Pass(span) => assign(Kind::Pass, span, ALL, inputs, 1),
                Operation::Carry(modulo) => {
                    assign(Kind::Carry, 0..0, modulo.unwrap_or(ALL), inputs, 1)
                }
                Operation::Descend(span) => assign(Kind::Descend, span, ALL, inputs, 0),
            }
        });
        small.into_iter().chain(others).collect()
    })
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
        rows_of(&**solver, &self.alone, context, &**method, &tasks.descend(context, tree, &rows)?)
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::error::ErrorKind;

    /// The rows of a graph, and each task's inputs.
    fn run_all(
        curve: &Curve,
        quantity: &Quantity,
        graph: &[Assignment],
    ) -> (Vec<Row>, Vec<Vec<Vec<u8>>>) {
        let (mut rows, mut values, mut given) =
            (Vec::new(), Vec::<Vec<Vec<u8>>>::new(), Vec::new());
        for task in graph {
            let inputs: Vec<_> =
                task.inputs.iter().map(|&(task, value)| values[task][value].clone()).collect();
            given.push(inputs.clone());
            values.push(
                match run_assignment(curve, quantity, &task.recipe, inputs, &Options::new())
                    .unwrap()
                {
                    Outcome::Values(values) => values,
                    Outcome::Rows(more) => {
                        rows.extend(more);
                        Vec::new()
                    }
                },
            );
            assert_eq!(values[values.len() - 1].len(), task.values);
        }
        (rows, given)
    }

    #[test]
    fn a_graph_gives_the_rows_of_a_stream() {
        let named = |name| Quantity::named(name).unwrap();
        let cases = [
            ("x^7-x+1", named("matrices"), 0..=60000, 9, Algorithm::Auto),
            ("x^5+3x^2+x", named("lpolynomials"), 9000..=70000, 33, Algorithm::Translates),
            ("x^6+x+1", named("invariants"), 150000..=160000, 3, Algorithm::OneProduct),
            (
                "x^5+x+3",
                named("frobenius").with_precision(2).unwrap(),
                2..=20000,
                5,
                Algorithm::OneProduct,
            ),
            ("x^3+x+1", named("traces"), 0..=5000, 4, Algorithm::Auto),
            ("x^5-x+1", named("matrices"), 0..=30, 50, Algorithm::OneProduct),
        ];
        for (text, quantity, range, pieces, algorithm) in cases {
            let curve = Curve::parse(text).unwrap();
            let graph = plan_graph(
                &curve,
                &quantity,
                range.clone(),
                pieces,
                &Options::new().algorithm(algorithm),
            )
            .unwrap();
            let want: Result<Vec<Row>> =
                curve.rows(&quantity, range, &Options::new()).unwrap().collect();
            assert!(run_all(&curve, &quantity, &graph).0 == want.unwrap(), "{text}");
        }
    }

    #[test]
    fn a_lost_damaged_or_swapped_value_is_an_error() {
        let (curve, quantity) =
            (Curve::parse("x^5-x+1").unwrap(), Quantity::named("matrices").unwrap());
        let options = Options::new().algorithm(Algorithm::OneProduct);
        let graph = plan_graph(&curve, &quantity, 0..=40000, 8, &options).unwrap();
        let given = run_all(&curve, &quantity, &graph).1;
        let other = Curve::parse("x^5-x+2").unwrap();
        let foreign = run_all(
            &other,
            &quantity,
            &plan_graph(&other, &quantity, 0..=40000, 8, &options).unwrap(),
        )
        .1;
        let mut rng = fastrand::Rng::with_seed(41);
        for (at, task) in
            graph.iter().enumerate().filter(|(_, task)| task.values == 0 && task.inputs.len() > 1)
        {
            for case in 0..20 {
                let mut inputs = given[at].clone();
                let i = rng.usize(..inputs.len());
                let byte = rng.usize(..[200, inputs[i].len()][case % 2]);
                match case % 5 {
                    0 => drop(inputs.remove(i)),
                    1 => inputs.rotate_left(1),
                    2 => inputs[i] = foreign[at][i].clone(),
                    3 => inputs[i].truncate(byte),
                    _ => inputs[i][byte] ^= rng.u8(1..),
                }
                let refusal =
                    run_assignment(&curve, &quantity, &task.recipe, inputs, &options).err();
                assert_eq!(
                    refusal.map(|error| error.kind()),
                    Some(ErrorKind::Checkpoint),
                    "{at} {case}"
                );
            }
        }
    }
}
