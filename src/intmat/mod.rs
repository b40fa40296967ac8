//! Matrices of big integers: products and reductions, on GMP below the crossovers and in
//! transform space above them.

mod differences;
pub mod digits;
mod division;
mod exact;
mod kronecker;
mod limbs;
mod list;
mod product;
mod ring;
mod sequence;
#[cfg(test)]
mod tests;

pub use division::{Divisor, divide_exactly};
pub use exact::ExactDivisor;
pub use kronecker::convolutions;
pub use limbs::{from_twos_complement, operand};
pub use list::List;
pub use product::mul;
pub use ring::Ring;
pub use sequence::Sequence;

use crate::fft::Context;
use crate::runtime::error::Result;
use rug::Integer;
use std::borrow::Borrow;

/// Frees some integers. Giving long ones back to the system takes time, which threads can share.
pub fn discard(context: &Context, integers: Vec<impl Borrow<Integer> + Send>) -> Result<()> {
    let shared = context.shares(limbs::longest(integers.iter().map(Borrow::borrow)));
    context.map(shared, integers, |_| Ok(())).map(drop)
}

/// A matrix over a [`Ring`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Matrix {
    pub columns: usize,
    pub ring: Ring,
    /// By row, then by power of X, then by column.
    pub entries: Vec<Integer>,
}

impl Matrix {
    /// The last `rows` rows of the r x r identity.
    pub fn last_rows(rows: usize, r: usize, ring: &Ring) -> Self {
        let terms = ring.terms;
        let row = |i: usize| (0..terms * r).map(move |at| Integer::from(at == i));
        Self { columns: r, ring: ring.clone(), entries: (r - rows..r).flat_map(row).collect() }
    }

    /// A matrix with the same columns and ring.
    pub fn with_entries(&self, entries: Vec<Integer>) -> Self {
        Self { columns: self.columns, ring: self.ring.clone(), entries }
    }

    /// The coefficients of X^e, row by row.
    pub fn term(&self, e: usize) -> impl Iterator<Item = &Integer> {
        self.entries.chunks(self.columns).skip(e).step_by(self.ring.terms).flatten()
    }

    /// The matrix of this shape whose coefficients of X^e are `change(e, those of entries)`. The
    /// `entries` stand for its own, which may have been taken out of it.
    pub fn map_terms<T>(
        &self,
        entries: impl ExactSizeIterator<Item = T>,
        mut change: impl FnMut(usize, Vec<T>) -> Result<Vec<Integer>>,
    ) -> Result<Self> {
        let count = entries.len();
        let mut terms: Vec<_> =
            (0..self.ring.terms).map(|_| Vec::with_capacity(count / self.ring.terms)).collect();
        entries.enumerate().for_each(|(at, x)| terms[at / self.columns % self.ring.terms].push(x));
        let terms = terms.into_iter().enumerate().map(|(e, own)| Ok(change(e, own)?.into_iter()));
        let mut terms = terms.collect::<Result<Vec<_>>>()?;
        let mut entries = Vec::with_capacity(count);
        for at in 0..count / self.columns {
            entries.extend(terms[at % self.ring.terms].by_ref().take(self.columns));
        }
        Ok(self.with_entries(entries))
    }

    /// The limbs of the longest entry.
    pub fn limbs(&self) -> usize {
        limbs::longest(&self.entries)
    }

    pub fn times(&self, context: &Context, other: &Self) -> Result<Self> {
        Ok(other.with_entries(product::matrices(context, self, other)?))
    }

    /// The product of one or more factors, by a balanced tree.
    pub fn product_of(context: &Context, factors: &[Self]) -> Result<Self> {
        match factors {
            [only] => Ok(only.clone()),
            [left, right] => left.times(context, right),
            _ => {
                let (left, right) = factors.split_at(factors.len() / 2);
                let (left, right) = context.join(
                    || Self::product_of(context, left),
                    || Self::product_of(context, right),
                )?;
                left.times(context, &right)
            }
        }
    }
}
