//! The product of n steps of a recurrence modulo one prime p > 2n, in about sqrt(n) time, after
//! Bostan, Gaudry and Schost.
//!
//! S_d(i), the product of the steps i d to (i + 1) d - 1, is a polynomial of degree d in i. Its
//! values at 0, ..., d give those up to 4d + 1, and S_2d(i) = S_d(2i) S_d(2i + 1). Once d is
//! large enough, the values S_d(0), S_d(1), ... are made in batches and multiplied together. A
//! smaller d means more batches and less memory.

use super::samples::Samples;
use super::shift::{Choice, Extrapolation};
use super::walk::{Walk, walk};
use crate::arith::matrix;
use crate::fft::Context;
use crate::runtime::error::Result;
use crate::tuning::{self, FIRST_DEGREE};

/// The convolutions that share one transform of the values.
const BATCHES_AT_A_TIME: usize = 3;

/// The most values that are held at once.
fn capacity(degree: usize, steps: u64) -> usize {
    let most = degree + 1 + BATCHES_AT_A_TIME * Extrapolation::reach(degree);
    ((steps / degree as u64) as usize).clamp(2 * degree + 2, most)
}

/// A final degree d and its price.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    degree: usize,
    pub cost: f64,
    pub bytes: f64,
}

impl Plan {
    fn with_degree(p: u64, r: usize, steps: u64, degree: usize, threads: usize) -> Self {
        let (Choice { digits, effort, .. }, d) = (Choice::new(p, degree), degree as f64);
        let values = steps as f64 / d;
        // Each doubling takes one transform forwards and three backwards, of half the next size.
        let reach = Extrapolation::reach(degree) as f64;
        let batches = ((values - d - 1.0) / reach).max(0.0).ceil();
        let transforms = 4.0 * (1.0 - FIRST_DEGREE as f64 / d)
            + batches
            + (batches / BATCHES_AT_A_TIME as f64).ceil();
        let walked = (FIRST_DEGREE * FIRST_DEGREE) as f64 + d / 2.0;
        let counts = [transforms * (d + reach), 2.0 * d + values, walked];
        let cost = tuning::bgs_cost(p, r, 2 * degree, effort, counts);
        // Besides the samples: factorials, the batches, the tables, and each thread's scratch.
        let per_point = 6 + 13 * digits + threads * (1 + 2 * digits);
        let words = (r * r * capacity(degree, steps)) as f64 + (d + reach) * per_point as f64;
        Self { degree, cost, bytes: 8.0 * words + (2560 * threads * r * r) as f64 }
    }

    /// The fastest plan within `budget` bytes, or else the smallest.
    pub fn new(p: u64, r: usize, steps: u64, threads: usize, budget: f64) -> Self {
        let degrees = (1..32).map(|j| FIRST_DEGREE << j).take_while(|&d| d as u64 <= steps.isqrt());
        let plans = degrees.map(|degree| Self::with_degree(p, r, steps, degree, threads));
        let least = Self::with_degree(p, r, steps, FIRST_DEGREE, threads);
        plans
            .filter(|plan| plan.bytes <= budget)
            .fold(least, |a, b| if b.cost < a.cost { b } else { a })
    }
}

/// The products of consecutive parts of a walk, each given as (first step, steps).
fn walked(
    context: &Context,
    whole: &Walk,
    parts: impl Iterator<Item = (u64, u64)>,
) -> Result<Vec<Vec<u64>>> {
    let parts: Vec<Walk> = parts.map(|(first, steps)| whole.clone().part(first, steps)).collect();
    let r = whole.order();
    let groups =
        context.map(context.shares(64 * r * r), parts.chunks(context.isa.lanes()), |walks| {
            walk(context.isa, walks, r, &context.control, 0.0)
        })?;
    Ok(groups.into_iter().flatten().map(|arrival| arrival.rows).collect())
}

/// S_d(0), ..., S_d(d), for the final degree d.
fn doubled(context: &Context, whole: &Walk, degree: usize, unit: f64) -> Result<Samples> {
    let mut samples = Samples::new(whole.field, whole.order(), capacity(degree, whole.steps))?;
    let mut d = FIRST_DEGREE;
    let first = (0..=d as u64).map(|i| (i * d as u64, d as u64));
    for (i, value) in walked(context, whole, first)?.iter().enumerate() {
        samples.set(i, value);
    }
    while d < degree {
        Extrapolation::new(context, whole.field, d)?.extend(
            &mut samples,
            d as u64 + 1,
            3 * d + 1,
        )?;
        samples.pair_up(context, 0, 2 * d + 1)?;
        context.control.advance(unit * (4 * d) as f64);
        d *= 2;
    }
    Ok(samples)
}

/// S_d(0) S_d(1) ..., for so many `values`.
fn long_steps(context: &Context, whole: &Walk, plan: &Plan, values: u64) -> Result<Vec<u64>> {
    let (field, r, degree) = (whole.field, whole.order(), plan.degree);
    let unit = plan.cost / (4 * degree as u64 + values) as f64;
    let mut samples = doubled(context, whole, degree, unit)?;
    let known = values.min(degree as u64 + 1);
    let extrapolation = Extrapolation::new(context, field, degree)?;
    let at_a_time = BATCHES_AT_A_TIME * Extrapolation::reach(degree);
    let mut later = matrix::identity(r);
    for first in (known..values).step_by(at_a_time) {
        let count = at_a_time.min((values - first) as usize);
        extrapolation.extend(&mut samples, first, count)?;
        later = matrix::mul(field, &later, &samples.product(context, degree + 1, count)?, r);
        context.control.advance(unit * count as f64);
    }
    // The known values come last, since taking their product overwrites them.
    context.control.advance(unit * known as f64);
    Ok(matrix::mul(field, &samples.product(context, 0, known as usize)?, &later, r))
}

/// The r x r product of all steps of the walk.
pub fn product(context: &Context, whole: &Walk, plan: &Plan) -> Result<Vec<u64>> {
    let (field, r, degree) = (whole.field, whole.order(), plan.degree as u64);
    // Too few steps for the first table of values are all walked.
    let (start, done) = if whole.steps < (FIRST_DEGREE * (FIRST_DEGREE + 1)) as u64 {
        (matrix::identity(r), 0)
    } else {
        let values = whole.steps / degree;
        (long_steps(context, whole, plan, values)?, values * degree)
    };
    let length =
        (whole.steps - done).div_ceil((context.threads * context.isa.lanes()) as u64).max(8);
    let rest =
        (done..whole.steps).step_by(length as usize).map(|at| (at, length.min(whole.steps - at)));
    let factors = walked(context, whole, rest)?;
    Ok(factors.iter().fold(start, |product, factor| matrix::mul(field, &product, factor, r)))
}
