//! Matrices whose entries are polynomials in their number, one after another, by finite differences.

use super::Matrix;
use super::differences::Differences;
use super::limbs::operand;
use super::list::{List, Packed};
use crate::fft::{Context, Operand};
use crate::runtime::error::Result;
use rug::Integer;

/// Bits computed beyond a value's own. They must repeat its sign, which is a check.
const GUARD: u32 = 24;

/// The matrices F(0), F(1), ...
pub struct Sequence {
    /// A matrix of their shape, with no entries.
    shape: Matrix,
    tables: Vec<Differences>,
    /// So many more are sure to fit the tables.
    left: usize,
}

/// The next `count` values of a table.
fn values(context: &Context, table: &mut Differences, count: usize) -> Result<Packed> {
    let mut values = Packed::with_capacity(count, table.limbs());
    for _ in 0..count {
        context.control.check()?;
        values.push(|limbs| {
            table.next(limbs);
            let top = limbs[limbs.len() - 1] as i64 >> (64 - GUARD);
            assert!(top == 0 || top == -1, "a value has outgrown its differences");
        });
    }
    Ok(values)
}

/// A table for the sums C(n, 0) x_0 + C(n, 1) x_1 + ..., for n up to some N. `binomials` has the
/// bits of each C(N, k), and no term of any of these sums is longer than it is at N.
fn table(context: &Context, xs: &[Operand<'_>], binomials: &[u32]) -> Result<Differences> {
    let bits = |x: &Operand<'_>| {
        x.limbs.last().map_or(0, |top| 64 * x.limbs.len() - top.leading_zeros() as usize)
    };
    let longest = xs.iter().zip(binomials).map(|(x, &more)| bits(x) + more as usize).max();
    let sum = longest.unwrap_or(0) + xs.len().ilog2() as usize + 1;
    Differences::new(context.isa, xs, sum + GUARD as usize)
}

/// The bits of C(n, k) for the first `count` k.
fn binomial_bits(n: usize, count: usize) -> Vec<u32> {
    let mut binomial = Integer::from(1);
    let next = |k: usize| {
        let bits = binomial.significant_bits();
        binomial *= n.saturating_sub(k);
        binomial /= k + 1;
        bits
    };
    (0..count).map(next).collect()
}

/// x_0, -x_1, x_2, ...
fn alternating<'a>(xs: impl Iterator<Item = Operand<'a>>) -> Vec<Operand<'a>> {
    let signed =
        |(k, x): (usize, Operand<'a>)| Operand { negative: x.negative ^ (k % 2 == 1), ..x };
    xs.enumerate().map(signed).collect()
}

impl Sequence {
    /// The first `count` matrices of a sequence that starts with the `seeds`, and whose entries
    /// have a degree below their number.
    ///
    /// Newton's formula gives f(n) as the sum of C(n, k) d_k, where d_k is the k-th difference at 0.
    /// Conversely (-1)^n d_n is the sum of C(n, k) (-1)^k f(k). So one kernel does both.
    pub fn new(context: &Context, seeds: &[Matrix], count: usize) -> Result<Self> {
        let [for_seeds, for_all] = [seeds.len(), count].map(|n| binomial_bits(n, seeds.len()));
        let tables = context.map(true, 0..seeds[0].entries.len(), |at| {
            let entries = alternating(seeds.iter().map(|seed| operand(&seed.entries[at])));
            let signed = values(context, &mut table(context, &entries, &for_seeds)?, seeds.len())?;
            table(context, &alternating((0..seeds.len()).map(|k| signed.get(k))), &for_all)
        })?;
        let shape = seeds[0].with_entries(Vec::new());
        Ok(Self { shape, tables, left: count })
    }

    /// The next `count` matrices.
    pub fn take(&mut self, context: &Context, count: usize) -> Result<List> {
        self.left = self.left.checked_sub(count).expect("the sequence is long enough");
        let entries = context.map(true, &mut self.tables, |table| values(context, table, count))?;
        Ok(List::Shared(self.shape.clone(), entries.into(), 0..count))
    }
}
