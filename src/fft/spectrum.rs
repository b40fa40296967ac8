//! Products of integer matrices by the modular transform, for any length: each entry is transformed
//! once, and the matrix product is taken point by point. A spectrum is stored prime by prime.

use super::columns::{Column, columns};
use super::context::Context;
use super::crt;
use super::tables::Table;
use super::truncated::{self, INPUT_STEP};
use crate::arith::modular::{SumBound, dot};
use crate::runtime::error::Result;
use crate::simd::{Isa, Loan, Pack, Vector, dispatch, vectors, vectors_mut};

const TILE: usize = 32;

/// A signed integer, borrowed.
#[derive(Clone, Copy)]
pub struct Operand<'a> {
    pub limbs: &'a [u64],
    pub negative: bool,
}

impl Operand<'_> {
    pub fn digits(&self) -> usize {
        crt::digit_count(self.limbs)
    }
}

/// The size of a transform.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// A power of two. Products wrap around after this many coefficients.
    pub size: usize,
    /// How many of the values are computed.
    pub points: usize,
    pub primes: usize,
    /// The primes suffice for sums of up to so many products of digits.
    products: usize,
}

impl Shape {
    /// For results of `coefficients` coefficients, each a sum of `terms` products of digits.
    pub fn new(isa: Isa, coefficients: usize, terms: usize) -> Self {
        let granule = truncated::granule(isa);
        let size = coefficients.next_power_of_two().max(granule);
        let points = coefficients.max(1).next_multiple_of(granule.max(size / 32));
        // Truncation adds passes, which the last sixteenth does not pay for.
        let points = if 16 * points >= 15 * size { size } else { points };
        Self {
            size,
            points,
            products: terms.max(1),
            primes: crt::primes_for(terms.max(1), 2f64.powi(63)),
        }
    }

    /// The bytes held for B, `inner` x `columns`, and `rows` rows at a time.
    pub fn bytes(&self, rows: usize, inner: usize, columns: usize) -> usize {
        8 * self.doubles() * (inner * columns + rows * (inner + columns))
    }

    /// The doubles in the spectrum of one entry.
    pub fn doubles(&self) -> usize {
        self.points * self.primes
    }
}

/// Copies `values` to the column's tiles.
#[inline(always)]
fn scatter_kernel<V: Vector>(column: &mut Column<'_, TILE>, values: &[f64]) {
    for (i, tile) in values.as_chunks::<TILE>().0.iter().enumerate() {
        copy_tile::<V>(tile, column.tile(i));
    }
}

/// Copies every `stride`-th tile to `values`.
#[inline(always)]
fn gather_kernel<V: Vector>(tiles: &[[f64; TILE]], stride: usize, values: &mut [f64]) {
    for (out, tile) in values.as_chunks_mut::<TILE>().0.iter_mut().zip(tiles.iter().step_by(stride))
    {
        copy_tile::<V>(tile, out);
    }
}

/// In registers, so that many cache misses are in flight at once.
#[inline(always)]
fn copy_tile<V: Vector>(from: &[f64; TILE], to: &mut [f64]) {
    for (to, from) in vectors_mut::<V>(to).iter_mut().zip(vectors::<V>(from)) {
        *to = from.add(V::splat(0.0));
    }
}

dispatch!(fn scatter = scatter_kernel(column: &mut Column<'_, TILE>, values: &[f64]));
dispatch!(fn gather = gather_kernel(tiles: &[[f64; TILE]], stride: usize, values: &mut [f64]));

/// The product of A, m x `inner`, and B, `inner` x `columns`, at each point of some tiles.
struct Tiles<'a> {
    a: &'a [f64],
    b: &'a [f64],
    inner: usize,
    columns: usize,
    rows: usize,
    /// The powers of D. A column of B has them in descending order.
    terms: usize,
}

/// Operands are reduced modulo p < 0.999 * 2^49, so 16 products add up to less than
/// 0.999 * 2^100, and to less than 2^51 times p.
#[inline(always)]
fn pointwise_kernel<V: Vector>(table: &Table, tiles: &Tiles<'_>, out: &mut [f64]) {
    const BOUND: SumBound = SumBound::new(16, 100);
    let (m, packs) = (table.modulus::<Pack<V, 4>>(), TILE / (4 * V::LANES));
    let (k, n) = (tiles.terms * tiles.inner * packs, tiles.terms * tiles.columns * packs);
    let a = vectors::<Pack<V, 4>>(tiles.a).chunks_exact(tiles.rows * k);
    let b = vectors::<Pack<V, 4>>(tiles.b).chunks_exact(tiles.columns * k);
    for ((a, b), out) in a.zip(b).zip(vectors_mut(out).chunks_exact_mut(tiles.rows * n)) {
        for (j, column) in b.chunks_exact(k).enumerate() {
            for (i, row) in a.chunks_exact(k).enumerate() {
                for e in 0..tiles.terms {
                    let length = (e + 1) * tiles.inner;
                    let column = &column[k - length * packs..];
                    for part in 0..packs {
                        out[i * n + (e * tiles.columns + j) * packs + part] = dot::<_, false>(
                            m,
                            BOUND,
                            length,
                            #[inline(always)]
                            |l| (row[l * packs + part], column[l * packs + part]),
                        );
                    }
                }
            }
        }
    }
}

dispatch!(fn pointwise = pointwise_kernel(table: &Table, tiles: &Tiles<'_>, out: &mut [f64]));

/// A right factor B in transform space, with room to multiply some rows by it at a time.
pub struct Multiplier<'a> {
    context: &'a Context,
    shape: Shape,
    tables: Vec<&'a Table>,
    inner: usize,
    columns: usize,
    terms: usize,
    /// The most digits in an entry of B.
    digits: usize,
    memory: Loan<'a>,
}

impl<'a> Multiplier<'a> {
    /// Transforms B, given column by column with the powers of D in descending order.
    pub fn new(
        context: &'a Context,
        shape: Shape,
        b: &[Operand<'_>],
        inner: usize,
        terms: usize,
        rows: usize,
    ) -> Result<Self> {
        let columns = b.len() / (terms * inner);
        let table = |prime| context.table(prime, shape.size);
        let tables = context.map(context.shares(shape.size), 0..shape.primes, table)?;
        let mut memory = context.spectra.take(terms * shape.bytes(rows, inner, columns) / 8)?;
        transform(context, shape, &tables, b, &mut memory)?;
        let digits = b.iter().map(Operand::digits).max().unwrap_or(0);
        Ok(Self { context, shape, tables, inner, columns, terms, digits, memory })
    }

    /// Multiplies the rows `a` by B. For each entry of the product in turn, `collect` gets a
    /// function that writes it in two's complement to as many limbs as it has coefficients,
    /// plus [`crt::SPILL`].
    pub fn times<T: Send>(
        &mut self,
        a: &[Operand<'_>],
        collect: impl Fn(&mut dyn FnMut(&mut [u64])) -> T + Sync,
    ) -> Result<Vec<T>> {
        let Self { context, shape, inner, columns, terms, ref tables, .. } = *self;
        let shorter = a.iter().map(Operand::digits).max().unwrap_or(0).min(self.digits);
        assert!(terms * inner * shorter <= shape.products, "the bound was made for fewer products");
        let (rows, isa) = (a.len() / (terms * inner), context.isa);
        let (left, right, entries) = (a.len(), terms * inner * columns, terms * rows * columns);
        let (b_hat, rest) = self.memory.split_at_mut(right * shape.doubles());
        let (a_hat, rest) = rest.split_at_mut(left * shape.doubles());
        let c_hat = &mut rest[..entries * shape.doubles()];
        transform(context, shape, tables, a, a_hat)?;

        let shared = context.shares(entries * shape.points);
        let run = (4096 / entries).max(1) * TILE;
        let parts = c_hat.chunks_mut(entries * shape.points).enumerate().flat_map(|(prime, c)| {
            c.chunks_mut(entries * run).enumerate().map(move |(i, out)| (prime, i * run, out))
        });
        context.map(shared, parts, |(prime, start, out)| {
            let start = prime * shape.points + start;
            let (a, b) = (&a_hat[start * left..], &b_hat[start * right..]);
            pointwise(isa, tables[prime], &Tiles { a, b, inner, columns, rows, terms }, out);
            Ok(())
        })?;

        let c_hat = c_hat.as_chunks::<TILE>().0;
        context.map(shared, 0..entries, |entry| {
            // The padding keeps the rows in different cache sets.
            let mut scratch = context.scratch.take(shape.primes * (shape.size + 3 * TILE))?;
            let tiles = c_hat.chunks(entries * shape.points / TILE);
            let rows = scratch.chunks_exact_mut(shape.size + 3 * TILE).zip(tables).zip(tiles);
            context.map(
                entries < context.threads && context.shares(shape.points),
                rows,
                |((row, table), tiles)| {
                    gather(isa, &tiles[entry..], entries, &mut row[..shape.points]);
                    truncated::backward(isa, table, &mut row[..shape.size], shape.points);
                    Ok(())
                },
            )?;
            Ok(collect(&mut |out| {
                crt::garner(isa, tables, &mut scratch, 0..out.len() - crt::SPILL);
                crt::assemble(&scratch, shape.primes, out);
            }))
        })
    }
}

fn transform(
    context: &Context,
    shape: Shape,
    tables: &[&Table],
    entries: &[Operand<'_>],
    spectrum: &mut [f64],
) -> Result<()> {
    let isa = context.isa;
    let by_prime = spectrum.chunks_mut(entries.len() * shape.points).zip(tables);
    let work = by_prime.flat_map(|(spectrum, table)| {
        columns(spectrum, entries.len()).zip(entries).map(move |(column, x)| (column, x, table))
    });
    context.map(
        context.shares(entries.len() * shape.points),
        work,
        |(mut column, operand, table)| {
            let mut x = context.scratch.take(shape.size)?;
            let known = operand.digits().next_multiple_of(INPUT_STEP);
            let sign = if operand.negative { -1.0 } else { 1.0 };
            crt::load(isa, table, operand.limbs, sign, &mut x[..known]);
            truncated::forward(isa, table, &mut x, 0, known, shape.points);
            scatter(isa, &mut column, &x[..shape.points]);
            Ok(())
        },
    )?;
    Ok(())
}
