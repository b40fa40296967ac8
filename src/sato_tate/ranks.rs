//! The whole number that a mean over the primes tends to, with a guard against heavy tails.
//!
//! The sample variance is no guide: for y^2 = x^9 + c, rare primes with a large a1^2 carry half of
//! the mean. So each neighbour of the nearest integer is ruled out by betting against it, after
//! Waudby-Smith and Ramdas (arXiv:2010.09686), which needs only the interval that the values lie in.
//!
//! Suppose that the mean is at most m, and that no value is below `low`. Stake a share s of a
//! fortune on each value x, so that the fortune is multiplied by 1 + s (x - m) / (m - `low`). This
//! is never negative, and its mean is at most 1. So by Ville's inequality the chance that the fortune
//! ever grows K times is at most 1/K, however often we look. The same holds for the average over
//! several shares, and with the signs changed for a mean of at least m.

use std::collections::BTreeMap;

/// A neighbour is ruled out once a bet against it has multiplied its fortune by this.
const CLEAR_ODDS: f64 = 1e6;
/// The shares that are staked.
const STAKES: [f64; 8] = [0.98, 0.85, 0.7, 0.5, 0.3, 0.15, 0.07, 0.03];
/// Values are kept to within one part in so many, and each bet takes the end that is worse for it.
const STEPS: f64 = 256.0;

/// A moment whose limit is a rank over Q (Costa, Fite and Sutherland, arXiv:1910.00518).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RankEstimate {
    /// The nearest integer, if the odds against each neighbour have reached a million to one.
    pub rank: Option<u32>,
    /// The mean over the primes.
    pub mean: f64,
    /// Its standard error, from the sample. It plays no part in the decision.
    pub error: f64,
}

/// The values so far of a quantity whose mean is a positive integer.
pub struct Sample {
    /// No value lies outside these.
    low: f64,
    high: f64,
    count: f64,
    sum: f64,
    sum_of_squares: f64,
    /// How many values lie in each step.
    counts: BTreeMap<i64, f64>,
}

impl Sample {
    pub fn within(low: f64, high: f64) -> Self {
        Self { low, high, count: 0.0, sum: 0.0, sum_of_squares: 0.0, counts: BTreeMap::new() }
    }

    pub fn add(&mut self, x: f64) {
        self.count += 1.0;
        self.sum += x;
        self.sum_of_squares += x * x;
        *self.counts.entry((x * STEPS).floor() as i64).or_default() += 1.0;
    }

    /// Whether a bet wins, if a value in a step gains so much for each unit staked.
    fn wins(&self, gain: impl Fn(f64) -> f64) -> bool {
        let fortune = |stake: &f64| {
            let growth = |(&step, count): (&i64, &f64)| {
                count * (stake * gain(step as f64).max(-1.0)).ln_1p()
            };
            self.counts.iter().map(growth).sum::<f64>().exp()
        };
        STAKES.iter().map(fortune).sum::<f64>() >= CLEAR_ODDS * STAKES.len() as f64
    }

    fn is_above(&self, m: f64) -> bool {
        m < 1.0 || self.wins(|step| (step / STEPS - m) / (m - self.low))
    }

    fn is_below(&self, m: f64) -> bool {
        // A mean that is at the top of the interval has every value there.
        m > self.high
            || self.wins(|step| (m - (step + 1.0) / STEPS) / (self.high - m).max(1.0 / STEPS))
    }

    pub fn estimate(&self) -> RankEstimate {
        let mean = self.sum / self.count;
        let error = ((self.sum_of_squares / self.count - mean * mean).max(0.0) / self.count).sqrt();
        let nearest = mean.round();
        let is_clear =
            nearest >= 1.0 && self.is_above(nearest - 1.0) && self.is_below(nearest + 1.0);
        RankEstimate { rank: is_clear.then_some(nearest as u32), mean, error }
    }
}

/// The mean is 2, but half of it comes from one value in 64.
#[test]
fn a_heavy_tail_misleads_at_no_stop() {
    for seed in 0..200 {
        let (mut rng, mut sample) = (fastrand::Rng::with_seed(seed), Sample::within(0.0, 64.0));
        for count in 1..=8192 {
            sample.add(if rng.u8(..64) == 0 { 64.0 } else { 64.0 / 63.0 });
            assert!(count % 32 != 0 || sample.estimate().rank.is_none_or(|rank| rank == 2));
        }
        assert_eq!(sample.estimate().rank, Some(2));
    }
}
