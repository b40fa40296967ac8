//! Van der Hoeven's truncated transform: only the first values of a block, and back.
//!
//! Counts of values are multiples of [`granule`], so the recursion ends in complete blocks.

use super::butterflies::{self, Pass, pass};
use super::tables::Table;
use crate::simd::{Isa, MAX_LANES};

/// No [`granule`] is larger.
pub const MOST_GRANULE: usize = 128;

/// The smallest complete block: two squares of vectors.
pub fn granule(isa: Isa) -> usize {
    if isa.lanes() > 4 { MOST_GRANULE } else { 32 }
}

/// The number of input coefficients is a multiple of this.
pub const INPUT_STEP: usize = MAX_LANES;

/// Replaces the `known` coefficients at the front of block j by its first `wanted` values.
/// The rest of `x` is scratch.
pub fn forward(isa: Isa, table: &Table, x: &mut [f64], j: usize, known: usize, wanted: usize) {
    let half = x.len() / 2;
    if wanted == x.len() && (known > half || wanted == granule(isa)) {
        x[known..].fill(0.0);
        return butterflies::forward(isa, table, x, j);
    }
    let (low, high) = x.split_at_mut(half);
    let (both, known) = (known.saturating_sub(half), known.min(half));
    if both > 0 {
        let step = if wanted > half { Pass::Split } else { Pass::Left };
        pass(isa, table, step, &mut low[..both], &mut high[..both], j);
    }
    if wanted > half {
        high[both..known].copy_from_slice(&low[both..known]);
        forward(isa, table, high, 2 * j + 1, known, wanted - half);
    }
    forward(isa, table, low, 2 * j, known, wanted.min(half));
}

/// Replaces the first `values` values of block j by as many coefficients, times the block's
/// length. The rest of `x` holds the higher coefficients, scaled alike, and is overwritten.
fn backward_with_tail(isa: Isa, table: &Table, x: &mut [f64], j: usize, values: usize) {
    if values == x.len() {
        return butterflies::backward(isa, table, x, j);
    }
    let half = x.len() / 2;
    let (low, high) = x.split_at_mut(half);
    if values > half {
        let rest = values - half;
        butterflies::backward(isa, table, low, 2 * j);
        pass(isa, table, Pass::Cross, &mut low[rest..], &mut high[rest..], j);
        backward_with_tail(isa, table, high, 2 * j + 1, rest);
        pass(isa, table, Pass::Join, &mut low[..rest], &mut high[..rest], j);
    } else {
        pass(isa, table, Pass::HalfLeft, &mut low[values..], &mut high[values..], j);
        backward_with_tail(isa, table, low, 2 * j, values);
        pass(isa, table, Pass::UndoLeft, &mut low[..values], &mut high[..values], j);
    }
}

/// From the first `values` values of a polynomial of lower degree to its coefficients, times
/// the length of `x`.
pub fn backward(isa: Isa, table: &Table, x: &mut [f64], values: usize) {
    x[values..].fill(0.0);
    backward_with_tail(isa, table, x, 0, values);
}
