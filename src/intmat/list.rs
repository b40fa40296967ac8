//! Lists of matrices. Those with many short entries can share a few allocations.

use super::Matrix;
use super::limbs::{above, borrow, operand};
use crate::fft::Operand;
use rug::Integer;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

/// Integers of at most `width` limbs, one after another.
pub struct Packed {
    width: usize,
    magnitudes: Vec<u64>,
    negative: Vec<bool>,
}

impl Packed {
    pub fn with_capacity(count: usize, width: usize) -> Self {
        Self {
            width,
            magnitudes: Vec::with_capacity(count * width),
            negative: Vec::with_capacity(count),
        }
    }

    /// Appends the integer that `fill` writes in two's complement.
    pub fn push(&mut self, fill: impl FnOnce(&mut [u64])) {
        let start = self.magnitudes.len();
        self.magnitudes.resize(start + self.width, 0);
        let limbs = &mut self.magnitudes[start..];
        fill(limbs);
        let is_negative = limbs[self.width - 1] >> 63 == 1;
        if is_negative {
            let lowest = limbs.iter().position(|&limb| limb != 0).expect("the top limb is not 0");
            limbs[lowest] -= 1;
            limbs[lowest..].iter_mut().for_each(|limb| *limb = !*limb);
        }
        self.negative.push(is_negative);
    }

    #[inline]
    pub fn get(&self, at: usize) -> Operand<'_> {
        let limbs = &self.magnitudes[at * self.width..][..self.width];
        above(Operand { limbs, negative: self.negative[at] }, 0)
    }
}

/// Matrices of one shape.
pub enum List {
    Apart(Vec<Matrix>),
    /// A matrix of that shape with no entries, then each entry of many matrices, and the places of
    /// the list's own among them.
    Shared(Matrix, Arc<[Packed]>, Range<usize>),
}

impl Default for List {
    fn default() -> Self {
        Self::Apart(Vec::new())
    }
}

impl List {
    pub fn len(&self) -> usize {
        match self {
            Self::Apart(matrices) => matrices.len(),
            Self::Shared(.., places) => places.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Entry `at` of matrix i.
    #[inline]
    pub fn entry(&self, i: usize, at: usize) -> Operand<'_> {
        match self {
            Self::Apart(matrices) => operand(&matrices[i].entries[at]),
            Self::Shared(_, entries, places) => entries[at].get(places.start + i),
        }
    }

    pub fn matrices(&self) -> Cow<'_, [Matrix]> {
        match self {
            Self::Apart(matrices) => matrices.into(),
            Self::Shared(shape, entries, places) => {
                let entry = |all: &Packed, i| Integer::from(&*borrow(all.get(i)));
                let matrix =
                    |i| shape.with_entries(entries.iter().map(|all| entry(all, i)).collect());
                places.clone().map(matrix).collect()
            }
        }
    }

    /// Takes the first `count` off the list, or all if it has no more.
    pub fn take(&mut self, count: usize) -> Self {
        let count = count.min(self.len());
        match self {
            Self::Apart(matrices) => Self::Apart(matrices.drain(..count).collect()),
            Self::Shared(shape, entries, places) => {
                places.start += count;
                Self::Shared(shape.clone(), entries.clone(), places.start - count..places.start)
            }
        }
    }
}
