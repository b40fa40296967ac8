//! The method of [`super::bgs`] modulo a power of p, for the products with k, k + p, k + 2p, ...
//! in place of k.
//!
//! S_d(i) is a polynomial in i, so the shift by jp asks for its values at i + jp/d. Lagrange's
//! formula needs those points to differ from its nodes by units. So the nodes are -d - 1, ..., -1,
//! and one table of values serves all shifts.

use super::Recurrence;
use crate::arith::prime_power::Ring;
use crate::fft::Context;
use crate::intmat::convolutions;
use crate::runtime::error::Result;
use crate::tuning::{self, FIRST_SHIFTED_DEGREE};

/// A final degree d and its price.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    degree: usize,
    pub cost: f64,
    pub bytes: f64,
}

impl Plan {
    /// The fastest plan within `budget` bytes, or else the smallest, for as many shifts as digits.
    pub fn new(p: u64, digits: u32, r: usize, steps: u64, budget: f64) -> Self {
        let with_degree = |degree: usize| {
            let d = degree as f64;
            let entries = (r * r + 1) as f64;
            let slot = (f64::from(2 * digits) * (p as f64).log2() + d.log2()) / 64.0 + 0.5;
            let values = steps as f64 / d;
            // A convolution for n values has a length of n + 2d.
            let points =
                5.0 * d + f64::from(digits) * (values + 2.0 * d * (values / (4.0 * d)).ceil());
            let products =
                (2.0 * d + f64::from(digits) * values) * r as f64 + f64::from(digits) * 4.0 * d;
            let cost = entries
                * (points * slot * tuning::KRONECKER_LIMB_COST
                    + products * tuning::ring_product_cost(p, digits));
            let points_held = (4.0 * d).min(values.max(2.0 * d)) + 3.0 * d;
            Self {
                degree,
                cost,
                bytes: entries
                    * points_held
                    * (8.0 * slot + 2.0 * tuning::ring_element_bytes(p, digits)),
            }
        };
        let degrees =
            (1..32).map(|j| FIRST_SHIFTED_DEGREE << j).take_while(|&d| 4 * d as u64 <= steps);
        let plans = degrees.map(with_degree).filter(|plan| plan.bytes <= budget);
        plans.fold(with_degree(FIRST_SHIFTED_DEGREE), |a, b| if b.cost < a.cost { b } else { a })
    }
}

/// The values of a matrix at consecutive points: by entry, and then by point.
type Table<R> = Vec<Vec<<R as Ring>::Element>>;

struct Product<'a, R: Ring> {
    context: &'a Context,
    ring: &'a R,
    r: usize,
    coefficients: Vec<[R::Element; 2]>,
}

impl<R: Ring> Product<'_, R> {
    /// Multiplies a matrix by `count` steps from step `first` on.
    fn walk(&self, matrix: &mut [R::Element], first: &R::Element, count: u64) -> Result<()> {
        let (ring, r) = (self.ring, self.r);
        let mut values: Vec<_> = self
            .coefficients
            .iter()
            .map(|[value, step]| ring.add(value, &ring.mul(step, first)))
            .collect();
        for _ in 0..count {
            self.context.control.check()?;
            for row in matrix.chunks_exact_mut(r) {
                let last = ring.dot(row, &values[1..]);
                for j in 1..r {
                    row[j - 1] = ring.mul(&row[j], &values[0]);
                }
                row[r - 1] = last;
            }
            values
                .iter_mut()
                .zip(&self.coefficients)
                .for_each(|(value, [_, step])| *value = ring.add(value, step));
        }
        Ok(())
    }

    fn value(table: &Table<R>, point: usize) -> Vec<R::Element> {
        table.iter().map(|entry| entry[point].clone()).collect()
    }

    fn table_of(&self, values: &[Vec<R::Element>]) -> Table<R> {
        (0..self.r * self.r)
            .map(|entry| values.iter().map(|value| value[entry].clone()).collect())
            .collect()
    }

    /// Multiplies value j by (-1)^(d-j) / (j! (d-j)!), as Lagrange's formula wants it.
    fn weighted(&self, table: &Table<R>) -> Table<R> {
        let (ring, d) = (self.ring, table[0].len() - 1);
        let mut factorials = vec![ring.of_i64(1)];
        (1..=d).for_each(|j| factorials.push(ring.mul(&factorials[j - 1], &ring.of_i64(j as i64))));
        let inverses = ring.inverses(&factorials);
        let weight = |j: usize| {
            let size = ring.mul(&inverses[j], &inverses[d - j]);
            if (d - j) % 2 == 1 { ring.neg(&size) } else { size }
        };
        let weights: Vec<_> = (0..=d).map(weight).collect();
        table
            .iter()
            .map(|entry| {
                entry.iter().zip(&weights).map(|(x, weight)| ring.mul(x, weight)).collect()
            })
            .collect()
    }

    /// `count` consecutive values, from the point that is `distance` past the last node.
    fn extrapolate(
        &self,
        weighted: &Table<R>,
        distance: &R::Element,
        count: usize,
    ) -> Result<Table<R>> {
        let (ring, d) = (self.ring, weighted[0].len() - 1);
        let gaps: Vec<_> =
            (0..d + count).map(|i| ring.add(distance, &ring.of_i64(i as i64))).collect();
        let inverses = ring.inverses(&gaps);
        // The product of the distances from each point to all nodes.
        let mut factors =
            vec![gaps[..=d].iter().fold(ring.of_i64(1), |product, gap| ring.mul(&product, gap))];
        (1..count).for_each(|i| {
            factors.push(ring.mul(&ring.mul(&factors[i - 1], &inverses[i - 1]), &gaps[i + d]))
        });
        let sums = convolutions(self.context, ring, weighted, &inverses, d..d + count)?;
        self.context.map(self.context.shares(count * sums.len()), sums, |entry| {
            Ok(entry.iter().zip(&factors).map(|(x, factor)| ring.mul(x, factor)).collect())
        })
    }

    /// S_d at the nodes -d - 1, ..., -1, for the final d.
    ///
    /// While d is doubled, S_d(i) starts at step `origin` + i d, and has the nodes 0, ..., d.
    fn nodes(&self, degree: usize) -> Result<Table<R>> {
        let (ring, r) = (self.ring, self.r);
        let origin = -((degree * (degree + 1)) as i64);
        let mut d = FIRST_SHIFTED_DEGREE;
        let first = self.context.map(false, 0..=d, |i| {
            let mut value = ring.identity(r);
            self.walk(&mut value, &ring.of_i64(origin + (i * d) as i64), d as u64).map(|()| value)
        })?;
        let mut table = self.table_of(&first);
        while d < degree {
            let more = self.extrapolate(&self.weighted(&table), &ring.of_i64(1), 3 * d + 1)?;
            table.iter_mut().zip(more).for_each(|(entry, more)| entry.extend(more));
            let pairs = self.context.map(self.context.shares(d * r * r * r), 0..=2 * d, |i| {
                Ok(ring.matrix_product(
                    &Self::value(&table, 2 * i),
                    &Self::value(&table, 2 * i + 1),
                    r,
                ))
            })?;
            table = self.table_of(&pairs);
            d *= 2;
        }
        Ok(table)
    }
}

/// For each j < `shifts`, the r x r product of `steps` < p/2 steps from step jp on.
pub fn products<R: Ring>(
    context: &Context,
    ring: &R,
    recurrence: &Recurrence,
    steps: u64,
    shifts: usize,
    plan: &Plan,
) -> Result<Vec<Vec<R::Element>>> {
    let (r, d) = (recurrence.order(), plan.degree);
    let coefficients =
        recurrence.coefficients.iter().map(|c| c.each_ref().map(|x| ring.of_integer(x))).collect();
    let product = Product { context, ring, r, coefficients };
    // With few steps the distances would not all be below p, and every step is walked.
    let values = if steps < 4 * d as u64 { 0 } else { steps / d as u64 };
    let weighted = if values > 0 { product.weighted(&product.nodes(d)?) } else { Vec::new() };
    let progress =
        plan.cost * (r * r) as f64 / (r * r + 1) as f64 / (shifts as f64 * values as f64);
    context.map(false, 0..shifts, |j| {
        let shift = ring.mul(&ring.of_i64(j as i64), &ring.of_i64(ring.p() as i64));
        let mut result = ring.identity(r);
        for first in (0..values).step_by(4 * d) {
            let count = (values - first).min(4 * d as u64) as usize;
            let point = ring.add(
                &ring.of_i64(first as i64 + 1),
                &ring.mul(&shift, &ring.inv(&ring.of_i64(d as i64))),
            );
            let table = product.extrapolate(&weighted, &point, count)?;
            let run = count.div_ceil(context.threads);
            let runs = context.map(true, (0..count).step_by(run), |start| {
                (start..count.min(start + run)).try_fold(ring.identity(r), |so_far, i| {
                    context
                        .control
                        .check()
                        .map(|()| ring.matrix_product(&so_far, &Product::<R>::value(&table, i), r))
                })
            })?;
            result = runs.iter().fold(result, |so_far, run| ring.matrix_product(&so_far, run, r));
            context.control.advance(if r > 1 { progress * count as f64 } else { 0.0 });
        }
        let done = values * d as u64;
        product.walk(&mut result, &ring.add(&shift, &ring.of_i64(done as i64)), steps - done)?;
        Ok(result)
    })
}
