//! The trace hash of the LMFDB (Booker, Sijsling, Sutherland, Voight and Yasaki, section 4.3).
//!
//! It is the sum of c_p a_p modulo 2^61 - 1, over the primes from 2^12 to 2^13. The c_p are the
//! digits of pi after the point, in that base.

use crate::arith::pi::times_pi;
use crate::arith::primes::primes_in;
use rug::Integer;
use rug::ops::Pow;
use std::ops::RangeInclusive;
use std::sync::OnceLock;

pub const PRIMES: RangeInclusive<u64> = 1 << 12..=1 << 13;
const MODULUS: u64 = (1 << 61) - 1;

/// The c_p, in order.
fn weights() -> &'static [u64] {
    static WEIGHTS: OnceLock<Vec<u64>> = OnceLock::new();
    let compute = || {
        let count = primes_in(*PRIMES.start()..*PRIMES.end()).len() as u32;
        // A further digit takes up the error of the last.
        let mut digits = times_pi(&Integer::from(MODULUS).pow(count + 1));
        let next = |_| {
            digits /= MODULUS;
            Integer::from(&digits % MODULUS).to_u64_wrapping()
        };
        let mut weights: Vec<u64> = (0..count).map(next).collect();
        weights.reverse();
        weights
    };
    // They are computed outside the lock, which a forked child must not find held.
    WEIGHTS.get().unwrap_or_else(|| {
        let weights = compute();
        WEIGHTS.get_or_init(|| weights)
    })
}

/// From a_p at each of those primes, in order.
pub fn of_traces(traces: &[i64]) -> u64 {
    assert_eq!(traces.len(), weights().len());
    let terms = traces.iter().zip(weights()).map(|(&a, &c)| i128::from(a) * i128::from(c));
    terms.sum::<i128>().rem_euclid(MODULUS.into()) as u64
}
