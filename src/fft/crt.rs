//! Into residues modulo the transform's primes, and back by Garner's formula
//! x = v_0 + v_1 p_0 + v_2 p_0 p_1 + ..., with each digit v_i balanced modulo p_i.
//!
//! A coefficient comes back exactly if its size is below 0.499 times the product of the primes:
//! the lower digits, of size at most 0.6 p_i, then leave a top digit well inside its range.

use super::tables::{PRIMES, Table};
use crate::arith::modular::{ROUNDER, power_of_two};
use crate::simd::{Vector, dispatch, vectors_mut};
use std::ops::Range;

/// How many primes a sum of `terms` products of numbers of size at most `size` needs.
pub fn primes_for(terms: usize, size: f64) -> usize {
    let (bound, mut room) = (terms as f64 * size * size, 0.499);
    let enough = PRIMES.iter().position(|&p| {
        room *= p as f64;
        bound < room
    });
    enough.expect("four primes hold any product that fits in memory") + 1
}

/// The number of balanced digits, each of size at most 2^63, in a magnitude.
pub fn digit_count(limbs: &[u64]) -> usize {
    limbs.len() + limbs.last().map_or(0, |&top| (top >> 63) as usize)
}

/// Digit i is limb i read as signed, plus the top bit of limb i - 1. It is built from two halves
/// by bit patterns, which vectorises, and the residue is within p/2 + 2^33.
#[inline(always)]
fn load_kernel<V: Vector>(table: &Table, limbs: &[u64], sign: f64, out: &mut [f64]) {
    #[inline(always)]
    fn residue(
        modulus: crate::arith::modular::Modulus<f64>,
        limb: u64,
        below: u64,
        sign: f64,
    ) -> f64 {
        let (low, high) = ((limb & 0xffff_ffff) + (below >> 63), (limb >> 32) ^ 0x8000_0000);
        let low = f64::from_bits(low | power_of_two(52).to_bits()) - power_of_two(52);
        let high = f64::from_bits(high | power_of_two(84).to_bits());
        (modulus.reduce(high - (power_of_two(84) + power_of_two(63))) + low) * sign
    }
    let modulus = table.modulus();
    let (body, tail) = out.split_at_mut(limbs.len());
    tail.fill(0.0);
    let (Some(&first), Some(&last)) = (limbs.first(), limbs.last()) else { return };
    body[0] = residue(modulus, first, 0, sign);
    for ((out, &limb), &below) in body[1..].iter_mut().zip(&limbs[1..]).zip(limbs) {
        *out = residue(modulus, limb, below, sign);
    }
    if last >> 63 == 1 {
        tail[0] = sign;
    }
}

/// Digit i is a sum of at most four products of size at most 0.6 p_i, reduced. It is stored
/// plus `ROUNDER`, so that its low bits read as an integer.
#[inline(always)]
fn garner_kernel<V: Vector>(tables: &[&Table], rows: &mut [f64], wanted: Range<usize>) {
    let (rows, rounder) = (vectors_mut::<V>(rows), V::splat(ROUNDER));
    let stride = rows.len() / tables.len();
    let (first, count) = (wanted.start / V::LANES, wanted.end.div_ceil(V::LANES));
    for start in (first..count).step_by(128) {
        let part = start..count.min(start + 128);
        for (i, table) in tables.iter().enumerate() {
            let (m, c) = (table.modulus::<V>(), table.garner);
            let (lower, row) = rows.split_at_mut(i * stride);
            let row = &mut row[part.clone()];
            let own = V::splat(c[i]);
            if i == 0 {
                for x in row {
                    *x = m.mul(*x, own).add(rounder);
                }
                continue;
            }
            for j in 1..i {
                for (x, v) in row.iter_mut().zip(&lower[j * stride..][part.clone()]) {
                    let sum = if j == 1 { m.mul(*x, own) } else { *x };
                    *x = sum.add(m.mul(v.sub(rounder), V::splat(c[j])));
                }
            }
            for (x, v) in row.iter_mut().zip(&lower[part.clone()]) {
                let sum = if i == 1 { m.mul(*x, own) } else { *x };
                *x = m.reduce(sum.add(m.mul(v.sub(rounder), V::splat(c[0])))).add(rounder);
            }
        }
    }
    // With one prime, v_0 is the top digit and must be reduced in full.
    if let [table] = tables {
        for x in &mut rows[first..count] {
            *x = table.modulus::<V>().reduce(x.sub(rounder)).add(rounder);
        }
    }
}

dispatch! {
    /// Writes the residues of the digits of `sign` times a magnitude, and zeros after them.
    pub fn load = load_kernel(table: &Table, limbs: &[u64], sign: f64, out: &mut [f64])
}
dispatch! {
    /// Turns the `wanted` outputs of a backward transform, a row for each prime, into digits.
    pub fn garner = garner_kernel(tables: &[&Table], rows: &mut [f64], wanted: Range<usize>)
}

/// The limbs that the sum of `count` coefficients takes beyond `count`, its sign included.
pub const SPILL: usize = 3;

/// Adds up coefficient i times 2^(64 i) in two's complement, from three or four rows of digits.
pub fn assemble(rows: &[f64], primes: usize, out: &mut [u64]) {
    /// The balanced limbs of a product of primes.
    const fn radix(count: usize) -> [i64; 3] {
        let (mut limbs, mut i) = ([1, 0, 0], 0);
        while i < count {
            let (mut carry, mut k) = (0i128, 0);
            while k < 3 {
                carry += limbs[k] as i128 * PRIMES[i] as i128;
                limbs[k] = carry as i64;
                carry = (carry - limbs[k] as i128) >> 64;
                k += 1;
            }
            i += 1;
        }
        limbs
    }
    const RADIX: [[i64; 3]; 4] = [radix(0), radix(1), radix(2), radix(3)];
    let term = |digit: f64, prime: usize, limb: usize| {
        let digit = digit.to_bits().wrapping_sub(ROUNDER.to_bits()) as i64;
        i128::from(digit) * i128::from(RADIX[prime][limb])
    };
    let (body, spill) = out.split_at_mut(out.len() - SPILL);
    let (stride, count) = (rows.len() / primes, body.len());
    let row = |prime: usize| &rows[prime * stride..][..count];
    let (v0, v1, v2) = (row(0), row(1), row(2));
    let (mut carry, mut later) = (0i128, 0i128);
    if primes == 3 {
        for i in 0..count {
            let sum = carry + (term(v0[i], 0, 0) + term(v1[i], 1, 0) + term(v2[i], 2, 0));
            (body[i], carry) = (sum as u64, (sum >> 64) + term(v2[i], 2, 1));
        }
    } else {
        for (i, &v3) in row(3).iter().enumerate() {
            let sum = carry + (term(v0[i], 0, 0) + term(v1[i], 1, 0) + term(v2[i], 2, 0));
            let sum = sum + term(v3, 3, 0);
            body[i] = sum as u64;
            carry = (sum >> 64) + (term(v2[i], 2, 1) + term(v3, 3, 1) + later);
            later = term(v3, 3, 2);
        }
    }
    for limb in spill {
        (*limb, carry, later) = (carry as u64, (carry >> 64) + later, 0);
    }
}
