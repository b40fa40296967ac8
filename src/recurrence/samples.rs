//! The values of a matrix of polynomials over F_p at consecutive points, and their products.

use crate::arith::Field;
use crate::arith::modular::{Modulus, SumBound, balanced, canonical, matrix_product};
use crate::fft::Context;
use crate::runtime::error::Result;
use crate::simd::{Buffer, MAX_LANES, Vector, dispatch, vectors_mut};

/// An r x r matrix, with one row of doubles for each entry. Each value is within 0.7 p.
pub struct Samples {
    field: Field,
    pub(super) r: usize,
    stride: usize,
    data: Buffer,
}

/// The products that one task of [`Samples::pair_up`] makes.
const PAIRS_IN_A_TASK: usize = 32;

impl Samples {
    pub fn new(field: Field, r: usize, capacity: usize) -> Result<Self> {
        // Vectors may read past the end. An odd number of cache lines puts the rows in different
        // cache sets.
        let stride = ((capacity.div_ceil(MAX_LANES) + 2) | 1) * MAX_LANES;
        Ok(Self { field, r, stride, data: Buffer::new(r * r * stride)? })
    }

    pub fn set(&mut self, point: usize, matrix: &[u64]) {
        for (entry, &x) in matrix.iter().enumerate() {
            self.data[entry * self.stride + point] = balanced(self.field, x);
        }
    }

    pub(super) fn rows_mut(&mut self) -> impl Iterator<Item = &mut [f64]> {
        self.data.chunks_exact_mut(self.stride).take(self.r * self.r)
    }

    /// Counting from `first`, replaces the values at 2i and 2i + 1 by their product, at i, for
    /// each i < `count`.
    pub fn pair_up(&mut self, context: &Context, first: usize, count: usize) -> Result<()> {
        let words = self.r * self.r * PAIRS_IN_A_TASK;
        let tasks =
            if context.shares(count * self.r * self.r * 4) { 8 * context.threads } else { 1 };
        let tasks = tasks.min(count.div_ceil(PAIRS_IN_A_TASK));
        let mut products = context.scratch.take(tasks * words)?;
        for start in (0..count).step_by(tasks * PAIRS_IN_A_TASK) {
            let starts = (start..count).step_by(PAIRS_IN_A_TASK);
            let runs = starts.map(|start| start..count.min(start + PAIRS_IN_A_TASK));
            context.map(
                tasks > 1,
                runs.clone().zip(products.chunks_mut(words)),
                |(run, out)| {
                    let mut scratch = context.scratch.take(3 * self.r * self.r * MAX_LANES)?;
                    let pairs =
                        Pairs { samples: self, first: first + 2 * run.start, count: run.len() };
                    pair_products(context.isa, &pairs, &mut scratch, out);
                    Ok(())
                },
            )?;
            for (run, products) in runs.zip(products.chunks(words)) {
                for (row, own) in self.rows_mut().zip(products.chunks(PAIRS_IN_A_TASK)) {
                    row[first + run.start..first + run.end].copy_from_slice(&own[..run.len()]);
                }
            }
        }
        Ok(())
    }

    /// The product of `count` > 0 values from `first` on, which it overwrites.
    pub fn product(
        &mut self,
        context: &Context,
        first: usize,
        mut count: usize,
    ) -> Result<Vec<u64>> {
        while count > 1 {
            self.pair_up(context, first, count / 2)?;
            if count % 2 == 1 {
                self.rows_mut().for_each(|row| row[first + count / 2] = row[first + count - 1]);
            }
            count = count.div_ceil(2);
        }
        let p = self.field.p;
        Ok(self.rows_mut().map(|row| canonical(p, row[first])).collect())
    }
}

/// So many pairs of neighbouring values, from the point `first` on.
struct Pairs<'a> {
    samples: &'a Samples,
    first: usize,
    count: usize,
}

#[inline(always)]
fn pairs_kernel<V: Vector>(pairs: &Pairs<'_>, scratch: &mut [f64], out: &mut [f64]) {
    let (samples, r, p) = (pairs.samples, pairs.samples.r, pairs.samples.field.p);
    let (m, bound) = (Modulus::<V>::new(p as f64, 1.0 / p as f64), SumBound::of_residues(p));
    let (left, rest) = vectors_mut::<V>(scratch).split_at_mut(r * r);
    let (right, product) = rest.split_at_mut(r * r);
    for at in 0..pairs.count.div_ceil(V::LANES) {
        let mut rows = samples.data.chunks_exact(samples.stride);
        for i in 0..r {
            for (j, row) in (0..r).zip(&mut rows) {
                let values = &row[pairs.first + 2 * V::LANES * at..][..2 * V::LANES];
                let both = bytemuck::pod_read_unaligned(bytemuck::cast_slice(values));
                [left[i * r + j], right[j * r + i]] = V::unzip(both);
            }
        }
        match SumBound::is_narrow(p, r) {
            true => matrix_product::<V, true>(m, bound, r, left, right, product),
            false => matrix_product::<V, false>(m, bound, r, left, right, product),
        }
        let rows = vectors_mut::<V>(out).chunks_exact_mut(PAIRS_IN_A_TASK / V::LANES);
        rows.zip(&*product).for_each(|(row, x)| row[at] = *x);
    }
}

dispatch! {
    /// Writes the product of each pair, by entry and then by pair.
    fn pair_products = pairs_kernel(pairs: &Pairs<'_>, scratch: &mut [f64], out: &mut [f64])
}
