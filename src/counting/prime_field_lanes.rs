//! The affine points of y^2 = f(x) over a small prime field. Finite differences step the values of
//! f along in 16-bit lanes, and a table gives the number of square roots of each.

use crate::arith::modular::Modulus;
use crate::simd::{MAX_LANES, Vector, dispatch};
use std::sync::{Arc, RwLock};

/// The tables of squares of all primes below this take 2 MB.
pub const COUNTED_PRIME_BOUND: u64 = 1 << 14;

/// Lane l takes x = l, l + `WIDTH`, l + 2 `WIDTH`, ...
const WIDTH: usize = 32;

type Lanes = [u16; WIDTH];

/// For each residue, how many square roots it has. Any 16-bit index is within it.
pub struct RootCounts(Box<[u8; 1 << 16]>);

impl Default for RootCounts {
    fn default() -> Self {
        Self(vec![0; 1 << 16].try_into().expect("the lengths agree"))
    }
}

#[inline(always)]
fn add(p: u16, a: Lanes, b: Lanes) -> Lanes {
    let mut sum = a;
    for l in 0..WIDTH {
        sum[l] = a[l].wrapping_add(b[l]);
        sum[l] = sum[l].min(sum[l].wrapping_sub(p));
    }
    sum
}

/// The values of f at the first x of each lane, and their forward differences of every order.
///
/// In Horner's rule the value stays within p and x within 2^13, so that each step is exact.
#[inline(always)]
fn first_differences<V: Vector>(p: u16, f: &[u64]) -> Vec<Lanes> {
    let modulus = Modulus::<V>::new(p.into(), 1.0 / f64::from(p));
    let mut table = vec![[0; WIDTH]; f.len()];
    for (step, lanes) in table.iter_mut().enumerate() {
        let mut values = [V::splat(0.0); MAX_LANES];
        let (values, iota) = (&mut values[..WIDTH / V::LANES], V::from_fn(|l| l as f64));
        for &c in f.iter().rev() {
            for (i, value) in values.iter_mut().enumerate() {
                let x = iota.add(V::splat((step * WIDTH + i * V::LANES) as f64));
                *value = modulus.reduce(value.mul_add(x, V::splat(c as u16 as f64)));
            }
        }
        for (lane, &value) in lanes.iter_mut().zip(bytemuck::cast_slice::<V, f64>(values)) {
            // The low bits of this sum are those of the value, in two's complement.
            let value = (value + crate::arith::modular::ROUNDER).to_bits() as u16;
            *lane = value.min(value.wrapping_add(p));
        }
    }
    for order in 1..f.len() {
        for i in (order..f.len()).rev() {
            let mut negated = table[i - 1];
            for x in &mut negated {
                *x = p - *x;
            }
            table[i] = add(p, table[i], negated);
        }
    }
    table
}

/// Writes the next values of f, and moves its differences on.
#[inline(always)]
fn step(p: u16, table: &mut [Lanes], values: &mut [Lanes]) {
    for value in values {
        *value = table[0];
        for i in 1..table.len() {
            table[i - 1] = add(p, table[i - 1], table[i]);
        }
    }
}

/// The same with a length that the compiler knows, so that the table stays in registers.
#[inline(always)]
fn step_short<const LENGTH: usize>(p: u16, table: &mut [Lanes], values: &mut [Lanes]) {
    let mut held = [[0; WIDTH]; LENGTH];
    held.copy_from_slice(table);
    step(p, &mut held, values);
    table.copy_from_slice(&held);
}

/// Hands `take` the values of f at x = 0, 1, ..., `count` - 1, some at a time, and how many of
/// those in hand are wanted.
#[inline(always)]
fn each_value<V: Vector>(p: u16, f: &[u64], count: usize, mut take: impl FnMut(&[Lanes], usize)) {
    let mut table = first_differences::<V>(p, f);
    let mut values = [[0; WIDTH]; 32];
    for first in (0..count).step_by(values.len() * WIDTH) {
        let wanted = (count - first).min(values.len() * WIDTH);
        let values = &mut values[..wanted.div_ceil(WIDTH)];
        match f.len() {
            6 => step_short::<6>(p, &mut table, values),
            7 => step_short::<7>(p, &mut table, values),
            _ => step(p, &mut table, values),
        }
        take(values, wanted);
    }
}

/// One bit for each residue, which is set for the nonzero squares.
type Squares = Arc<[[u16; 64]]>;

/// Each curve of a list needs the same tables, so they are kept. No thread waits for the lock, which
/// a forked child may find held for ever.
fn squares(p: usize) -> Squares {
    static KEPT: RwLock<Vec<Option<Squares>>> = RwLock::new(Vec::new());
    if let Some(kept) = KEPT.try_read().ok().and_then(|kept| kept.get(p / 2)?.clone()) {
        return kept;
    }
    let (mut table, mut square) = (vec![[0; 64]; p.div_ceil(1024)], 0);
    for odd in (1..p - 1).step_by(2) {
        square += odd;
        square = square.min(square.wrapping_sub(p));
        table.as_flattened_mut()[square / 16] |= 1 << (square % 16);
    }
    let table = Squares::from(table);
    if let Ok(mut kept) = KEPT.try_write() {
        let length = kept.len().max(p / 2 + 1);
        kept.resize(length, None);
        kept[p / 2] = Some(table.clone());
    }
    table
}

/// For each byte, its bits from the lowest, as 0 or 2.
static TWICE_EACH_BIT: [[u8; 8]; 256] = {
    let (mut table, mut at) = ([[0; 8]; 256], 0);
    while at < 8 * 256 {
        table[at / 8][at % 8] = 2 * ((at / 8) >> (at % 8) & 1) as u8;
        at += 1;
    }
    table
};

// These are kept out of the kernel, where the compiler would slow them down with vectors.
impl RootCounts {
    #[inline(never)]
    fn fill(&mut self, squares: &[u16]) {
        for (counts, word) in self.0.as_chunks_mut::<16>().0.iter_mut().zip(squares) {
            let halves = word.to_le_bytes().map(|byte| TWICE_EACH_BIT[usize::from(byte)]);
            counts.copy_from_slice(halves.as_flattened());
        }
        self.0[0] = 1;
    }

    #[inline(never)]
    fn total(&self, values: &[u16]) -> u64 {
        let (roots, (runs, rest)) = (&*self.0, values.as_chunks::<16>());
        let of = |run: &[u16]| {
            u64::from(
                run.iter().fold(0u8, |sum, &value| sum.wrapping_add(roots[usize::from(value)])),
            )
        };
        runs.iter().map(|run| of(run)).sum::<u64>() + of(rest)
    }
}

#[inline(always)]
fn count_kernel<V: Vector>(p: u64, f: &[u64], roots: &mut RootCounts) -> u64 {
    assert!(p % 2 == 1 && p < COUNTED_PRIME_BOUND);
    let (size, squares) = (p as usize, squares(p as usize));
    if !V::LOOKS_UP_BITS {
        let mut points = 0;
        roots.fill(squares.as_flattened());
        each_value::<V>(p as u16, f, size, |values, wanted| {
            points += roots.total(&values.as_flattened()[..wanted])
        });
        return points;
    }
    let mut points = [0u16; WIDTH];
    each_value::<V>(
        p as u16,
        f,
        size,
        #[inline(always)]
        |values, wanted| {
            for (i, values) in values.iter().enumerate() {
                let (are_squares, left) =
                    (V::look_up(&squares, *values), (wanted - i * WIDTH) as u16);
                for l in 0..WIDTH {
                    let roots = 2 * are_squares[l] + u16::from(values[l] == 0);
                    points[l] += if (l as u16) < left { roots } else { 0 };
                }
            }
        },
    );
    points.into_iter().map(u64::from).sum()
}

dispatch! {
    /// The number of (x, y) over F_p with y^2 = f(x), for an odd p below the bound.
    pub fn affine_points = count_kernel(p: u64, f: &[u64], roots: &mut RootCounts) -> u64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::{Field, poly};
    use crate::simd::Isa;

    #[test]
    fn counts_match_the_sum_of_legendre_symbols() {
        let (mut rng, mut roots) = (fastrand::Rng::with_seed(21), RootCounts::default());
        for p in [16381, 3, 5, 31, 37, 509, 521, 1021, 8191] {
            let field = Field::new(p);
            for length in [4, 7, 9, 131] {
                let f: Vec<u64> = (0..length).map(|_| rng.u64(..p)).collect();
                let symbol = |x| field.signed(field.character(poly::evaluate(field, &f, x)));
                let want = p as i64 + (0..p).map(symbol).sum::<i64>();
                for isa in Isa::available() {
                    assert_eq!(affine_points(isa, p, &f, &mut roots) as i64, want);
                }
            }
        }
    }
}
