//! Cuts a range into tasks.

use super::label::{ALL, Kind, Label, Shared, identity};
use crate::api::job::{checked_range, request};
use crate::api::{Curve, Options};
use crate::engine::Request;
use crate::forest::graph::{Input, Operation};
use crate::quantity::Quantity;
use crate::runtime::error::{Result, fail};
use crate::runtime::float_environment::in_default;
use crate::runtime::limits::MAX_PIECES;
use std::ops::RangeInclusive;

/// One task of a graph.
pub struct Assignment {
    pub recipe: Vec<u8>,
    pub inputs: Vec<Input>,
    /// How many values it gives. With none, it gives rows.
    pub values: usize,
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
