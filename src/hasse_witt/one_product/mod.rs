//! W_p from the one r x r product P = M_(t+1) ... M_n, where n = (p-1)/2 and t = ceil(r/2).
//! `docs/methods/one-product.md` has the proof and a worked example, and `plain` is the slow twin.
//!
//! 1. With L = (2 phi_0)^(n-t) n!/t!, the matrix Q = P / L takes the window v_t to v_n.
//! 2. Reflection gives the other half of the period: B(t) v_(p-t-1) = Q B(n) v_n, as columns,
//!    where B(T) has the entries (2T + 1 + i - l) phi_(2r-1-i-l).
//! 3. The recurrence has period p and leaves c_p, c_2p, ... free. Follow the solution s in
//!    which they are zero through m + 1 periods, where m = floor(r/2).
//! 4. The coefficients of phi^n are c_k = sum of tau_i s_(k-ip), and they vanish past degree rn,
//!    which fixes tau.
//! 5. w_ij is c_(ip-j), or c_((i-1)p+n+1-j) if the model has a root at 0.
//!
//! Steps 1 to 3 are in [`periods`].

mod periods;
#[cfg(test)]
mod plain;

use super::recurrence::{self, character_of_two};
use crate::arith::{Arithmetic, MANY, ManyFields, matrix};
use crate::curve::mobius::Model;
use crate::forest::Companion;
use crate::simd::Isa;
use periods::Period;
use rug::Integer;

/// t, the number of steps at the start that are not in the product.
pub fn lag(r: usize) -> u64 {
    r.div_ceil(2) as u64
}

/// The method needs a prime above this.
pub fn threshold(r: usize) -> u64 {
    2 * r as u64 + 2
}

/// P, and n!/t! if the model has a root at 0.
pub fn tracks(model: &Model) -> Vec<Companion> {
    let r = model.phi.len() - 1;
    let factorial = model.root_at_zero.then(|| recurrence::factorial(lag(r) + 1));
    [recurrence::track(&model.phi, lag(r) + 1, r, 1)].into_iter().chain(factorial).collect()
}

/// The primes above the threshold are admissible unless they divide this.
pub fn obstruction(model: &Model) -> Integer {
    let ([b, d], [a, c]) = (&model.map.zero, &model.map.infinity);
    let determinant = Integer::from(a * d) - b * c;
    determinant * &model.phi[0] * &model.phi[model.phi.len() - 1] * &model.content
}

/// W_p at some good and admissible primes, with one prime to a lane. `results` has, for each
/// prime, its words of each track.
pub fn finish(isa: Isa, model: &Model, primes: &[u64], results: &[[&[u64]; 2]]) -> Vec<Vec<u64>> {
    let (r, g) = (model.phi.len() - 1, model.genus());
    let mut matrices = Vec::with_capacity(primes.len());
    for (primes, results) in primes.chunks(MANY).zip(results.chunks(MANY)) {
        let field = &ManyFields::new(isa, primes);
        let phi = field.of_integers(&model.phi);
        let product: Vec<_> = (0..r * r).map(|at| field.gather(|i| results[i][0][at])).collect();
        let factorial = model.root_at_zero.then(|| field.gather(|i| results[i][1][0]));
        let w = matrix_up_to_twist(field, g, &phi, &product, factorial);
        let content = field.of_integer(&model.content);
        let twist = if model.root_at_zero { content } else { field.mul(content, phi[0]) };
        let w = model.map.reduced(field).pull_back(field, &w, g, field.character(twist));
        matrices.extend((0..primes.len()).map(|i| w.iter().map(|x| field.at(x, i)).collect()));
    }
    matrices
}

/// Step 4: tau_0 = 1, tau_1, ..., tau_m, from the window of phi^n that ends at rn + r.
///
/// That index is mp + t in even degree r, and mp + n + t in odd degree.
fn tau<F: Arithmetic>(field: F, r: usize, periods: &[Period<F::Residue>]) -> Vec<F::Residue> {
    let m = r / 2;
    let window = |period: usize| {
        let terms =
            if r.is_multiple_of(2) { &periods[period].early } else { &periods[period].middle };
        &terms[terms.len() - r..]
    };
    let mut equations = Vec::with_capacity(r * (m + 1));
    for place in 0..r {
        equations.extend((1..=m).map(|i| window(m - i)[place]));
        equations.push(field.neg(window(m)[place]));
    }
    let mut tau = matrix::solve(field, &mut equations, m + 1, m).expect("phi is squarefree");
    tau.insert(0, field.of_i64(1));
    tau
}

/// W_p of y^2 = phi, divided by (phi_0|p); or W_p of y^2 = x phi if `factorial` gives n!/t!.
pub fn matrix_up_to_twist<F: Arithmetic>(
    field: F,
    g: usize,
    phi: &[F::Residue],
    product: &[F::Residue],
    factorial: Option<F::Residue>,
) -> Vec<F::Residue> {
    let r = phi.len() - 1;
    let periods = periods::follow(field, phi, product);
    let mut tau = tau(field, r, &periods);
    if let Some(factorial) = factorial {
        // The middle terms are L times too large, and s starts from 1 in place of (phi_0|p).
        let power = field.power(field.add(phi[0], phi[0]), |_| lag(r));
        let scale = field.mul(field.mul(character_of_two(field), power), field.inv(factorial));
        tau.iter_mut().for_each(|x| *x = field.mul(*x, scale));
    }
    // Step 5. The terms that end at n, or at p - 1, in one period.
    let terms = |period: usize| match factorial {
        Some(_) => &periods[period].middle[..r],
        None => &periods[period].late[..],
    };
    let from_the_end = |period: usize, j: usize| &terms(period)[terms(period).len() - 1 - j];
    let entry =
        |i: usize, j: usize| field.products((0..=i).map(|k| (&tau[k], from_the_end(i - k, j))));
    (0..g * g).map(|at| entry(at / g, at % g)).collect()
}
