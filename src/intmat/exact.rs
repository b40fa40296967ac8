//! Division of many known multiples by one odd number, from their low limbs alone (Hensel).

use super::limbs::{operand, window};
use super::product::by_columns;
use crate::fft::Context;
use crate::runtime::error::Result;
use rug::Integer;

/// Bits computed beyond a quotient's own. They must repeat its sign, which is a check.
const GUARD: u32 = 40;

/// Takes x to x `scale` / `divisor`, which the caller knows to be an integer.
pub struct ExactDivisor {
    /// The result has at most so many more bits than x.
    gain: i64,
    /// The ratio modulo 2^`precision`.
    ratio: Integer,
    precision: u32,
}

impl ExactDivisor {
    /// For an x of at most `most_bits` bits.
    pub fn new(divisor: &Integer, scale: &Integer, most_bits: u32) -> Self {
        assert!(divisor.is_odd());
        let gain = i64::from(scale.significant_bits()) + 1 - i64::from(divisor.significant_bits());
        let wanted = (i64::from(most_bits) + gain).max(0) as u32 + GUARD + 128;
        let (mut inverse, mut precision) = (Integer::from(1), 1);
        while precision < wanted {
            precision = wanted.min(2 * precision);
            let error = Integer::from(divisor * &inverse).keep_bits(precision);
            inverse = (inverse * (2u32 - error)).keep_bits(precision);
        }
        Self { gain, ratio: (inverse * scale).keep_bits(precision), precision }
    }

    pub fn quotients(&self, context: &Context, xs: &[&Integer]) -> Result<Vec<Integer>> {
        let longest = xs.iter().map(|x| x.significant_bits()).max().unwrap_or(0);
        let size = (i64::from(longest) + self.gain).max(0) as u32;
        let limbs = (size + GUARD).div_ceil(64);
        assert!(64 * limbs <= self.precision);
        let low = |x| window(operand(x), 0..limbs as usize);
        let products = by_columns(
            context,
            &xs.iter().copied().map(low).collect::<Vec<_>>(),
            &[low(&self.ratio)],
            1,
        )?;
        let quotient = |product: &Integer| {
            let quotient = Integer::from(product.keep_signed_bits_ref(64 * limbs));
            assert!(quotient.significant_bits() <= size, "an exact division left a remainder");
            quotient
        };
        Ok(products.iter().map(quotient).collect())
    }
}
