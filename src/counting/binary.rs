//! Counting points over the fields of characteristic 2.
//!
//! Over x the curve y^2 + h y = f has one point if h(x) = 0. Otherwise it has two or none, as the
//! trace of f(x) / h(x)^2 is 0 or 1. Conjugate x have the same number, so one of each is tried.

use crate::arith::primes::prime_factors;
use crate::runtime::control::Control;
use crate::runtime::error::Result;

/// F_(2^k) for k < 32: polynomials over F_2 as bits, modulo one whose root generates the units.
#[derive(Clone, Copy)]
struct BinaryField {
    k: u32,
    modulus: u64,
}

impl BinaryField {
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

/// The size of the orbit of the exponent i under doubling modulo 2^k - 1, if i is its least member.
fn orbit_if_least(i: u64, k: u32) -> Option<u32> {
    let mut other = i;
    for size in 1..=k {
        other = (other << 1 | other >> (k - 1)) & ((1 << k) - 1);
        if other <= i {
            return (other == i).then_some(size);
        }
    }
    unreachable!("k doublings come back to i")
}

/// 2^k + 1 less the points over F_(2^k), for forms f and h of the degrees 2g + 2 and g + 1.
/// The curve may be singular.
pub fn power_sum(f: &[u64], h: &[u64], k: u32, control: &Control) -> Result<i64> {
    let field = BinaryField::new(k);
    let mask = field.trace_mask();
    // The points over x, less one.
    let excess = |f: u64, h: u64| match h {
        0 => 0,
        _ => 1 - 2 * i64::from((field.mul(f, field.inv(field.mul(h, h))) & mask).count_ones() % 2),
    };
    let mut sum = excess(f[0], h[0]) + excess(f[f.len() - 1], h[h.len() - 1]);
    let mut x = 1;
    for i in 0..(1 << k) - 1 {
        if let Some(size) = orbit_if_least(i, k) {
            control.check()?;
            let value =
                |form: &[u64]| form.iter().rev().fold(0, |value, &c| field.mul(value, x) ^ c);
            sum += i64::from(size) * excess(value(f), value(h));
        }
        x = field.times_root(x);
    }
    Ok(-sum)
}
