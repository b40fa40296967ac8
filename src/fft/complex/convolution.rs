//! Convolutions of residues modulo a small p, over Z and modulo x^2n + 1.
//!
//! One factor, the kernel, serves many convolutions. It is cut into as many digits as the
//! [`bound`] needs, whatever the residues in the other factor.

use super::butterflies::{self, Inner};
use super::pointwise::mul_add;
use super::{Complex, Roots, bound, finish};
use crate::arith::modular::{ROUNDER, power_of_two};
use crate::runtime::error::Result;
use crate::simd::{Arith, Buffer, Isa, MAX_LANES, Pack, Vector, dispatch, vectors, vectors_mut};
use crate::tuning::COMPLEX_MOST_POINTS;

/// With shorter digits the modular transform is far ahead.
const FEWEST_BITS: f64 = 4.0;

/// The largest norm of a kernel's digits, if the other factor has `known` reduced residues.
fn largest_norm(p: u64, known: usize, size: usize, lanes: usize) -> f64 {
    bound::largest_sum(size / 2, lanes, 1) / ((known as f64).sqrt() * (p + 1) as f64 / 2.0)
}

/// The digits that a typical kernel of `size` residues needs, or `None` if this is not the
/// transform for it.
pub fn expected_digits(p: u64, known: usize, size: usize) -> Option<usize> {
    // The square of a digit of b bits is 4^b / 12 on average.
    let bits = (largest_norm(p, known, size, MAX_LANES) / (1.2 * size as f64 / 12.0).sqrt()).log2();
    (bits >= FEWEST_BITS && size / 2 <= COMPLEX_MOST_POINTS)
        .then(|| ((p as f64).log2() / bits).ceil() as usize)
}

/// Cuts residues into so many balanced digits, of which all but the last have so many bits.
fn cut(residues: &[f64], count: usize, bits: u32) -> Result<Vec<Buffer>> {
    let mut digits = (0..count).map(|_| Buffer::new(residues.len())).collect::<Result<Vec<_>>>()?;
    let (base, (top, lower)) = (power_of_two(bits), digits.split_last_mut().expect("count > 0"));
    top[..residues.len()].copy_from_slice(residues);
    for digit in lower {
        for (rest, digit) in top.iter_mut().zip(digit.iter_mut()) {
            let above = (*rest / base).round_ties_even();
            (*digit, *rest) = (*rest - above * base, above);
        }
    }
    Ok(digits)
}

/// The spectra of the digits of a kernel, from the lowest, and the bits of a digit. The sizes are
/// such that [`expected_digits`] is not `None`.
pub fn kernel(
    isa: Isa,
    roots: &Roots,
    p: u64,
    known: usize,
    residues: &[f64],
) -> Result<(Vec<Buffer>, u64)> {
    let size = residues.len();
    // The sum of squares is itself rounded, by less than this share.
    let norm = |digits: &Buffer| digits.iter().map(|x| x * x).sum::<f64>().sqrt() * (1.0 + 1e-9);
    for count in
        expected_digits(p, known, size).expect("the caller has asked")..=p.ilog2() as usize + 1
    {
        let bits = ((p as f64).log2() / count as f64).round() as u32;
        let digits = cut(residues, count, bits)?;
        if digits.iter().all(|digits| norm(digits) <= largest_norm(p, known, size, isa.lanes())) {
            let transformed = |digits: Buffer| {
                let mut spectrum = Buffer::new(size)?;
                forward(isa, roots, &digits[..size], &mut spectrum[..size]);
                Ok(spectrum)
            };
            return Ok((digits.into_iter().map(transformed).collect::<Result<_>>()?, bits.into()));
        }
    }
    unreachable!("digits of one bit are within the bound")
}

#[inline(always)]
fn spread_kernel<V: Vector>(coefficients: &[f64], spectrum: &mut [f64]) {
    let (coefficients, x) = (vectors::<V>(coefficients), vectors_mut::<Complex<V>>(spectrum));
    let (half, zero) = (x.len(), V::splat(0.0));
    for (i, point) in x.iter_mut().enumerate() {
        *point = Pack([
            *coefficients.get(i).unwrap_or(&zero),
            *coefficients.get(half + i).unwrap_or(&zero),
        ]);
    }
}

#[inline(always)]
fn product_kernel<V: Vector>(roots: &Roots, factors: [&[f64]; 2], out: &mut [f64]) {
    let (a, b) = (vectors::<Complex<V>>(factors[0]), vectors::<Complex<V>>(factors[1]));
    let squares = a.chunks_exact(V::LANES).zip(b.chunks_exact(V::LANES));
    let out = vectors_mut::<Complex<V>>(out).chunks_exact_mut(V::LANES);
    for (square, (out, (a, b))) in out.zip(squares).enumerate() {
        let mut product = [Complex::<V>::splat(0.0); MAX_LANES];
        for k in 0..V::LANES {
            product[k] = mul_add(a[k], b[k], product[k]);
        }
        Inner::<V>::new(roots, square).backward(product, out);
    }
}

#[inline(always)]
fn round_kernel<V: Vector>(points: &[f64], out: &mut [f64]) {
    let x = vectors::<Complex<V>>(points);
    let scale = Complex::<V>::splat(1.0 / (x.len() * V::LANES) as f64);
    let (low, high) = vectors_mut::<V>(out).split_at_mut(x.len());
    for ((low, high), point) in low.iter_mut().zip(high).zip(x) {
        [*low, *high] = point.mul_add(scale, Complex::splat(ROUNDER)).0;
    }
}

dispatch!(fn spread = spread_kernel(coefficients: &[f64], spectrum: &mut [f64]));
dispatch!(fn product = product_kernel(roots: &Roots, factors: [&[f64]; 2], out: &mut [f64]));
dispatch!(fn round = round_kernel(points: &[f64], out: &mut [f64]));

/// Writes the spectrum of some coefficients, which are followed by zeros.
pub fn forward(isa: Isa, roots: &Roots, coefficients: &[f64], spectrum: &mut [f64]) {
    spread(isa, coefficients, spectrum);
    butterflies::forward(isa, roots, &roots.stages, 0, spectrum, 0);
    finish(isa, roots, spectrum);
}

/// Writes the coefficients of the product of two spectra, plus `ROUNDER`.
pub fn backward(
    isa: Isa,
    roots: &Roots,
    factors: [&[f64]; 2],
    scratch: &mut [f64],
    out: &mut [f64],
) {
    product(isa, roots, factors, scratch);
    butterflies::backward(isa, roots, &roots.stages, 0, scratch, 0);
    round(isa, scratch, out);
}

/// Constant residues of the largest size put the whole spectrum at a few points.
#[test]
fn convolutions_are_exact_on_the_largest_residues() {
    for context in super::Context::each(0) {
        for (p, size) in [(1_048_583u64, 512), (65537, 128), (16_777_259, 4096), (268_435_459, 256)]
        {
            let (isa, roots, top) = (context.isa, context.roots(size / 2).unwrap(), (p / 2) as i64);
            for step in [0, 1, top / 3 + 7] {
                let residues: Vec<i64> =
                    (0..size as i64).map(|i| top - i * i * step % (2 * top)).collect();
                let doubles: Vec<f64> = residues.iter().map(|&x| x as f64).collect();
                let (spectra, bits) = kernel(isa, roots, p, size / 2, &doubles).unwrap();
                let [mut other, mut spectrum, mut scratch, mut out] =
                    [(); 4].map(|()| Buffer::new(size).unwrap());
                other.fill(-top as f64);
                forward(isa, roots, &other[..size / 2], &mut spectrum);
                let mut sums = vec![0i128; size];
                for (own, i) in spectra.iter().zip(0..) {
                    backward(isa, roots, [&spectrum, own], &mut scratch, &mut out);
                    sums.iter_mut()
                        .zip(out.iter())
                        .for_each(|(sum, x)| *sum += ((x - ROUNDER) as i128) << (i * bits));
                }
                for (window, sum) in residues.windows(size / 2).zip(&sums[size / 2 - 1..]) {
                    assert_eq!(*sum, -i128::from(top) * i128::from(window.iter().sum::<i64>()));
                }
            }
        }
    }
}
