//! Z/B^m for eight odd B below 2^50 side by side, where each B is a prime or a power of one.
//!
//! A residue is its m digits in base B, each within (B + 1)/2. A product is a sum for each digit, and
//! what a sum has beyond its digit is carried to the next. [`TwoWords`](super::prime_power::TwoWords)
//! is the twin for one prime.

use super::modular::{Modulus, Sum, SumBound, rounded_product};
use super::prime_power::Ring;
use crate::simd::{Isa, Line, Vector, dispatch};
use bytemuck::Zeroable;
use rug::Integer;
use smallvec::{SmallVec, smallvec};

pub const LANES: usize = 8;
/// So many digits need no allocation, and have kernels of their own.
pub const FEW_DIGITS: usize = 6;
/// The products that one call adds up.
const PAIRS_IN_A_CALL: usize = 12;

/// The digits from the lowest, or none at all for 0.
pub type Digits = SmallVec<[Line; FEW_DIGITS]>;

#[inline(always)]
pub fn line_of(lane: impl FnMut(usize) -> f64) -> Line {
    bytemuck::cast(std::array::from_fn::<f64, LANES, _>(lane))
}

#[inline(always)]
pub fn lanes_of(line: &Line) -> &[f64; LANES] {
    bytemuck::cast_ref(line)
}

#[inline(always)]
fn part<V: Vector>(line: &Line, i: usize) -> V {
    bytemuck::cast_slice(std::slice::from_ref(line))[i]
}

#[inline(always)]
fn part_mut<V: Vector>(line: &mut Line, i: usize) -> &mut V {
    &mut bytemuck::cast_slice_mut(std::slice::from_mut(line))[i]
}

/// How a residue holds its digits.
pub trait Storage: 'static + Clone + Default + Send + Sync + AsRef<[Line]> + AsMut<[Line]> {
    fn zero(digits: usize) -> Self;

    /// The digits of one residue after another, if they lie so in memory.
    fn flat(_: &[Self]) -> Option<&[Line]> {
        None
    }
}

impl Storage for Digits {
    fn zero(digits: usize) -> Self {
        smallvec![Line::zeroed(); digits]
    }
}

/// Exactly M digits. It is faster, and has all that uses the ring compiled once more.
impl<const M: usize> Storage for [Line; M]
where
    Self: Default,
{
    fn zero(digits: usize) -> Self {
        assert_eq!(digits, M);
        Self::default()
    }

    fn flat(all: &[Self]) -> Option<&[Line]> {
        Some(all.as_flattened())
    }
}

/// What the kernels need of a ring.
struct Bases {
    words: [u64; LANES],
    base: Line,
    inverse: Line,
    /// A unit to this power is its inverse modulo B.
    inverting_exponent: Line,
    bound: SumBound,
    /// The most pairs of residues whose products add up exactly in a wide sum.
    wide_pairs: usize,
    /// The same in one double.
    narrow_pairs: usize,
}

impl Bases {
    fn new(primes: [u64; LANES], power: u32, digits: usize) -> Self {
        let words = primes.map(|p| p.pow(power));
        let largest = words.into_iter().fold(0, u64::max);
        let bound = SumBound::of_residues(largest);
        let wide_pairs = (bound.terms / digits).max(1);
        // One product more leaves room for the carry.
        let is_narrow = |&pairs: &usize| SumBound::is_narrow(largest, pairs * digits + 1);
        Self {
            words,
            base: line_of(|i| words[i] as f64),
            inverse: line_of(|i| 1.0 / words[i] as f64),
            inverting_exponent: line_of(|i| (words[i] - words[i] / primes[i] - 1) as f64),
            bound,
            wide_pairs,
            narrow_pairs: (1..=wide_pairs).rev().find(is_narrow).unwrap_or(0),
        }
    }

    #[inline(always)]
    fn modulus<V: Vector>(&self, i: usize) -> Modulus<V> {
        Modulus::with_inverse(part(&self.base, i), part(&self.inverse, i))
    }
}

pub struct PowerLanes<S = Digits> {
    isa: Isa,
    bases: Bases,
    zero: S,
}

impl<S: Storage> PowerLanes<S> {
    fn new(isa: Isa, primes: [u64; LANES], power: u32, digits: usize) -> Self {
        Self { isa, bases: Bases::new(primes, power, digits), zero: S::zero(digits) }
    }

    /// Z/p^`digits` for one to eight primes above 3. Spare lanes repeat the last.
    pub fn of_primes(isa: Isa, primes: &[u64], digits: u32) -> Self {
        Self::new(isa, std::array::from_fn(|i| primes[i.min(primes.len() - 1)]), 1, digits as usize)
    }

    /// The same base p^`power` in every lane.
    pub fn of_one_base(isa: Isa, p: u64, power: u32, digits: usize) -> Self {
        Self::new(isa, [p; LANES], power, digits)
    }

    pub fn digits(&self) -> usize {
        self.zero.as_ref().len()
    }

    #[inline(always)]
    fn full<'a>(&'a self, x: &'a S) -> &'a S {
        if x.as_ref().is_empty() { &self.zero } else { x }
    }

    #[inline(always)]
    pub fn lines<'a>(&'a self, x: &'a S) -> &'a [Line] {
        self.full(x).as_ref()
    }

    /// The residue with these digits, each within (B + 1)/2.
    #[inline(always)]
    pub fn gather(&self, digit: impl Fn(usize) -> Line) -> S {
        let mut x = self.zero.clone();
        x.as_mut().iter_mut().enumerate().for_each(|(a, line)| *line = digit(a));
        x
    }

    fn of_large(&self, value: impl Fn(usize) -> Integer) -> S {
        let mut rests: [Integer; LANES] = std::array::from_fn(value);
        let mut next_digit = |lane: usize| {
            let digit;
            (rests[lane], digit) =
                std::mem::take(&mut rests[lane]).div_rem_round(self.bases.words[lane].into());
            digit.to_f64()
        };
        let mut x = self.zero.clone();
        x.as_mut().iter_mut().for_each(|line| *line = line_of(&mut next_digit));
        x
    }

    #[inline(always)]
    fn combined(&self, a: &S, sign: f64, b: &S) -> S {
        let mut sum = S::zero(self.digits());
        combine(self.isa, &self.bases, [self.lines(a), self.lines(b)], sign, sum.as_mut());
        sum
    }
}

/// a + `sign` b, where a digit of the sum is within 2^51.
#[inline(always)]
fn combine_kernel<V: Vector>(ring: &Bases, [a, b]: [&[Line]; 2], sign: f64, out: &mut [Line]) {
    for i in 0..LANES / V::LANES {
        let (modulus, mut carry) = (ring.modulus::<V>(i), V::splat(0.0));
        for ((a, b), out) in a.iter().zip(b).zip(&mut *out) {
            let sum = part::<V>(b, i).mul_add(V::splat(sign), part(a, i));
            (carry, *part_mut(out, i)) = modulus.divide(sum.add(carry));
        }
    }
}

/// Pairs of residues. Each entry has two runs of residues, which are multiplied one by one.
type Pairs<'a> = &'a [[&'a [Line]; 2]];

/// For M digits, where the M products for each pair are within the bound of one sum.
#[inline(always)]
fn add_few<V: Vector, const NARROW: bool, const M: usize>(
    ring: &Bases,
    pairs: Pairs<'_>,
    total: &mut [Line],
) {
    for i in 0..LANES / V::LANES {
        let mut sums = [Sum::<V, NARROW>::new(ring.bound); M];
        for [x, y] in pairs {
            for (x, y) in x.as_chunks::<M>().0.iter().zip(y.as_chunks::<M>().0) {
                for a in 0..M {
                    for b in 0..=a {
                        sums[a].add_product(part(&x[b], i), part(&y[a - b], i));
                    }
                }
            }
        }
        let (modulus, mut carry) = (ring.modulus::<V>(i), V::splat(0.0));
        for a in 0..M {
            let rest = std::mem::replace(&mut carry, V::splat(0.0)).add(part(&total[a], i));
            *part_mut(&mut total[a], i) = sums[a].carry_out(ring.bound, modulus, rest, &mut carry);
        }
    }
}

/// For any digits. After each run of products the carry is cut down to a digit too.
#[inline(always)]
fn add_many<V: Vector>(ring: &Bases, [x, y]: [&[Line]; 2], total: &mut [Line]) {
    for i in 0..LANES / V::LANES {
        let (modulus, zero) = (ring.modulus::<V>(i), V::splat(0.0));
        let (mut carry, mut higher) = (zero, zero);
        for a in 0..total.len() {
            let mut digit = carry.add(part(&total[a], i));
            (carry, higher) = (higher, zero);
            for first in (0..=a).step_by(ring.bound.terms) {
                let mut sum = Sum::<V, false>::new(ring.bound);
                for b in first..(first + ring.bound.terms).min(a + 1) {
                    sum.add_product(part(&x[b], i), part(&y[a - b], i));
                }
                digit = sum.carry_out(ring.bound, modulus, digit, &mut carry);
                let more;
                (more, carry) = modulus.divide(carry);
                higher = higher.add(more);
            }
            *part_mut(&mut total[a], i) = digit;
        }
    }
}

#[inline(always)]
fn add_few_as<V: Vector, const NARROW: bool>(ring: &Bases, pairs: Pairs<'_>, total: &mut [Line]) {
    match total.len() {
        1 => add_few::<V, NARROW, 1>(ring, pairs, total),
        2 => add_few::<V, NARROW, 2>(ring, pairs, total),
        3 => add_few::<V, NARROW, 3>(ring, pairs, total),
        4 => add_few::<V, NARROW, 4>(ring, pairs, total),
        5 => add_few::<V, NARROW, 5>(ring, pairs, total),
        _ => add_few::<V, NARROW, FEW_DIGITS>(ring, pairs, total),
    }
}

#[inline(always)]
fn add_products_kernel<V: Vector>(
    ring: &Bases,
    pairs: Pairs<'_>,
    count: usize,
    total: &mut [Line],
) {
    let digits = total.len();
    if digits > FEW_DIGITS.min(ring.bound.terms) {
        for [x, y] in pairs {
            for (x, y) in x.chunks_exact(digits).zip(y.chunks_exact(digits)) {
                add_many::<V>(ring, [x, y], total);
            }
        }
    } else if count <= ring.narrow_pairs {
        add_few_as::<V, true>(ring, pairs, total)
    } else {
        add_few_as::<V, false>(ring, pairs, total)
    }
}

/// The inverse of one digit modulo B, as a power. Half of an exponent, less a quarter, rounds to its floor.
#[inline(always)]
fn invert_kernel<V: Vector>(ring: &Bases, digit: &mut Line) {
    let bits = ring.words.iter().fold(0, |all, base| all | base).ilog2() + 1;
    for i in 0..LANES / V::LANES {
        let (modulus, one, half) = (ring.modulus::<V>(i), V::splat(1.0), V::splat(0.5));
        let mut exponent = part::<V>(&ring.inverting_exponent, i);
        let (mut square, mut power) = (part::<V>(digit, i), one);
        for _ in 0..bits {
            let rest = rounded_product(exponent.sub(half), half);
            let bit = exponent.sub(rest).sub(rest);
            power = modulus.mul(power, square.sub(one).mul_add(bit, one));
            (square, exponent) = (modulus.mul(square, square), rest);
        }
        *part_mut(digit, i) = modulus.reduce(power);
    }
}

dispatch!(fn combine = combine_kernel(ring: &Bases, pair: [&[Line]; 2], sign: f64, out: &mut [Line]));
dispatch!(fn add_products = add_products_kernel(ring: &Bases, pairs: Pairs<'_>, count: usize, total: &mut [Line]));
dispatch!(fn invert = invert_kernel(ring: &Bases, digit: &mut Line));

impl<S: Storage> Ring for PowerLanes<S> {
    type Element = S;

    fn primes(&self) -> &[u64] {
        &self.bases.words
    }

    fn of_integer(&self, x: &Integer) -> S {
        x.to_i64().map_or_else(|| self.of_large(|_| x.clone()), |x| self.of_i64(x))
    }

    fn of_i64(&self, x: i64) -> S {
        self.of_each(|_| x)
    }

    fn of_each(&self, value: impl Fn(usize) -> i64) -> S {
        let values: [i64; LANES] = std::array::from_fn(value);
        if values.iter().any(|x| x.unsigned_abs() >> 50 != 0) {
            return self.of_large(|lane| values[lane].into());
        }
        let mut x = S::zero(self.digits());
        x.as_mut()[0] = line_of(|lane| values[lane] as f64);
        self.combined(&x, 0.0, &self.zero)
    }

    fn of_digits(&self, places: std::ops::Range<usize>, digit: impl Fn(usize, usize) -> i64) -> S {
        self.gather(|a| match places.contains(&a) {
            true => line_of(|lane| digit(lane, a) as f64),
            false => Line::zeroed(),
        })
    }

    fn to_integer(&self, x: &S, lane: usize) -> Integer {
        let base = i128::from(self.bases.words[lane]);
        if let Some(modulus) = base.checked_pow(self.digits() as u32) {
            let digits = self.lines(x).iter().rev().map(|line| lanes_of(line)[lane] as i64);
            let value = digits.fold(0, |high, digit| high * base + i128::from(digit));
            return (value + if value < 0 { modulus } else { 0 }).into();
        }
        let (mut value, mut modulus) = (Integer::new(), Integer::from(1));
        for line in self.lines(x) {
            value += &modulus * lanes_of(line)[lane] as i64;
            modulus *= self.bases.words[lane];
        }
        value.modulo(&modulus)
    }

    #[inline]
    fn add(&self, a: &S, b: &S) -> S {
        self.combined(a, 1.0, b)
    }

    #[inline]
    fn sub(&self, a: &S, b: &S) -> S {
        self.combined(a, -1.0, b)
    }

    #[inline]
    fn mul(&self, a: &S, b: &S) -> S {
        let mut product = S::zero(self.digits());
        add_products(self.isa, &self.bases, &[[self.lines(a), self.lines(b)]], 1, product.as_mut());
        product
    }

    #[inline]
    fn dot(&self, a: &[S], b: &[S]) -> S {
        let count = a.len().min(b.len());
        match S::flat(a).zip(S::flat(b)).filter(|_| count <= self.bases.wide_pairs) {
            Some((a, b)) => {
                let mut total = S::zero(self.digits());
                add_products(self.isa, &self.bases, &[[a, b]], count, total.as_mut());
                total
            }
            None => self.sum(a.iter().zip(b)),
        }
    }

    fn sum<'a>(&self, pairs: impl Iterator<Item = (&'a S, &'a S)>) -> S
    where
        S: 'a,
    {
        let (mut waiting, mut count) = ([[self.zero.as_ref(); 2]; PAIRS_IN_A_CALL], 0);
        let mut total = S::zero(self.digits());
        for (a, b) in pairs {
            if count == PAIRS_IN_A_CALL.min(self.bases.wide_pairs) {
                add_products(self.isa, &self.bases, &waiting[..count], count, total.as_mut());
                count = 0;
            }
            (waiting[count], count) = ([a.as_ref(), b.as_ref()], count + 1);
        }
        add_products(self.isa, &self.bases, &waiting[..count], count, total.as_mut());
        total
    }

    fn divide(&self, x: &S, exponent: u32) -> Option<S> {
        let (low, high) = self.lines(x).split_at(exponent as usize);
        let is_multiple = low.iter().flat_map(lanes_of).all(|&digit| digit == 0.0);
        is_multiple.then(|| self.gather(|a| high.get(a).copied().unwrap_or(Line::zeroed())))
    }

    /// Each step of Newton's iteration doubles the digits that are right.
    fn inv(&self, a: &S) -> S {
        let mut first = self.lines(a)[0];
        assert!(!lanes_of(&first).contains(&0.0), "a residue has no inverse");
        invert(self.isa, &self.bases, &mut first);
        let start = self.gather(|place| if place == 0 { first } else { Line::zeroed() });
        (0..self.digits().next_power_of_two().ilog2())
            .fold(start, |x, _| self.sub(&self.add(&x, &x), &self.mul(&x, &self.mul(a, &x))))
    }
}

#[test]
fn every_lane_agrees_with_gmp_on_the_largest_digits() {
    use rug::ops::Pow;
    let mut rng = fastrand::Rng::with_seed(55);
    for isa in Isa::available() {
        for start in [5, 1 << 22, 1 << 25, 1 << 26, 1 << 44, 1 << 48, (1 << 50) - 2000] {
            let primes = &super::primes::primes_in(start..start + 2000)[..LANES];
            for (m, count) in [(1, 3), (2, 1), (3, 40), (6, 13), (7, 2), (40, 3)] {
                let ring = PowerLanes::<Digits>::of_primes(isa, primes, m);
                let mut large = |_| {
                    let (sign, gap) = (if rng.u8(..8) == 0 { -1 } else { 1 }, rng.i64(0..2));
                    ring.of_digits(0..m as usize, |lane, _| sign * (primes[lane] as i64 / 2 + gap))
                };
                let (a, b): (Vec<_>, Vec<_>) =
                    ((0..count).map(&mut large).collect(), (0..count).map(&mut large).collect());
                let word = rng.i64(..) >> rng.u32(..30);
                let got =
                    ring.sub(&ring.dot(&a, &b), &ring.mul(&ring.inv(&a[0]), &ring.of_i64(word)));
                for (lane, &p) in primes.iter().enumerate() {
                    let (modulus, of) = (Integer::from(p).pow(m), |x| ring.to_integer(x, lane));
                    let sum: Integer = a.iter().zip(&b).map(|(a, b)| of(a) * of(b)).sum();
                    let want = sum - of(&a[0]).invert(&modulus).unwrap() * word;
                    assert_eq!(of(&got), want.modulo(&modulus), "{p} {m}");
                }
            }
        }
    }
}
