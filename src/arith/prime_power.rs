//! The integers modulo a power of an odd prime: in two words where they fit, and else on GMP.

use super::Field;
use rug::Integer;
use rug::integer::Order;
use rug::ops::Pow;
use std::ops::Range;

/// Z/p^m, for one prime or for several side by side, each in a *lane*.
pub trait Ring: Sync {
    /// A residue. The default is 0.
    type Element: Clone + Default + Send + Sync + 'static;

    /// The prime of each lane.
    fn primes(&self) -> &[u64];
    fn of_integer(&self, x: &Integer) -> Self::Element;
    fn of_i64(&self, x: i64) -> Self::Element;
    /// The least residue that is not negative.
    fn to_integer(&self, x: &Self::Element, lane: usize) -> Integer;
    fn add(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;
    fn sub(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;

    /// The sum of the products of the pairs, reduced once.
    fn sum<'a>(
        &self,
        pairs: impl Iterator<Item = (&'a Self::Element, &'a Self::Element)>,
    ) -> Self::Element
    where
        Self::Element: 'a;

    /// x / p^`exponent`, if that divides it in every lane. The top digits of the result mean nothing.
    fn divide(&self, x: &Self::Element, exponent: u32) -> Option<Self::Element>;

    /// `None` if residues cannot be packed into integers.
    fn packing(&self) -> Option<&dyn Packing<Self::Element>> {
        None
    }

    /// From a number for each lane.
    fn of_each(&self, value: impl Fn(usize) -> i64) -> Self::Element {
        self.of_i64(value(0))
    }

    /// `times` p + `offset`.
    fn of_index(&self, times: i64, offset: i64) -> Self::Element {
        self.of_each(|lane| times * self.primes()[lane] as i64 + offset)
    }

    /// The sum of `digit(lane, a)` p^a over some places a. A digit is within (p + 1)/2.
    fn of_digits(
        &self,
        places: Range<usize>,
        digit: impl Fn(usize, usize) -> i64,
    ) -> Self::Element {
        let p = self.of_index(1, 0);
        (0..places.end).rev().fold(Default::default(), |high, a| {
            let low = if places.contains(&a) { digit(0, a) } else { 0 };
            self.add(&self.mul(&high, &p), &self.of_i64(low))
        })
    }

    fn neg(&self, a: &Self::Element) -> Self::Element {
        self.sub(&Self::Element::default(), a)
    }

    fn mul(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        self.sum(std::iter::once((a, b)))
    }

    fn dot(&self, a: &[Self::Element], b: &[Self::Element]) -> Self::Element {
        self.sum(a.iter().zip(b))
    }

    /// The coefficient of X^k in a sum of products of polynomials.
    fn coefficient(&self, pairs: &[[&[Self::Element]; 2]], k: usize) -> Self::Element {
        self.sum(pairs.iter().flat_map(|pair| meeting_at(*pair, k)))
    }

    /// 1 / a, for a unit.
    fn inv(&self, a: &Self::Element) -> Self::Element;

    /// The inverses of some units, with one inversion.
    fn inverses(&self, units: &[Self::Element]) -> Vec<Self::Element> {
        let mut results = Vec::with_capacity(units.len());
        let mut product = self.of_i64(1);
        for unit in units {
            let next = self.mul(&product, unit);
            results.push(std::mem::replace(&mut product, next));
        }
        let mut inverse = self.inv(&product);
        for (result, unit) in results.iter_mut().zip(units).rev() {
            *result = self.mul(result, &inverse);
            inverse = self.mul(&inverse, unit);
        }
        results
    }

    /// The product of an m x `inner` and an `inner` x n matrix, both row by row.
    fn matrix_product(
        &self,
        a: &[Self::Element],
        b: &[Self::Element],
        inner: usize,
    ) -> Vec<Self::Element> {
        let n = b.len() / inner;
        let mut product = Vec::with_capacity(a.len() / inner * n);
        for row in a.chunks_exact(inner) {
            product.extend((0..n).map(|j| {
                self.sum(row.iter().zip(b.chunks_exact(n)).map(|(x, other)| (x, &other[j])))
            }));
        }
        product
    }

    fn identity(&self, n: usize) -> Vec<Self::Element> {
        (0..n * n).map(|at| self.of_i64((at % (n + 1) == 0).into())).collect()
    }
}

/// The coefficients of two polynomials whose product counts for X^k.
#[inline(always)]
fn meeting_at<E>([a, b]: [&[E]; 2], k: usize) -> impl Iterator<Item = (&E, &E)> {
    let first = (k + 1).saturating_sub(b.len());
    a.get(first..).unwrap_or(&[]).iter().zip(b[..k + 1 - first].iter().rev())
}

/// Residues as limbs, for Kronecker's substitution.
pub trait Packing<E>: Sync {
    fn modulus(&self) -> &Integer;

    /// Writes x over zeros, as an integer below the modulus.
    fn pack(&self, x: &E, limbs: &mut [u64]);

    /// The residue that stands for a sum of products of such integers.
    fn unpack(&self, limbs: &[u64]) -> E;
}

/// Work that can be done in any ring.
pub trait InRing {
    type Output;
    fn run(self, ring: &impl Ring) -> Self::Output;
}

/// Whether Z/p^`digits` is held in two words.
pub fn fits_two_words(p: u64, digits: u32) -> bool {
    u128::from(p).checked_pow(digits).is_some_and(|modulus| modulus >> MODULUS_BITS == 0)
}

/// Does the work in Z/p^`digits`.
pub fn in_ring<W: InRing>(p: u64, digits: u32, work: W) -> W::Output {
    if fits_two_words(p, digits) {
        work.run(&TwoWords::new(p, digits))
    } else {
        work.run(&AnySize::new(p, digits))
    }
}

const LIMB_BITS: u32 = 58;
const LIMB_MASK: u64 = (1 << LIMB_BITS) - 1;
/// A sum of 2^10 products of residues is then below R times the modulus, for R = 2^116.
const MODULUS_BITS: u32 = 106;
const MOST_PRODUCTS: usize = 1 << 10;

/// Montgomery's form: x is held as x R modulo q, in two limbs of 58 bits. The spare bits let the
/// products of limbs add up without carries.
pub struct TwoWords {
    field: Field,
    digits: u32,
    modulus: Integer,
    q: u128,
    /// -1/q modulo 2^58.
    negated_inverse: u64,
    /// R^2 modulo q.
    r_squared: [u64; 2],
    /// 2^(58 i) modulo q.
    limb_weights: [[u64; 2]; 5],
}

fn limbs_of(x: u128) -> [u64; 2] {
    [x as u64 & LIMB_MASK, (x >> LIMB_BITS) as u64]
}

fn value_of(x: &[u64; 2]) -> u128 {
    u128::from(x[0]) | u128::from(x[1]) << LIMB_BITS
}

#[inline(always)]
fn wide(a: u64, b: u64) -> u128 {
    u128::from(a) * u128::from(b)
}

impl TwoWords {
    pub fn new(p: u64, digits: u32) -> Self {
        let q = u128::from(p).pow(digits);
        // Each step of Newton's iteration doubles the bits that are right, from three.
        let inverse = (0..5)
            .fold(q as u64, |x, _| x.wrapping_mul(2u64.wrapping_sub(x.wrapping_mul(q as u64))));
        let modulus = Integer::from(q);
        let limb_weights = std::array::from_fn(|i| {
            limbs_of(((Integer::from(1) << (LIMB_BITS * i as u32)) % &modulus).to_u128_wrapping())
        });
        Self {
            field: Field::new(p),
            digits,
            modulus,
            q,
            negated_inverse: inverse.wrapping_neg() & LIMB_MASK,
            r_squared: limb_weights[4],
            limb_weights,
        }
    }

    #[inline(always)]
    fn folded(&self, x: u128) -> [u64; 2] {
        limbs_of(x.min(x.wrapping_sub(self.q)))
    }

    /// (low + 2^58 middle + 2^116 high) / R modulo q, for a number below q R.
    #[inline(always)]
    fn reduce(&self, low: u128, middle: u128, high: u128) -> [u64; 2] {
        let [q0, q1] = limbs_of(self.q);
        let first = (low as u64).wrapping_mul(self.negated_inverse) & LIMB_MASK;
        let middle = middle + wide(first, q1) + ((low + wide(first, q0)) >> LIMB_BITS);
        let second = (middle as u64).wrapping_mul(self.negated_inverse) & LIMB_MASK;
        self.folded(high + wide(second, q1) + ((middle + wide(second, q0)) >> LIMB_BITS))
    }

    /// A sum of fewer than `MOST_PRODUCTS` products. Below 2^58 the high limbs are zero.
    #[inline(always)]
    fn short_sum<'a>(&self, pairs: impl Iterator<Item = (&'a [u64; 2], &'a [u64; 2])>) -> [u64; 2] {
        if self.q >> LIMB_BITS == 0 {
            return self.reduce(pairs.map(|(a, b)| wide(a[0], b[0])).sum(), 0, 0);
        }
        let (mut low, mut middle, mut high) = (0, 0, 0);
        for (a, b) in pairs {
            low += wide(a[0], b[0]);
            middle += wide(a[0], b[1]) + wide(a[1], b[0]);
            high += wide(a[1], b[1]);
        }
        self.reduce(low, middle, high)
    }
}

impl Ring for TwoWords {
    type Element = [u64; 2];

    fn primes(&self) -> &[u64] {
        std::slice::from_ref(&self.field.p)
    }

    fn of_integer(&self, x: &Integer) -> [u64; 2] {
        match x.to_i64() {
            Some(small) => self.of_i64(small),
            None => self.mul(
                &limbs_of(Integer::from(x.modulo_ref(&self.modulus)).to_u128_wrapping()),
                &self.r_squared,
            ),
        }
    }

    #[inline]
    fn of_i64(&self, x: i64) -> [u64; 2] {
        // x may have a high limb where no residue has, so this is not `mul`.
        let ([low, high], [a, b]) = (limbs_of(x.unsigned_abs().into()), self.r_squared);
        let size = self.reduce(wide(low, a), wide(low, b) + wide(high, a), wide(high, b));
        if x < 0 { self.neg(&size) } else { size }
    }

    fn to_integer(&self, x: &[u64; 2], _: usize) -> Integer {
        value_of(&self.mul(x, &[1, 0])).into()
    }

    #[inline(always)]
    fn add(&self, a: &[u64; 2], b: &[u64; 2]) -> [u64; 2] {
        self.folded(value_of(a) + value_of(b))
    }

    #[inline(always)]
    fn sub(&self, a: &[u64; 2], b: &[u64; 2]) -> [u64; 2] {
        self.folded(value_of(a) + self.q - value_of(b))
    }

    #[inline(always)]
    fn sum<'a>(&self, mut pairs: impl Iterator<Item = (&'a [u64; 2], &'a [u64; 2])>) -> [u64; 2] {
        if pairs.size_hint().1.is_some_and(|count| count < MOST_PRODUCTS) {
            return self.short_sum(pairs);
        }
        let mut total = [0; 2];
        while let Some(first) = pairs.next() {
            let run = [first].into_iter().chain(pairs.by_ref().take(MOST_PRODUCTS - 2));
            total = self.add(&total, &self.short_sum(run));
        }
        total
    }

    /// `short_sum` on loops that the compiler keeps tight.
    #[inline(always)]
    fn coefficient(&self, pairs: &[[&[[u64; 2]]; 2]], k: usize) -> [u64; 2] {
        let of_run = |run: &[[&[[u64; 2]]; 2]]| {
            let (mut low, mut middle, mut high) = (0, 0, 0);
            for &pair in run {
                if self.q >> LIMB_BITS == 0 {
                    low += meeting_at(pair, k).map(|(a, b)| wide(a[0], b[0])).sum::<u128>();
                    continue;
                }
                for (a, b) in meeting_at(pair, k) {
                    low += wide(a[0], b[0]);
                    middle += wide(a[0], b[1]) + wide(a[1], b[0]);
                    high += wide(a[1], b[1]);
                }
            }
            self.reduce(low, middle, high)
        };
        if pairs.len() * (k + 1) < MOST_PRODUCTS {
            return of_run(pairs);
        }
        let runs = pairs.chunks((MOST_PRODUCTS - 1) / (k + 1));
        runs.fold([0; 2], |total, run| self.add(&total, &of_run(run)))
    }

    /// From the inverse modulo p. Each step of Newton's iteration doubles the digits that are right.
    fn inv(&self, a: &[u64; 2]) -> [u64; 2] {
        let residue = value_of(&self.mul(a, &[1, 0])) % u128::from(self.field.p);
        let first = self.of_i64(self.field.inv(residue as u64) as i64);
        (0..self.digits.next_power_of_two().ilog2())
            .fold(first, |x, _| self.sub(&self.add(&x, &x), &self.mul(&x, &self.mul(a, &x))))
    }

    /// R is a unit, so dividing x R by a power of p gives the form of the quotient.
    fn divide(&self, x: &[u64; 2], exponent: u32) -> Option<[u64; 2]> {
        let power = u128::from(self.field.p).pow(exponent);
        let quotient = value_of(x) / power;
        (quotient * power == value_of(x)).then(|| limbs_of(quotient))
    }

    fn packing(&self) -> Option<&dyn Packing<[u64; 2]>> {
        Some(self)
    }
}

impl Packing<[u64; 2]> for TwoWords {
    fn modulus(&self) -> &Integer {
        &self.modulus
    }

    fn pack(&self, x: &[u64; 2], limbs: &mut [u64]) {
        limbs[0] = value_of(x) as u64;
        if let Some(high) = limbs.get_mut(1) {
            *high = (value_of(x) >> 64) as u64;
        }
    }

    fn unpack(&self, limbs: &[u64]) -> [u64; 2] {
        assert!(limbs.len() <= 4);
        let limb = |i: usize| u128::from(limbs.get(i).copied().unwrap_or(0));
        let digits: [[u64; 2]; 5] = std::array::from_fn(|i| {
            let bit = LIMB_BITS as usize * i;
            [((limb(bit / 64) | limb(bit / 64 + 1) << 64) >> (bit % 64)) as u64 & LIMB_MASK, 0]
        });
        self.dot(&digits, &self.limb_weights)
    }
}

/// Residues as GMP's integers, from 0 up.
pub struct AnySize {
    p: u64,
    modulus: Integer,
}

impl AnySize {
    pub fn new(p: u64, digits: u32) -> Self {
        Self { p, modulus: Integer::from(p).pow(digits) }
    }
}

impl Ring for AnySize {
    type Element = Integer;

    fn primes(&self) -> &[u64] {
        std::slice::from_ref(&self.p)
    }

    fn of_integer(&self, x: &Integer) -> Integer {
        x.modulo_ref(&self.modulus).into()
    }

    fn of_i64(&self, x: i64) -> Integer {
        Integer::from(x).modulo(&self.modulus)
    }

    fn to_integer(&self, x: &Integer, _: usize) -> Integer {
        x.clone()
    }

    fn add(&self, a: &Integer, b: &Integer) -> Integer {
        let sum = Integer::from(a + b);
        if sum >= self.modulus { sum - &self.modulus } else { sum }
    }

    fn sub(&self, a: &Integer, b: &Integer) -> Integer {
        let difference = Integer::from(a - b);
        if difference.is_negative() { difference + &self.modulus } else { difference }
    }

    fn sum<'a>(&self, pairs: impl Iterator<Item = (&'a Integer, &'a Integer)>) -> Integer {
        let room = Integer::with_capacity(2 * self.modulus.significant_bits() as usize + 192);
        Integer::from(&pairs.fold(room, |sum, (a, b)| sum + a * b) % &self.modulus)
    }

    fn inv(&self, a: &Integer) -> Integer {
        a.invert_ref(&self.modulus).expect("it is prime to p").into()
    }

    fn divide(&self, x: &Integer, exponent: u32) -> Option<Integer> {
        let (quotient, remainder) = x.clone().div_rem(Integer::from(self.p).pow(exponent));
        remainder.is_zero().then_some(quotient)
    }

    fn packing(&self) -> Option<&dyn Packing<Integer>> {
        Some(self)
    }
}

impl Packing<Integer> for AnySize {
    fn modulus(&self) -> &Integer {
        &self.modulus
    }

    fn pack(&self, x: &Integer, limbs: &mut [u64]) {
        limbs[..x.as_limbs().len()].copy_from_slice(x.as_limbs());
    }

    fn unpack(&self, limbs: &[u64]) -> Integer {
        Integer::from_digits(limbs, Order::Lsf) % &self.modulus
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_words_agree_with_gmp_at_their_bounds() {
        let mut rng = fastrand::Rng::with_seed(19);
        let around_one_limb = [(536_870_909, 2), (536_870_923, 2)];
        let others = [(3, 1), (3, 66), (65537, 4), (2_400_001, 5), ((1 << 50) - 27, 2)];
        for (p, digits) in around_one_limb.into_iter().chain(others) {
            assert!(fits_two_words(p, digits));
            let ring = TwoWords::new(p, digits);
            for count in [1, 5, 1023, 1024, 2046, 3000] {
                // The residues whose forms are the largest.
                let mut draw = |_| limbs_of(ring.q - 1 - rng.u128(..ring.q.min(99)));
                let a: Vec<_> = (0..count).map(&mut draw).collect();
                let b: Vec<_> = (0..count).map(&mut draw).collect();
                let want: Integer = a
                    .iter()
                    .zip(&b)
                    .map(|(a, b)| ring.to_integer(a, 0) * ring.to_integer(b, 0))
                    .sum();
                assert_eq!(ring.dot(&a, &b), ring.of_integer(&want));
                let packed: Integer =
                    a.iter().zip(&b).map(|(a, b)| Integer::from(value_of(a)) * value_of(b)).sum();
                assert_eq!(ring.unpack(packed.as_limbs()), ring.of_integer(&want));
            }
            for x in [0, 1, -1, i64::MAX, i64::MIN] {
                assert_eq!(
                    ring.to_integer(&ring.of_i64(x), 0),
                    Integer::from(x).modulo(ring.modulus())
                );
            }
            assert_eq!(
                ring.mul(&ring.of_i64(-2), &ring.inverses(&[ring.of_i64(4), ring.of_i64(-2)])[1]),
                ring.of_i64(1)
            );
        }
    }
}
