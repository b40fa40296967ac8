//! The track of a recurrence over Z[a], which serves all primes of degree 1 above each p at once.
//!
//! The trees are those over Z, with each product reduced by m. Within a block a root of m modulo p is
//! put for a, and what is left is the [`chain`] of a recurrence over F_p.

use super::chain;
use super::common_factor::CommonFactor;
use super::track::{Block, Shape, Track};
use crate::arith::Field;
use crate::arith::number_field::NumberField;
use crate::fft::{Context, Operand};
use crate::intmat::digits::Digits;
use crate::intmat::{Matrix, Ring, operand};
use crate::recurrence::Recurrence;
use crate::runtime::error::Result;
use rug::Integer;
use std::sync::Arc;

/// The product of the steps, which must have the common factor of [`super::Companion`].
///
/// The result at p is the number of its roots, and then each root with the product at that root.
pub struct CompanionOverOrder {
    field: Arc<NumberField>,
    /// For each e, a^e times the coefficients of step 0 and times their increments. Each list goes by
    /// coordinate, and then by coefficient.
    multiples: Vec<[Vec<Integer>; 2]>,
    /// A recurrence over Z whose products are at least as large.
    majorant: Recurrence,
    shape: Shape,
}

impl CompanionOverOrder {
    /// From a recurrence for each coordinate of the coefficients.
    pub fn new(field: &Arc<NumberField>, coordinates: &[Recurrence]) -> Self {
        let (n, order) = (field.degree(), coordinates[0].order());
        let ring = Ring::modulo(&field.modulus[..n]);
        let all = || coordinates.iter().flat_map(|recurrence| &recurrence.coefficients);
        let first = [0, 1].map(|part| all().map(|c| c[part].clone()).collect::<Vec<_>>());
        let times_a = |last: &[Vec<Integer>; 2]| Some(last.each_ref().map(|row| ring.times_x(row)));
        let multiples: Vec<_> = std::iter::successors(Some(first), times_a).take(n).collect();
        let size = |j: usize, part: usize| -> Integer {
            let own = multiples.iter().flat_map(|both| both[part][j..].iter().step_by(order + 1));
            own.map(|c| c.clone().abs()).sum()
        };
        let majorant =
            Recurrence { coefficients: (0..=order).map(|j| [size(j, 0), size(j, 1)]).collect() };
        let shape = Shape {
            order,
            rows: order,
            ring,
            stride: 1,
            growth: majorant.growth() - (n as f64).log2(),
            has_common_factor: true,
            words: 1 + n * (1 + order * order),
        };
        Self { field: field.clone(), multiples, majorant, shape }
    }

    /// Each root in the result at one prime, with its product.
    pub fn at_roots(result: &[u64], order: usize) -> impl Iterator<Item = (u64, &[u64])> {
        let parts = result[1..].chunks(1 + order * order).take(result[0] as usize);
        parts.map(|part| (part[0], &part[1..]))
    }

    /// The multiples of the coefficients of one step.
    fn at_step(&self, step: u64) -> Vec<Vec<Integer>> {
        let advanced = |[values, increments]: &[Vec<Integer>; 2]| {
            values.iter().zip(increments).map(|(value, by)| by.clone() * step + value).collect()
        };
        self.multiples.iter().map(advanced).collect()
    }

    /// Writes a row times one step to `next`.
    fn step(&self, row: &[Integer], multiples: &[Vec<Integer>], next: &mut [Integer]) {
        let r = self.shape.order;
        next.iter_mut().for_each(|x| *x *= 0);
        for (own, multiple) in row.chunks(r).zip(multiples) {
            for (sums, c) in next.chunks_mut(r).zip(multiple.chunks(r + 1)) {
                sums.iter_mut().zip(&own[1..]).for_each(|(sum, x)| *sum += x * &c[0]);
                own.iter().zip(&c[1..]).for_each(|(x, c)| sums[r - 1] += x * c);
            }
        }
    }

    fn product(&self, context: &Context, first: u64, steps: u64) -> Result<Matrix> {
        let (mut product, mut multiples) = (self.start(), self.at_step(first));
        let mut next = vec![Integer::new(); self.shape.ring.terms * self.shape.order];
        for _ in 0..steps {
            context.control.check()?;
            for row in product.entries.chunks_mut(next.len()) {
                self.step(row, &multiples, &mut next);
                row.swap_with_slice(&mut next);
            }
            for (values, [_, increments]) in multiples.iter_mut().zip(&self.multiples) {
                values.iter_mut().zip(increments).for_each(|(value, by)| *value += by);
            }
        }
        Ok(product)
    }

    /// The r x r product at each root. The chain has the coordinates of each entry from the highest.
    fn at_each_root(
        &self,
        context: &Context,
        block: &Block<'_>,
        stops: &chain::Stops<'_>,
    ) -> Result<Vec<u64>> {
        let (r, n) = (self.shape.order, self.shape.ring.terms);
        let largest = stops.primes[stops.primes.len() - 1];
        let digits = |entries: Vec<Operand<'_>>| Digits::new(&entries, largest);
        let places = |i: usize, j: usize| (0..n).rev().map(move |e| (i * n + e) * r + j);
        let (factor, exponent) =
            block.divided.map_or((Integer::ONE, 0), |(common, blocks)| (&common.factor, blocks));
        let zero = Integer::new();
        let rows =
            (0..r * r).flat_map(|at| places(at / r, at % r)).map(|at| &block.rows.entries[at]);
        let start = rows.chain(std::iter::repeat_n(&zero, n - 1)).chain([factor]);
        let of_leaf = |leaf| {
            (0..r * r)
                .flat_map(|at| places(at % r, at / r))
                .map(move |at| block.leaves.entry(leaf, at))
        };
        let values = self.at_step(block.first_step).swap_remove(0);
        let coefficients = [&values, &self.multiples[0][1]]
            .into_iter()
            .flat_map(|list| (0..=r).flat_map(move |j| list[j..].iter().step_by(r + 1).rev()));
        let chain = chain::Chain {
            order: r,
            terms: n,
            start: &digits(start.map(operand).collect()),
            exponent,
            leaves: &digits((0..block.leaves.len()).flat_map(of_leaf).collect()),
            leaf_steps: block.leaf_steps,
            coefficients: &digits(coefficients.map(operand).collect()),
        };
        let mut products = vec![0; stops.primes.len() * r * r];
        chain::finish_chain(context.isa, &chain, stops, &context.control, &mut products)?;
        Ok(products)
    }
}

impl Track for CompanionOverOrder {
    fn shape(&self) -> &Shape {
        &self.shape
    }

    fn start(&self) -> Matrix {
        Matrix::last_rows(self.shape.order, self.shape.order, &self.shape.ring)
    }

    fn leaves(&self, context: &Context, first: u64, steps: u64, count: u64) -> Result<Vec<Matrix>> {
        context.map(true, 0..count, |i| self.product(context, first + i * steps, steps))
    }

    fn finish_block(&self, context: &Context, block: &Block<'_>, out: &mut [u64]) -> Result<()> {
        let all: Vec<Vec<u64>> =
            block.primes.iter().map(|&p| self.field.roots(Field::new(p))).collect();
        let repeated = |list: &[u64]| -> Vec<u64> {
            list.iter().zip(&all).flat_map(|(&x, roots)| roots.iter().map(move |_| x)).collect()
        };
        let stops = chain::Stops {
            primes: &repeated(block.primes),
            roots: &all.concat(),
            steps: &repeated(block.steps),
        };
        let products = if stops.primes.is_empty() {
            Vec::new()
        } else {
            self.at_each_root(context, block, &stops)?
        };
        let entries = self.shape.order.pow(2);
        let mut products = products.chunks(entries);
        for (roots, out) in all.iter().zip(out.chunks_mut(self.shape.words)) {
            out[0] = roots.len() as u64;
            for ((&root, out), product) in
                roots.iter().zip(out[1..].chunks_mut(1 + entries)).zip(&mut products)
            {
                out[0] = root;
                out[1..].copy_from_slice(product);
            }
        }
        Ok(())
    }

    fn definition(&self) -> Vec<Integer> {
        self.field.modulus.iter().chain(self.multiples[0].iter().flatten()).cloned().collect()
    }

    fn common_factor(&self, steps: u64, last: u64) -> Option<CommonFactor> {
        Some(CommonFactor::new(&self.majorant, 1, steps, last))
    }
}
