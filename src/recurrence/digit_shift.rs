//! [`super::shift`] modulo a power of p: more values of polynomials, from those at 0, 1, ..., d.
//!
//! Up to a factor that all polynomials share, the value at m is the sum of w_j S(j) / (m - j), with
//! w_j = (-1)^j / (j! (d-j)!). Each number is held by its digits in a base B. Digit c of a convolution
//! is a sum of the convolutions of digits a and c - a, which is taken over Z by the modular transform.

use crate::arith::modular::{Modulus, ROUNDER, SumBound, dot};
use crate::arith::power_lanes::{LANES, PowerLanes, Storage, lanes_of, line_of};
use crate::arith::prime_power::Ring;
use crate::fft::tables::{PRIMES, Table};
use crate::fft::truncated::{self, MOST_GRANULE};
use crate::fft::{Context, crt};
use crate::runtime::error::Result;
use crate::simd::{Buffer, Vector, dispatch, vectors, vectors_mut};
use rug::Integer;
use std::ops::Range;

/// The values of one polynomial at consecutive points, with a row for each digit.
pub struct Values {
    stride: usize,
    data: Buffer,
}

impl Values {
    pub fn new(ring: &PowerLanes<impl Storage>, capacity: usize) -> Result<Self> {
        // A vector may reach past the end. An odd number of lines spreads the rows over the cache.
        let stride = ((capacity.div_ceil(LANES) + 4) | 1) * LANES;
        Ok(Self { stride, data: Buffer::new(ring.digits() * stride)? })
    }

    /// The values at the points `first`, `first` + `STEP`, and so on.
    #[inline]
    pub fn get<const STEP: usize, S: Storage>(&self, ring: &PowerLanes<S>, first: usize) -> S {
        ring.gather(|a| {
            let row = &self.data[a * self.stride + first..][..STEP * LANES];
            line_of(|lane| row[STEP * lane])
        })
    }

    #[inline]
    pub fn set(&mut self, first: usize, x: &impl Storage) {
        for (a, line) in x.as_ref().iter().enumerate() {
            self.data[a * self.stride + first..][..LANES].copy_from_slice(lanes_of(line));
        }
    }

    /// Copies the value at one point to each of some others.
    pub fn copy(&mut self, from: usize, to: Range<usize>) {
        for row in self.data.chunks_exact_mut(self.stride) {
            let digit = row[from];
            row[to.clone()].fill(digit);
        }
    }

    pub fn move_down(&mut self, points: Range<usize>, first: usize) {
        self.data
            .chunks_exact_mut(self.stride)
            .for_each(|row| row.copy_within(points.clone(), first));
    }

    /// Multiplies the values from the point `first` on by some factors.
    pub fn scale<S: Storage>(&mut self, ring: &PowerLanes<S>, first: usize, factors: &[S]) {
        for (at, factor) in (first..).step_by(LANES).zip(factors) {
            self.set(at, &ring.mul(&self.get::<1, S>(ring, at), factor));
        }
    }
}

/// One digit of a product of spectra modulo one prime: x_0 y_c + ... + x_c y_0.
#[inline(always)]
fn digit_product_kernel<V: Vector>(table: &Table, x: &[f64], y: &[f64], out: &mut [f64]) {
    let (modulus, bound) = (table.modulus::<V>(), SumBound::of_residues(table.p as u64));
    let (x, y, out) = (vectors::<V>(x), vectors::<V>(y), vectors_mut::<V>(out));
    let (size, terms) = (out.len(), x.len() / out.len());
    for (i, out) in out.iter_mut().enumerate() {
        *out = dot::<V, false>(
            modulus,
            bound,
            terms,
            #[inline(always)]
            |a| (x[a * size + i], y[(terms - 1 - a) * size + i]),
        );
    }
}

/// Adds one of Garner's digits, times the digits of its place value, to some rows in base B.
///
/// The first is within 2^49 and the others within B/2. So the rounded product has a quotient within
/// 2^48 and an error below B/16. Each row is carried at once, and so stays far within 2^53.
#[inline(always)]
fn spread_kernel<V: Vector>(
    base: f64,
    garner: &[f64],
    place: &[f64],
    rows: &mut [f64],
    stride: usize,
) {
    let (modulus, zero) = (Modulus::<V>::new(base, 1.0 / base), V::splat(0.0));
    let (garner, rows) = (vectors::<V>(garner), vectors_mut::<V>(rows));
    let stride = stride / V::LANES;
    let count = rows.len().div_ceil(stride);
    for (i, digit) in garner.iter().enumerate() {
        let (digit, mut carry) = (digit.sub(V::splat(ROUNDER)), zero);
        for a in 0..count {
            let (mut sum, mut quotient) = (rows[a * stride + i].add(carry), zero);
            if let Some(&factor) = place.get(a) {
                let high = digit.mul(V::splat(factor));
                let remainder;
                (quotient, remainder) = modulus.divide(high);
                sum = sum.add(remainder).add(digit.mul_sub(V::splat(factor), high));
            }
            (carry, rows[a * stride + i]) = modulus.divide(sum);
            carry = carry.add(quotient);
        }
    }
}

dispatch!(fn digit_product = digit_product_kernel(table: &Table, x: &[f64], y: &[f64], out: &mut [f64]));
dispatch!(fn spread = spread_kernel(base: f64, garner: &[f64], place: &[f64], rows: &mut [f64], stride: usize));

/// The size of the transform for polynomials of a degree. It gives so many values less the degree.
pub fn transform_size(degree: usize) -> usize {
    (2 * (degree + 1)).next_power_of_two().max(MOST_GRANULE)
}

/// How many values one convolution gives: whole vectors, and more than the degree.
pub fn reach_of(degree: usize) -> usize {
    transform_size(degree) - degree.next_multiple_of(LANES)
}

/// The primes of the transform that hold a digit of a convolution.
pub fn transform_primes(base: u64, digits: usize, degree: usize) -> usize {
    crt::primes_for(digits * (degree + 1), (base + 1) as f64 / 2.0)
}

/// Convolutions with polynomials of one degree. A *spectrum* is by prime, and then by digit.
pub struct Shifter<'a, S> {
    context: &'a Context,
    ring: &'a PowerLanes<S>,
    degree: usize,
    size: usize,
    tables: Vec<&'a Table>,
    /// For each prime, the digits of the product of those before it.
    places: Vec<Vec<f64>>,
    /// The w_j, and zeros up to a whole vector.
    weights: Vec<S>,
}

impl<'a, S: Storage> Shifter<'a, S> {
    /// `factorials` has 0!, 1!, ... up to the degree or further.
    pub fn new(
        context: &'a Context,
        ring: &'a PowerLanes<S>,
        degree: usize,
        factorials: &Values,
    ) -> Result<Self> {
        let (size, count) =
            (transform_size(degree), transform_primes(ring.primes()[0], ring.digits(), degree));
        let place = |i: usize| {
            let radix = ring.of_integer(&PRIMES[..i].iter().map(|&q| Integer::from(q)).product());
            let mut digits: Vec<f64> =
                radix.as_ref().iter().map(|line| lanes_of(line)[0]).collect();
            while digits.pop_if(|top| *top == 0.0).is_some() {}
            digits
        };
        let denominator = |first: usize| {
            let of = |point: &dyn Fn(usize) -> usize| {
                let row = |a: usize| &factorials.data[a * factorials.stride..];
                ring.gather(|a| line_of(|lane| row(a)[point((first + lane).min(degree))]))
            };
            ring.mul(&of(&|j| j), &of(&|j| degree - j))
        };
        let firsts = (0..=degree).step_by(LANES);
        let sizes = ring.inverses(&firsts.clone().map(denominator).collect::<Vec<_>>());
        let sign = |j: usize| if j > degree { 0 } else { 1 - 2 * (j % 2) as i64 };
        let signed = |(first, size)| ring.mul(size, &ring.of_each(|lane| sign(first + lane)));
        Ok(Self {
            context,
            ring,
            degree,
            size,
            tables: (0..count).map(|prime| context.table(prime, size)).collect::<Result<_>>()?,
            places: (0..count).map(place).collect(),
            weights: firsts.zip(&sizes).map(signed).collect(),
        })
    }

    fn transform(&self, values: impl Iterator<Item = S>, spectrum: &mut [f64]) {
        let (size, length) = (self.size, self.ring.digits() * self.size);
        let mut known = 0;
        for x in values {
            for own in spectrum.chunks_exact_mut(length).take(self.tables.len()) {
                for (a, line) in x.as_ref().iter().enumerate() {
                    own[a * size + known..][..LANES].copy_from_slice(lanes_of(line));
                }
            }
            known += LANES;
        }
        for (own, table) in spectrum.chunks_exact_mut(length).zip(&self.tables) {
            for x in own.chunks_exact_mut(size) {
                truncated::forward(self.context.isa, table, x, 0, known, size);
            }
        }
    }

    /// The doubles of a spectrum.
    pub fn spectrum_length(&self) -> usize {
        self.tables.len() * self.ring.digits() * self.size
    }

    /// Writes the spectrum of the weighted values of a polynomial, or with none of the constant 1.
    pub fn forward(&self, values: Option<&Values>, spectrum: &mut [f64]) {
        let weighted = |(i, weight): (usize, &S)| match values {
            Some(values) => self.ring.mul(&values.get::<1, S>(self.ring, i * LANES), weight),
            None => weight.clone(),
        };
        self.transform(self.weights.iter().enumerate().map(weighted), spectrum);
    }

    /// Writes the spectrum of the 1 / (m - j) for `count` points m, the first of which is `distance`
    /// past the last node. All those differences are units.
    pub fn kernel(&self, distance: &S, count: usize, spectrum: &mut [f64]) {
        let ring = self.ring;
        // The first value then comes at the start of a vector.
        let skipped = (self.degree.next_multiple_of(LANES) - self.degree) as i64;
        let last = (self.degree + count - 1) as i64;
        let gap = |first: i64| {
            ring.add(distance, &ring.of_each(|lane| (first + lane as i64).clamp(0, last)))
        };
        let gaps: Vec<S> = (-skipped..=last).step_by(LANES).map(gap).collect();
        self.transform(ring.inverses(&gaps).into_iter(), spectrum);
    }

    /// Writes `count` values, up to their shared factors, from the point `first` on. That is the start
    /// of a vector.
    pub fn backward(
        &self,
        [x, y]: [&[f64]; 2],
        out: &mut Values,
        first: usize,
        count: usize,
    ) -> Result<()> {
        let (isa, size, digits) = (self.context.isa, self.size, self.ring.digits());
        let (start, count) = (self.degree.next_multiple_of(LANES), count.next_multiple_of(LANES));
        let mut scratch = self.context.scratch.take(self.tables.len() * size)?;
        let rows = &mut scratch[..self.tables.len() * size];
        (0..digits).for_each(|a| out.data[a * out.stride + first..][..count].fill(0.0));
        for c in 0..digits {
            self.context.control.check()?;
            for (i, (table, row)) in self.tables.iter().zip(rows.chunks_exact_mut(size)).enumerate()
            {
                let lower = i * digits * size..(i * digits + c + 1) * size;
                digit_product(isa, table, &x[lower.clone()], &y[lower], row);
                truncated::backward(isa, table, row, size);
            }
            crt::garner(isa, &self.tables, rows, start..start + count);
            for (row, place) in rows.chunks_exact(size).zip(&self.places) {
                let higher = &mut out.data[c * out.stride + first..digits * out.stride];
                spread(
                    isa,
                    self.ring.primes()[0] as f64,
                    &row[start..start + count],
                    place,
                    higher,
                    out.stride,
                );
            }
        }
        Ok(())
    }
}
