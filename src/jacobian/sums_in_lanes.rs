//! Typical sums in Jacobians of genus 2 and 3, with one prime to a lane.

use super::typical_sum::{Pair, Ring, typical_sum};
use crate::arith::Field;
use crate::arith::modular::{Modulus, balanced, canonical, power_of_two};
use crate::simd::{MAX_LANES, Vector, dispatch};
use std::ops::Add;

/// Primes in lanes are below this, so that a sum of 256 residues is exact.
pub const LANE_PRIME_BOUND: u64 = 1 << 45;

/// Residues are within 0.7 p, and so is each term of a lazy sum.
#[derive(Clone, Copy)]
struct InLanes<'a, V> {
    modulus: Modulus<V>,
    /// The bits of p - 2, from the top.
    exponent: &'a [V],
}

#[derive(Clone, Copy)]
struct Lazy<V>(V);

impl<V: Vector> Add for Lazy<V> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0.add(other.0))
    }
}

#[rustfmt::skip]
impl<V: Vector> Ring for InLanes<'_, V> {
    type Residue = V;
    type Lazy = Lazy<V>;

    #[inline(always)] fn small(self, x: u8) -> V { V::splat(x.into()) }
    #[inline(always)] fn lazy(self, a: V) -> Lazy<V> { Lazy(a) }
    #[inline(always)] fn product(self, a: V, b: V) -> Lazy<V> { Lazy(self.modulus.mul(a, b)) }
    #[inline(always)] fn reduced(self, x: Lazy<V>) -> V { self.modulus.reduce(x.0) }
    #[inline(always)] fn minus(self, a: V) -> V { V::splat(0.0).sub(a) }
    #[inline(always)] fn choose(self, choice: V, a: V, b: V) -> V { b.sub(a).mul_add(choice, a) }
    #[inline(always)] fn is_zero(self, a: V) -> bool { a.lanes().iter().all(|&x| x == 0.0) }
    #[inline(always)] fn times(self, a: V, b: V) -> V { self.modulus.mul(a, b) }

    /// From the lowest bit up, so that the squares and the products overlap.
    #[inline(always)]
    fn inverse(self, mut a: V) -> V {
        let mut power = V::splat(1.0);
        for &bit in self.exponent.iter().rev() {
            power = self.times(power, self.choose(bit, V::splat(1.0), a));
            a = self.times(a, a);
        }
        power
    }
}

/// One addition in each lane. An element is the G coefficients of u and then those of v.
#[derive(Default)]
pub struct Round {
    /// Both have deg u = G.
    pub summands: [[[u64; MAX_LANES]; 6]; 2],
    /// 1 where the summands are one element.
    pub doubling: [f64; MAX_LANES],
    sums: [[f64; MAX_LANES]; 6],
    witness: [f64; MAX_LANES],
}

impl Round {
    /// The sum in one lane, unless the case was not typical.
    #[inline(always)]
    pub fn sum<const G: usize>(&self, lane: usize, p: u64) -> Option<Pair<u64, G>> {
        let part = |first: usize| std::array::from_fn(|i| canonical(p, self.sums[first + i][lane]));
        (self.witness[lane] != 0.0).then(|| [part(0), part(G)])
    }
}

/// The additions of up to a vector's worth of curves y^2 = f, with monic f of one degree.
pub trait Additions {
    fn curves(&self) -> Vec<(Field, &[u64])>;

    /// Takes the sums of the last round, and writes the summands of the next. Tells whether any
    /// lane has some.
    fn next_round(&mut self, round: &mut Round) -> bool;
}

#[inline(always)]
fn run_as<V: Vector, const G: usize, const EVEN: bool>(work: &mut dyn Additions) {
    let curves = work.curves();
    let curve = |lane: usize| curves[lane.min(curves.len() - 1)];
    let fields: [Field; MAX_LANES] = std::array::from_fn(|lane| curve(lane).0);
    let mut f = [V::splat(0.0); 9];
    for (k, c) in f[..curves[0].1.len()].iter_mut().enumerate() {
        *c = V::from_fn(|lane| balanced(fields[lane], curve(lane).1[k]));
    }
    let largest = fields.iter().fold(0, |largest, field| field.p.max(largest));
    assert!(largest < LANE_PRIME_BOUND);
    let exponent = crate::arith::modular::bits::<V>(|lane| fields[lane].p - 2, largest.ilog2() + 1);
    let modulus = Modulus::of_lanes(V::from_fn(|lane| fields[lane].p as f64));
    let ring = InLanes { modulus, exponent: &exponent };
    let (mut round, mut summands) = (Round::default(), [[[V::splat(0.0); G]; 2]; 2]);
    // A word below 2^52 is the low bits of this double plus that word.
    let offset = V::splat(power_of_two(52));
    while work.next_round(&mut round) {
        for (summand, given) in summands.iter_mut().zip(&round.summands) {
            for (x, words) in summand.as_flattened_mut().iter_mut().zip(given) {
                let words = V::from_fn(|lane| f64::from_bits(words[lane]));
                *x = modulus.reduce(words.word_add(offset).sub(offset));
            }
        }
        let doubling = V::from_fn(|lane| round.doubling[lane]);
        let (sum, witness) =
            typical_sum::<_, G, EVEN>(ring, &f, [&summands[0], &summands[1]], doubling);
        for (out, x) in round.sums.iter_mut().zip(sum.as_flattened()) {
            out[..V::LANES].copy_from_slice(x.lanes());
        }
        round.witness[..V::LANES].copy_from_slice(witness.lanes());
    }
}

#[inline(always)]
fn additions_kernel<V: Vector>(work: &mut dyn Additions) {
    if V::IS_PORTABLE {
        return;
    }
    match work.curves()[0].1.len() - 1 {
        5 => run_as::<V, 2, false>(work),
        6 => run_as::<V, 2, true>(work),
        7 => run_as::<V, 3, false>(work),
        _ => run_as::<V, 3, true>(work),
    }
}

dispatch! {
    /// Adds until every lane is done. On portable vectors it leaves all the work to the caller, since
    /// the formulas would take minutes to compile there.
    pub fn add_in_lanes = additions_kernel(work: &mut dyn Additions)
}
