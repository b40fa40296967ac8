//! Every threshold and every constant of the cost model, beside the benchmark that measures it.
//!
//! `benches/sweep.py NAME` rebuilds the library with other values of a constant and races the
//! builds. `benches/planner.py` holds the cost model against measured times, and
//! `benches/memory.py` the memory model against measured peaks. Costs are in nanoseconds of one
//! core of a 2.45 GHz Zen 3. No value here can change a result.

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

/// The same modulo a power of p, where lengths need not fill a transform.
/// `sweep.py FIRST_SHIFTED_DEGREE`
pub const FIRST_SHIFTED_DEGREE: usize = 12;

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

/// The length of a tree's product over that of the carried modulus, with all rows carried.
/// `sweep.py TREE_SHARE`
pub const TREE_SHARE: f64 = 0.6;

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

// These are policies, not measurements.

/// A cheaper job on one thread runs on the caller's, between two checks for cancellation.
pub const WORKER_FROM_COST: f64 = 2e7;
/// Primes taken one at a time come in batches of about this cost, for each thread.
pub const BATCH_NANOSECONDS: f64 = 1e8;
/// The fewest primes in such a batch, for each thread.
pub const FEWEST_PRIMES_IN_A_BATCH: usize = 4;
/// The most primes in such a batch, for each thread, if a row takes so many bytes.
pub fn primes_in_a_batch(row_bytes: f64) -> usize {
    ((2.5e5 / row_bytes) as usize).max(FEWEST_PRIMES_IN_A_BATCH)
}
/// The primes of a tree that one thread turns into rows at a time: whole vectors of them.
pub const PRIMES_FINISHED_TOGETHER: usize = 64;
/// The most primes that one thread takes by a shortcut at a time.
pub const SHORTCUTS_TOGETHER: usize = 512;
/// The points that are tried in genus 1 before a prime is left to the matrix.
pub const ELLIPTIC_ROUNDS: u32 = 200;
/// The share of the budget for tables of differences.
pub const TABLE_SHARE: f64 = 1.0 / 12.0;
/// The share of the budget for a prime that a forest leaves to be taken alone. They are few.
pub const INADMISSIBLE_SHARE: f64 = 1.0 / 32.0;
/// The most such primes in hand at once.
pub const INADMISSIBLE_AT_A_TIME: usize = 8;
/// The curves of a list that are computed before any is handed out, for each thread.
pub const CURVES_IN_A_WINDOW: usize = 32;
/// The curves of a list run side by side if the range ends by this, and otherwise one after
/// another on all threads, which streams their results and checkpoints each tree.
#[allow(dead_code, reason = "the command line includes this file")]
pub const SIDE_BY_SIDE_END: u64 = 1 << 18;
/// Saving checkpoints takes at most one part in this many of the time.
#[allow(dead_code, reason = "the command line includes this file")]
pub const WORK_PER_SAVE: u32 = 20;
/// The milliseconds between two reports of progress.
pub const POLL_MILLISECONDS: u64 = 50;
/// How many rational Weierstrass points are tried at infinity.
pub const ROOTS_TRIED: usize = 3;
/// Rational roots with more bits are not looked for. Moving one would inflate every coefficient
/// by 2g + 2 times as many.
pub const MAX_ROOT_BITS: u32 = 256;
/// A memory budget shortens trees by at most this factor, which costs some tens of times the time.
pub const MOST_TREE_SHRINKING: u64 = 128;
/// The same with a scratch folder, where the user has asked for a run past the memory.
pub const MOST_SHRINKING_ON_DISK: u64 = 1 << 14;
/// The limbs of a tree's product and of a group's modulus stay far below GMP's limit of 2^31.
pub const LONGEST_PRODUCT: f64 = (1 << 26) as f64;
/// See [`LONGEST_PRODUCT`].
pub const LONGEST_MODULUS: f64 = (1 << 27) as f64;
/// About twelve days. A range that no forest fits is refused if it would otherwise take longer.
pub const HOPELESS_COST: f64 = 1e15;
/// But it is not refused unless a forest, given the memory, would be so many times faster.
pub const HOPELESS_GAIN: f64 = 10.0;

/// With no range, a Sato-Tate group is looked for up to this, and then in ranges twice as long.
pub fn first_bound_for_a_group(genus: usize) -> u64 {
    if genus <= 3 { 1 << 12 } else { 1 << 9 }
}
/// The search ends with the first range that is estimated to take more.
pub const LAST_SECONDS_FOR_A_GROUP: f64 = 5.0;

/// A lift counts points if F_(p^g) is no larger. The elimination needs p > 8, so it is at least 343.
pub const COUNTED_FIELD: u64 = 400;
/// The rounds of a lift with random elements alone, before subgroups are tried.
pub const PLAIN_ROUNDS: u32 = 3;

/// The rounds after which a lift gives way to another method. Below 160 the rational points need
/// not generate the group, so that more rounds may not help.
pub fn lift_rounds(p: u64) -> u32 {
    if p < 160 { 30 } else { 400 }
}

/// The bits of the order of the largest subgroup that a lift builds, after so many rounds with them.
pub fn subgroup_bits(effort: u32) -> f64 {
    f64::from(6 + 3 * effort)
}

// The memory model: `memory.py`.

/// The program itself and its small buffers.
pub const BASE_BYTES: f64 = 8e6;
/// The bytes of a row of so many words, as it is made and handed on.
pub fn row_bytes(words: usize) -> f64 {
    (24 * words + 160) as f64
}
/// An estimate of memory is trusted to within this factor.
pub const BUDGET_MARGIN: f64 = 1.05;
/// A prime that is taken alone holds as much as so many rows, with its walks.
pub const ROWS_FOR_A_LONE_PRIME: f64 = 4.0;
/// The bytes of spectra that any product may hold.
pub const LEAST_WORKSPACE: usize = 1 << 20;
/// The stack and the allocator's arena of one thread.
pub const THREAD_BYTES: f64 = 1.5e6;
/// What the allocator holds for each byte of live integers.
pub const ALLOCATOR_SLACK: f64 = 1.15;
/// What it holds besides for each doubling of the threads, since each has an arena of its own.
pub const ARENA_SLACK: f64 = 0.15;

/// A task of a graph holds so many times the product of a piece: its tree, that tree as bytes, and
/// spectra.
pub const PRODUCTS_IN_A_TASK: f64 = 12.0;

/// The share of such a task's budget that the spectra of one product may take.
pub const WORKSPACE_SHARE_IN_A_TASK: f64 = 0.3;

/// Four digits for each limb, and a little more for rounding the length up.
pub const SPECTRUM_WORDS_PER_LIMB: f64 = 4.6;
/// The roots of unity of all sizes, for each limb of the longest transform.
pub const TABLE_WORDS_PER_LIMB: f64 = 28.0;
/// The same for the scratch space of one thread.
pub const SCRATCH_WORDS_PER_LIMB: f64 = 8.0;

// The cost model: `planner.py`.

/// Choosing the models of a forest. No cheaper job plans one.
pub const FOREST_PLAN_COST: f64 = 500_000.0;
/// Making the first tables of a forest that is planned.
pub const FOREST_SETUP_COST: f64 = 200_000.0;
/// The same for a square-root product.
pub const BGS_SETUP_COST: f64 = 55_000.0;
/// No step of a forest adds fewer bits to its product.
pub const FEWEST_BITS_IN_A_STEP: u32 = 16;
/// No forest spends less on a limb of an entry of one step.
pub const LEAST_FOREST_LIMB_COST: f64 = 10.0;

/// A forest's time grows with this power of the order: squares for transforms, cubes for the rest.
pub const ORDER_EXPONENT: f64 = 2.2;
/// What a product of matrices costs besides its entries, counted as entries.
pub const CLIMB_EXTRA_ENTRIES: f64 = 2.0;
/// The same for the reciprocal of a reduction.
pub const RECIPROCAL_ENTRIES: f64 = 6.0;
/// The transforms of a row's entry at each level of the descent: one product and two reductions.
pub const DESCENT_TRANSFORMS: f64 = 11.0;
/// The transforms that divide the carried modulus and find its reciprocal.
pub const CARRY_MODULUS_TRANSFORMS: f64 = 20.0;
/// A quotient costs no more once it is so many times as long as the modulus.
pub const LONGEST_QUOTIENT: f64 = 1000.0;
/// One limb in one pointwise product.
pub const POINTWISE_LIMB_COST: f64 = 0.51;

/// One byte of a spectrum that is read once more. `sweep.py READ_BYTE_COST`
pub const READ_BYTE_COST: f64 = 0.05;

/// One limb in one transform of so many limbs.
pub fn transform_limb_cost(limbs: f64) -> f64 {
    let points = 2.2 * limbs + 64.0;
    match points as usize <= COMPLEX_MOST_POINTS {
        true => 2.2 * complex_cost(points as usize, 1, 0) / points,
        false => 3.0 * point_cost(limbs as usize, 1, 0),
    }
}

/// So many complex transforms of some points, and so many pointwise products.
pub fn complex_cost(points: usize, transforms: usize, products: usize) -> f64 {
    let each = 120.0 + points as f64 * (0.9 + 0.16 * f64::from(points.ilog2()));
    transforms as f64 * each + 0.2 * (points * products) as f64
}

/// One point modulo one prime, in so many transforms of a size and so many pointwise products.
pub fn point_cost(size: usize, transforms: usize, products: usize) -> f64 {
    transforms as f64 * (1.3 + 0.16 * f64::from(size.ilog2())) + 0.17 * products as f64
}

/// One entry for one step of a leaf of so many limbs, in vectors if `small` and else on GMP.
pub fn leaf_step_cost(limbs: f64, small: bool) -> f64 {
    if small { 2.0 + 0.25 * limbs } else { 20.0 + 1.0 * limbs }
}

/// One entry of a run of so many steps and limbs, by differences.
pub fn difference_cost(steps: f64, limbs: f64) -> f64 {
    20.0 + limbs * (2.0 + 0.07 * steps)
}

/// One prime in a block, after so many leaves.
pub fn block_prime_cost(r: f64, rows: f64, leaves: f64, leaf_limbs: f64, leaf_steps: f64) -> f64 {
    500.0 + r * r * leaves * (0.15 * leaf_limbs + 0.1 * rows) + rows * r * (25.0 + 0.2 * leaf_steps)
}

/// What a walk costs on vectors of so many lanes, beside a forest. Walks gain more from the width.
pub fn walk_width_factor(lanes: usize) -> f64 {
    if lanes > 4 { 0.66 } else { 0.8 }
}

/// One step of one lane of a walk.
pub fn walk_step_cost(p: u64, r: usize, rows: usize) -> f64 {
    let width = if p >> 25 == 0 { 1.0 } else { 2.0 };
    // Short rows stay in registers.
    let for_an_entry = if r <= 8 { 0.05 } else { 0.25 };
    1.5 + r as f64 * (for_an_entry + 0.2 * width * rows as f64)
}

/// Complex convolutions whose results have so many digits, over modular ones with one prime.
pub fn complex_convolution_effort(digits: usize) -> f64 {
    0.1 + 0.33 * digits as f64
}

/// A square-root product with transforms of a size and an effort, from its counts of points, matrix products
/// and walked steps.
pub fn bgs_cost(p: u64, r: usize, size: usize, effort: f64, counts: [f64; 3]) -> f64 {
    let ([points, products, walked], entries) = (counts, (r * r) as f64);
    let per_product = entries * (0.8 + r as f64 * if p >> 25 == 0 { 0.1 } else { 0.2 });
    let per_point = 10.0 + effort * point_cost(size, r * r + 1, 0);
    BGS_SETUP_COST
        + 30.0 * entries * r as f64
        + points * per_point
        + products * per_product
        + walked * walk_step_cost(p, r, r)
}

/// From the products at one prime to its matrix.
pub fn finish_cost(genus: usize) -> f64 {
    1500.0 + 60.0 * (genus as f64 + 1.0).powi(3)
}

/// The same for a forest by one product, which takes many primes at once.
pub fn finish_in_lanes_cost(genus: usize) -> f64 {
    500.0 + 20.0 * (genus as f64 + 1.0).powi(3)
}

/// The same for the direct path, with the setting up of its walks.
pub fn direct_setup_cost(genus: usize) -> f64 {
    let g = genus as f64;
    1500.0 * g + 68.0 * g.powi(3)
}

/// From W_p to L_p(T), for a curve without extra endomorphisms.
pub fn lift_cost(genus: usize, p: u64) -> f64 {
    [0.0, 0.0, 20_000.0, 50_000.0 + 2500.0 * (p as f64).powf(0.25)][genus]
}

/// A limb of a product of polynomials modulo a power of p, with its packing and unpacking.
pub const KRONECKER_LIMB_COST: f64 = 20.0;

/// The limbs of a residue modulo p^`digits`.
fn ring_limbs(p: u64, digits: u32) -> f64 {
    f64::from(digits) * (p as f64).log2() / 64.0
}

/// One product in a sum modulo p^`digits`: in two words up to 106 bits, and then on GMP.
pub fn ring_product_cost(p: u64, digits: u32) -> f64 {
    let limbs = ring_limbs(p, digits);
    if 64.0 * limbs <= 106.0 { 3.5 } else { 35.0 + limbs * limbs }
}

/// The bytes of such a residue.
pub fn ring_element_bytes(p: u64, digits: u32) -> f64 {
    let limbs = ring_limbs(p, digits);
    if 64.0 * limbs <= 106.0 { 16.0 } else { 56.0 + 16.0 * limbs }
}

/// From the product at one prime to the matrix of Frobenius, in products modulo a power of p.
pub fn frobenius_products(r: f64, digits: f64, periods: f64) -> f64 {
    periods * (r * r * (2.0 * digits + 10.0) + 90.0 * r + 600.0)
        + r * r * r * (digits * digits / 2.0 + 2.0 * digits + r.sqrt() + 4.0)
}

/// The bytes that those steps hold, in residues.
pub fn frobenius_residues(r: f64, digits: f64, periods: f64) -> f64 {
    8.0 * r * periods + r * r * (3.0 * digits + r.sqrt() + 12.0)
}

/// One step of a walk modulo a power of p, in products.
pub fn ring_step_products(r: f64) -> f64 {
    2.0 * r + 20.0
}

/// The points over F_2, ..., F_(2^g).
pub fn binary_count_cost(genus: usize) -> f64 {
    200.0 * 2f64.powi(genus as i32)
}

/// The points over F_p, for a small p.
pub fn count_cost(genus: usize, p: u64, lanes: usize) -> f64 {
    let g = genus as f64;
    900.0 + 150.0 * g * g + p as f64 * (0.2 + (1.2 + 0.2 * g) / lanes as f64)
}

/// Baby steps and giant steps in genus 1, with so many primes to a vector.
pub fn group_law_cost(p: u64, lanes: usize) -> f64 {
    let steps = 2.9 * (p as f64).sqrt().sqrt() + 3.0 * f64::from(p.ilog2());
    900.0 + steps * (4.0 + 60.0 / lanes as f64)
}
