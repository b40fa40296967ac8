//! The product of two complex matrices at each point of a spectrum.
//!
//! It goes square by square. The inner stages of A and of the product are taken on the way, so
//! that their arithmetic hides the wait for the next square of each entry. So are those of a B that
//! is used once.

use super::butterflies::{Inner, Square};
use super::{Complex, Context, Roots};
use crate::runtime::error::Result;
use crate::simd::{Arith, MAX_LANES, Pack, Vector, dispatch, prefetch, vectors, vectors_mut};

/// A is `rows` x `inner` and B is `inner` x `columns`, over Z[D] / D^`terms`. A column of B has
/// the powers of D in descending order.
#[derive(Clone, Copy)]
pub struct Sizes {
    pub rows: usize,
    pub inner: usize,
    pub columns: usize,
    pub terms: usize,
}

impl Sizes {
    /// The entries that hold A, and then A B in its place.
    pub fn width(&self) -> usize {
        self.rows * self.terms * self.inner.max(self.columns)
    }

    /// Whether B is one column of integers.
    pub fn is_column(&self) -> bool {
        self.columns == 1 && self.terms == 1
    }

    /// The entries of A, B and A B.
    fn entries(&self) -> [usize; 3] {
        let Self { rows, inner, columns, terms } = *self;
        [rows * inner, inner * columns, rows * columns].map(|count| terms * count)
    }

    /// The doubles of scratch space for [`pointwise`].
    fn scratch(&self, lanes: usize) -> usize {
        2 * lanes * lanes * self.entries().map(|count| count | 1).iter().sum::<usize>()
    }
}

/// The same squares of every entry.
pub struct Part<'a, 'b> {
    pub roots: &'a Roots,
    pub first_square: usize,
    /// A has had the outer stages, and the product is left in need of them.
    pub a: &'a mut [&'b mut [f64]],
    /// B has had the outer stages. Its entries are so many doubles apart.
    pub b: &'a [f64],
    pub stride: usize,
    /// Whether B has had the inner stages too. A single column must have.
    pub is_b_whole: bool,
}

/// a b + sum.
#[inline(always)]
pub fn mul_add<V: Vector>(a: Complex<V>, b: Complex<V>, sum: Complex<V>) -> Complex<V> {
    let (Pack([re, im]), Pack([c, s]), Pack([x, y])) = (a, b, sum);
    Pack([im.neg_mul_add(s, re.mul_add(c, x)), im.mul_add(c, re.mul_add(s, y))])
}

/// Asks for some vectors, which may lie past the end of their entry.
#[inline(always)]
fn ask_for<V: Vector>(first: *const Complex<V>, count: usize) {
    for line in 0..count * V::LANES / 4 {
        prefetch(first.cast::<f64>().wrapping_add(8 * line));
    }
}

/// The first N runs of some length, which are taken off `x`.
#[inline(always)]
fn take<'a, T, const N: usize>(x: &mut &'a [T], length: usize) -> [&'a [T]; N] {
    std::array::from_fn(
        #[inline(always)]
        |_| x.split_off(..length).expect("the matrix is whole"),
    )
}

/// Part of the product at one vector of points: M rows by the next N columns of `b`, side by side in
/// registers. `out` starts at its first entry.
#[inline(always)]
fn block<V: Vector, const M: usize, const N: usize>(
    Sizes { inner, columns, terms, .. }: Sizes,
    rows: [&[Complex<V>]; M],
    b: &mut &[Complex<V>],
    out: &mut [Complex<V>],
) {
    let length = terms * inner;
    let other: [_; N] = take(b, length);
    for e in 0..terms {
        let count = (e + 1) * inner;
        let rows: [_; M] = std::array::from_fn(|i| &rows[i][..count]);
        let other: [_; N] = std::array::from_fn(|j| &other[j][length - count..][..count]);
        let mut sums = [[Complex::<V>::splat(0.0); N]; M];
        for k in 0..count {
            for i in 0..M {
                for j in 0..N {
                    sums[i][j] = mul_add(rows[i][k], other[j][k], sums[i][j]);
                }
            }
        }
        for i in 0..M {
            out[(i * terms + e) * columns..][..N].copy_from_slice(&sums[i]);
        }
    }
}

/// The next of the blocks that so many rows or columns are cut into. It avoids a block of one.
#[inline(always)]
fn next_block(left: usize, most: usize) -> usize {
    if left == 4 { 2 } else { left.min(most) }
}

/// The most rows and columns of a block. Vectors of eight lanes come with twice as many registers.
#[inline(always)]
fn block_sides<V: Vector>() -> [usize; 2] {
    [if V::IS_PORTABLE { 2 } else { 3 }, if V::LANES == 8 { 3 } else { 2 }]
}

/// The next M rows of `a` times `b`. It calls `between` after each block.
#[inline(always)]
fn stripe<V: Vector, const M: usize>(
    sizes: Sizes,
    a: &mut &[Complex<V>],
    mut b: &[Complex<V>],
    out: &mut [Complex<V>],
    between: &mut impl FnMut(),
) {
    let rows = take(a, sizes.terms * sizes.inner);
    let mut j = 0;
    while j < sizes.columns {
        let width = next_block(sizes.columns - j, block_sides::<V>()[1]);
        match width {
            3 if V::LANES == 8 => block::<V, M, 3>(sizes, rows, &mut b, &mut out[j..]),
            2 => block::<V, M, 2>(sizes, rows, &mut b, &mut out[j..]),
            _ => block::<V, M, 1>(sizes, rows, &mut b, &mut out[j..]),
        }
        between();
        j += width;
    }
}

/// The product at one vector of points.
#[inline(always)]
fn product<V: Vector>(
    sizes: Sizes,
    mut a: &[Complex<V>],
    b: &[Complex<V>],
    out: &mut [Complex<V>],
    between: &mut impl FnMut(),
) {
    let mut i = 0;
    while i < sizes.rows {
        let height = next_block(sizes.rows - i, block_sides::<V>()[0]);
        let out = &mut out[i * sizes.terms * sizes.columns..];
        match height {
            3 if !V::IS_PORTABLE => stripe::<V, 3>(sizes, &mut a, b, out, between),
            2 => stripe::<V, 2>(sizes, &mut a, b, out, between),
            _ => stripe::<V, 1>(sizes, &mut a, b, out, between),
        }
        i += height;
    }
}

/// One square of a matrix, as one *plane* of its entries for each vector of points.
struct Planes<'a, V>([&'a mut [Complex<V>]; MAX_LANES]);

impl<'a, V: Vector> Planes<'a, V> {
    /// They are taken off `room`. Odd steps between them spread them over the cache.
    #[inline(always)]
    fn new(room: &mut &'a mut [Complex<V>], entries: usize) -> Self {
        Self(std::array::from_fn(
            #[inline(always)]
            |k| match k < V::LANES {
                true => &mut room.split_off_mut(..entries | 1).expect("there is room")[..entries],
                false => &mut [],
            },
        ))
    }

    #[inline(always)]
    fn set(&mut self, entry: usize, square: &[Complex<V>]) {
        for k in 0..V::LANES {
            self.0[k][entry] = square[k];
        }
    }

    #[inline(always)]
    fn get(&self, entry: usize) -> Square<V> {
        let mut square = [Complex::<V>::splat(0.0); MAX_LANES];
        for k in 0..V::LANES {
            square[k] = self.0[k][entry];
        }
        square
    }
}

#[inline(always)]
fn matrices_kernel<V: Vector>(sizes: Sizes, part: Part<'_, '_>, scratch: &mut [f64]) {
    let [a_count, b_count, count] = sizes.entries();
    let (b, stride) = (vectors::<Complex<V>>(part.b), part.stride / (2 * V::LANES));
    let mut room = vectors_mut::<Complex<V>>(scratch);
    let mut a = Planes::new(&mut room, a_count);
    let out = Planes::new(&mut room, count);
    let mut own_b = Planes::new(&mut room, b_count);
    let mut entries: Vec<&mut [Complex<V>]> =
        part.a.iter_mut().map(|entry| vectors_mut(entry)).collect();
    let [height, width] = block_sides::<V>();
    let blocks = V::LANES * sizes.rows.div_ceil(height) * sizes.columns.div_ceil(width);
    let (entries_for_a_block, half) = (b_count.div_ceil(blocks), V::LANES / 2);
    for square in 0..entries[0].len() / V::LANES {
        let (inner, at) =
            (Inner::<V>::new(part.roots, part.first_square + square), square * V::LANES);
        let b = &b[part.first_square * V::LANES + at..];
        // Half of the next square of A is asked for on the way in, and half on the way out.
        for (i, entry) in (0..a_count).zip(&entries) {
            let entry = &entry[at..at + V::LANES];
            ask_for(entry.as_ptr().wrapping_add(V::LANES), half);
            a.set(i, &inner.forward(entry));
        }
        if part.is_b_whole {
            for i in 0..b_count {
                own_b.set(i, &b[i * stride..][..V::LANES]);
            }
        } else {
            for i in 0..b_count {
                own_b.set(i, &inner.forward(&b[i * stride..]));
            }
        }
        // The next square of B is asked for a few entries at a time, between the blocks.
        let mut asked = 0;
        let mut ask_for_more = || {
            for _ in 0..entries_for_a_block.min(b_count - asked) {
                ask_for(b.as_ptr().wrapping_add(asked * stride + V::LANES), V::LANES);
                asked += 1;
            }
        };
        for k in 0..V::LANES {
            product(sizes, a.0[k], own_b.0[k], out.0[k], &mut ask_for_more);
        }
        for (i, entry) in (0..count).zip(&mut entries) {
            let entry = &mut entry[at..at + V::LANES];
            ask_for(entry.as_ptr().wrapping_add(V::LANES + half), half);
            inner.backward(out.get(i), entry);
        }
    }
}

/// The same for one column of integers, whose sums need no scratch space.
#[inline(always)]
fn column_kernel<V: Vector>(sizes: Sizes, part: Part<'_, '_>) {
    let (b, stride) = (vectors::<Complex<V>>(part.b), part.stride / (2 * V::LANES));
    for square in 0..part.a[0].len() / (2 * V::LANES * V::LANES) {
        let (inner, at) =
            (Inner::<V>::new(part.roots, part.first_square + square), square * V::LANES);
        let b = &b[part.first_square * V::LANES + at..];
        for row in 0..sizes.rows {
            let mut sums = [Complex::<V>::splat(0.0); MAX_LANES];
            for i in 0..sizes.inner {
                let spectrum = inner.forward(&vectors(part.a[row * sizes.inner + i])[at..]);
                let factor = &b[i * stride..][..V::LANES];
                for k in 0..V::LANES {
                    sums[k] = mul_add(spectrum[k], factor[k], sums[k]);
                }
            }
            inner.backward(sums, &mut vectors_mut(part.a[row])[at..]);
        }
    }
}

dispatch!(fn matrices = matrices_kernel(sizes: Sizes, part: Part<'_, '_>, scratch: &mut [f64]));
dispatch!(fn column = column_kernel(sizes: Sizes, part: Part<'_, '_>));

/// Replaces A by A B in some squares.
pub fn pointwise(context: &Context, sizes: Sizes, part: Part<'_, '_>) -> Result<()> {
    if sizes.is_column() {
        column(context.isa, sizes, part);
    } else {
        let mut scratch = context.scratch.take(sizes.scratch(context.isa.lanes()))?;
        matrices(context.isa, sizes, part, &mut scratch);
    }
    Ok(())
}
