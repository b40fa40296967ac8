//! Small fields of characteristic 2, with each element as the bits of a polynomial. They need no table.
//!
//! Over x the curve y^2 + h y = f has one point if h(x) = 0. Otherwise it has two or none, as the
//! trace of f(x) / h(x)^2 is 0 or 1.

use super::small_field::SmallField;
use crate::arith::extension::Extension;
use crate::arith::primes::prime_factors;

/// F_(2^k) for k < 32: polynomials over F_2 as bits, modulo one whose root generates the units.
#[derive(Clone, Copy)]
struct Bits {
    k: u32,
    modulus: u64,
}

impl Bits {
    fn new(k: u32) -> Self {
        let order = (1 << k) - 1;
        let factors = prime_factors(order);
        let is_primitive = |field: &Self| {
            let power = |exponent| field.pow(field.times_root(1), exponent);
            power(order) == 1 && factors.iter().all(|q| power(order / q) != 1)
        };
        (1 << k..)
            .map(|modulus| Self { k, modulus })
            .find(is_primitive)
            .expect("every degree has a primitive polynomial")
    }

    fn times_root(self, a: u64) -> u64 {
        (a << 1) ^ (self.modulus * (a >> (self.k - 1)))
    }

    fn mul(self, a: u64, b: u64) -> u64 {
        (0..self.k).rev().fold(0, |product, bit| self.times_root(product) ^ (a * (b >> bit & 1)))
    }

    fn pow(self, a: u64, exponent: u64) -> u64 {
        (0..64 - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, a) } else { square }
        })
    }

    /// 1 / a for a != 0, by Euclid's algorithm.
    fn inv(self, a: u64) -> u64 {
        let (mut larger, mut smaller) = ((self.modulus, 0), (a, 1));
        while smaller.0 != 1 {
            let shift = larger.0.ilog2() - smaller.0.ilog2();
            larger = (larger.0 ^ smaller.0 << shift, larger.1 ^ smaller.1 << shift);
            if larger.0 < smaller.0 {
                std::mem::swap(&mut larger, &mut smaller);
            }
        }
        smaller.1
    }

    /// The bits whose sum is the trace.
    fn trace_mask(self) -> u64 {
        let trace = |a: u64| (1..self.k).fold(a, |sum, _| self.mul(sum, sum) ^ a);
        (0..self.k).map(|bit| trace(1 << bit) << bit).sum()
    }
}

/// The sum of those of the terms whose bits are set.
fn combination(bits: u64, terms: impl Iterator<Item = u64>) -> u64 {
    terms.enumerate().fold(0, |sum, (i, term)| sum ^ (term * (bits >> i & 1)))
}

/// Each basis element of a field as a polynomial in a generator, and then the generator's own
/// power of the field's degree. This is Gauss's elimination on bits.
fn in_powers_of_a_generator(k: &Extension) -> (Vec<u64>, u64) {
    let (generator, mut power) = (k.generator(), k.of(&[1]));
    let mut rows = Vec::new();
    for i in 0..k.degree {
        rows.push([k.number(&power), 1 << i]);
        power = k.mul(&power, &generator);
    }
    for j in 0..k.degree {
        let pivot = (j..k.degree).find(|&i| rows[i][0] >> j & 1 == 1);
        rows.swap(j, pivot.expect("the powers of a generator are a basis"));
        for i in (0..k.degree).filter(|&i| i != j) {
            if rows[i][0] >> j & 1 == 1 {
                rows[i] = [rows[i][0] ^ rows[j][0], rows[i][1] ^ rows[j][1]];
            }
        }
    }
    let basis: Vec<u64> = rows.iter().map(|row| row[1]).collect();
    let top = combination(k.number(&power), basis.iter().copied());
    (basis, top)
}

pub struct BinaryField {
    bits: Bits,
    trace_mask: u64,
    /// The images of the basis of the base.
    basis: Vec<u64>,
}

impl BinaryField {
    /// The extension of this degree.
    pub fn over(base: &Extension, degree: usize) -> Self {
        let bits = Bits::new((base.degree * degree) as u32);
        let powers = |x: u64| std::iter::successors(Some(1), move |&a| Some(bits.mul(a, x)));
        let at = |polynomial: u64, x: u64| combination(polynomial, powers(x).take(base.degree + 1));
        let (basis, top) = in_powers_of_a_generator(base);
        // The units of the base are the powers of this, and one of them is the base's generator.
        let step = bits.pow(bits.times_root(1), ((1 << bits.k) - 1) / ((1 << base.degree) - 1));
        let root = powers(step).find(|&x| at(top | 1 << base.degree, x) == 0);
        let root = root.expect("the powers go on for ever");
        let basis = basis.into_iter().map(|polynomial| at(polynomial, root)).collect();
        Self { bits, trace_mask: bits.trace_mask(), basis }
    }
}

impl SmallField for BinaryField {
    fn units(&self) -> u32 {
        (1 << self.bits.k) - 1
    }

    fn zero(&self) -> u32 {
        0
    }

    fn embed(&self, coordinates: &[u64]) -> u32 {
        coordinates.iter().zip(&self.basis).fold(0, |sum, (c, image)| sum ^ (c * image)) as u32
    }

    fn times_generator(&self, x: u32) -> u32 {
        self.bits.times_root(x.into()) as u32
    }

    fn value(&self, polynomial: &[u32], x: u32) -> u32 {
        polynomial
            .iter()
            .rev()
            .fold(0, |value, &c| self.bits.mul(value.into(), x.into()) as u32 ^ c)
    }

    fn excess(&self, f: u32, h: u32) -> i64 {
        if h == 0 {
            return 0;
        }
        let bits = self.bits;
        let ratio = bits.mul(f.into(), bits.inv(bits.mul(h.into(), h.into())));
        1 - 2 * i64::from((ratio & self.trace_mask).count_ones() % 2)
    }
}
