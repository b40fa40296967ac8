//! Many integers modulo one, which share its reciprocal and the transforms of both.
//!
//! Remainders are only congruent and small, of either sign. M is the modulus, of m limbs.

use super::discard;
use super::limbs::{above, borrow, from_twos_complement, longest, operand, shifted, window};
use super::product::{by_columns, cyclic, mul_operands};
use crate::fft::{Context, Operand, Shape};
use crate::runtime::error::Result;
use crate::tuning::{DIVISION_CROSSOVER, ENTRIES_AT_A_TIME, NEWTON_CROSSOVER};
use rug::Integer;
use std::borrow::{Borrow, Cow};
use std::sync::OnceLock;

fn limb_count(x: &Integer) -> usize {
    x.as_limbs().len()
}

/// B^(m+k) / M, to within 3, by Newton's iteration.
///
/// The result is at most B^(k+1). Keeping k + 3 limbs of M changes it by less than 1/B, and so
/// does the square of the relative error 3 / B^h of the half-length value, as 2h >= k + 3. The
/// two truncations lose a little over 1 together.
fn reciprocal(context: &Context, modulus: &Integer, k: usize) -> Result<Integer> {
    let top = above(operand(modulus), limb_count(modulus).saturating_sub(k + 3));
    let t = top.limbs.len();
    let power = |limbs: usize| Integer::from(1) << (64 * limbs);
    if k < NEWTON_CROSSOVER {
        return Ok(power(t + k) / &*borrow(top));
    }
    let h = k / 2 + 2;
    let half = reciprocal(context, modulus, h)?;
    let error = power(t + h) - mul_operands(context, top, operand(&half))?;
    // The correction is half * error / B^(t + 2h - k), to which the low limbs add less than 1/B.
    let dropped = (t + h).saturating_sub(k + 2);
    let correction = mul_operands(context, operand(&half), above(operand(&error), dropped))?;
    let correction = above(operand(&correction), t + 2 * h - k - dropped);
    Ok(shifted(operand(&half), k - h) + &*borrow(correction))
}

/// The number below B^(n-1) in size that is x modulo B^n - `sign`, for an x below B^(2n-1).
///
/// With x = low + B^n high, it is low + sign high, less a multiple of the modulus that the top
/// limb of that sum shows.
fn unwrapped(x: &Integer, n: usize, sign: i32) -> Integer {
    let fold = |low: Operand<'_>, high: Operand<'_>| {
        Integer::from(
            &*borrow(low) + &*borrow(Operand { negative: high.negative ^ (sign < 0), ..high }),
        )
    };
    let mut x = fold(window(operand(x), 0..n), above(operand(x), n));
    if limb_count(&x) > n {
        x = fold(window(operand(&x), 0..n), above(operand(&x), n));
    }
    if x.as_limbs().get(n - 1).is_some_and(|top| top >> 63 == 1) {
        let step = if x.is_negative() { -sign } else { sign };
        x = from_twos_complement(n, |limbs| limbs.copy_from_slice(x.as_limbs()))
            * if x.is_negative() { -1 } else { 1 }
            + step;
    }
    x
}

/// Barrett's quotients of entries of at most m + k limbs, each within 6 of the true one and
/// still to be shifted down by k + 1 limbs.
fn quotients(
    context: &Context,
    xs: &[Operand<'_>],
    m: usize,
    inverse: &Integer,
) -> Result<Vec<Integer>> {
    let tops: Vec<_> = xs.iter().map(|&x| above(x, m - 1)).collect();
    by_columns(context, &tops, &[operand(inverse)], 1)
}

/// x - q M by Barrett's method. It is small, so q M is needed only modulo B^n - 1 or B^n + 1, for an
/// n > m + 1.
fn barrett(
    context: &Context,
    xs: &[&Integer],
    modulus: &Integer,
    inverse: &Integer,
    k: usize,
) -> Result<Vec<Integer>> {
    let (m, column) = (limb_count(modulus), [operand(modulus)]);
    let operands: Vec<_> = xs.iter().map(|x| operand(x)).collect();
    let scaled = quotients(context, &operands, m, inverse)?;
    let q: Vec<_> = scaled.iter().map(|x| above(operand(x), k + 1)).collect();
    let shape = Shape::cyclic(context.isa, m.max(k + 1) + 2, 1, k + 2, m + 1);
    let (n, sign) = shape.wrap();
    let wrapped = if n < m + k { cyclic(context, &q, &column, shape)? } else { None };
    let is_wrapped = wrapped.is_some();
    let multiples = wrapped.map_or_else(|| by_columns(context, &q, &column, 1), Ok)?;
    discard(context, scaled)?;
    context.map(context.shares(xs.len() * m), xs.iter().zip(multiples), |(&x, multiple)| {
        let mut r = if is_wrapped { unwrapped(&(x - multiple), n, sign) } else { x - multiple };
        assert!(limb_count(&r) <= m + 1, "a Barrett remainder is too large");
        r.shrink_to_fit();
        Ok(r)
    })
}

/// For entries much longer than M: the fractional part of x / M, times M.
///
/// With x = sum x_i B^(ci), that fraction is the sum of x_i times the fraction of B^(ci) / M,
/// and the latter is a window of n = c + m + 2 limbs of one reciprocal. In a product modulo
/// B^n - 1 or B^n + 1, the integer parts wrap around to the low c + 1 limbs, where the error is anyway. So
/// the fraction is right to within 8 * pieces / B^(m+2), and its product with M is within
/// 2^-64 of an integer, which is checked.
fn scaled(
    context: &Context,
    xs: &[&Integer],
    divisor: &Divisor<'_>,
) -> Result<Option<Vec<Integer>>> {
    let modulus = &*divisor.modulus;
    let (m, len) = (limb_count(modulus), longest(xs.iter().copied()));
    let with_pieces = |pieces: usize| {
        let n = len.div_ceil(pieces) + m + 3;
        let shape = Shape::cyclic(context.isa, n, pieces, n - m, n + n / 8);
        (shape, shape.cost(len.div_ceil(shape.wrap().0 - m - 3) + 1, pieces))
    };
    let shapes = [8, 4, 3, 2].map(|ratio| with_pieces(len.div_ceil(ratio * m - m / 2)));
    let (shape, _) = shapes.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).expect("there are four");
    let n = shape.wrap().0;
    let c = len.div_ceil(len.div_ceil(n - m - 3));
    let pieces = len.div_ceil(c);
    // The reciprocal has (pieces - 1) c + n limbs after the point; the last `spare` are zero.
    let spare = n - (c + m + 2);
    let inverse = shifted(operand(&divisor.reciprocal(context, pieces * c + 2)?), spare);
    let windows: Vec<_> =
        (0..pieces).rev().map(|i| window(operand(&inverse), i * c..i * c + n)).collect();
    // A window may need n + 1 balanced digits; less 1, that is B^n, it is the same fraction.
    let windows: Vec<_> = windows.iter().map(|&x| nearest_fraction(x, n)).collect();
    let column: Vec<_> = windows.iter().map(operand).collect();
    let cut = |x| (0..pieces).map(move |i| window(operand(x), i * c..(i + 1) * c));
    let rows: Vec<_> = xs.iter().copied().flat_map(cut).collect();
    let Some(sums) = cyclic(context, &rows, &column, shape)? else { return Ok(None) };
    let fractions: Vec<_> = sums.iter().map(|x| window(operand(x), n - m - 2..n)).collect();
    let products = by_columns(context, &fractions, &[operand(modulus)], 1)?;
    discard(context, sums)?;
    let rounded = context.map(context.shares(xs.len() * m), products, |x| {
        let guard = x.as_limbs().get(m + 1).copied().unwrap_or(0);
        assert!(guard == 0 || guard == u64::MAX, "a scaled remainder is not near an integer");
        let carry = i32::from(guard != 0) * if x.is_negative() { -1 } else { 1 };
        Ok(Integer::from(&*borrow(above(operand(&x), m + 2)) + carry))
    });
    rounded.map(Some)
}

/// x or x - B^n, whichever has at most n balanced digits, for 0 <= x < B^n. At exactly B^n / 2
/// it is off by one, which is within the error of a window.
fn nearest_fraction(x: Operand<'_>, n: usize) -> Integer {
    if x.digits() <= n {
        return Integer::from(&*borrow(x));
    }
    &*borrow(x) + (1 - (Integer::from(1) << (64 * n)))
}

/// A modulus, and perhaps a reciprocal that was made while other threads made the dividends.
pub struct Divisor<'a> {
    pub modulus: Cow<'a, Integer>,
    /// k and B^(m+k) / M.
    prepared: OnceLock<(usize, Integer)>,
}

impl<'a> Divisor<'a> {
    pub fn new(modulus: Cow<'a, Integer>) -> Self {
        Self { modulus, prepared: OnceLock::new() }
    }

    /// Makes the reciprocal for dividends of up to so many limbs, if they will need one and there
    /// is none yet.
    pub fn prepare(&self, context: &Context, limbs: usize) -> Result<()> {
        let m = limb_count(&self.modulus);
        let k = limbs.saturating_sub(m);
        if m.min(k) >= DIVISION_CROSSOVER && self.prepared.get().is_none() {
            // A scaled remainder takes all limbs of the dividend, rounded up to whole pieces.
            let k = if is_long(k, m) { limbs + limbs / m + 2 } else { k };
            let inverse = reciprocal(context, &self.modulus, k)?;
            self.prepared.get_or_init(|| (k, inverse));
        }
        Ok(())
    }

    /// Dropping limbs from a longer reciprocal leaves it within 3.
    fn reciprocal(&self, context: &Context, k: usize) -> Result<Integer> {
        match self.prepared.get() {
            Some((longer, inverse)) if *longer >= k => {
                Ok(Integer::from(&*borrow(above(operand(inverse), longer - k))))
            }
            _ => reciprocal(context, &self.modulus, k),
        }
    }

    /// Integers congruent to `xs`, of at most m + 1 limbs. Barrett's method frees the `xs` as it goes.
    pub fn reduce(
        &self,
        context: &Context,
        mut xs: Vec<impl Borrow<Integer> + Send>,
    ) -> Result<Vec<Integer>> {
        let modulus = &*self.modulus;
        let m = limb_count(modulus);
        let k = longest(borrowed(&xs)).saturating_sub(m);
        let shared = context.shares(xs.len() * (m + k));
        if k <= 1 {
            return context.map(shared, xs, |x| Ok(x.borrow().clone()));
        }
        if m.min(k) * xs.len().min(8) < DIVISION_CROSSOVER {
            return context.map(shared, xs, |x| Ok(Integer::from(x.borrow() % modulus)));
        }
        if is_long(k, m)
            && let Some(remainders) = scaled(context, &borrowed(&xs), self)?
        {
            return discard(context, xs).map(|()| remainders);
        }
        let inverse = self.reciprocal(context, k)?;
        let mut remainders = Vec::with_capacity(xs.len());
        // Each entry in hand takes about three times its length, within a quarter of the workspace.
        let room =
            (context.workspace / 4 / (24 * (m + k))).clamp(1, ENTRIES_AT_A_TIME * context.threads);
        let at_a_time = xs.len().div_ceil(xs.len().div_ceil(room));
        while !xs.is_empty() {
            let part: Vec<_> = xs.drain(..at_a_time.min(xs.len())).collect();
            remainders.extend(barrett(context, &borrowed(&part), modulus, &inverse, k)?);
            discard(context, part)?;
        }
        Ok(remainders)
    }
}

fn borrowed(xs: &[impl Borrow<Integer>]) -> Vec<&Integer> {
    xs.iter().map(Borrow::borrow).collect()
}

/// Whether quotients of k limbs are long enough for [`scaled`] to beat Barrett's method.
fn is_long(k: usize, m: usize) -> bool {
    2 * k > 3 * m
}

/// x / M for a positive multiple x of M, by long division in digits a few times as long as M.
pub fn divide_exactly(context: &Context, x: &Integer, modulus: &Integer) -> Result<Integer> {
    let (m, len) = (limb_count(modulus), limb_count(x));
    if m.min(len - m) < 2 * DIVISION_CROSSOVER {
        return Ok(Integer::from(x.div_exact_ref(modulus)));
    }
    let step = (len - m).min(2 * m);
    let inverse = reciprocal(context, modulus, step + 1)?;
    let mut quotient = super::limbs::ShiftedSum::new(len + step + 3);
    let digits = (len - m).div_ceil(step);
    let mut rest = Integer::from(&*borrow(above(operand(x), digits * step)));
    for at in (0..digits).rev().map(|i| i * step) {
        rest = shifted(operand(&rest), step) + &*borrow(window(operand(x), at..at + step));
        let scaled = quotients(context, &[operand(&rest)], m, &inverse)?.remove(0);
        let q = above(operand(&scaled), step + 2);
        rest -= mul_operands(context, q, operand(modulus))?;
        quotient.add(q, at);
    }
    let (last, rest) = rest.div_rem(modulus.clone());
    assert!(rest.is_zero(), "an exact division left a remainder");
    Ok(quotient.finish() + last)
}
