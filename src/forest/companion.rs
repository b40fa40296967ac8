//! The track of a [`Recurrence`]. Its leaves and its blocks run on the vector kernels.

use super::common_factor::CommonFactor;
use super::track::{Block, Shape, Track};
use super::{chain, padic_chain};
use crate::arith::Field;
use crate::fft::{Context, Operand};
use crate::intmat::digits::Digits;
use crate::intmat::{List, Matrix, Ring, operand};
use crate::recurrence::Recurrence;
use crate::runtime::error::Result;
use crate::tuning;
use rug::Integer;
use rug::ops::Pow;

/// The last rows of the product of the steps. With one term the entries are residues in [0, p).
/// With m terms the modulus is (p, D)^m, and the entries are as [`padic_chain`] writes them.
pub struct Companion {
    recurrence: Recurrence,
    shape: Shape,
}

/// For each power of D, the m balanced digits in base p of what restores the common factor.
fn scales_at(p: u64, m: usize, block: &Block<'_>) -> Vec<i64> {
    let mut digits = vec![0; m * m];
    let Some((factor, blocks)) = block.divided else {
        digits.iter_mut().step_by(m).for_each(|digit| *digit = 1);
        return digits;
    };
    let (field, scales) =
        (Field::new(p), factor.restorers(blocks, &Integer::from(p).pow(m as u32)));
    for (digits, mut rest) in digits.chunks_mut(m).zip(scales) {
        for digit in digits {
            *digit = field.signed(field.of_integer(&rest));
            rest -= *digit;
            rest /= p;
        }
    }
    digits
}

impl Companion {
    pub fn new(recurrence: Recurrence, rows: usize, stride: u64) -> Self {
        let order = recurrence.order();
        let shape = Shape {
            order,
            rows,
            ring: Ring::INTEGERS,
            stride,
            growth: recurrence.growth(),
            has_common_factor: false,
            words: rows * order,
        };
        Self { recurrence, shape }
    }

    /// Promises that the product of any L consecutive steps is divisible by the odd part of
    /// L! / lcm(1, ..., L).
    pub fn with_common_factor(mut self) -> Self {
        self.shape.has_common_factor = true;
        self
    }

    /// Takes the steps over Z[D] / D^`terms`. The exponent of the stops must be `terms` too.
    pub fn with_terms(mut self, terms: usize) -> Self {
        self.shape.ring = Ring::truncated(terms);
        self.shape.words = self.shape.rows * self.shape.order * padic_chain::slots(terms);
        self
    }

    /// The coefficients of a step and then their increments, ready to be reduced.
    fn step_digits(&self, step: u64, largest: u64) -> Digits {
        let coefficients = &self.recurrence.coefficients;
        let values: Vec<Integer> = coefficients
            .iter()
            .map(|[value, increment]| increment.clone() * step + value)
            .collect();
        let increments = coefficients.iter().map(|[_, increment]| increment);
        Digits::new(&values.iter().chain(increments).map(operand).collect::<Vec<_>>(), largest)
    }

    /// The digits in a base from p on that hold every coefficient up to a step.
    fn step_length(&self, step: u64, p: u64) -> usize {
        let bits = |c: &[Integer; 2]| {
            c[0].significant_bits().max(c[1].significant_bits() + (step + 1).ilog2() + 1)
        };
        let most_bits = self.recurrence.coefficients.iter().map(bits).fold(0, u32::max) + 2;
        most_bits.div_ceil(p.ilog2()) as usize
    }

    /// The coefficients of D^e in a leaf, column by column.
    fn by_columns<'a>(
        &self,
        leaves: &'a List,
        leaf: usize,
        e: usize,
    ) -> impl Iterator<Item = Operand<'a>> {
        let (r, terms) = (self.shape.order, self.shape.ring.terms);
        (0..r).flat_map(move |j| (0..r).map(move |i| leaves.entry(leaf, (i * terms + e) * r + j)))
    }

    fn finish_modulo_p(&self, context: &Context, block: &Block<'_>, out: &mut [u64]) -> Result<()> {
        let largest = block.primes[block.primes.len() - 1];
        let digits = |entries: Vec<Operand<'_>>| Digits::new(&entries, largest);
        let (factor, exponent) =
            block.divided.map_or((Integer::ONE, 0), |(common, blocks)| (&common.factor, blocks));
        let chain = chain::Chain {
            order: self.shape.order,
            terms: 1,
            start: &digits(block.rows.entries.iter().chain([factor]).map(operand).collect()),
            exponent,
            leaves: &digits(
                (0..block.leaves.len())
                    .flat_map(|leaf| self.by_columns(block.leaves, leaf, 0))
                    .collect(),
            ),
            leaf_steps: block.leaf_steps,
            coefficients: &self.step_digits(block.first_step, largest),
        };
        let shared = context.shares(16 * self.shape.words);
        let part = if shared { tuning::PRIMES_FINISHED_TOGETHER } else { block.primes.len() };
        let parts = block.primes.chunks(part).zip(block.steps.chunks(part));
        context.map(
            shared,
            parts.zip(out.chunks_mut(part * self.shape.words)),
            |((primes, steps), out)| {
                let stops = chain::Stops { primes, roots: &[], steps };
                chain::finish_chain(context.isa, &chain, &stops, &context.control, out)
            },
        )?;
        Ok(())
    }

    fn finish_p_adic(&self, context: &Context, block: &Block<'_>, out: &mut [u64]) -> Result<()> {
        let (terms, words) = (self.shape.ring.terms, self.shape.words);
        let (lanes, largest) = (context.isa.lanes(), block.primes[block.primes.len() - 1]);
        let digits = |entries: Vec<Operand<'_>>| Digits::new(&entries, largest);
        let rows: Vec<Digits> =
            (0..terms).map(|e| digits(block.rows.term(e).map(operand).collect())).collect();
        let of_leaf = |leaf| {
            (0..terms).map(|e| digits(self.by_columns(block.leaves, leaf, e).collect())).collect()
        };
        let factors: Vec<Vec<Digits>> = (0..block.leaves.len()).map(of_leaf).collect();

        let groups = block.primes.chunks(lanes).zip(block.steps.chunks(lanes));
        let work = groups.zip(out.chunks_mut(lanes * words));
        context.map(context.shares(16 * words), work, |((primes, steps), out)| {
            let passed = steps[0] / block.leaf_steps;
            let skipped = passed * block.leaf_steps;
            let lane = |(&p, steps): (&u64, &u64)| padic_chain::Lane {
                p,
                scales: scales_at(p, terms, block),
                steps: steps - skipped,
            };
            let last_step = block.first_step + steps[steps.len() - 1];
            let chain = padic_chain::Chain {
                rows: &rows,
                factors: &factors[..passed as usize],
                coefficients: &self.step_digits(block.first_step + skipped, largest),
                length: terms.min(self.step_length(last_step, primes[0])),
                lanes: &primes.iter().zip(steps).map(lane).collect::<Vec<_>>(),
            };
            padic_chain::finish_chain(context.isa, &chain, &context.control, out)
        })?;
        Ok(())
    }
}

impl Track for Companion {
    fn shape(&self) -> &Shape {
        &self.shape
    }

    fn start(&self) -> Matrix {
        Matrix::last_rows(self.shape.rows, self.shape.order, &self.shape.ring)
    }

    fn leaves(&self, context: &Context, first: u64, steps: u64, count: u64) -> Result<Vec<Matrix>> {
        self.recurrence.leaves(context, self.shape.ring.terms, first, steps, count)
    }

    /// Takes one prime to a lane. The rows go through the leaves that all primes of a vector
    /// have passed, and then through the remaining steps one by one.
    fn finish_block(&self, context: &Context, block: &Block<'_>, out: &mut [u64]) -> Result<()> {
        match self.shape.ring.terms {
            1 => self.finish_modulo_p(context, block, out),
            _ => self.finish_p_adic(context, block, out),
        }
    }

    fn definition(&self) -> Vec<Integer> {
        self.recurrence.coefficients.iter().flatten().cloned().collect()
    }

    fn common_factor(&self, steps: u64, last: u64) -> Option<CommonFactor> {
        self.shape
            .has_common_factor
            .then(|| CommonFactor::new(&self.recurrence, self.shape.ring.terms, steps, last))
    }

    fn has_vector_leaves(&self, last: u64) -> bool {
        self.recurrence.as_words(self.shape.ring.terms, last).is_some()
    }
}
