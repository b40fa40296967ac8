//! Integers as runs of short digits in doubles, ready to be reduced modulo many primes at once.
//! A residue is the sum of the digits times the powers of their base, one prime to a lane.

use crate::arith::modular::power_of_two;
use crate::fft::spectrum::Operand;
use crate::simd::{Arith, Pack, Vector};

/// The digits that are summed between two reductions.
pub const DIGITS_IN_A_SUM: usize = 128;
/// The entries that are summed side by side, which hides the latency of an addition.
pub const SIDE_BY_SIDE: usize = 6;

/// The same digit of a few integers, or the same sum for each of them.
pub type Side<T> = Pack<T, SIDE_BY_SIDE>;

pub type Groups<'a> = std::slice::ChunksExact<'a, [f64; SIDE_BY_SIDE]>;

pub struct Digits {
    pub entries: usize,
    pub len: usize,
    bits: u32,
    /// By group of entries, then by digit.
    groups: Vec<[f64; SIDE_BY_SIDE]>,
}

impl Digits {
    /// For primes up to `largest` < 2^41.
    ///
    /// A power of the base is within 0.7 p < 0.7 * 2^b, and a digit below 2^(46-b). So 128
    /// products and a residue add up to less than 2^53, and to less than 2^51 times p.
    pub fn new(entries: &[Operand<'_>], largest: u64) -> Self {
        let bits = 45 - largest.ilog2().max(14);
        let limbs = entries.iter().map(|entry| entry.limbs.len()).max().unwrap_or(0);
        let len = (64 * limbs).div_ceil(bits as usize).max(1);
        let mut groups = vec![[0.0; SIDE_BY_SIDE]; entries.len().div_ceil(SIDE_BY_SIDE) * len];
        for (i, entry) in entries.iter().enumerate() {
            let bytes: &[u8] = bytemuck::cast_slice(entry.limbs);
            let sign = if entry.negative { -1.0 } else { 1.0 };
            for (d, group) in groups[i / SIDE_BY_SIDE * len..][..len].iter_mut().enumerate() {
                let bit = d * bits as usize;
                let window = match bytes.get(bit / 8..bit / 8 + 8) {
                    Some(window) if cfg!(target_endian = "little") => {
                        bytemuck::pod_read_unaligned::<u64>(window) >> (bit % 8)
                    }
                    _ => {
                        let limb =
                            |at: usize| u128::from(entry.limbs.get(at).copied().unwrap_or(0));
                        ((limb(bit / 64) | limb(bit / 64 + 1) << 64) >> (bit % 64)) as u64
                    }
                };
                group[i % SIDE_BY_SIDE] = sign * (window as i64 & ((1 << bits) - 1)) as f64;
            }
        }
        Self { entries: entries.len(), len, bits, groups }
    }

    pub fn base(&self) -> f64 {
        power_of_two(self.bits)
    }

    /// The digits of each group of entries, from the lowest.
    #[inline(always)]
    pub fn groups(&self) -> Groups<'_> {
        self.groups.chunks_exact(self.len)
    }
}

/// `sum` plus at most [`DIGITS_IN_A_SUM`] digits times their powers. It is exact.
#[inline(always)]
pub fn add_digits<V: Vector>(
    mut sum: Side<V>,
    digits: &[[f64; SIDE_BY_SIDE]],
    powers: &[V],
) -> Side<V> {
    for (digits, power) in digits.iter().zip(powers) {
        for k in 0..SIDE_BY_SIDE {
            sum.0[k] = <V as Arith>::splat(digits[k]).mul_add(*power, sum.0[k]);
        }
    }
    sum
}
