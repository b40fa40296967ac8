//! The tasks of a forest as a graph, for many machines.
//!
//! Pieces are taken in runs. The exact products of a run are multiplied once, and each run gets the
//! product of all runs before it, modulo its own primes. A piece needs that, and the pieces before
//! it in its own run. Products are joined in pairs, so that no long chain of tasks is waited for.

use super::tasks::{Matrices, Tasks};
use crate::fft::Context;
use crate::runtime::error::{Result, fail};
use crate::runtime::limits::MAX_PIECES;
use crate::tuning;
use std::ops::Range;

/// What a task does with its inputs, which are the products of consecutive steps.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operation {
    /// Gives the exact product of these indices, and then their tree.
    Climb(Range<u64>),
    /// Gives the product of these indices, where no prime stops, modulo all primes.
    Pass(Range<u64>),
    /// Gives the product of the inputs, modulo the primes at some indices or else exactly.
    Carry(Option<Range<u64>>),
    /// Gives the results at these indices. The last input is their tree.
    Descend(Range<u64>),
}

/// A task, and which of its values.
pub type Input = (usize, usize);

pub struct Task {
    pub operation: Operation,
    pub inputs: Vec<Input>,
}

/// Each task comes after those that it needs, and the descents come in order.
#[derive(Default)]
pub struct Graph(pub Vec<Task>);

impl Graph {
    fn push(&mut self, operation: Operation, inputs: &[Input]) -> Input {
        self.0.push(Task { operation, inputs: inputs.to_vec() });
        (self.0.len() - 1, 0)
    }

    /// The product of some values, if there are any, by a balanced tree of carries.
    fn product(&mut self, values: &[Input], modulo: &Option<Range<u64>>) -> Option<Input> {
        let inputs = match values {
            [] => return None,
            [only] if modulo.is_none() => return Some(*only),
            [_] | [_, _] => values.to_vec(),
            _ => {
                let (left, right) = values.split_at(values.len() / 2);
                vec![self.product(left, modulo)?, self.product(right, modulo)?]
            }
        };
        Some(self.push(Operation::Carry(modulo.clone()), &inputs))
    }
}

/// Cuts some whole blocks into at most `count` nearly equal parts.
fn cut(blocks: Range<u64>, count: u64, block: u64) -> Vec<Range<u64>> {
    let length = blocks.end - blocks.start;
    let count = count.min(length);
    let edge = |i: u64| {
        (blocks.start + (u128::from(length) * u128::from(i) / u128::from(count)) as u64) * block
    };
    (0..count).map(|i| edge(i)..edge(i + 1)).collect()
}

impl Tasks {
    /// With so many pieces if there are blocks enough, and more if they must be to fit the budget.
    pub fn graph(&self, pieces: u64, budget: f64) -> Result<Graph> {
        let (stops, block) = (&self.problem.stops, self.layout.block);
        let (first, end) = (stops.index(stops.primes.start) / block, stops.end().div_ceil(block));
        // Before a wide range, the steps are pieces like any other.
        let first = if first <= 2 * (end - first) { 0 } else { first };
        let (count, run) = self.layout.pieces_within(&self.problem, end - first, pieces, budget);
        if count > MAX_PIECES || first > 0 && self.layout.pass_bytes(&self.problem) > budget {
            fail!(
                Memory,
                "the pieces of this range do not fit the memory budget of a task; give them more, or take a narrower range"
            );
        }
        let mut graph = Graph::default();

        let all = first * block..end * block;
        let passes = cut(0..first, (pieces * first).div_ceil(end - first).min(pieces), block);
        let passes: Vec<Input> =
            passes.into_iter().map(|indices| graph.push(Operation::Pass(indices), &[])).collect();
        let mut before = Vec::from_iter(graph.product(&passes, &Some(all.clone())));

        for pieces in cut(first..end, count, block).chunks(run) {
            let whole = pieces[0].start..pieces[pieces.len() - 1].end;
            let climbs: Vec<Input> = pieces
                .iter()
                .map(|piece| graph.push(Operation::Climb(piece.clone()), &[]))
                .collect();
            let has_primes = !stops.primes_at(&whole).is_empty();
            let at_start =
                has_primes.then(|| graph.product(&before, &Some(whole.clone()))).flatten();
            for (i, piece) in pieces.iter().enumerate() {
                if stops.primes_at(piece).is_empty() {
                    continue;
                }
                let within = graph.product(&climbs[..i], &Some(piece.clone()));
                let inputs: Vec<Input> =
                    at_start.into_iter().chain(within).chain([(climbs[i].0, 1)]).collect();
                graph.push(Operation::Descend(piece.clone()), &inputs);
            }
            if whole.end < all.end {
                before.extend(graph.product(&climbs, &None));
            }
        }
        Ok(graph)
    }

    /// The product of some factors in order, modulo the primes at some indices or else exactly.
    pub fn product_of(
        &self,
        context: &Context,
        factors: impl Iterator<Item = Result<Matrices>>,
        modulo: Option<&Range<u64>>,
    ) -> Result<Matrices> {
        let moduli = modulo.map(|indices| self.moduli(context, indices)).transpose()?;
        let mut product: Option<Matrices> = None;
        for factor in factors {
            let factor = factor?;
            product = Some(match (product, &moduli) {
                (None, None) => factor,
                (None, Some(moduli)) => self.reduced(context, &factor, moduli)?,
                (Some(left), None) => {
                    context.map(false, left.iter().zip(&factor), |(a, b)| a.times(context, b))?
                }
                (Some(left), Some(moduli)) => self.carry(context, left, &factor, moduli)?,
            });
        }
        Ok(product.expect("a product has a factor"))
    }

    /// The product of indices at which no prime stops, modulo all primes, one tree at a time.
    pub fn pass(&self, context: &Context, indices: Range<u64>, budget: f64) -> Result<Matrices> {
        let blocks = self.layout.tree_at(&self.problem, 0).end / self.layout.block;
        let length = blocks / self.layout.pieces_within(&self.problem, blocks, 1, budget).0
            * self.layout.block;
        let mut supplies = self.supplies(indices.clone(), tuning::TABLE_SHARE * budget);
        let factors = indices.clone().step_by(length as usize).map(|start| {
            let (_, product) =
                self.climb(context, &mut supplies, start..indices.end.min(start + length))?;
            Ok(product.expect("primes stop after these indices"))
        });
        self.product_of(context, factors, Some(&(0..self.problem.stops.end())))
    }
}
