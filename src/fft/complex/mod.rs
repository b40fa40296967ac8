//! Products of integer matrices by a complex floating-point transform, for short and middle
//! lengths.
//!
//! An integer is cut into 2n digits of b bits, which are the n coefficients of a complex polynomial
//! modulo x^n - i. So products are taken modulo 2^(2nb) + 1. The digits are as long as [`bound`]
//! allows for typical operands. That bound is then checked for the operands at hand, and where
//! it fails the product is left to the modular transform.

mod bound;
mod butterflies;
pub mod convolution;
mod digits;
mod pointwise;
mod roots;
#[cfg(test)]
mod tests;

pub use digits::Digits;
pub use roots::Roots;

use super::{Context, Operand};
use crate::runtime::error::Result;
use crate::simd::{Isa, Loan, Pack, Vector, dispatch, vectors, vectors_mut};
use crate::tuning::{CACHED_BYTES, COMPLEX_MOST_POINTS, FETCHED_BYTES, MANY_THREADS};
use butterflies::Inner;
use pointwise::{Part, Sizes, pointwise};
use roots::Stage;

/// The real and the imaginary parts.
type Complex<A> = Pack<A, 2>;

/// The number of points is a multiple of this, which is whole squares of any vectors.
const GRANULE: usize = 64;
pub(super) const DIGIT_BITS: std::ops::RangeInclusive<usize> = 11..=21;

/// The size of a transform.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub points: usize,
    bits: usize,
    /// The bound holds for sums of up to so many products.
    products: usize,
    largest_sum: f64,
}

/// The least number of points from `wanted` on: the granule times 1, 3, 5 or 7, times a power of two.
fn points_from(wanted: usize) -> usize {
    wanted.next_multiple_of(GRANULE.max(wanted.next_power_of_two() / 8))
}

impl Shape {
    /// For results of `limbs` limbs, each a sum of `products` products of operands of `left` and
    /// `right` limbs. `None` if they are too long for this transform.
    pub fn new(isa: Isa, limbs: usize, products: usize, left: usize, right: usize) -> Option<Self> {
        let typical = (left as f64 * right as f64).sqrt() * 64.0;
        // A digit's square is 4^b / 12 on average, and a sum of m of them strays by about 1 / sqrt(m).
        let margin = 1.0 + 3.0 / (typical / 20.0).sqrt();
        let expected = |bits: usize| {
            products as f64 * (typical / bits as f64 + 1.0) * margin * (1u64 << (2 * bits)) as f64
                / 12.0
        };
        DIGIT_BITS
            .rev()
            .filter(|&bits| expected(bits) < 2f64.powi(48))
            .find_map(|bits| {
                let points = points_from((32 * limbs).div_ceil(bits));
                let largest_sum = bound::largest_sum(points, isa.lanes(), products);
                (expected(bits) < largest_sum).then_some(Self {
                    points,
                    bits,
                    products,
                    largest_sum,
                })
            })
            .filter(|shape| shape.points <= COMPLEX_MOST_POINTS)
    }

    /// Products wrap around, negated, after so many limbs.
    pub fn limbs(&self) -> usize {
        self.points * self.bits / 32
    }

    /// The doubles from one entry of a spectrum to the next. The few spare ones put the same point
    /// of different entries in different sets of the cache.
    fn stride(&self) -> usize {
        2 * self.points + 16
    }

    /// The doubles from entry `at` of so many to the one that is fetched while it is transformed, or
    /// 0 for none. That pays where one entry fits the cache and all of them do not.
    fn next(&self, at: usize, count: usize) -> usize {
        let bytes = 8 * self.stride();
        let pays = at + 1 < count && bytes <= FETCHED_BYTES && 2 * count * bytes > CACHED_BYTES;
        if pays { self.stride() } else { 0 }
    }

    /// The bytes held for B, `inner` x `columns`, and `rows` rows at a time.
    pub fn bytes(&self, rows: usize, inner: usize, columns: usize) -> usize {
        8 * self.stride() * (inner * columns + rows * inner.max(columns))
    }
}

/// The tables of one shape.
#[derive(Clone, Copy)]
struct Tables<'a> {
    shape: Shape,
    roots: &'a Roots,
    digits: &'a Digits,
}

#[inline(always)]
fn load_kernel<V: Vector>(digits: &Digits, x: Operand<'_>, entry: &mut [f64]) -> f64 {
    digits.load(x.limbs, if x.negative { -1.0 } else { 1.0 }, vectors_mut::<Complex<V>>(entry))
}

#[inline(always)]
fn finish_kernel<V: Vector>(roots: &Roots, entry: &mut [f64]) {
    for (square, x) in vectors_mut::<Complex<V>>(entry).chunks_exact_mut(V::LANES).enumerate() {
        let spectrum = Inner::<V>::new(roots, square).forward(x);
        x.copy_from_slice(&spectrum[..V::LANES]);
    }
}

#[inline(always)]
fn assemble_kernel<V: Vector>(digits: &Digits, entry: &[f64], out: &mut [u64]) {
    digits.assemble(vectors::<Complex<V>>(entry), out);
}

dispatch! {
    /// Returns the square of the norm of the operand's digits.
    fn load = load_kernel(digits: &Digits, x: Operand<'_>, entry: &mut [f64]) -> f64
}
dispatch! {
    /// Takes the inner stages.
    fn finish = finish_kernel(roots: &Roots, entry: &mut [f64])
}
dispatch!(fn assemble = assemble_kernel(digits: &Digits, entry: &[f64], out: &mut [u64]));

/// Takes the outer stages on one entry, or undoes them. With many threads, the parts that the first
/// stage leaves are shared. `next` is as [`Shape::next`] gives it.
fn outer_stages(
    context: &Context,
    roots: &Roots,
    is_forward: bool,
    entry: &mut [f64],
    next: usize,
) -> Result<()> {
    let take = |stages: &[Stage], offset: usize, x: &mut [f64]| match is_forward {
        true => butterflies::forward(context.isa, roots, stages, offset, x, next),
        false => butterflies::backward(context.isa, roots, stages, offset, x, next),
    };
    if context.threads < MANY_THREADS || !context.shares(entry.len() / 2) {
        take(&roots.stages, 0, entry);
        return Ok(());
    }
    let (first, later) = roots.stages.split_at(1);
    let Stage { radix, part, .. } = first[0];
    if is_forward {
        take(first, 0, entry);
    }
    let length = entry.len() / radix;
    context.map(true, entry.chunks_mut(length).enumerate(), |(i, x)| {
        take(later, i * part, x);
        Ok(())
    })?;
    if !is_forward {
        take(first, 0, entry);
    }
    Ok(())
}

/// The entries of a spectrum.
fn entries(shape: Shape, spectrum: &mut [f64]) -> impl Iterator<Item = &mut [f64]> {
    spectrum.chunks_exact_mut(shape.stride()).map(move |entry| &mut entry[..2 * shape.points])
}

/// Transforms some operands, with the inner stages if `whole`, and returns the largest norm.
fn transform(
    context: &Context,
    tables: Tables<'_>,
    operands: &[Operand<'_>],
    spectrum: &mut [f64],
    whole: bool,
) -> Result<f64> {
    let shared = context.shares(operands.len() * tables.shape.points);
    let work = entries(tables.shape, spectrum).zip(operands).enumerate();
    let squares = context.map(shared, work, |(at, (entry, &operand))| {
        let square = load(context.isa, tables.digits, operand, entry);
        outer_stages(context, tables.roots, true, entry, tables.shape.next(at, operands.len()))?;
        if whole {
            finish(context.isa, tables.roots, entry);
        }
        Ok(square)
    })?;
    // The sum of squares is itself rounded, by less than this share.
    Ok(squares.into_iter().fold(0.0, f64::max).sqrt() * (1.0 + 1e-9))
}

/// A right factor B in transform space, with room to multiply some rows by it at a time.
pub struct Multiplier<'a> {
    context: &'a Context,
    tables: Tables<'a>,
    sizes: Sizes,
    /// B, until it is transformed beside the first rows.
    pending: Option<Vec<Operand<'a>>>,
    /// Whether B gets its inner stages then, or in each product.
    is_b_whole: bool,
    /// From then on, the largest norm of an entry of B.
    norm: f64,
    memory: Loan<'a>,
}

impl<'a> Multiplier<'a> {
    /// B is given column by column with the powers of D in descending order.
    pub fn new(
        context: &'a Context,
        shape: Shape,
        b: Vec<Operand<'a>>,
        inner: usize,
        terms: usize,
        rows: usize,
        is_used_once: bool,
    ) -> Result<Self> {
        let sizes = Sizes { rows, inner, columns: b.len() / (terms * inner), terms };
        let tables = Tables {
            shape,
            roots: context.roots(shape.points)?,
            digits: context.digits(shape.bits),
        };
        let memory = context.spectra.take(terms * shape.bytes(rows, inner, sizes.columns) / 8)?;
        let is_b_whole = sizes.is_column() || !is_used_once;
        Ok(Self {
            context,
            tables,
            sizes,
            is_b_whole,
            pending: Some(b),
            norm: f64::INFINITY,
            memory,
        })
    }

    /// Multiplies the rows `a` by B, unless the bound on the error fails for them. For each entry
    /// of the product in turn, `collect` gets a function that writes it in two's complement.
    pub fn times<T: Send>(
        &mut self,
        a: &[Operand<'_>],
        collect: impl Fn(&mut dyn FnMut(&mut [u64])) -> T + Sync,
    ) -> Result<Option<Vec<T>>> {
        let Self { context, tables, is_b_whole, .. } = *self;
        let Sizes { inner, columns: count, terms, .. } = self.sizes;
        let sizes = Sizes { rows: a.len() / (terms * inner), ..self.sizes };
        let (shape, width) = (tables.shape, sizes.width());
        assert!(terms * inner <= shape.products, "the bound was made for fewer products");
        let (b, rest) = self.memory.split_at_mut(shape.stride() * terms * inner * count);
        let spectrum = &mut rest[..shape.stride() * width];
        let (pending, known) = (self.pending.take(), self.norm);
        let of_b = |b: &mut [f64]| {
            pending.map_or(Ok(known), |own| transform(context, tables, &own, b, is_b_whole))
        };
        let norm;
        (self.norm, norm) = match context.shares(shape.points) {
            true => context.join(|| of_b(b), || transform(context, tables, a, spectrum, false))?,
            false => (of_b(b)?, transform(context, tables, a, spectrum, false)?),
        };
        if (terms * inner) as f64 * norm * self.norm > shape.largest_sum {
            return Ok(None);
        }

        // Each task takes the same points of every entry.
        let shared = context.shares(width * shape.points);
        let tasks = if shared { 4 * context.threads } else { 1 };
        let points = shape.points.div_ceil(tasks).next_multiple_of(GRANULE);
        let mut parts: Vec<Vec<&mut [f64]>> =
            (0..shape.points.div_ceil(points)).map(|_| Vec::with_capacity(width)).collect();
        for entry in entries(shape, spectrum) {
            parts.iter_mut().zip(entry.chunks_mut(2 * points)).for_each(|(all, own)| all.push(own));
        }
        context.map(shared, parts.iter_mut().enumerate(), |(at, a)| {
            let first_square = at * points / context.isa.lanes().pow(2);
            let part = Part {
                roots: tables.roots,
                first_square,
                a,
                b,
                stride: shape.stride(),
                is_b_whole,
            };
            pointwise(context, sizes, part)
        })?;

        let count = sizes.rows * terms * count;
        let products = entries(shape, spectrum).take(count).enumerate();
        let written = |(at, entry): (usize, &mut [f64])| {
            outer_stages(context, tables.roots, false, entry, shape.next(at, count))?;
            Ok(collect(&mut |out| assemble(context.isa, tables.digits, entry, out)))
        };
        context.map(shared, products, written).map(Some)
    }
}
