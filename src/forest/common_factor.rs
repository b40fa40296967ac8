//! A factor that all entries of a block's product share, divided out before the tree goes on.
//!
//! A track may promise that the product of any L consecutive steps is divisible by the odd part
//! G of L! / lcm(1, ..., L). That is about log2(L) - 3.9 bits a step, or a third of the product.
//! Every block is divided by G, and the result at a prime is multiplied by G^(blocks before it).
//!
//! Over Z[D], a block over G is a polynomial of degree L with integer values. Its coefficient of
//! D^e has a denominator that divides the e-th power of that lcm. So D is scaled by the lcm.

use crate::arith::primes::primes_in;
use crate::fft::Context;
use crate::intmat::{ExactDivisor, Matrix};
use crate::recurrence::Recurrence;
use crate::runtime::error::Result;
use rug::Integer;
use rug::ops::Pow;

pub struct CommonFactor {
    pub factor: Integer,
    /// The odd part of lcm(1, ..., L).
    lcm: Integer,
    steps: u64,
    /// No step adds more bits to a product.
    step_bits: u32,
    /// For each power of D. Over an order, one serves all coordinates.
    divisors: Vec<ExactDivisor>,
}

/// G and the odd part of the lcm, for runs of so many steps.
fn factor_and_lcm(steps: u64) -> (Integer, Integer) {
    let mut factor = Integer::from(Integer::factorial(steps as u32));
    factor >>= factor.find_one(0).unwrap_or(0);
    let lcm: Integer =
        primes_in(3..steps + 1).into_iter().map(|q| Integer::from(q.pow(steps.ilog(q)))).product();
    (factor.div_exact(&lcm), lcm)
}

impl CommonFactor {
    /// About the bits of G for each of its `steps` steps.
    pub fn bits_per_step(steps: u64) -> f64 {
        ((steps as f64).log2() - 3.88).max(0.0)
    }

    /// For runs of `steps` steps that end by step `last`.
    pub fn new(recurrence: &Recurrence, terms: usize, steps: u64, last: u64) -> Self {
        // No step multiplies the largest entry by more than the sum of its coefficients.
        let size = |c: &[Integer; 2]| c[1].clone().abs() * (last + 1) + &*c[0].as_abs();
        let step_bits =
            recurrence.coefficients.iter().map(size).sum::<Integer>().significant_bits();
        Self::with(factor_and_lcm(steps), terms, steps, step_bits, 0)
    }

    /// For products in which D is already scaled, by a number of `scale_bits` bits.
    fn with(
        (factor, lcm): (Integer, Integer),
        terms: usize,
        steps: u64,
        step_bits: u32,
        scale_bits: u32,
    ) -> Self {
        let divisor = |e: u32| {
            ExactDivisor::new(
                &factor,
                &lcm.clone().pow(e),
                step_bits * steps as u32 + e * scale_bits,
            )
        };
        Self { divisors: (0..terms as u32).map(divisor).collect(), factor, lcm, steps, step_bits }
    }

    /// The factor of the shorter runs that a block is made of, and what is left of the block's own
    /// once they are divided.
    ///
    /// The rest is an integer. For a prime q, the block's factorial has at least one more factor q than
    /// those of its runs for each power of q that only the block's lcm has.
    pub fn split(&self, run: u64) -> (Self, Self) {
        let terms = self.divisors.len();
        let part = Self::with(factor_and_lcm(run), terms, run, self.step_bits, 0);
        let (factor, remainder) =
            self.factor.clone().div_rem(part.factor.clone().pow((self.steps / run) as u32));
        assert!(remainder.is_zero(), "the factors of the runs divide that of the block");
        let rest = (factor, self.lcm.clone().div_exact(&part.lcm));
        let rest = Self::with(rest, terms, self.steps, self.step_bits, part.lcm.significant_bits());
        (part, rest)
    }

    pub fn divide(&self, context: &Context, product: &Matrix) -> Result<Matrix> {
        let divisor = |e: usize| &self.divisors[e.min(self.divisors.len() - 1)];
        product.map_terms(product.entries.iter(), |e, own| divisor(e).quotients(context, &own))
    }

    /// What restores the coefficient of each power of D after some `blocks`, modulo a power of a
    /// prime that stops after them.
    pub fn restorers(&self, blocks: u64, modulus: &Integer) -> Vec<Integer> {
        let mut restorers = vec![Integer::from(1); self.divisors.len()];
        if blocks > 0 {
            restorers[0] = Integer::from(&self.factor % modulus)
                .pow_mod(&blocks.into(), modulus)
                .expect("the exponent is positive");
            let over_lcm = Integer::from(&self.lcm % modulus)
                .invert(modulus)
                .expect("the prime is past the first block");
            for e in 1..restorers.len() {
                restorers[e] = Integer::from(&restorers[e - 1] * &over_lcm) % modulus;
            }
        }
        restorers
    }
}
