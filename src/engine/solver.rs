//! What the planner and the engine need to know of a quantity on one curve.

use crate::fft::Context;
use crate::forest::Problem;
use crate::runtime::error::Result;
use crate::runtime::row::Row;
use std::ops::Range;
use std::sync::Arc;

/// How to compute. The results are the same for all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Whichever is estimated to be fastest within the memory budget.
    #[default]
    Auto,
    /// Harvey and Sutherland's first rows of g translates: by g remainder forests for a range,
    /// and as [`Direct`](Self::Direct) for one prime.
    Translates,
    /// One product of (p-1)/2 steps: by one remainder forest for a range, and in about sqrt(p)
    /// time for one prime.
    OneProduct,
    /// Each prime on its own, in O(g^2 p) time and O(g^2) words.
    Direct,
}

impl Algorithm {
    /// Every algorithm, in the order of their numbers in the C ABI.
    pub const ALL: &[Self] = &[Self::Auto, Self::Translates, Self::OneProduct, Self::Direct];

    /// Its name on the command line, and in Python and Julia.
    pub fn name(self) -> &'static str {
        self.c_name().to_str().expect("the names are ASCII")
    }

    pub(crate) fn c_name(self) -> &'static std::ffi::CStr {
        match self {
            Self::Auto => c"auto",
            Self::Translates => c"translates",
            Self::OneProduct => c"one-product",
            Self::Direct => c"direct",
        }
    }
}

/// Which ways of taking a prime alone may be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Paths {
    Cheapest,
    Direct,
    SquareRoot,
}

/// What a prime that is taken alone may use.
#[derive(Clone, Copy, Debug)]
pub struct Alone {
    pub paths: Paths,
    pub threads: usize,
    /// The bytes for one prime.
    pub budget: f64,
    /// The doubles in a vector.
    pub lanes: usize,
    /// Whether a prime has no others to share its vectors with.
    pub is_single: bool,
}

/// What one prime takes on its own.
#[derive(Clone, Copy, Debug)]
pub struct Price {
    pub nanoseconds: f64,
    pub bytes: f64,
    /// The way that it is taken, in words.
    pub method: &'static str,
}

/// What a forest's result at one prime comes to.
pub enum Finished {
    Row(Row),
    /// One for each prime above it, in a number field.
    Rows(Vec<Row>),
    /// The quantity has no row at this prime.
    NoRow,
    /// The forest's model does not serve at this prime, so it must be taken alone.
    Inadmissible,
}

/// One quantity on one curve.
pub trait Solver: Send + Sync {
    /// The bytes of one row, as it is made and handed on.
    fn row_bytes(&self) -> f64;

    /// The nanoseconds for a row near p that every method spends.
    fn common_cost(&self, _p: u64) -> f64 {
        0.0
    }

    fn price_alone(&self, p: u64, alone: &Alone) -> Price;

    /// The rows of those of the primes that have one, in order.
    fn rows_alone(&self, context: &Context, primes: &[u64], alone: &Alone) -> Result<Vec<Row>>;

    /// The rows whose keys are among some numbers but are not primes. In a number field those are
    /// the norms of the primes of higher degree.
    fn rows_between_primes(&self, _: &Context, _keys: Range<u64>, _: &Alone) -> Result<Vec<Row>> {
        Ok(Vec::new())
    }

    /// The nanoseconds for those.
    fn cost_between_primes(&self, _keys: &Range<u64>) -> f64 {
        0.0
    }

    /// A cost that no forest up to `end` beats, so that none is planned when it cannot pay.
    fn least_forest_cost(&self, end: u64) -> f64;

    /// The forest for this algorithm, or the nearest that there is. It may leave the first few
    /// primes to be taken alone, and is `None` if that leaves it none.
    fn forest(
        self: Arc<Self>,
        algorithm: Algorithm,
        primes: &Range<u64>,
    ) -> Option<Arc<dyn ForestMethod>>;
}

/// What a forest computes, and how its results become rows.
pub trait ForestMethod: Send + Sync {
    fn algorithm(&self) -> Algorithm;

    fn problem(&self) -> &Problem;

    /// The nanoseconds of [`Self::finish`] for one prime, besides the common cost.
    fn finish_cost(&self) -> f64;

    /// `results` has, for each track, its words at one prime after another.
    fn finish(
        &self,
        context: &Context,
        primes: &[u64],
        results: &[&[u64]],
    ) -> Result<Vec<Finished>>;
}
