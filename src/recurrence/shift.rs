//! More values of polynomials over F_p, from those at 0, 1, ..., d.
//!
//! They come from Lagrange's formula, which is the middle of one convolution:
//!
//! S(m) = m (m-1) ... (m-d) * sum_j S(j) (-1)^(d-j) / (j! (d-j)! (m - j)).
//!
//! The convolution is taken over Z, and comes as a few digits. For a small p the complex transform
//! gives one for each digit of the 1 / (m - j). Otherwise they are Garner's.

use super::samples::Samples;
use crate::arith::Field;
use crate::arith::modular::{Modulus, ROUNDER, balanced};
use crate::fft::Context;
use crate::fft::complex::{Roots, convolution};
use crate::fft::crt;
use crate::fft::tables::{PRIMES, Table};
use crate::fft::truncated::{self, INPUT_STEP, MOST_GRANULE};
use crate::runtime::error::Result;
use crate::simd::{Buffer, MAX_LANES, Vector, dispatch, vectors, vectors_mut};
use crate::tuning;
use std::ops::Range;

/// out = a b, reduced, for operands within 0.7 p.
#[inline(always)]
fn product_kernel<V: Vector>(p: f64, a: &[f64], b: &[f64], out: &mut [f64]) {
    let m = Modulus::<V>::new(p, 1.0 / p);
    for ((out, a), b) in vectors_mut::<V>(out).iter_mut().zip(vectors(a)).zip(vectors(b)) {
        *out = m.reduce(m.mul(*a, *b));
    }
}

dispatch!(fn product = product_kernel(p: f64, a: &[f64], b: &[f64], out: &mut [f64]));

/// out = the sum of digit times weight. A digit is within 2^49 and a weight
/// within p/2, so each product has a quotient within 2^48 and a result within 0.63 p.
#[inline(always)]
fn combine_kernel<V: Vector>(
    p: f64,
    digits: &[f64],
    size: usize,
    weights: &[Buffer],
    out: &mut [f64],
) {
    let (m, out) = (Modulus::<V>::new(p, 1.0 / p), vectors_mut::<V>(out));
    for (prime, (digits, weights)) in digits.chunks(size).zip(weights).enumerate() {
        for ((out, v), w) in out.iter_mut().zip(vectors::<V>(digits)).zip(vectors(weights)) {
            let term = m.mul(v.sub(V::splat(ROUNDER)), *w);
            *out = if prime == 0 { term } else { m.reduce(out.add(term)) };
        }
    }
}

dispatch! {
    fn combine = combine_kernel(p: f64, digits: &[f64], size: usize, weights: &[Buffer], out: &mut [f64])
}

/// The products of the first 0, 1, 2, ... of some consecutive integers, and their inverses.
struct Factorials {
    field: Field,
    first: u64,
    products: Vec<u64>,
    inverses: Vec<u64>,
}

impl Factorials {
    /// None of the integers is divisible by p.
    fn new(field: Field, first: u64, len: usize) -> Self {
        let mut products = vec![1; len + 1];
        for i in 0..len {
            products[i + 1] = field.mul(products[i], first + i as u64);
        }
        let mut inverses = vec![field.inv(products[len]); len + 1];
        for i in (0..len).rev() {
            inverses[i] = field.mul(inverses[i + 1], first + i as u64);
        }
        Self { field, first, products, inverses }
    }

    /// (m - 1)! / (n - 1)!.
    fn ratio(&self, m: u64, n: u64) -> u64 {
        let place = |x: u64| (x - self.first) as usize;
        self.field.mul(self.products[place(m)], self.inverses[place(n)])
    }
}

/// What all entries share for one convolution, which gives `count` values.
struct Batch {
    count: usize,
    /// For each digit of the result, a spectrum of the 1 / (m - j).
    kernels: Vec<Buffer>,
    /// Likewise the m (m-1) ... (m-d), times the place value of that digit.
    weights: Vec<Buffer>,
}

enum Transform<'a> {
    Complex(&'a Roots),
    Modular(Vec<&'a Table>),
}

/// The transform that is the faster for some p and d.
#[derive(Clone, Copy)]
pub struct Choice {
    is_complex: bool,
    /// About how many digits the result has.
    pub digits: usize,
    /// Its time over that of the modular transform with one prime.
    pub effort: f64,
}

impl Choice {
    pub fn new(p: u64, degree: usize) -> Self {
        // Both factors of the convolution are reduced.
        let primes = crt::primes_for(degree + 1, (p + 1) as f64 / 2.0);
        let size = Extrapolation::reach(degree) + degree;
        let complex = convolution::expected_digits(p, degree + 1, size)
            .map(|digits| (digits, tuning::complex_convolution_effort(digits)))
            .filter(|&(_, effort)| effort < primes as f64);
        let (digits, effort) = complex.unwrap_or((primes, primes as f64));
        Self { is_complex: complex.is_some(), digits, effort }
    }
}

/// Gives more values of polynomials of degree at most d.
pub struct Extrapolation<'a> {
    context: &'a Context,
    field: Field,
    degree: usize,
    size: usize,
    transform: Transform<'a>,
    /// (-1)^(d-j) / (j! (d-j)!), and zeros up to a whole vector.
    weights: Buffer,
}

impl<'a> Extrapolation<'a> {
    /// How many values one convolution gives, more than the degree.
    pub fn reach(degree: usize) -> usize {
        (2 * (degree + 1)).next_power_of_two().max(MOST_GRANULE) - degree
    }

    /// Every point asked for later is below p / 2, and so is the size of the transform.
    pub fn new(context: &'a Context, field: Field, degree: usize) -> Result<Self> {
        let (size, choice) = (Self::reach(degree) + degree, Choice::new(field.p, degree));
        let transform = if choice.is_complex {
            Transform::Complex(context.roots(size / 2)?)
        } else {
            let tables = (0..choice.digits).map(|prime| context.table(prime, size));
            Transform::Modular(tables.collect::<Result<_>>()?)
        };
        let inverses = Factorials::new(field, 1, degree).inverses;
        let mut weights = Buffer::new((degree + 1).next_multiple_of(INPUT_STEP))?;
        for j in 0..=degree {
            let weight = field.mul(inverses[j], inverses[degree - j]);
            weights[j] = balanced(field, weight) * if (degree - j) % 2 == 1 { -1.0 } else { 1.0 };
        }
        Ok(Self { context, field, degree, size, transform, weights })
    }

    /// Coefficient d + i of a convolution belongs to its point number i. The vectors that hold those
    /// start a little earlier.
    fn places(&self, count: usize) -> Range<usize> {
        self.degree / MAX_LANES * MAX_LANES..(self.degree + count).next_multiple_of(MAX_LANES)
    }

    /// The spectra of a kernel, each with the place value of the digit that it gives.
    fn spectra(&self, kernel: &[f64]) -> Result<Vec<(Buffer, u64)>> {
        let Self { context, field, degree, size, .. } = *self;
        match &self.transform {
            Transform::Complex(roots) => {
                let (spectra, bits) =
                    convolution::kernel(context.isa, roots, field.p, degree + 1, kernel)?;
                Ok(spectra
                    .into_iter()
                    .zip(0..)
                    .map(|(own, i)| (own, field.pow(2, i * bits)))
                    .collect())
            }
            Transform::Modular(tables) => {
                context.map(context.shares(4 * size), 0..tables.len(), |i| {
                    let mut spectrum = Buffer::new(size)?;
                    spectrum[..size].copy_from_slice(kernel);
                    truncated::forward(
                        context.isa,
                        tables[i],
                        &mut spectrum[..size],
                        0,
                        size,
                        size,
                    );
                    Ok((spectrum, PRIMES[..i].iter().fold(1, |place, &q| field.mul(place, q))))
                })
            }
        }
    }

    fn batch(&self, factorials: &Factorials, first: u64, count: usize) -> Result<Batch> {
        let (field, places, d) = (self.field, self.places(count), self.degree as u64);
        let mut kernel = vec![0.0; self.size];
        for (out, m) in kernel.iter_mut().zip(first - d..first + count as u64) {
            *out = balanced(field, factorials.ratio(m, m + 1));
        }
        let mut batch = Batch { count, kernels: Vec::new(), weights: Vec::new() };
        for (spectrum, place_value) in self.spectra(&kernel)? {
            let mut weights = Buffer::new(places.len())?;
            for (out, m) in weights[self.degree - places.start..][..count].iter_mut().zip(first..) {
                *out = balanced(field, field.mul(factorials.ratio(m + 1, m - d), place_value));
            }
            batch.kernels.push(spectrum);
            batch.weights.push(weights);
        }
        Ok(batch)
    }

    /// Transforms the weighted values of one entry. `spare` has room for them.
    fn forward(&self, row: &[f64], spectra: &mut [f64], spare: &mut [f64]) {
        let (isa, size) = (self.context.isa, self.size);
        let weighted = &mut spare[..(self.degree + 1).next_multiple_of(INPUT_STEP)];
        product(isa, self.field.p as f64, row, &self.weights, weighted);
        match &self.transform {
            Transform::Complex(roots) => convolution::forward(isa, roots, weighted, spectra),
            Transform::Modular(tables) => {
                for (x, table) in spectra.chunks_exact_mut(size).zip(tables) {
                    x[..weighted.len()].copy_from_slice(weighted);
                    truncated::forward(isa, table, x, 0, weighted.len(), size);
                }
            }
        }
    }

    /// Writes the digits of a convolution, plus `ROUNDER`. `spare` has the size of the transform.
    fn backward(
        &self,
        spectra: &[f64],
        batch: &Batch,
        digits: &mut [f64],
        spare: &mut [f64],
    ) -> Result<()> {
        let (isa, size) = (self.context.isa, self.size);
        for (i, (x, kernel)) in digits.chunks_exact_mut(size).zip(&batch.kernels).enumerate() {
            self.context.control.check()?;
            match &self.transform {
                Transform::Complex(roots) => {
                    convolution::backward(isa, roots, [spectra, kernel], spare, x)
                }
                Transform::Modular(tables) => {
                    product(isa, tables[i].p, &spectra[i * size..], kernel, x);
                    truncated::backward(isa, tables[i], x, size);
                }
            }
        }
        if let Transform::Modular(tables) = &self.transform {
            crt::garner(isa, tables, digits, self.places(batch.count));
        }
        Ok(())
    }

    /// Writes the values of some batches after the first d + 1 values of one entry.
    fn extend_entry(&self, batches: &[Batch], row: &mut [f64]) -> Result<()> {
        let Self { context, field, degree, size, .. } = *self;
        let digits = batches.iter().map(|batch| batch.kernels.len()).fold(0, usize::max);
        let spectra =
            if let Transform::Modular(tables) = &self.transform { tables.len() } else { 1 };
        let mut scratch = context.scratch.take((spectra + digits + 1) * size)?;
        let (spectra, rest) = scratch.split_at_mut(spectra * size);
        let (digits, spare) = rest.split_at_mut(digits * size);
        self.forward(row, spectra, spare);
        let mut at = degree + 1;
        for batch in batches {
            self.backward(spectra, batch, digits, spare)?;
            let places = self.places(batch.count);
            let values = &mut spare[..places.len()];
            combine(
                context.isa,
                field.p as f64,
                &digits[places.start..],
                size,
                &batch.weights,
                values,
            );
            row[at..at + batch.count]
                .copy_from_slice(&values[degree - places.start..][..batch.count]);
            at += batch.count;
        }
        Ok(())
    }

    /// Writes the `count` values from the point `first` > d on, after the first d + 1 samples.
    pub fn extend(&self, samples: &mut Samples, first: u64, count: usize) -> Result<()> {
        let (context, reach) = (self.context, Self::reach(self.degree));
        let factorials =
            Factorials::new(self.field, first - self.degree as u64, self.degree + count);
        let batches =
            context.map(context.shares(4 * self.size), (0..count).step_by(reach), |at| {
                self.batch(&factorials, first + at as u64, reach.min(count - at))
            })?;
        drop(factorials);
        let shared = context.shares(samples.r * samples.r * self.size);
        context.map(shared, samples.rows_mut(), |row| self.extend_entry(&batches, row))?;
        Ok(())
    }
}
