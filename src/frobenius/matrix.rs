//! From V to the matrix of Frobenius F = p / V, with no loss of precision.
//!
//! On the cohomology of the complete curve, F is the adjoint of V for the cup product. In even
//! degree there is one more class, eta = x^g dx/y, which has residues at infinity. If
//! V eta = e eta + w, where e is 1 or -1, then F eta = e (p eta - F w).
//!
//! Every matrix here has the image of a basis element in each row.

use crate::arith::prime_power::Ring;
use crate::curve::mobius::Model;

type Square<R> = Vec<<R as Ring>::Element>;

fn square<T>(n: usize, entry: impl Fn(usize, usize) -> T) -> Vec<T> {
    (0..n * n).map(|at| entry(at / n, at % n)).collect()
}

/// The inverse of a lower triangular matrix with units on its diagonal.
fn invert_triangular<R: Ring>(ring: &R, a: &[R::Element]) -> Square<R> {
    let n = a.len().isqrt();
    let diagonal = ring.inverses(&a.iter().step_by(n + 1).cloned().collect::<Vec<_>>());
    let mut inverse = vec![R::Element::default(); n * n];
    for i in 0..n {
        inverse[i * n + i] = diagonal[i].clone();
        for j in 0..i {
            let sum = ring.sum((j..i).map(|k| (&a[i * n + k], &inverse[k * n + j])));
            inverse[i * n + j] = ring.neg(&ring.mul(&sum, &diagonal[i]));
        }
    }
    inverse
}

fn conjugate<R: Ring>(
    ring: &R,
    left: &[R::Element],
    a: &[R::Element],
    right: &[R::Element],
) -> Square<R> {
    let n = a.len().isqrt();
    ring.matrix_product(&ring.matrix_product(left, a, n), right, n)
}

/// The u_k with 1/y = x^(-d/2) (u_0 + u_1 / x + ...) at infinity, up to a constant, for k < d.
fn at_infinity<R: Ring>(ring: &R, model: &Model) -> Vec<R::Element> {
    let reversed: Vec<_> = model.phi.iter().rev().map(|c| ring.of_integer(c)).collect();
    let divisors: Vec<_> =
        (1..model.degree() as i64).map(|k| ring.mul(&ring.of_i64(2 * k), &reversed[0])).collect();
    let mut u = vec![ring.of_i64(1)];
    for (k, inverse) in (1usize..).zip(ring.inverses(&divisors)) {
        let factors: Vec<_> = (1..reversed.len())
            .take(k)
            .map(|j| ring.mul(&ring.of_i64(j as i64 - 2 * k as i64), &reversed[j]))
            .collect();
        u.push(ring.mul(&ring.sum(factors.iter().zip(u.iter().rev())), &inverse));
    }
    u
}

/// The adjoint of V, in a basis of forms omega_i = (x^(i - d/2) + lower terms) dx with no residue.
///
/// The cup product is the residue of omega_j times the integral of omega_i. It is zero unless
/// i + j >= d - 2. `cup` has it with the columns reversed, which makes it triangular.
fn adjoint<R: Ring>(ring: &R, v: &[R::Element], cup: &[R::Element]) -> Square<R> {
    let n = v.len().isqrt();
    let reflected = square(n, |i, j| v[(n - 1 - j) * n + n - 1 - i].clone());
    conjugate(ring, cup, &reflected, &invert_triangular(ring, cup))
}

/// Frobenius in the basis x^i dx/y of the model.
fn on_the_model<R: Ring>(ring: &R, model: &Model, v: &[R::Element]) -> Square<R> {
    let (d, g) = (model.degree(), model.genus());
    let n = d - 1;
    let zero = R::Element::default;
    let u = at_infinity(ring, model);
    let is_even = d.is_multiple_of(2);

    // In even degree, a multiple of eta is taken off each later form, to cancel its residue.
    let residue = |i: usize| if is_even && i > g { u[i - g].clone() } else { zero() };
    let change = square(n, |i, j| {
        if j == g && i > g { ring.neg(&residue(i)) } else { ring.of_i64((i == j).into()) }
    });
    let change_back = invert_triangular(ring, &change);
    let v = conjugate(ring, &change, v, &change_back);
    let basis: Vec<usize> = (0..n).filter(|&i| !is_even || i != g).collect();

    // Term k of the expansion of form i has x^(i - k - d/2).
    let term = |i: usize, k: usize| match (k + g).checked_sub(i).filter(|_| is_even && i > g) {
        Some(lower) => ring.sub(&u[k], &ring.mul(&residue(i), &u[lower])),
        None => u[k].clone(),
    };
    let terms: Vec<Vec<_>> = basis.iter().map(|&i| (0..n).map(|k| term(i, k)).collect()).collect();
    // Twice the exponent of x after integrating, from that of form n - 1 down. Where it is 0, so is
    // the term. The cup product uses none of size d or more, so p may be d.
    let exponents: Vec<_> = (0..2 * n as i64)
        .map(|k| 2 * (n as i64 - k) - d as i64)
        .map(|e| ring.of_i64(if e == 0 || e.abs() >= d as i64 { 1 } else { e }))
        .collect();
    let over_exponents = ring.inverses(&exponents);
    let integral = |(&i, terms): (&usize, &Vec<R::Element>)| {
        terms
            .iter()
            .zip(&over_exponents[n - 1 - i..])
            .map(|(term, over)| ring.mul(term, over))
            .collect()
    };
    let integrals: Vec<Vec<_>> = basis.iter().zip(&terms).map(integral).collect();
    let cup = square(2 * g, |a, reversed| {
        let b = 2 * g - 1 - reversed;
        let count = (basis[a] + basis[b] + 3).saturating_sub(d);
        ring.sum(integrals[a].iter().zip(terms[b][..count].iter().rev()))
    });
    let inner = adjoint(ring, &square(2 * g, |a, b| v[basis[a] * n + basis[b]].clone()), &cup);

    let mut f = vec![zero(); n * n];
    for (at, entry) in inner.iter().enumerate() {
        f[basis[at / (2 * g)] * n + basis[at % (2 * g)]] = entry.clone();
    }
    if is_even {
        let sign = &v[g * n + g];
        let mut image: Vec<_> =
            ring.matrix_product(&v[g * n..][..n], &f, n).iter().map(|x| ring.neg(x)).collect();
        image[g] = ring.of_index(1, 0);
        f.splice(g * n..(g + 1) * n, image.iter().map(|x| ring.mul(x, sign)));
    }
    conjugate(ring, &change_back, &f, &change)
}

/// The matrix for the curve's own equation, as users have it: row by row, with
/// the image of x^i dx/y in column i. The model has x = (X + b) / c.
pub fn of_frobenius<R: Ring>(ring: &R, model: &Model, v: &[R::Element]) -> Square<R> {
    let n = model.degree() - 1;
    let mut f = on_the_model(ring, model, v);
    let [b, c] = &model.map.zero;
    if !b.is_zero() {
        // Row i has the coefficients of x^i in X.
        let over_c = ring.inv(&ring.of_integer(c));
        let shift = ring.mul(&ring.of_integer(b), &over_c);
        let mut powers = ring.identity(n);
        for at in n..n * n {
            let lower = if at % n > 0 {
                ring.mul(&powers[at - n - 1], &over_c)
            } else {
                R::Element::default()
            };
            powers[at] = ring.add(&lower, &ring.mul(&powers[at - n], &shift));
        }
        f = conjugate(ring, &powers, &f, &invert_triangular(ring, &powers));
    }
    square(n, |i, j| f[j * n + i].clone())
}
