//! Recurrences whose step k multiplies a row by the r x r matrix with s(k) below the diagonal
//! and the last column c_1(k), ..., c_r(k), all of degree at most 1 in k.
//!
//! With more than one term, step k has k + D in place of k, and products lie in Z[D] / D^terms.

use super::leaves::{LEAF_COEFFICIENT_BOUND, LEAF_PRODUCTS, Leaves, leaf_products};
use crate::fft::Context;
use crate::intmat::{Matrix, Ring, from_twos_complement};
use crate::runtime::error::Result;
use rug::Integer;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recurrence {
    /// s, then c_1 to c_r, each as its value at step 0 and its increment.
    pub coefficients: Vec<[Integer; 2]>,
}

fn log2(x: &Integer) -> f64 {
    let (mantissa, exponent) = x.to_f64_exp();
    mantissa.abs().log2() + f64::from(exponent)
}

impl Recurrence {
    pub fn order(&self) -> usize {
        self.coefficients.len() - 1
    }

    /// About how many bits step k adds to a product, less log2(k), for large k. It is
    /// Fujiwara's estimate of the largest eigenvalue.
    pub fn growth(&self) -> f64 {
        let shift = log2(&self.coefficients[0][1]);
        let terms = self.coefficients[1..].iter().rev().zip(1..);
        let roots = terms.map(|(c, j)| (log2(&c[1]) + f64::from(j - 1) * shift) / f64::from(j));
        roots.fold(0.0, f64::max)
    }

    /// The coefficients as words, if the vector kernel can take them up to step `last`.
    pub fn as_words(&self, terms: usize, last: u64) -> Option<Vec<[i64; 2]>> {
        let word = |[value, step]: &[Integer; 2]| Some([value.to_i64()?, step.to_i64()?]);
        let words: Vec<_> = self.coefficients.iter().map(word).collect::<Option<_>>()?;
        let size = |x: i64| u128::from(x.unsigned_abs());
        let total: u128 =
            words.iter().map(|c| size(c[0]) + size(c[1]) * u128::from(last + 1)).sum();
        (total <= u128::from(LEAF_COEFFICIENT_BOUND)
            && terms.min(2) * self.order() <= LEAF_PRODUCTS)
            .then_some(words)
    }

    /// The exact products of `count` consecutive runs of `steps` steps, from step `first` on.
    pub fn leaves(
        &self,
        context: &Context,
        terms: usize,
        first: u64,
        steps: u64,
        count: u64,
    ) -> Result<Vec<Matrix>> {
        let starts: Vec<u64> = (0..count).map(|i| first + i * steps).collect();
        let Some(words) = self.as_words(terms, first + count * steps) else {
            return context.map(true, starts, |start| self.product(context, terms, start, steps));
        };
        let (r, ring) = (self.order(), Ring::truncated(terms));
        let groups = context.map(true, starts.chunks(context.isa.lanes()), |starts| {
            let empty = |_| Matrix {
                columns: r,
                ring: ring.clone(),
                entries: Vec::with_capacity(terms * r * r),
            };
            let mut products: Vec<Matrix> = starts.iter().map(empty).collect();
            let leaves = Leaves { coefficients: &words, terms, starts, steps: steps as usize };
            leaf_products(context.isa, &leaves, &mut |run, limbs| {
                let entry = from_twos_complement(limbs.len(), |out| out.copy_from_slice(limbs));
                products[run].entries.push(entry);
            });
            Ok(products)
        })?;
        Ok(groups.into_iter().flatten().collect())
    }

    /// One product on GMP, for coefficients of any size.
    fn product(&self, context: &Context, terms: usize, first: u64, steps: u64) -> Result<Matrix> {
        let r = self.order();
        let mut values: Vec<_> =
            self.coefficients.iter().map(|c| c[1].clone() * first + &c[0]).collect();
        let mut product = Matrix::last_rows(r, r, &Ring::truncated(terms));
        let mut last = Integer::new();
        for _ in 0..steps {
            context.control.check()?;
            for row in product.entries.chunks_exact_mut(terms * r) {
                // From the top down, since each power of D needs the old value of the one below.
                for e in (0..terms).rev() {
                    let (lower, own) = row[..(e + 1) * r].split_at_mut(e * r);
                    let below = &lower[e.saturating_sub(1) * r..];
                    last *= 0;
                    own.iter().zip(&values[1..]).for_each(|(x, c)| last += x * c);
                    below.iter().zip(&self.coefficients[1..]).for_each(|(x, c)| last += x * &c[1]);
                    own[1..].iter_mut().for_each(|x| *x *= &values[0]);
                    own.iter_mut()
                        .zip(below)
                        .skip(1)
                        .for_each(|(x, y)| *x += y * &self.coefficients[0][1]);
                    std::mem::swap(&mut own[0], &mut last);
                    own.rotate_left(1);
                }
            }
            values.iter_mut().zip(&self.coefficients).for_each(|(value, c)| *value += &c[1]);
        }
        Ok(product)
    }
}
