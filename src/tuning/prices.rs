//! The cost model, which `benches/planner.py` holds against measured times. Costs are in
//! nanoseconds of one core of a 2.45 GHz Zen 3.

use super::COMPLEX_MOST_POINTS;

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
    [0.0, 0.0, 8000.0, 20_000.0 + 1000.0 * (p as f64).powf(0.25)][genus]
}

/// A square-root product modulo so many digits in a base, with transforms of a size modulo so many
/// primes. The counts are of transforms, and of products of residues in matrices and in walks.
pub fn shifted_bgs_cost(
    base: u64,
    digits: usize,
    primes: usize,
    size: usize,
    counts: [f64; 3],
) -> f64 {
    let ([transforms, products, walked], m) = (counts, digits as f64);
    let per_point = m * primes as f64 * (1.3 + 0.17 * f64::from(size.ilog2()) + 0.3 * m);
    let per_product = 4.0 + m * (m + 1.0) * if base >> 24 == 0 { 0.1 } else { 0.25 };
    BGS_SETUP_COST + transforms * size as f64 * per_point + (products + 3.0 * walked) * per_product
}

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

/// Telling whether one prime is good.
pub fn goodness_cost(genus: usize) -> f64 {
    300.0 + 25.0 * (genus as f64 + 1.0).powi(2)
}

/// Adding one a_n to the sums of an L-function.
pub const TERM_COST: f64 = 12.0;

/// What the steps after a p-adic product cost with eight primes side by side, over one alone.
pub const FINISH_IN_LANES_SHARE: f64 = 0.3;

/// One prime's share of the multiples of a divisor that settle a_g.
pub fn divisor_cost(genus: usize, p: u64) -> f64 {
    let g = genus as f64;
    3.0 * g * (p as f64).log2() * (60.0 * g + 4.0 * g * g)
}

/// A product in a ring of degree n over Z/p^m, in products of residues.
pub fn unramified_products(n: usize) -> f64 {
    if n == 1 { 1.0 } else { (3.0 + n as f64) * (1.0 + 0.08 * n as f64) }
}

/// The same in vectors, for each coordinate.
pub fn unramified_factor(n: usize) -> f64 {
    if n == 1 { 1.0 } else { 3.0 + 0.4 * n as f64 }
}

/// The products over Z_q that Z_p does not need: convolutions term by term, the conjugates of V, and
/// the lift of the p-th power map.
pub fn unramified_finish_products(r: usize, n: usize, periods: usize, is_modulo_p: bool) -> f64 {
    let conjugates = if is_modulo_p { 0 } else { n * r.pow(3) };
    (r * periods.pow(2) / 2 + conjugates + 40 * n + 20 * r * r) as f64
}

/// Expanding F^((p-1)/2) over a field of degree n, one factor at a time.
pub fn expansion_cost(genus: usize, p: u64, n: usize) -> f64 {
    let (terms, factors) = ((2 * genus + 3) as f64, (p / 2) as f64);
    500.0 + terms * terms * factors * (factors - 1.0) / 2.0 * (50.0 + 3.0 * (n * n) as f64)
}

/// Counting the points over the extension of degree k of a field, which has `size` elements. A table
/// that is kept for the next curve counts for little.
pub fn extension_count_cost(size: f64, k: usize, genus: usize, is_binary: bool) -> f64 {
    let per_term = if is_binary { 2.0 * size.log2() } else { 3.0 };
    let table = if is_binary || size < 5000.0 { 0.0 } else { 60.0 };
    300.0 + size * (table + 6.0 + per_term * (2 * genus + 3) as f64 / k as f64)
}

/// Baby steps and giant steps over a field of degree n > 1 whose order has so many bits.
pub fn extension_steps_cost(n: usize, bits: f64) -> f64 {
    let padded: f64 = if n > 4 { 16.0 } else { n.next_power_of_two() as f64 };
    (10.0 + padded.powi(3) + 2.0 * padded.powi(2))
        * (20.0 * (bits / 4.0).exp2() + 8.0 * bits * bits)
}

/// From W over a field of degree n to its invariants.
pub fn finite_invariants_cost(genus: usize, n: usize) -> f64 {
    (genus.pow(3) * (n + genus / 4)) as f64 * (50.0 + (n * n) as f64)
}

/// Finding the primes of degree 1 above p in a field of degree n, and the curve at each.
pub fn splitting_cost(n: usize, p: u64) -> f64 {
    1000.0 + 12.0 * (n * (n + 4)) as f64 * (p as f64).log2()
}

/// A row at a prime of some degree above p, roughly: by the walk, or else by the square-root product.
pub fn higher_degree_cost(genus: usize, degree: usize, p: u64, is_exact: bool) -> f64 {
    let (r, p) = ((2 * genus + 2) as f64, p as f64);
    let periods = if is_exact { r * (degree * genus / 2 + 1) as f64 } else { genus as f64 };
    let steps = (periods * p).min(6.0 * r * periods * p.sqrt());
    200_000.0 + 3.5 * steps * ring_step_products(r) * unramified_products(degree)
}
