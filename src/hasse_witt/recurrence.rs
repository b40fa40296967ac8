//! The paper's matrices M_k. Here phi is F without its factor x, if it has one, and r is its
//! degree. With n = (p-1)/2, the coefficients c_k of phi^n satisfy
//!
//! 2k phi_0 c_k = sum over j = 1..r of (j - 2k) phi_j c_(k-j)  (mod p),
//!
//! so the window v_k = (c_(k-r+1), ..., c_k) is v_(k-1) M_k / (2k phi_0).

use crate::arith::{Arithmetic, Field};
use crate::forest::Companion;
use crate::recurrence::Recurrence;
use crate::recurrence::walk::Walk;
use rug::Integer;

/// For each coefficient of M_k: the j of its phi_j, and its factor's value at k and increment.
fn factors(r: usize, k: u64) -> impl Iterator<Item = (usize, [i64; 2])> {
    let twice = 2 * k as i64;
    [(0, [twice, 2])].into_iter().chain((1..=r).rev().map(move |j| (j, [j as i64 - twice, -2])))
}

/// The last `rows` rows of M_k M_(k+1) ... over the integers.
///
/// A solution with a given window at a is phi^(-1/2) times the integral of phi^(-1/2) R / 2x, for a
/// polynomial R. Away from 2 phi_0, its only denominators up to b are single indices in (a, b]. So
/// M_(a+1) ... M_b is divisible by the odd part of (b!/a!) / lcm(a+1, ..., b), and therefore by
/// that of L! / lcm(1, ..., L) for L = b - a. As an identity in the phi_j, that holds at phi_0 too.
pub fn track(phi: &[Integer], k: u64, rows: usize, stride: u64) -> Companion {
    Companion::new(matrices(phi, k), rows, stride).with_common_factor()
}

/// M_k, M_(k+1), ...
pub fn matrices(phi: &[Integer], k: u64) -> Recurrence {
    let scaled = |(j, factor): (usize, [i64; 2])| factor.map(|x| Integer::from(&phi[j] * x));
    Recurrence { coefficients: factors(phi.len() - 1, k).map(scaled).collect() }
}

/// k (k+1) (k+2) ...
pub fn factorial(k: u64) -> Companion {
    let recurrence = Recurrence { coefficients: vec![[k.into(), 1.into()]; 2] };
    Companion::new(recurrence, 1, 1).with_common_factor()
}

/// M_k to M_`last`, modulo p.
pub fn walk(field: Field, phi: &[u64], k: u64, last: u64) -> Walk {
    let scaled =
        |(j, factor): (usize, [i64; 2])| factor.map(|x| field.mul(phi[j], field.of_i64(x)));
    Walk {
        field,
        steps: last + 1 - k,
        coefficients: factors(phi.len() - 1, k).map(scaled).collect(),
    }
}

/// 2^((p-1)/2) mod p.
pub fn character_of_two<F: Arithmetic>(field: F) -> F::Residue {
    field.of_each(|p| if matches!(p % 8, 1 | 7) { 1 } else { p - 1 })
}
