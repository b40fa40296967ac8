//! Sato-Tate statistics of the normalised coefficients a_k / p^(k/2).

mod evidence;
mod groups;
mod haar;
mod higher;
mod ranks;
pub mod svg;

pub use evidence::GroupEvidence;
pub use ranks::RankEstimate;

use crate::lift::MAX_LIFT_GENUS;
use crate::runtime::error::{Result, fail};
use crate::runtime::float_environment::in_default;
use crate::runtime::limits::MAX_GENUS;
use rug::Integer;

/// Moments of the orders 1 to this are kept.
const MOMENTS: usize = 10;

/// The distribution of one normalised coefficient a_k / p^(k/2).
#[derive(Clone, Debug, PartialEq)]
pub struct Distribution {
    genus: usize,
    k: usize,
    power_sums: [f64; MOMENTS],
    histogram: Vec<u64>,
}

impl Distribution {
    fn new(genus: usize, k: usize) -> Self {
        // An odd number of bins, so that 0 is in the middle of one for a1 and a3.
        let bins = (40 * genus).max(120) + 1;
        Self { genus, k, power_sums: [0.0; MOMENTS], histogram: vec![0; bins] }
    }

    fn add(&mut self, x: f64) {
        let mut power = 1.0;
        for sum in &mut self.power_sums {
            power *= x;
            *sum += power;
        }
        let ((low, high), bins) = (self.interval(), self.histogram.len());
        self.histogram[(((x - low) / (high - low) * bins as f64) as usize).min(bins - 1)] += 1;
    }

    /// The observed moments of the orders 1 to 10. They are NaN if there is no prime.
    pub fn moments(&self) -> Vec<f64> {
        let count: u64 = self.histogram.iter().sum();
        in_default(|| self.power_sums.iter().map(|sum| sum / count as f64).collect())
    }

    /// The same moments under the Haar measure of USp(2g). They are integers. Above genus 3,
    /// those of a2, a3, ... are NaN if they pass 2^53 or take too long, as high orders in high
    /// genus do.
    pub fn usp_moments(&self) -> Vec<f64> {
        in_default(|| haar::moments(self.genus, self.k, MOMENTS))
    }

    /// The least and the greatest value that the coefficient can take. For a2, a3, ... above
    /// genus 3 it is a narrower interval, whose end bins also count the values beyond them.
    pub fn interval(&self) -> (f64, f64) {
        match (self.k, self.genus) {
            (1, g) => (-2.0 * g as f64, 2.0 * g as f64),
            (2, 2) => (-2.0, 6.0),
            (2, 3) => (-1.0, 15.0),
            (3, 3) => (-20.0, 20.0),
            (k, _) => (-(6.0 + k as f64), 6.0 + k as f64),
        }
    }

    /// The number of primes in each of some equal parts of the [`interval`](Self::interval).
    pub fn histogram(&self) -> &[u64] {
        &self.histogram
    }

    /// The density under USp(2g) in each bin of the histogram, accurate enough to draw.
    pub fn usp_density(&self) -> Vec<f64> {
        in_default(|| haar::density(self.genus, self.k, self.interval(), self.histogram.len()))
    }
}

/// Moments and histograms of a1, ..., ag, or by default of a1 alone above genus 3.
#[derive(Clone, Debug, PartialEq)]
pub struct SatoTate {
    primes: u64,
    zero_traces: u64,
    distributions: Vec<Distribution>,
}

impl SatoTate {
    /// Statistics of no primes yet.
    ///
    /// # Panics
    /// If the genus is 0 or past the limit.
    pub fn new(genus: usize) -> Self {
        Self::gathering(genus, if genus <= MAX_LIFT_GENUS { genus } else { 1 })
    }

    /// The same for all of a1, ..., ag in any genus. Above genus 3 they take many times as long
    /// as a1 alone.
    pub fn with_all_coefficients(genus: usize) -> Self {
        Self::gathering(genus, genus)
    }

    fn gathering(genus: usize, count: usize) -> Self {
        assert!((1..=MAX_GENUS).contains(&genus), "no curve here has genus {genus}");
        let distributions = (1..=count).map(|k| Distribution::new(genus, k)).collect();
        Self { primes: 0, zero_traces: 0, distributions }
    }

    pub(crate) fn genus(&self) -> usize {
        self.distributions[0].genus
    }

    /// Takes in the coefficients a1, a2, ... of L_p(T). Remember that a1 = -a_p.
    ///
    /// # Panics
    /// If there are fewer coefficients than [`distributions`](Self::distributions).
    pub fn add(&mut self, p: u64, coefficients: &[i128]) {
        self.add_exact(p, &coefficients.iter().map(|&a| a.into()).collect::<Vec<_>>());
    }

    pub(crate) fn add_exact(&mut self, p: u64, coefficients: &[Integer]) {
        let coefficients = &coefficients[..self.distributions.len()];
        in_default(|| {
            let mut scale = 1.0;
            for (distribution, a) in self.distributions.iter_mut().zip(coefficients) {
                scale *= (p as f64).sqrt();
                distribution.add(a.to_i128().map_or_else(|| a.to_f64(), |a| a as f64) / scale);
            }
        });
        self.primes += 1;
        self.zero_traces += u64::from(coefficients[0] == 0);
    }

    /// How many primes were taken in.
    pub fn primes(&self) -> u64 {
        self.primes
    }

    /// How many of them have a_p = 0.
    pub fn zero_traces(&self) -> u64 {
        self.zero_traces
    }

    /// The distributions of a1, a2, ..., in that order.
    pub fn distributions(&self) -> &[Distribution] {
        &self.distributions
    }

    /// An SVG image of the histograms, with the densities of USp(2g) drawn over them.
    pub fn svg(&self, title: &str) -> String {
        in_default(|| svg::draw(self, title, None))
    }

    /// The exact state, for [`from_bytes`](Self::from_bytes) in this or any later release.
    pub fn to_bytes(&self) -> Vec<u8> {
        let version = 1 + u64::from(self.genus() > MAX_LIFT_GENUS && self.distributions.len() > 1);
        let mut words = vec![version, self.genus() as u64, self.primes, self.zero_traces];
        for distribution in &self.distributions {
            words.extend(distribution.power_sums.map(f64::to_bits));
            words.extend(&distribution.histogram);
        }
        words.into_iter().flat_map(u64::to_le_bytes).collect()
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let words: Vec<u64> =
            bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect();
        let [version @ (1 | 2), genus @ 1..=64, primes, zero_traces, ref rest @ ..] = words[..]
        else {
            fail!(Checkpoint, "the saved statistics are damaged or from a later release");
        };
        let empty = if version == 1 { Self::new } else { Self::with_all_coefficients };
        let mut statistics = Self { primes, zero_traces, ..empty(genus as usize) };
        let size = MOMENTS + statistics.distributions[0].histogram.len();
        if bytes.len() != 8 * (4 + size * statistics.distributions.len()) {
            fail!(Checkpoint, "the saved statistics have the wrong length");
        }
        for (distribution, words) in statistics.distributions.iter_mut().zip(rest.chunks(size)) {
            distribution.power_sums = std::array::from_fn(|i| f64::from_bits(words[i]));
            distribution.histogram = words[MOMENTS..].to_vec();
        }
        Ok(statistics)
    }
}
