//! The exact products at the leaves of a tree, one leaf to a lane. An integer is a short run of
//! 46-bit digits in doubles.

use crate::arith::modular::{Sum, SumBound, power_of_two, rounded_product};
use crate::simd::{Vector, dispatch};

const BITS: u32 = 46;
const BASE: f64 = power_of_two(BITS);
const BOUND: SumBound = SumBound::with_unit(BITS);

/// [`leaf_products`] needs the sizes of the coefficients of one step and of their increments to
/// add up to at most this.
pub const LEAF_COEFFICIENT_BOUND: u64 = 1 << 44;
/// The most products in an entry of a step: r, or 2r with more than one term.
pub const LEAF_PRODUCTS: usize = 250;

/// The steps of [`super::walk`] over Z[D] / D^`terms`, for one run of steps in each lane.
pub struct Leaves<'a> {
    /// s, then c_1 to c_r, each as its value at step 0 and its increment.
    pub coefficients: &'a [[i64; 2]],
    pub terms: usize,
    /// The first step of each run.
    pub starts: &'a [u64],
    pub steps: usize,
}

/// Packs signed digits into limbs, in two's complement.
fn pack(digits: impl ExactSizeIterator<Item = f64>, limbs: &mut Vec<u64>) {
    limbs.clear();
    let (mut pending, mut filled) = (0i128, 0);
    for digit in digits {
        pending += i128::from(digit as i64) << filled;
        filled += BITS;
        if filled >= 64 {
            limbs.push(pending as u64);
            (pending, filled) = (pending >> 64, filled - 64);
        }
    }
    limbs.extend([pending as u64, (pending >> 64) as u64]);
}

/// One step on one digit of each entry of a row. With `HAS_BELOW`, the same digits of the next
/// lower power of D come in too, times the increments.
///
/// Digits stay within 2^47. A sum of products is then within 2^91, and splits exactly into a
/// multiple of 2^46 and a rest of at most 2^45 for each product. The rest of the last entry is
/// within 250 * 2^45 < 2^53, and is split again. A new digit is a rest within 2^46 plus a carry
/// within 2^45 + 250.
#[inline(always)]
fn step_digit<V: Vector, const HAS_BELOW: bool>(
    digits: &mut [V],
    below: &[V],
    carries: &mut [V],
    values: &[V],
    increments: &[V],
) {
    let r = digits.len();
    let (unit, base, offset) = (V::splat(1.0 / BASE), V::splat(BASE), V::splat(BOUND.offset));
    let (s, column, carries) = (values[0], &values[1..=r], &mut carries[..r]);
    let mut last = Sum::<V, false>::new(BOUND);
    last.add_product(digits[0], column[0]);
    if HAS_BELOW {
        last.add_product(below[0], increments[1]);
    }
    for j in 1..r {
        let x = digits[j];
        last.add_product(x, column[j]);
        let mut high = x.mul_add(s, offset).sub(offset);
        let mut low = x.mul_sub(s, high);
        if HAS_BELOW {
            last.add_product(below[j], increments[j + 1]);
            let more = below[j].mul_add(increments[0], offset).sub(offset);
            low = low.add(below[j].mul_sub(increments[0], more));
            high = high.add(more);
        }
        digits[j - 1] = carries[j - 1].mul_add(unit, low);
        carries[j - 1] = high;
    }
    let (high, low) = last.parts(BOUND);
    let extra = rounded_product(low, unit);
    digits[r - 1] = carries[r - 1].mul_add(unit, extra.neg_mul_add(base, low));
    carries[r - 1] = extra.mul_add(base, high);
}

/// Gives a row one more digit, if any of the carries out of its last is nonzero.
#[inline(always)]
fn lengthen<V: Vector>(row: &mut Vec<V>, carries: &[V]) {
    let mut overflow = V::splat(0.0);
    for carry in carries {
        overflow = carry.mul_add(*carry, overflow);
    }
    if overflow.lanes().iter().sum::<f64>() > 0.0 {
        for carry in carries {
            row.push(carry.mul(V::splat(1.0 / BASE)));
        }
    }
}

/// One step on a whole row.
#[inline(always)]
fn step_row<V: Vector>(row: &mut Vec<V>, carries: &mut [V], values: &[V], increments: &[V]) {
    let r = values.len() - 1;
    carries.fill(V::splat(0.0));
    let mut rest = &mut row[..];
    while let Some(digits) = rest.split_off_mut(..carries.len()) {
        let mut at = digits.len() - r;
        while at > 0 {
            let (below, own) = digits[at - r..at + r].split_at_mut(r);
            step_digit::<V, true>(own, below, &mut carries[at..], values, increments);
            at -= r;
        }
        step_digit::<V, false>(&mut digits[..r], &[], carries, values, increments);
    }
    lengthen(row, carries);
}

/// The same for one term and an order that the compiler knows, so that the carries stay in registers.
#[inline(always)]
fn step_short_row<V: Vector, const R: usize>(row: &mut Vec<V>, values: &[V]) {
    let (mut carries, values) = ([V::splat(0.0); R], &values[..=R]);
    for digits in row.as_chunks_mut::<R>().0 {
        step_digit::<V, false>(digits, &[], &mut carries, values, &[]);
    }
    lengthen(row, &{ carries });
}

#[inline(always)]
fn leaf_kernel<V: Vector>(leaves: &Leaves<'_>, emit: &mut dyn FnMut(usize, &[u64])) {
    let r = leaves.coefficients.len() - 1;
    let (width, zero) = (leaves.terms * r, V::splat(0.0));
    let (mut first, mut increments) = (Vec::new(), Vec::new());
    for &[value, increment] in leaves.coefficients {
        let start = |lane: usize| leaves.starts[lane.min(leaves.starts.len() - 1)] as i64;
        first.push(V::from_fn(|lane| (value + increment * start(lane)) as f64));
        increments.push(V::splat(increment as f64));
    }
    let mut values = first.clone();
    let mut carries = vec![zero; width];
    let (mut row, mut limbs) = (Vec::new(), Vec::new());
    for i in 0..r {
        // Digit d of entry j is at d width + j.
        row.clear();
        row.resize(width, zero);
        row[i] = V::splat(1.0);
        values.copy_from_slice(&first);
        for _ in 0..leaves.steps {
            match (leaves.terms, r) {
                (1, 1) => step_short_row::<V, 1>(&mut row, &values),
                (1, 4) => step_short_row::<V, 4>(&mut row, &values),
                (1, 5) => step_short_row::<V, 5>(&mut row, &values),
                (1, 6) => step_short_row::<V, 6>(&mut row, &values),
                (1, 7) => step_short_row::<V, 7>(&mut row, &values),
                (1, 8) => step_short_row::<V, 8>(&mut row, &values),
                _ => step_row(&mut row, &mut carries, &values, &increments),
            }
            for (value, increment) in values.iter_mut().zip(&increments) {
                *value = value.add(*increment);
            }
        }
        for j in 0..width {
            for lane in 0..leaves.starts.len() {
                pack(row.chunks_exact(width).map(|digits| digits[j].lanes()[lane]), &mut limbs);
                emit(lane, &limbs);
            }
        }
    }
}

dispatch! {
    /// Multiplies out up to a vector's worth of runs. `emit` gets the entries of each product
    /// row by row, with the run's number, in two's complement.
    pub fn leaf_products = leaf_kernel(leaves: &Leaves<'_>, emit: &mut dyn FnMut(usize, &[u64]))
}
