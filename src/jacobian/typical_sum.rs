//! Cantor's algorithm in genus 2 and 3 in the typical case, where every polynomial has its
//! expected degree. The lengths are constants, so the loops unroll into explicit formulas with
//! lazy reduction. They are written once, for one prime and for a prime in each lane.

use crate::arith::Field;
use std::ops::Add;

/// The coefficients of Mumford's u below x^G, and of v.
pub type Pair<T, const G: usize> = [[T; G]; 2];

/// Room for every polynomial here.
type Short<R> = [<R as Ring>::Residue; 7];

pub trait Ring: Copy {
    type Residue: Copy;
    /// A sum of a few products, not yet reduced.
    type Lazy: Copy + Add<Output = Self::Lazy>;

    fn small(self, x: u8) -> Self::Residue;
    fn lazy(self, a: Self::Residue) -> Self::Lazy;
    fn product(self, a: Self::Residue, b: Self::Residue) -> Self::Lazy;
    fn reduced(self, x: Self::Lazy) -> Self::Residue;
    /// -a, perhaps with p for 0.
    fn minus(self, a: Self::Residue) -> Self::Residue;
    /// 1 / a, and 0 for 0.
    fn inverse(self, a: Self::Residue) -> Self::Residue;
    /// b where `choice` is 1, and a where it is 0.
    fn choose(self, choice: Self::Residue, a: Self::Residue, b: Self::Residue) -> Self::Residue;
    fn is_zero(self, a: Self::Residue) -> bool;

    #[inline(always)]
    fn times(self, a: Self::Residue, b: Self::Residue) -> Self::Residue {
        self.reduced(self.product(a, b))
    }

    #[inline(always)]
    fn less(self, a: Self::Residue, b: Self::Residue) -> Self::Residue {
        self.reduced(self.lazy(a) + self.lazy(self.minus(b)))
    }
}

#[rustfmt::skip]
impl Ring for Field {
    type Residue = u64;
    type Lazy = u128;

    #[inline(always)] fn small(self, x: u8) -> u64 { x.into() }
    #[inline(always)] fn lazy(self, a: u64) -> u128 { a.into() }
    #[inline(always)] fn product(self, a: u64, b: u64) -> u128 { u128::from(a) * u128::from(b) }
    #[inline(always)] fn reduced(self, x: u128) -> u64 { self.reduce(x) }
    #[inline(always)] fn minus(self, a: u64) -> u64 { self.p - a }
    #[inline(always)] fn inverse(self, a: u64) -> u64 { if a == 0 { 0 } else { self.inv(a) } }
    #[inline(always)] fn choose(self, choice: u64, a: u64, b: u64) -> u64 { if choice == 1 { b } else { a } }
    #[inline(always)] fn is_zero(self, a: u64) -> bool { a == 0 }
    #[inline(always)] fn less(self, a: u64, b: u64) -> u64 { self.sub(a, b) }
}

/// Coefficient k of a, which is 0 outside it.
#[inline(always)]
fn at<R: Ring>(ring: R, a: &[R::Residue], k: usize) -> R::Lazy {
    ring.lazy(if k < a.len() { a[k] } else { ring.small(0) })
}

/// Coefficient k of a b.
#[inline(always)]
fn term<R: Ring>(ring: R, a: &[R::Residue], b: &[R::Residue], k: usize) -> R::Lazy {
    let mut sum = ring.lazy(ring.small(0));
    for i in 0..a.len() {
        if i <= k && k - i < b.len() {
            sum = sum + ring.product(a[i], b[k - i]);
        }
    }
    sum
}

#[inline(always)]
fn minus<R: Ring>(ring: R, a: &[R::Residue]) -> Short<R> {
    let mut result = [ring.small(0); 7];
    for i in 0..a.len() {
        result[i] = ring.minus(a[i]);
    }
    result
}

/// The `len` coefficients of the quotient of a polynomial by the monic x^d + `low`.
#[inline(always)]
fn quotient<R: Ring>(
    ring: R,
    numerator: &impl Fn(usize) -> R::Lazy,
    low: &[R::Residue],
    len: usize,
) -> Short<R> {
    let (d, negated, mut q) = (low.len(), minus(ring, low), [ring.small(0); 7]);
    for i in (0..len).rev() {
        q[i] = ring.reduced((*numerator)(i + d) + term(ring, &q[..len], &negated[..d], i + d));
    }
    q
}

/// The remainder of that division.
#[inline(always)]
fn remainder<R: Ring>(
    ring: R,
    numerator: &impl Fn(usize) -> R::Lazy,
    low: &[R::Residue],
    len: usize,
) -> Short<R> {
    let (d, negated, mut r) = (low.len(), minus(ring, low), [ring.small(0); 7]);
    let q = quotient(ring, numerator, low, len);
    for k in 0..d {
        r[k] = ring.reduced((*numerator)(k) + term(ring, &q[..len], &negated[..d], k));
    }
    r
}

/// A polynomial given by a formula for its coefficient k, which must be inlined into its kernel.
macro_rules! coefficients {
    ($k:ident => $formula:expr) => {
        &inlined(
            #[inline(always)]
            |$k: usize| $formula,
        )
    };
}

#[inline(always)]
fn inlined<F>(formula: F) -> F {
    formula
}

/// a b - c d.
#[inline(always)]
fn cross<R: Ring>(ring: R, [a, b, c, d]: [R::Residue; 4]) -> R::Residue {
    ring.reduced(ring.product(a, b) + ring.product(ring.minus(c), d))
}

/// (i, r) with t i = r modulo x^G + `u`, by Cramer's rule; r is the resultant.
#[inline(always)]
fn almost_inverse<R: Ring, const G: usize>(
    ring: R,
    a: &[R::Residue],
    u: &[R::Residue; G],
) -> ([R::Residue; 3], R::Residue) {
    let b = remainder(ring, coefficients!(k => at(ring, a, k.wrapping_sub(1))), u, 1);
    if G == 2 {
        return ([b[1], ring.minus(a[1]), b[1]], cross(ring, [a[0], b[1], b[0], a[1]]));
    }
    let c = remainder(ring, coefficients!(k => at(ring, &b[..G], k.wrapping_sub(1))), u, 1);
    let i = [
        cross(ring, [b[1], c[2], c[1], b[2]]),
        cross(ring, [c[1], a[2], a[1], c[2]]),
        cross(ring, [a[1], b[2], b[1], a[2]]),
    ];
    (i, ring.reduced(term(ring, &[c[0], b[0], a[0]], &i, 2)))
}

#[inline(always)]
fn scaled<R: Ring>(ring: R, mut a: Short<R>, len: usize, by: R::Residue) -> Short<R> {
    for x in &mut a[..len] {
        *x = ring.times(*x, by);
    }
    a
}

/// a + b for elements with deg u = G, and a residue that is 0 unless the case is typical. `EVEN`
/// tells the degree of the monic f, and `doubling` is 1 where a = b and 0 elsewhere.
#[inline(always)]
pub fn typical_sum<R: Ring, const G: usize, const EVEN: bool>(
    ring: R,
    f: &[R::Residue],
    [[u1, v1], [u2, v2]]: [&Pair<R::Residue, G>; 2],
    doubling: R::Residue,
) -> (Pair<R::Residue, G>, R::Residue) {
    let (f, zero) = (&f[..2 * G + 2 + usize::from(EVEN)], ring.small(0));
    // The composed v is v1 + s u1, where s = w / t modulo u2.
    let (mut t, mut w) = ([zero; G], [zero; G]);
    for i in 0..G {
        (t[i], w[i]) = (ring.less(u1[i], u2[i]), ring.less(v2[i], v1[i]));
    }
    if !ring.is_zero(doubling) {
        let negated = minus(ring, v1);
        let rest = quotient(
            ring,
            coefficients!(k => at(ring, f, k) + term(ring, v1, &negated[..G], k)),
            u1,
            f.len() - G,
        );
        let rest = remainder(ring, coefficients!(k => ring.lazy(rest[k])), u1, f.len() - 2 * G);
        for i in 0..G {
            t[i] = ring.choose(doubling, t[i], ring.less(v1[i], ring.less(zero, v1[i])));
            w[i] = ring.choose(doubling, w[i], rest[i]);
        }
    }
    let (inverse, resultant) = almost_inverse(ring, &t, u2);
    let s = remainder(ring, coefficients!(k => term(ring, &w, &inverse[..G], k)), u2, G - 1);
    // One inversion gives 1 / resultant and 1 / (the leading coefficient of v^2 - f).
    let (square, top) = (ring.times(resultant, resultant), ring.times(s[G - 1], s[G - 1]));
    let top = if G == 2 && EVEN { ring.less(top, square) } else { top };
    let mut witness = ring.inverse(ring.times(resultant, top));
    let s = scaled(ring, s, G, ring.times(witness, top));
    let over_top = ring.times(witness, ring.times(square, resultant));
    let (mut v, mut u) = ([zero; 7], [zero; 7]);
    for k in 0..2 * G {
        v[k] = ring.reduced(
            at(ring, v1, k) + term(ring, &s[..G], u1, k) + at(ring, &s[..G], k.wrapping_sub(G)),
        );
    }
    // The quotient below reads only the top of u1 u2.
    for k in 2..2 * G {
        u[k] = ring.reduced(
            term(ring, u1, u2, k)
                + at(ring, u1, k.wrapping_sub(G))
                + at(ring, u2, k.wrapping_sub(G)),
        );
    }
    let (v, d) = (&v[..2 * G], 2 * G - 2);
    let minus_f = inlined(
        #[inline(always)]
        |k: usize| ring.lazy(if k < f.len() { ring.minus(f[k]) } else { zero }),
    );
    let norm =
        quotient(ring, coefficients!(k => term(ring, v, v, k) + minus_f(k)), &u[..2 * G], d + 1);
    let (mut u, negated) = (scaled(ring, norm, d, over_top), minus(ring, v));
    let mut v = remainder(ring, coefficients!(k => ring.lazy(negated[k])), &u[..d], 2);
    if G == 3 {
        // A second step, from degree 4 to 3. In even degree it takes v - u, to move towards P.
        if EVEN {
            for i in 0..4 {
                v[i] = ring.less(v[i], u[i]);
            }
            v[4] = ring.minus(ring.small(1));
        }
        let len = 4 + usize::from(EVEN);
        let negated = minus(ring, &v[..len]);
        u = quotient(
            ring,
            coefficients!(k => at(ring, f, k) + term(ring, &v[..len], &negated[..len], k)),
            &u[..4],
            4,
        );
        if EVEN {
            witness = ring.times(witness, u[3]);
            u = scaled(ring, u, 3, ring.inverse(u[3]));
        }
        v = remainder(ring, coefficients!(k => ring.lazy(negated[k])), &u[..3], len - 3);
    }
    let mut sum = [[zero; G]; 2];
    sum[0].copy_from_slice(&u[..G]);
    sum[1].copy_from_slice(&v[..G]);
    (sum, witness)
}
