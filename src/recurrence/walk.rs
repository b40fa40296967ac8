//! Linear recurrences modulo word-size primes, step by step, with one walk in each lane.
//!
//! A step multiplies a row (v_1, ..., v_r) by a matrix with the entry s below the diagonal and
//! the last column c, which gives (s v_2, ..., s v_r, c_1 v_1 + ... + c_r v_r). Each of s and
//! the c_j grows by a constant from one step to the next. The loop has no division.
//!
//! Coefficients are reduced, and by [`Modulus::mul`] entries stay within p/2 + 0.7 p / 8 for
//! p < 2^50, which is inside what [`SumBound::of_residues`] allows.

use crate::arith::Field;
use crate::arith::modular::{Modulus, SumBound, balanced, canonical, dot, matrix_product};
use crate::runtime::control::Control;
use crate::runtime::error::Result;
use crate::simd::{Vector, dispatch};

/// A number of steps of one recurrence modulo one odd prime.
#[derive(Clone, Debug)]
pub struct Walk {
    pub field: Field,
    pub steps: u64,
    /// s, then c_1 to c_r, each as its value at the first step and its increment.
    pub coefficients: Vec<[u64; 2]>,
}

impl Walk {
    pub fn order(&self) -> usize {
        self.coefficients.len() - 1
    }

    /// The `steps` steps that follow the first `skip`.
    pub fn part(mut self, skip: u64, steps: u64) -> Self {
        for [value, increment] in &mut self.coefficients {
            *value = self.field.mul_add(*increment, skip, *value);
        }
        Self { steps, ..self }
    }
}

/// Where a walk ends.
#[derive(Clone, Debug, Default)]
pub struct Arrival {
    pub rows: Vec<u64>,
    /// The product of s over the steps.
    pub scale: u64,
}

/// A walk in each lane.
pub struct Lanes<'a, V> {
    pub m: Modulus<V>,
    pub bound: SumBound,
    /// The rows, one after another.
    pub state: &'a mut [V],
    /// s and c_1 to c_r at the next step, and their increments.
    pub values: &'a mut [V],
    pub increments: &'a [V],
    /// The product of s over the steps so far.
    pub scale: V,
}

impl<V: Vector> Lanes<'_, V> {
    /// Takes `count` steps of order r.
    #[inline(always)]
    fn steps<const NARROW: bool>(&mut self, r: usize, count: u64) {
        let Self { m, bound, mut scale, .. } = *self;
        let (values, increments) = (&mut self.values[..=r], &self.increments[..=r]);
        for _ in 0..count {
            let (s, column) = (values[0], &values[1..]);
            for row in self.state.chunks_exact_mut(r) {
                let last = dot::<V, NARROW>(
                    m,
                    bound,
                    r,
                    #[inline(always)]
                    |j| (row[j], column[j]),
                );
                for j in 1..r {
                    row[j - 1] = m.mul_as::<NARROW>(row[j], s);
                }
                row[r - 1] = last;
            }
            scale = m.mul_as::<NARROW>(scale, s);
            for j in 0..r + 1 {
                values[j] = m.reduce(values[j].add(increments[j]));
            }
        }
        self.scale = scale;
    }

    /// The same for r rows, with one product for each entry in place of two.
    ///
    /// No column moves or is multiplied by s. The new column takes the place of the oldest, and
    /// each has a factor that it still owes.
    #[inline(always)]
    fn steps_in_place<const NARROW: bool>(&mut self, r: usize, count: u64) {
        let (m, one) = (self.m, V::splat(1.0));
        let mut spare = vec![one; 3 * r];
        let (owed, rest) = spare.split_at_mut(r);
        let (weights, column) = rest.split_at_mut(r);
        let mut oldest = 0;
        for _ in 0..count {
            let s = self.values[0];
            for (place, c) in (oldest..r).chain(0..oldest).zip(&self.values[1..]) {
                weights[place] = m.mul_as::<NARROW>(owed[place], *c);
                owed[place] = m.mul_as::<NARROW>(owed[place], s);
            }
            matrix_product::<V, NARROW>(m, self.bound, r, weights, self.state, column);
            for (i, new) in column.iter().enumerate() {
                self.state[i * r + oldest] = *new;
            }
            owed[oldest] = one;
            oldest = if oldest + 1 < r { oldest + 1 } else { 0 };
            self.scale = m.mul_as::<NARROW>(self.scale, s);
            for (value, increment) in self.values.iter_mut().zip(self.increments) {
                *value = m.reduce(value.add(*increment));
            }
        }
        for row in self.state.chunks_exact_mut(r) {
            for ((out, x), factor) in column.iter_mut().zip(&*row).zip(&*owed) {
                *out = m.mul_as::<NARROW>(*x, *factor);
            }
            row[..r - oldest].copy_from_slice(&column[oldest..]);
            row[r - oldest..].copy_from_slice(&column[..oldest]);
        }
    }

    /// Takes `count` steps. The orders of genus 2 and 3 are unrolled.
    #[inline(always)]
    pub fn advance<const NARROW: bool>(&mut self, count: u64) {
        let r = self.values.len() - 1;
        match if NARROW { r } else { 0 } {
            4 => self.steps::<NARROW>(4, count),
            5 => self.steps::<NARROW>(5, count),
            6 => self.steps::<NARROW>(6, count),
            7 => self.steps::<NARROW>(7, count),
            8 => self.steps::<NARROW>(8, count),
            _ if r > 6 && count > 1 && self.state.len() == r * r => {
                self.steps_in_place::<NARROW>(r, count)
            }
            _ => self.steps::<NARROW>(r, count),
        }
    }
}

#[inline(always)]
fn walk_kernel<V: Vector>(
    walks: &[Walk],
    rows: usize,
    control: &Control,
    step_cost: f64,
) -> Result<Vec<Arrival>> {
    // Spare lanes repeat the last walk.
    let in_lane = |lane: usize| &walks[lane.min(walks.len() - 1)];
    let (r, largest) = (walks[0].order(), walks.iter().map(|walk| walk.field.p).fold(3, u64::max));
    let (mut values, mut increments) = (Vec::with_capacity(r + 1), Vec::with_capacity(r + 1));
    for j in 0..=r {
        for (list, part) in [(&mut values, 0), (&mut increments, 1)] {
            list.push(V::from_fn(|lane| {
                balanced(in_lane(lane).field, in_lane(lane).coefficients[j][part])
            }));
        }
    }
    let mut state = vec![V::splat(0.0); rows * r];
    for i in 0..rows {
        state[i * r + r - rows + i] = V::splat(1.0);
    }
    let mut lanes = Lanes {
        m: Modulus::of_lanes(V::from_fn(|lane| in_lane(lane).field.p as f64)),
        bound: SumBound::of_residues(largest),
        state: &mut state,
        values: &mut values,
        increments: &increments,
        scale: V::splat(1.0),
    };
    let mut arrivals = vec![Arrival::default(); walks.len()];
    let mut order: Vec<usize> = (0..walks.len()).collect();
    order.sort_by_key(|&lane| walks[lane].steps);
    let mut done = 0;
    for lane in order {
        while done < walks[lane].steps {
            control.check()?;
            let count = (walks[lane].steps - done).min(1024);
            match SumBound::is_narrow(largest, r) {
                true => lanes.advance::<true>(count),
                false => lanes.advance::<false>(count),
            }
            if step_cost > 0.0 {
                control.advance(step_cost * (walks.len() as u64 * count) as f64);
            }
            done += count;
        }
        let residue = |x: &V| canonical(walks[lane].field.p, x.lanes()[lane]);
        arrivals[lane] = Arrival {
            rows: lanes.state.iter().map(residue).collect(),
            scale: residue(&lanes.scale),
        };
    }
    Ok(arrivals)
}

dispatch! {
    /// Takes the last `rows` rows of the identity through each of up to a vector's worth of
    /// walks, all of one order. Each step of each walk counts as `step_cost` of progress.
    pub fn walk = walk_kernel(walks: &[Walk], rows: usize, control: &Control, step_cost: f64) -> Result<Vec<Arrival>>
}
