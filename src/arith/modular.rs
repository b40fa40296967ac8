//! Exact arithmetic modulo an odd p < 2^50 on integers held in doubles.
//!
//! Every integer of size up to 2^53 is a double, so a sum or a fused product is exact whenever
//! its true value is such an integer. Each bound below is proved from that fact.

use super::Field;
use crate::simd::{Arith, Pack, Vector};

/// Adding this to a number of size below 2^51 rounds it to an integer, which then sits in the
/// low bits of the sum.
pub const ROUNDER: f64 = (3u64 << 51) as f64;

pub const fn power_of_two(exponent: u32) -> f64 {
    f64::from_bits((1023 + exponent as u64) << 52)
}

/// The integer nearest to a b, for |a b| < 2^51.
#[inline(always)]
pub fn rounded_product<A: Arith>(a: A, b: A) -> A {
    a.mul_add(b, A::splat(ROUNDER)).sub(A::splat(ROUNDER))
}

/// The residue of least size, as a double.
#[inline(always)]
pub fn balanced(field: Field, x: u64) -> f64 {
    field.signed(x) as f64
}

/// The residue in [0, p) of a double of size below p.
#[inline(always)]
pub fn canonical(p: u64, x: f64) -> u64 {
    let x = x as i64;
    debug_assert!(x.unsigned_abs() < p);
    (x + ((x >> 63) & p as i64)) as u64
}

/// The bits of one number for each lane, as 0 or 1, from bit `count` - 1 down.
#[inline(always)]
pub fn bits<V: Vector>(number: impl Fn(usize) -> u64, count: u32) -> Vec<V> {
    let mut bits = Vec::with_capacity(count as usize);
    for bit in (0..count).rev() {
        bits.push(V::from_fn(|lane| f64::from((number(lane) >> bit & 1) as u8)));
    }
    bits
}

/// A modulus in each lane.
#[derive(Clone, Copy)]
pub struct Modulus<A> {
    p: A,
    inverse: A,
}

impl<V: Vector> Modulus<V> {
    #[inline(always)]
    pub fn of_lanes(p: V) -> Self {
        Self { p, inverse: V::from_fn(|i| 1.0 / p.lanes()[i]) }
    }
}

impl<V: Vector, const N: usize> Modulus<Pack<V, N>> {
    #[inline(always)]
    pub fn side_by_side(all: [Modulus<V>; N]) -> Self {
        Self { p: Pack(all.map(|m| m.p)), inverse: Pack(all.map(|m| m.inverse)) }
    }
}

impl<A: Arith> Modulus<A> {
    #[inline(always)]
    pub fn new(p: f64, inverse: f64) -> Self {
        Self { p: A::splat(p), inverse: A::splat(inverse) }
    }

    /// `inverse` is the rounded 1/p.
    #[inline(always)]
    pub fn with_inverse(p: A, inverse: A) -> Self {
        Self { p, inverse }
    }

    #[inline(always)]
    pub fn packed<const N: usize>(self) -> Modulus<Pack<A, N>> {
        Modulus { p: Pack([self.p; N]), inverse: Pack([self.inverse; N]) }
    }

    /// x less a multiple of p, of size at most p/2 + |x| / 2^53, for |x / p| < 2^51.
    ///
    /// The only error is that of 1/p, so the quotient is within 1/2 + |x / p| / 2^53 of x / p.
    #[inline(always)]
    pub fn reduce(self, x: A) -> A {
        rounded_product(x, self.inverse).neg_mul_add(self.p, x)
    }

    /// The quotient and the remainder of [`Self::reduce`].
    #[inline(always)]
    pub fn divide(self, x: A) -> (A, A) {
        let quotient = rounded_product(x, self.inverse);
        (quotient, quotient.neg_mul_add(self.p, x))
    }

    /// a b less a multiple of p, of size at most p/2 + |a b| / 2^52, for |a b / p| < 2^51.
    ///
    /// The rounded product and its error add up to a b, and the error is at most |a b| / 2^53.
    #[inline(always)]
    pub fn mul(self, a: A, b: A) -> A {
        let high = a.mul(b);
        self.reduce(high).add(a.mul_sub(b, high))
    }

    /// b / p, for [`Self::mul_by`].
    #[inline(always)]
    pub fn ratio(self, b: A) -> A {
        b.mul(self.inverse)
    }

    /// [`Self::mul`] with less latency and the same bound: the two roundings are in `ratio`.
    #[inline(always)]
    pub fn mul_by(self, a: A, b: A, ratio: A) -> A {
        let (quotient, high) = (rounded_product(a, ratio), a.mul(b));
        quotient.neg_mul_add(self.p, high).add(a.mul_sub(b, high))
    }

    /// [`Self::mul`] in fewer steps if `NARROW`, which promises |a b| <= 2^53.
    #[inline(always)]
    pub fn mul_as<const NARROW: bool>(self, a: A, b: A) -> A {
        if NARROW { self.reduce(a.mul(b)) } else { self.mul(a, b) }
    }
}

/// How many products a [`Sum`] may take, and the offset that it needs for them.
///
/// Let the sizes of the products add up to at most (1 - 2^-20) 2^k. The high part starts at
/// 3 * 2^k and stays between 2^(k+1) and 2^(k+2). So the difference of two successive values is
/// exact (Sterbenz), and what a step rounds away is an integer of size at most 2^(k-52), which
/// a second fused operation recovers. The low part adds those up, exactly if terms * 2^k <= 2^104.
#[derive(Clone, Copy, Debug)]
pub struct SumBound {
    pub terms: usize,
    pub offset: f64,
}

impl SumBound {
    pub const fn new(terms: usize, k: u32) -> Self {
        assert!(terms as f64 * power_of_two(k) <= power_of_two(104));
        Self { terms, offset: 3.0 * power_of_two(k) }
    }

    /// For a sum whose high part moves in units of 2^`bits`. The caller bounds the low part.
    pub const fn with_unit(bits: u32) -> Self {
        Self { terms: usize::MAX, offset: ROUNDER * power_of_two(bits) }
    }

    /// For products of two residues of size up to 0.7 p, modulo p <= `largest` < 2^50.
    ///
    /// With p < 2^b a product is below 0.49 * 2^(2b). There are at most 2^(52-b) of them, so
    /// the sum divided by p is below 0.49 * 2^52, as [`Modulus::reduce`] needs.
    pub fn of_residues(largest: u64) -> Self {
        let bits = largest.ilog2() + 1;
        let log_terms = (52 - bits).min(8);
        Self::new(1 << log_terms, 2 * bits - 1 + log_terms)
    }

    /// Whether `terms` such products add up within 2^53, so that a plain sum is exact.
    pub fn is_narrow(largest: u64, terms: usize) -> bool {
        (largest as f64).powi(2) * 0.49 * terms as f64 <= power_of_two(53)
    }
}

/// An exact sum of products: in one double if `NARROW`, or else in a high and a low part.
#[derive(Clone, Copy)]
pub struct Sum<A, const NARROW: bool> {
    high: A,
    low: A,
}

impl<A: Arith, const NARROW: bool> Sum<A, NARROW> {
    #[inline(always)]
    pub fn new(bound: SumBound) -> Self {
        Self { high: A::splat(if NARROW { 0.0 } else { bound.offset }), low: A::splat(0.0) }
    }

    #[inline(always)]
    pub fn add_product(&mut self, a: A, b: A) {
        let high = a.mul_add(b, self.high);
        if !NARROW {
            self.low = self.low.add(a.mul_add(b, self.high.sub(high)));
        }
        self.high = high;
    }

    /// The two parts of a wide sum.
    #[inline(always)]
    pub fn parts(self, bound: SumBound) -> (A, A) {
        (self.high.sub(A::splat(bound.offset)), self.low)
    }

    /// The sum plus `rest`, within 2^51, as a digit in base p. The quotient is added to `carry`.
    #[inline(always)]
    pub fn carry_out(self, bound: SumBound, modulus: Modulus<A>, rest: A, carry: &mut A) -> A {
        let mut low = self.high;
        if !NARROW {
            let (quotient, remainder) = modulus.divide(self.parts(bound).0);
            *carry = carry.add(quotient);
            low = remainder.add(self.low);
        }
        let (quotient, digit) = modulus.divide(low.add(rest));
        *carry = carry.add(quotient);
        digit
    }

    /// The sum plus the residue `rest`, reduced to a size of at most (p + 1) / 2.
    ///
    /// The reduced high part and `rest` are below 2^50 and the low part is at most 2^52.
    #[inline(always)]
    pub fn finish(self, bound: SumBound, modulus: Modulus<A>, rest: Option<A>) -> A {
        if NARROW {
            debug_assert!(rest.is_none());
            return modulus.reduce(self.high);
        }
        let (high, low) = self.parts(bound);
        let low = if let Some(rest) = rest { low.add(rest) } else { low };
        modulus.reduce(modulus.reduce(high).add(low))
    }
}

/// The reduced sum of the products of `len` > 0 pairs. A narrow sum takes at most 256.
#[inline(always)]
pub fn dot<A: Arith, const NARROW: bool>(
    modulus: Modulus<A>,
    bound: SumBound,
    len: usize,
    pair: impl Fn(usize) -> (A, A),
) -> A {
    let (mut rest, mut start) = (None, 0);
    loop {
        let (mut sum, end) =
            (Sum::<A, NARROW>::new(bound), if NARROW { len } else { len.min(start + bound.terms) });
        for i in start..end {
            let (a, b) = pair(i);
            sum.add_product(a, b);
        }
        let total = sum.finish(bound, modulus, rest);
        if end == len {
            return total;
        }
        (rest, start) = (Some(total), end);
    }
}

/// out = a b, where b is r x r, with a different matrix in each lane.
#[inline(always)]
pub fn matrix_product<A: Arith, const NARROW: bool>(
    modulus: Modulus<A>,
    bound: SumBound,
    r: usize,
    a: &[A],
    b_transposed: &[A],
    out: &mut [A],
) {
    for (row, out) in a.chunks_exact(r).zip(out.chunks_exact_mut(r)) {
        let mut j = 0;
        while j < r {
            let (columns, out) = (&b_transposed[j * r..], &mut out[j..]);
            j += match r - j {
                1 => row_times::<A, NARROW, 1>(modulus, bound, row, columns, out),
                2 => row_times::<A, NARROW, 2>(modulus, bound, row, columns, out),
                3 | 5 | 6 => row_times::<A, NARROW, 3>(modulus, bound, row, columns, out),
                _ => row_times::<A, NARROW, 4>(modulus, bound, row, columns, out),
            };
        }
    }
}

/// A row times N columns, side by side. Returns N.
#[inline(always)]
fn row_times<A: Arith, const NARROW: bool, const N: usize>(
    modulus: Modulus<A>,
    bound: SumBound,
    row: &[A],
    columns: &[A],
    out: &mut [A],
) -> usize {
    let r = row.len();
    let mut own = [row; N];
    for j in 0..N {
        own[j] = &columns[j * r..][..r];
    }
    let sums = dot::<Pack<A, N>, NARROW>(
        modulus.packed(),
        bound,
        r,
        #[inline(always)]
        |i| {
            let mut entries = [row[i]; N];
            for j in 0..N {
                entries[j] = own[j][i];
            }
            (Pack([row[i]; N]), Pack(entries))
        },
    );
    out[..N].copy_from_slice(&sums.0);
    N
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_are_exact_at_their_bounds() {
        let mut rng = fastrand::Rng::with_seed(5);
        for p in (2..=50).flat_map(|bits| [(1u64 << bits) - 1, (1 << (bits - 1)) + 1]) {
            let (modulus, bound) =
                (Modulus::new(p as f64, 1.0 / p as f64), SumBound::of_residues(p));
            let top = (p as f64 * 0.7) as i64;
            for terms in [1, 4, 5, 130, 256] {
                for sign in [-1, 1] {
                    let mut draw = || top - rng.i64(0..=top.min(999));
                    let pairs: Vec<_> = (0..terms).map(|_| (draw(), sign * draw())).collect();
                    let sum: i128 = pairs.iter().map(|&(a, b)| a as i128 * b as i128).sum();
                    let pair = |i: usize| (pairs[i].0 as f64, pairs[i].1 as f64);
                    let want = sum.rem_euclid(p.into()) as u64;
                    assert_eq!(canonical(p, dot::<f64, false>(modulus, bound, terms, pair)), want);
                    if SumBound::is_narrow(p, terms) {
                        assert_eq!(
                            canonical(p, dot::<f64, true>(modulus, bound, terms, pair)),
                            want
                        );
                    }
                }
            }
        }
    }
}
