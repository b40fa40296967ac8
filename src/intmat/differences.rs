//! The values f(0), f(1), ... of a polynomial with long integer values, by additions alone.
//!
//! The table holds the forward differences of f at the next argument. A step adds to each
//! difference the one above it. An integer is cut into digits of 48 bits, each in a word, so that
//! a sweep over the table takes a dozen steps in registers and carries once.
//!
//! All arithmetic is modulo 2^(48 digits). So only the values have to fit, not the differences.

use crate::fft::spectrum::Operand;
use crate::runtime::error::Result;
use crate::simd::{Buffer, Isa, Vector, dispatch, vectors_mut};

const BITS: usize = 48;
const MASK: u64 = (1 << BITS) - 1;

/// The values that one sweep gives. A digit starts below 2^49 and each step at most doubles it.
const STEPS_IN_A_SWEEP: usize = 12;

/// The differences of one polynomial.
///
/// An integer takes so many `columns` of vectors. Each lane has a run of consecutive digits, so a
/// carry stays in its lane until the last column. A column has an even number of differences, from
/// the highest down.
pub struct Differences {
    isa: Isa,
    columns: usize,
    height: usize,
    table: Buffer,
    carries: Buffer,
    /// The values of the last sweep, by column and then by step. Their digits are not carried.
    values: Buffer,
    /// So many of those have been handed out.
    used: usize,
}

/// Digit `at` of a magnitude.
fn digit(limbs: &[u64], at: usize) -> u64 {
    let limb = |i: usize| u128::from(limbs.get(BITS * at / 64 + i).copied().unwrap_or(0));
    ((limb(0) | limb(1) << 64) >> (BITS * at % 64)) as u64 & MASK
}

/// Takes two neighbouring differences through the steps of a sweep. `above` has the difference over
/// them at each step, and is left with the lower one's.
#[inline(always)]
fn step_pair<V: Vector>(upper: V, lower: V, above: &mut [V; STEPS_IN_A_SWEEP]) -> [V; 2] {
    let (mut before, mut now) = (upper, upper.word_add(above[0]));
    above[0] = lower;
    for t in 1..STEPS_IN_A_SWEEP {
        let next = now.word_add(above[t]);
        above[t] = above[t - 1].word_add(before);
        (before, now) = (now, next);
    }
    [now, above[STEPS_IN_A_SWEEP - 1].word_add(before)]
}

#[inline(always)]
fn sweep_kernel<V: Vector>(table: &mut [f64], carries: &mut [f64], values: &mut [f64]) {
    let (table, carries) = (vectors_mut::<V>(table), vectors_mut::<V>(carries));
    let values = vectors_mut::<V>(values).as_chunks_mut::<STEPS_IN_A_SWEEP>().0;
    carries.fill(V::word(0));
    for (column, values) in table.chunks_exact_mut(carries.len()).zip(values) {
        let mut above = [V::word(0); STEPS_IN_A_SWEEP];
        let pairs = column.as_chunks_mut::<2>().0.iter_mut().zip(carries.as_chunks_mut::<2>().0);
        for (pair, carries) in pairs {
            let sums = step_pair(pair[0], pair[1], &mut above);
            for k in 0..2 {
                pair[k] = sums[k].word_and(V::word(MASK)).word_add(carries[k]);
                carries[k] = sums[k].word_shr(V::word(BITS as u64));
            }
        }
        *values = above;
    }
    for (first, carry) in table.iter_mut().zip(&*carries) {
        let from_below = V::from_fn(|lane| if lane > 0 { carry.lanes()[lane - 1] } else { 0.0 });
        *first = first.word_add(from_below);
    }
}

dispatch!(fn sweep = sweep_kernel(table: &mut [f64], carries: &mut [f64], values: &mut [f64]));

impl Differences {
    /// From the differences at 0, the lowest first. Values are right modulo 2^`bits` at least.
    pub fn new(isa: Isa, differences: &[Operand<'_>], bits: usize) -> Result<Self> {
        let lanes = isa.lanes();
        let (columns, height) =
            (bits.div_ceil(BITS * lanes), differences.len().next_multiple_of(2));
        let mut table = Buffer::new(columns * height * lanes)?;
        for (k, difference) in differences.iter().enumerate() {
            // The negative of x has the complement of each digit, plus 1.
            let (flip, one) = if difference.negative { (MASK, 1) } else { (0, 0) };
            for column in 0..columns {
                let vector = &mut table[(column * height + height - 1 - k) * lanes..][..lanes];
                for (lane, word) in vector.iter_mut().enumerate() {
                    let at = lane * columns + column;
                    let own = digit(difference.limbs, at) ^ flip;
                    *word = f64::from_bits(if at == 0 { own + one } else { own });
                }
            }
        }
        let carries = Buffer::new(height * lanes)?;
        let values = Buffer::new(columns * STEPS_IN_A_SWEEP * lanes)?;
        Ok(Self { isa, columns, height, table, carries, values, used: STEPS_IN_A_SWEEP })
    }

    /// The length of a value.
    pub fn limbs(&self) -> usize {
        self.columns * self.isa.lanes() * BITS / 64
    }

    /// Writes the next value in two's complement.
    pub fn next(&mut self, out: &mut [u64]) {
        let (lanes, columns) = (self.isa.lanes(), self.columns);
        let (column, width) = (self.height * lanes, STEPS_IN_A_SWEEP * lanes);
        let values = &mut self.values[..columns * width];
        if self.used == STEPS_IN_A_SWEEP {
            sweep(
                self.isa,
                &mut self.table[..columns * column],
                &mut self.carries[..column],
                values,
            );
            self.used = 0;
        }
        let digits = bytemuck::cast_slice_mut::<u64, u8>(out).as_chunks_mut::<{ BITS / 8 }>().0;
        let mut sum = 0;
        for (lane, digits) in digits.chunks_exact_mut(columns).enumerate() {
            for (digit, steps) in digits.iter_mut().zip(values.chunks_exact(width)) {
                sum = (sum >> BITS) + steps[self.used * lanes + lane].to_bits();
                digit.copy_from_slice(&sum.to_le_bytes()[..BITS / 8]);
            }
        }
        out.iter_mut().for_each(|limb| *limb = u64::from_le(*limb));
        self.used += 1;
    }
}
