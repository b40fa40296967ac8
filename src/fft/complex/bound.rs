//! The bound on the error of a product, after Percival (Math. Comp. 72, 2003).
//!
//! Let u = 2^-53, and let |x| be the Euclidean norm of an operand's digits. For an entry
//! x_1 y_1 + ... + x_K y_K, put S = |x_1| |y_1| + ... + |x_K| |y_K|.
//!
//! - **Forwards.** A stage is a multiple of a unitary map. Its rounding errors are at most
//!   `forward_error` u times the norm of its result. So a spectrum, whose norm is sqrt(n) |x|, has the
//!   relative error du, where d is the sum over the stages.
//! - **Pointwise.** By Cauchy and Schwarz, the errors at all points add up to at most
//!   (2d + 3K) u n S. The 3K is for the 2K fused operations in each of the two parts.
//! - **Backwards.** Each coefficient is the sum over the points, with factors of size 1, divided by n.
//!   Along each path a stage adds a relative error of at most `stage_error` u, and the rounded 1/n
//!   adds u. Let e be the sum over the stages.
//!
//! So no coefficient errs by more than (2d + e + 3K + 1) u S, up to a factor below 1.001 for the terms
//! of higher order. If that is below 1/2, rounding gives the exact product. No number comes near
//! overflow, and an underflow errs by less than 2^-1000.

use super::roots::radices;

/// A twiddle errs by 0.73 u and its product by 2u. Each level of additions errs by u.
/// Radix 8 has three levels, the sum that multiplies by 1 + i, and the rounded 1 / sqrt(2).
///
/// With an odd radix R = 2h + 1, an output has h + 3 roundings, counting those of the cosines and
/// sines, on terms whose sizes add up to at most sqrt(2) times the sum of the inputs' sizes. Over
/// R outputs that is (h + 3) sqrt(2R) u in norm.
fn stage_error(radix: usize) -> f64 {
    2.73 + match radix {
        2 => 1.0,
        4 => 2.0,
        8 => 5.0,
        3 => 9.8,
        5 => 15.9,
        _ => 22.5,
    }
}

/// Radix 4 makes p = (a + cx) + isx and m = 2a - p, whose norm N is sqrt(2) times that of (a, x).
///
/// The rounding of a + cx is at most u (|a| + |x|), and a may already err by 2u |a| from its own
/// twiddle. Both reach p and m, which makes at most sqrt(2) u (3 |a| + |x|) <= sqrt(10) u N. The
/// roundings (r, s) of p and m reach them as (r, s - r), which is at most 1.62 u N. The twiddles
/// themselves and the second level of additions make 1.73 more.
fn forward_error(radix: usize) -> f64 {
    if radix == 4 { 3.17 + 1.62 + 1.73 } else { stage_error(radix) }
}

/// The largest S that is safe, for a transform of so many points and K = `products`.
pub fn largest_sum(points: usize, lanes: usize, products: usize) -> f64 {
    let stages = radices(points, lanes).chain([lanes; 2]);
    let errors: f64 = stages.map(|radix| 2.0 * forward_error(radix) + stage_error(radix)).sum();
    0.499 * (1u64 << 53) as f64 / (errors + 3.0 * products as f64 + 1.0)
}
