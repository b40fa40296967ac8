//! Many prime fields side by side, for the formulas that turn a forest's products into rows.
//!
//! Each operation is one call of a vector kernel. A residue is within 0.7 p, so it is zero modulo p
//! only if it is zero.

use super::modular::{Modulus, SumBound, canonical, dot, rounded_product};
use super::{Arithmetic, Field};
use crate::simd::{Arith, Isa, Line, Pack, Vector, dispatch};
use bytemuck::Zeroable;
use rug::Integer;

/// The most primes in a [`ManyFields`].
pub const MANY: usize = 32;
/// The products that one call adds up.
const PAIRS_IN_A_CALL: usize = 12;

/// One residue for each prime.
#[derive(Clone, Copy)]
pub struct Residues([Line; MANY / 8]);

/// The vectors that move in step.
type Four<V> = Pack<V, 4>;

impl Residues {
    #[inline(always)]
    fn from_fn(mut lane: impl FnMut(usize) -> f64) -> Self {
        let mut lines = <[Line; MANY / 8]>::zeroed();
        let lanes: &mut [f64; MANY] = bytemuck::cast_mut(&mut lines);
        lanes.iter_mut().enumerate().for_each(|(i, x)| *x = lane(i));
        Self(lines)
    }

    #[inline(always)]
    fn lanes(&self) -> &[f64; MANY] {
        bytemuck::cast_ref(&self.0)
    }

    #[inline(always)]
    fn part<V: Vector>(&self, i: usize) -> Four<V> {
        bytemuck::cast_slice(&self.0)[i]
    }

    #[inline(always)]
    fn from_parts<V: Vector>(part: impl Fn(usize) -> Four<V>) -> Self {
        let mut lines = <[Line; MANY / 8]>::zeroed();
        for (i, out) in bytemuck::cast_slice_mut(&mut lines).iter_mut().enumerate() {
            *out = part(i);
        }
        Self(lines)
    }
}

pub struct ManyFields<'a> {
    isa: Isa,
    primes: &'a [u64],
    p: Residues,
    inverse: Residues,
    bound: SumBound,
    /// The most products that add up exactly in one double.
    narrow_terms: usize,
}

impl<'a> ManyFields<'a> {
    /// For 1 to [`MANY`] odd primes below 2^50, in increasing order. Spare lanes repeat the last.
    pub fn new(isa: Isa, primes: &'a [u64]) -> Self {
        assert!(primes.len() <= MANY && primes.is_sorted() && primes[0] > 2);
        let largest = primes[primes.len() - 1];
        let p = Residues::from_fn(|lane| primes[lane.min(primes.len() - 1)] as i64 as f64);
        Self {
            isa,
            primes,
            p,
            inverse: Residues::from_fn(|lane| 1.0 / p.lanes()[lane]),
            bound: SumBound::of_residues(largest),
            narrow_terms: [256, 32, 8, 2]
                .into_iter()
                .find(|&terms| SumBound::is_narrow(largest, terms))
                .unwrap_or(0),
        }
    }

    /// `residue(i)`, which is below it, at prime number i.
    pub fn gather(&self, residue: impl Fn(usize) -> u64) -> Residues {
        let words =
            Residues::from_fn(|lane| residue(lane.min(self.primes.len() - 1)) as i64 as f64);
        combine(self.isa, self, &words, 0.0, &words)
    }

    /// The residue in [0, p) at prime number i.
    #[inline]
    pub fn at(&self, x: &Residues, i: usize) -> u64 {
        canonical(self.primes[i], x.lanes()[i])
    }

    #[inline(always)]
    fn modulus<V: Vector>(&self, i: usize) -> Modulus<Four<V>> {
        Modulus::with_inverse(self.p.part(i), self.inverse.part(i))
    }
}

#[inline(always)]
fn combine_kernel<V: Vector>(
    all: &ManyFields<'_>,
    a: &Residues,
    sign: f64,
    b: &Residues,
) -> Residues {
    Residues::from_parts::<V>(
        #[inline(always)]
        |i| all.modulus(i).reduce(b.part::<V>(i).mul_add(Four::splat(sign), a.part(i))),
    )
}

/// The sum of the products of `len` pairs.
#[inline(always)]
fn sum_of<'a, V: Vector>(
    all: &ManyFields<'_>,
    len: usize,
    pair: impl Fn(usize) -> [&'a Residues; 2],
) -> Residues {
    Residues::from_parts::<V>(
        #[inline(always)]
        |i| {
            let part = |k: usize| (pair(k)[0].part::<V>(i), pair(k)[1].part::<V>(i));
            match len <= all.narrow_terms {
                true => dot::<_, true>(all.modulus(i), all.bound, len, part),
                false => dot::<_, false>(all.modulus(i), all.bound, len, part),
            }
        },
    )
}

#[inline(always)]
fn products_kernel<V: Vector>(all: &ManyFields<'_>, pairs: &[[&Residues; 2]]) -> Residues {
    sum_of::<V>(all, pairs.len(), |k| pairs[k])
}

#[inline(always)]
fn dot_kernel<V: Vector>(all: &ManyFields<'_>, a: &[Residues], b: &[Residues]) -> Residues {
    sum_of::<V>(all, a.len().min(b.len()), |k| [&a[k], &b[k]])
}

/// From the lowest bit up. Half of an exponent, less a quarter, rounds to its floor.
#[inline(always)]
fn power_kernel<V: Vector>(all: &ManyFields<'_>, a: &Residues, exponent: &Residues) -> Residues {
    Residues::from_parts::<V>(
        #[inline(always)]
        |i| {
            let (m, one, half) = (all.modulus::<V>(i), Four::<V>::splat(1.0), Four::splat(0.5));
            let (mut square, mut exponent, mut power) =
                (a.part::<V>(i), exponent.part::<V>(i), one);
            for _ in 0..all.bits() {
                let rest = rounded_product(exponent.sub(half), half);
                let bit = exponent.sub(rest).sub(rest);
                power = m.mul(power, square.sub(one).mul_add(bit, one));
                (square, exponent) = (m.mul(square, square), rest);
            }
            m.reduce(power)
        },
    )
}

dispatch! {
    /// a + `sign` b.
    fn combine = combine_kernel(all: &ManyFields<'_>, a: &Residues, sign: f64, b: &Residues) -> Residues
}
dispatch!(fn products = products_kernel(all: &ManyFields<'_>, pairs: &[[&Residues; 2]]) -> Residues);
dispatch!(fn dot_product = dot_kernel(all: &ManyFields<'_>, a: &[Residues], b: &[Residues]) -> Residues);
dispatch!(fn power = power_kernel(all: &ManyFields<'_>, a: &Residues, exponent: &Residues) -> Residues);

impl Arithmetic for &ManyFields<'_> {
    type Residue = Residues;

    fn of_each(self, residue: impl Fn(u64) -> u64) -> Residues {
        self.gather(|i| residue(self.primes[i]))
    }

    fn of_i64(self, x: i64) -> Residues {
        if x.unsigned_abs() >> 50 != 0 {
            return self.of_each(|p| Field::new(p).of_i64(x));
        }
        let words = Residues::from_fn(|_| x as f64);
        combine(self.isa, self, &words, 0.0, &words)
    }

    fn of_integer(self, x: &Integer) -> Residues {
        x.to_i64().map_or_else(|| self.of_each(|p| Field::new(p).of_integer(x)), |x| self.of_i64(x))
    }

    #[inline]
    fn add(self, a: Residues, b: Residues) -> Residues {
        combine(self.isa, self, &a, 1.0, &b)
    }

    #[inline]
    fn sub(self, a: Residues, b: Residues) -> Residues {
        combine(self.isa, self, &a, -1.0, &b)
    }

    #[inline]
    fn neg(self, a: Residues) -> Residues {
        combine(self.isa, self, &a, -2.0, &a)
    }

    #[inline]
    fn mul(self, a: Residues, b: Residues) -> Residues {
        products(self.isa, self, &[[&a, &b]])
    }

    fn products<'a>(self, pairs: impl Iterator<Item = (&'a Residues, &'a Residues)>) -> Residues {
        let (mut waiting, mut count) = ([[&self.p; 2]; PAIRS_IN_A_CALL], 0);
        let mut earlier = None;
        let total = |pairs: &[[&Residues; 2]], earlier: &Option<Residues>| match earlier {
            None => products(self.isa, self, pairs),
            Some(earlier) => self.add(*earlier, products(self.isa, self, pairs)),
        };
        pairs.for_each(|(a, b)| {
            if count == PAIRS_IN_A_CALL {
                (earlier, count) = (Some(total(&waiting, &earlier)), 0);
            }
            (waiting[count], count) = ([a, b], count + 1);
        });
        total(&waiting[..count], &earlier)
    }

    #[inline]
    fn dot(self, a: &[Residues], b: &[Residues]) -> Residues {
        dot_product(self.isa, self, a, b)
    }

    fn power(self, a: Residues, exponent: impl Fn(u64) -> u64) -> Residues {
        let exponents =
            Residues::from_fn(|lane| exponent(self.p.lanes()[lane] as i64 as u64) as i64 as f64);
        power(self.isa, self, &a, &exponents)
    }

    fn inv(self, a: Residues) -> Residues {
        assert!(self.zeros(a).is_none(), "a residue has no inverse");
        self.power(a, |p| p - 2)
    }

    fn zeros(self, a: Residues) -> Option<Residues> {
        a.lanes()
            .contains(&0.0)
            .then(|| Residues::from_fn(|lane| f64::from(a.lanes()[lane] == 0.0)))
    }

    fn is_zero(self, a: Residues) -> bool {
        a.lanes().iter().all(|&x| x == 0.0)
    }

    #[inline(always)]
    fn bits(self) -> u32 {
        self.primes[self.primes.len() - 1].ilog2() + 1
    }
}

#[test]
fn every_lane_follows_its_own_field() {
    use crate::arith::primes::primes_in;
    fn formula<F: Arithmetic>(field: F, seed: u64, length: usize) -> [F::Residue; 3] {
        let mut rng = fastrand::Rng::with_seed(seed);
        // Residues near p/2 make the largest sums.
        let mut large = || {
            let gap = rng.u64(..2);
            field.of_each(|p| p / 2 + gap)
        };
        let a: Vec<_> = (0..length).map(|_| large()).collect();
        let squares = field.add(field.dot(&a, &a), field.products(a.iter().zip(&a)));
        let sum = field.add(squares, field.of_i64(rng.i64(..) >> rng.u32(..40)));
        let sum = field.sub(sum, field.of_integer(&Integer::from(rng.i128(..))));
        let unit = field.zeros(sum).map_or(sum, |zeros| field.add(sum, zeros));
        [sum, field.mul(field.neg(field.inv(unit)), a[0]), field.character(sum)]
    }
    for isa in Isa::available() {
        for (seed, start) in (0..).zip([3, 3, 1000, 39_000_000, 1 << 26, 1 << 40, (1 << 50) - 2000])
        {
            let primes: Vec<u64> = primes_in(start..start + 2000);
            for (count, length) in [(1, 1), (MANY, 12), (MANY - 3, 40)] {
                let all = ManyFields::new(isa, &primes[..count]);
                let results = formula(&all, seed, length);
                for (i, &p) in primes[..count].iter().enumerate() {
                    assert_eq!(
                        results.map(|x| all.at(&x, i)),
                        formula(Field::new(p), seed, length)
                    );
                }
            }
        }
    }
}
