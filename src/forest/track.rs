//! One sequence of matrices A_0, A_1, ..., as the forest sees it. Each entry of A_k is a polynomial
//! in k of degree at most 1.
//!
//! The forest multiplies and reduces long products. The two ends of its trees belong to the
//! track: it multiplies out short runs of steps, and finishes each prime within a block.

use super::common_factor::CommonFactor;
use crate::fft::Context;
use crate::intmat::{List, Matrix, Ring};
use crate::runtime::error::Result;
use crate::tuning;
use rug::Integer;

/// The sizes that a forest is planned by.
#[derive(Clone, Debug)]
pub struct Shape {
    /// Each A_k has so many rows and columns.
    pub order: usize,
    /// The rows that are multiplied by the steps.
    pub rows: usize,
    /// The ring of the entries.
    pub ring: Ring,
    /// The steps for each index.
    pub stride: u64,
    /// About how many bits step k adds to a product, less log2(k).
    pub growth: f64,
    /// Whether [`Track::common_factor`] gives one.
    pub has_common_factor: bool,
    /// The words of the result at one prime.
    pub words: usize,
}

impl Shape {
    pub(super) fn has_many_rows(&self) -> bool {
        2 * self.rows > self.order
    }

    /// Whether the entries are series in D, modulo powers of p.
    pub(super) fn is_p_adic(&self) -> bool {
        self.ring.terms > 1 && self.ring.is_truncated()
    }

    /// The limbs of a leaf, and the leaves in a block.
    pub(super) fn bottom(&self) -> (f64, u64) {
        match self.is_p_adic() {
            true => (tuning::P_ADIC_LEAF_LIMBS, tuning::P_ADIC_LEAVES_IN_A_BLOCK),
            false => (tuning::LEAF_LIMBS, tuning::LEAVES_IN_A_BLOCK),
        }
    }

    /// The integers in a square matrix.
    pub(super) fn entries(&self) -> usize {
        self.ring.terms * self.order.pow(2)
    }

    /// The bytes of one entry's table of differences, for runs of so many steps near an index. Its
    /// words are three quarters full.
    pub(super) fn table_bytes(&self, steps: u64, index: u64) -> f64 {
        let limbs = steps as f64 / self.stride as f64 * self.limbs_per_index(index);
        8.0 * (steps + 2) as f64 * (limbs / 0.75 + 8.0)
    }

    /// The limbs that one index adds to a product, near the given index.
    pub(super) fn limbs_per_index(&self, index: u64) -> f64 {
        let step = (self.stride * index + 2) as f64;
        self.stride as f64 * (self.growth + step.log2()) / 64.0
    }

    /// A number in proportion to the track's cost up to an index.
    pub fn weight(&self, index: u64) -> f64 {
        self.limbs_per_index(index)
            * self.ring.terms as f64
            * (self.order as f64).powf(tuning::ORDER_EXPONENT)
    }
}

/// The last few leaves before some primes, where the descent of a tree stops.
pub struct Block<'a> {
    pub first_step: u64,
    /// The starting rows times all steps before the block, modulo the moduli of its primes.
    pub rows: &'a Matrix,
    /// What has been divided out of `rows`: a common factor, so many times.
    pub divided: Option<(&'a CommonFactor, u64)>,
    /// The products of the block's runs of `leaf_steps` steps, up to its last prime.
    pub leaves: &'a List,
    pub leaf_steps: u64,
    pub primes: &'a [u64],
    /// For each prime, the steps from the start of the block to its stop.
    pub steps: &'a [u64],
}

pub trait Track: Send + Sync {
    fn shape(&self) -> &Shape;

    /// The rows before step 0.
    fn start(&self) -> Matrix;

    /// The exact products of `count` consecutive runs of `steps` steps, from step `first` on.
    fn leaves(&self, context: &Context, first: u64, steps: u64, count: u64) -> Result<Vec<Matrix>>;

    /// Writes the result at each prime of the block, one after another.
    fn finish_block(&self, context: &Context, block: &Block<'_>, out: &mut [u64]) -> Result<()>;

    /// Numbers that tell the steps from any others, for a saved state.
    fn definition(&self) -> Vec<Integer>;

    /// A factor of the product of any `steps` consecutive steps that end by step `last`.
    fn common_factor(&self, _steps: u64, _last: u64) -> Option<CommonFactor> {
        None
    }

    /// Whether the leaves up to step `last` are made in vectors, for the cost model.
    fn has_vector_leaves(&self, _last: u64) -> bool {
        false
    }
}
