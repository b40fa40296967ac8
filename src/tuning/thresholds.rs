//! Thresholds, each beside the benchmark that measures it. `benches/sweep.py NAME` rebuilds the
//! library with other values of one, and races the builds.

/// The vectors that a transform finishes before it moves on, a power of two from 16: what fits
/// the first cache. `sweep.py TRANSFORM_BASE_VECTORS`
pub const TRANSFORM_BASE_VECTORS: usize = 256;

/// The same for the complex transform, in points. `sweep.py COMPLEX_BASE_POINTS`
pub const COMPLEX_BASE_POINTS: usize = 2048;

/// Longer products take the modular transform, whose spectra are smaller.
/// `sweep.py COMPLEX_MOST_POINTS`
pub const COMPLEX_MOST_POINTS: usize = 1 << 20;

/// Rows are multiplied together for as long as their spectra fit so many bytes.
/// `sweep.py CACHED_BYTES`
pub const CACHED_BYTES: usize = 1 << 19;

/// No longer entry of a spectrum is fetched ahead of its turn. `sweep.py FETCHED_BYTES`
pub const FETCHED_BYTES: usize = 1 << 19;

/// A buffer reserves up to so many times the addresses that it needs. `sweep.py RESERVE_FACTOR`
pub const RESERVE_FACTOR: usize = 16;

/// Larger buffers come from the system in pages, so that freeing one gives its memory back.
/// `sweep.py HEAP_BYTES`
pub const HEAP_BYTES: usize = 1 << 18;

/// The steps of the first table of a square-root product. It is just below a power of two, so
/// that each convolution fills its transform. `sweep.py FIRST_DEGREE=15,63`
pub const FIRST_DEGREE: usize = 31;

/// So many primes or more that are walked are prepared on all threads. `sweep.py SHARED_WALKS`
pub const SHARED_WALKS: usize = 9;

/// Work on fewer points stays on one thread. `sweep.py PARALLEL_POINTS`
pub const PARALLEL_POINTS: usize = 8192;

/// A product goes to transform space once the limbs of its shorter entries, times the uses of
/// each transform, reach this. `sweep.py PRODUCT_CROSSOVER`
pub const PRODUCT_CROSSOVER: usize = 70;

/// The rows multiplied in one pass over a transformed matrix. `sweep.py ROWS_AT_A_TIME`
pub const ROWS_AT_A_TIME: usize = 8;

/// The same where memory is short. `sweep.py LEAN_ROWS_AT_A_TIME`
pub const LEAN_ROWS_AT_A_TIME: usize = 3;

/// Remainders leave GMP once the limbs of the modulus or quotient, times the entries up to 8,
/// reach this. `sweep.py DIVISION_CROSSOVER`
pub const DIVISION_CROSSOVER: usize = 240;

/// Polynomials modulo a power of p are multiplied as integers from this length on.
/// `sweep.py KRONECKER_FROM`
pub const KRONECKER_FROM: usize = 64;

/// Shorter reciprocals, in limbs, come from GMP. `sweep.py NEWTON_CROSSOVER`
pub const NEWTON_CROSSOVER: usize = 200;

/// The entries that one thread takes through Barrett's method at once. `sweep.py ENTRIES_AT_A_TIME`
pub const ENTRIES_AT_A_TIME: usize = 20;

/// The size of the products that are made step by step. `sweep.py LEAF_LIMBS`
pub const LEAF_LIMBS: f64 = 45.0;

/// No more steps are multiplied by finite differences. `sweep.py LONGEST_RUN`
pub const LONGEST_RUN: u64 = 256;

/// A table of differences must give so many runs for each that it is made from.
/// `sweep.py RUNS_FOR_A_SEED`
pub const RUNS_FOR_A_SEED: u64 = 4;

/// The descent stops at so many leaves, a power of two. `sweep.py LEAVES_IN_A_BLOCK`
pub const LEAVES_IN_A_BLOCK: u64 = 16;

/// Modulo a power of p a block costs more, so it is shorter. `sweep.py P_ADIC_LEAF_LIMBS`
pub const P_ADIC_LEAF_LIMBS: f64 = 22.0;
/// `sweep.py P_ADIC_LEAVES_IN_A_BLOCK`
pub const P_ADIC_LEAVES_IN_A_BLOCK: u64 = 8;

/// The length of a tree's product over that of the carried modulus, with all rows carried.
/// `sweep.py TREE_SHARE`
pub const TREE_SHARE: f64 = 0.6;

/// The same modulo a power of p, where the higher powers of D have shorter moduli.
/// `sweep.py P_ADIC_TREE_SHARE`
pub const P_ADIC_TREE_SHARE: f64 = 0.3;

/// The same with one row carried, times the order. `sweep.py ROW_TREE_SHARE`
pub const ROW_TREE_SHARE: f64 = 1.2;

/// The limbs of a group's rows over those of a tree's product. `sweep.py GROUP_SHARE`
pub const GROUP_SHARE: f64 = 4.0;

/// No tree aims at a shorter product, for each thread. `sweep.py SHORTEST_TREE_LIMBS`
pub const SHORTEST_TREE_LIMBS: f64 = 600.0;

/// Blocks are divided by their common factor if its share of them, times the levels above them,
/// reaches this. `sweep.py COMMON_FACTOR_GAIN`
pub const COMMON_FACTOR_GAIN: f64 = 1.2;

/// A block takes its rows as they are if they are at most so many times as long as its modulus.
/// `sweep.py UNREDUCED_BLOCK_ROWS`
pub const UNREDUCED_BLOCK_ROWS: usize = 4;

/// From this prime on, a single prime looks for roots of F. `sweep.py ROOT_SEARCH_FROM`
pub const ROOT_SEARCH_FROM: u64 = 8192;

/// From so many threads on, some more work is done to shorten the critical path.
/// `make bench-threads`
pub const MANY_THREADS: usize = 16;

/// With many threads, a lone product of so many limbs takes the modular transform, whose primes
/// they can share. `make bench-threads`
pub const SHARED_PRODUCT_LIMBS: usize = 1 << 13;

/// A reciprocal that is made before a tree's product allows for this times its estimated length.
/// `make bench-threads`
pub const PRODUCT_MARGIN: f64 = 1.2;

/// A job gets at most one thread for each share of this cost. `sweep.py THREADS_FROM_COST`
pub const THREADS_FROM_COST: f64 = 5e5;

/// The primes of a number field's range that become one curve over Q, when they take no forest.
/// `sweep.py PRIMES_SPECIALISED_TOGETHER`
pub const PRIMES_SPECIALISED_TOGETHER: usize = 128;
