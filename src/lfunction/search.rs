//! Finds the sign w, and the exponent of the conductor N at 2, that meet the functional equation.
//!
//! Put G(u) = the sum of (a_n / n) K(log n - (log N) / 2 + u). The equation says G(-u) = w G(u). A
//! wrong candidate fails by far more than the error of a short sum, so most fall to few terms. A
//! candidate is accepted only with all the terms that it needs.

use super::kernel::{self, Kernel, STEP, STEPS_FOR_A_FACTOR_TWO};
use super::sums::{FIRST_COEFFICIENTS, Sums};
use super::values::{SAMPLE_STEPS, Samples};
use crate::runtime::error::{Result, fail};
use crate::runtime::limits::MAX_RANGE_END;
use std::f64::consts::LN_2;
use std::ops::RangeInclusive;

/// The equation is tested at so many points of the grid.
const TESTED_STEPS: i64 = 3;
/// A candidate fails if it is off by so many times the estimated error.
const TOLERANCE: f64 = 100.0;
/// Up to this conductor, more terms cost next to nothing and give more digits.
const SMALL_CONDUCTOR: f64 = 1e6;

/// The bound of Brumer and Kramer on the exponent at 2.
pub fn largest_exponent(genus: usize) -> u32 {
    let twice = 2 * genus as u32;
    3 * twice + (0..u32::BITS).map(|i| i * (twice & 1 << i)).sum::<u32>()
}

pub struct Candidates {
    pub genus: usize,
    /// The logarithm of the odd part of the conductor.
    pub log_odd_part: f64,
    /// At 2.
    pub exponents: RangeInclusive<u32>,
}

pub struct Found {
    pub exponent: u32,
    pub samples: Samples,
    /// How many a_n were used.
    pub terms: u64,
    /// How far this candidate and the best other one are from the equation, beside the size of G.
    pub residual: f64,
    pub next_residual: f64,
}

/// G for one exponent.
struct Trial<'a> {
    candidates: &'a Candidates,
    sums: &'a Sums,
    kernel: &'a Kernel,
    exponent: u32,
}

impl Trial<'_> {
    fn value(&self, steps: i64) -> f64 {
        self.sums.at(self.kernel, steps - STEPS_FOR_A_FACTOR_TWO * i64::from(self.exponent))
    }

    /// An estimate, of the terms that are left out and of the rounding.
    fn error(&self, steps: i64) -> f64 {
        let genus = self.candidates.genus;
        let edge = (self.sums.last as f64).ln() - self.candidates.log_root(self.exponent);
        kernel::tail(genus, edge + steps as f64 * STEP) + 2e-15 * genus as f64
    }

    fn mismatch(&self, sign: i32) -> f64 {
        let at = |steps: i64| (self.value(-steps) - f64::from(sign) * self.value(steps)).abs();
        (1..=TESTED_STEPS).map(at).fold(0.0, f64::max)
    }

    fn samples(&self, sign: i32) -> Samples {
        let (genus, log_root) = (self.candidates.genus, self.candidates.log_root(self.exponent));
        let end = ((kernel::end(genus, 1e-18) + log_root) / STEP) as i64;
        let points = (0..=end.max(0)).step_by(SAMPLE_STEPS);
        Samples {
            genus,
            log_root,
            sign,
            values: points.clone().map(|steps| self.value(steps)).collect(),
            errors: points.map(|steps| self.error(steps)).collect(),
            first_weights: self.sums.first_weights(),
        }
    }
}

impl Candidates {
    /// The logarithm of sqrt(N).
    fn log_root(&self, exponent: u32) -> f64 {
        (self.log_odd_part + f64::from(exponent) * LN_2) / 2.0
    }

    fn terms_for(&self, exponent: u32, error: f64) -> f64 {
        let edge = kernel::end(self.genus, error) + TESTED_STEPS as f64 * STEP;
        (edge + self.log_root(exponent)).exp().ceil().max(FIRST_COEFFICIENTS as f64)
    }

    /// How many a_n a candidate needs, which may pass the limit.
    pub fn terms(&self, exponent: u32) -> f64 {
        let is_small = 2.0 * self.log_root(exponent) < SMALL_CONDUCTOR.ln();
        self.terms_for(exponent, if is_small { 1e-15 } else { 1e-12 })
    }

    /// The same within the limit.
    pub fn checked_terms(&self, exponent: u32) -> Result<u64> {
        let terms = self.terms(exponent);
        if terms > MAX_RANGE_END as f64 {
            fail!(
                Limit,
                "the conductor is at least 10^{:.0}, and needs more coefficients than the limit of 2^40",
                (2.0 * self.log_root(exponent) / 10f64.ln()).floor()
            );
        }
        Ok(terms as u64)
    }

    /// `fill` gives some sums the rows of all primes up to their last n.
    pub fn search(&self, mut fill: impl FnMut(&mut Sums) -> Result<()>) -> Result<Found> {
        let (least, most) = (*self.exponents.start(), *self.exponents.end());
        let mut open: Vec<(u32, i32)> = (least..=most).flat_map(|e| [(e, 1), (e, -1)]).collect();
        let mut nearest_failure = f64::INFINITY;
        while let Some(&(exponent, _)) = open.first() {
            let mut sums = Sums::new(self.checked_terms(exponent)?, -self.log_root(0));
            fill(&mut sums)?;
            // So few terms say nothing of a far larger conductor.
            let reach =
                (exponent..=most).take_while(|&e| self.terms_for(e, 1e-4) <= sums.last as f64);
            let reach = reach.last().unwrap_or(exponent);
            let lowest =
                sums.first_point - STEPS_FOR_A_FACTOR_TWO * i64::from(reach) - TESTED_STEPS;
            let kernel = Kernel::new(self.genus, lowest);
            let trial =
                |exponent| Trial { candidates: self, sums: &sums, kernel: &kernel, exponent };
            let mut passed = Vec::new();
            open.retain(|&(exponent, sign)| {
                if exponent > reach {
                    return true;
                }
                let mismatch = trial(exponent).mismatch(sign);
                let holds = mismatch <= TOLERANCE * trial(exponent).error(-TESTED_STEPS);
                if !holds {
                    nearest_failure = nearest_failure.min(mismatch);
                } else if self.terms(exponent) <= sums.last as f64 {
                    passed.push((exponent, sign, mismatch));
                }
                holds
            });
            match passed[..] {
                [] => {}
                [(exponent, sign, mismatch)] => {
                    let samples = trial(exponent).samples(sign);
                    let size = samples.values.iter().fold(0.0, |size, value| value.abs().max(size));
                    let (residual, next_residual) = (mismatch / size, nearest_failure / size);
                    return Ok(Found {
                        exponent,
                        samples,
                        terms: sums.last,
                        residual,
                        next_residual,
                    });
                }
                _ => fail!(
                    Unsupported,
                    "doubles cannot tell two candidates for the functional equation apart"
                ),
            }
        }
        fail!(
            Internal,
            "the functional equation fails for every candidate, and the nearest is off by {nearest_failure:.0e}"
        )
    }
}

/// The curve 11a1, whose points are counted here.
#[test]
fn one_spoilt_coefficient_is_an_error() {
    use crate::runtime::row::Row;
    let trace = |p: u64| {
        let count = |x: u64| (0..p).filter(|y| (y * y + y + x * x) % p == x * x * x % p).count();
        p as i64 - (0..p).map(count).sum::<usize>() as i64
    };
    let primes = crate::arith::primes::primes_in(2..200);
    let search = |spoilt: u64| {
        Candidates { genus: 1, log_odd_part: 11f64.ln(), exponents: 0..=4 }.search(|sums| {
            primes.iter().try_for_each(|&p| {
                let a = trace(p) + i64::from(p == spoilt);
                let values = if p <= sums.last / p {
                    vec![-a, p as i64 * i64::from(p != 11)]
                } else {
                    vec![a]
                };
                sums.absorb(&Row::new(p, values.into_iter().map(Into::into)), &Default::default())
            })
        })
    };
    let found = search(0).unwrap();
    assert_eq!((found.exponent, found.samples.sign), (0, 1));
    for spoilt in [2, 5, 11, 13] {
        assert!(search(spoilt).is_err_and(|error| error.to_string().contains("fails")), "{spoilt}");
    }
}
