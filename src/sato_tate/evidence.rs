//! Which Sato-Tate group the primes speak for. This is statistics, and proves nothing.
//!
//! Each prime falls into a cell: first by the exact relation between a1, a2 and p that it satisfies,
//! if any, and then by the size of its coefficients. Each group gives each cell a probability, and
//! the groups are ranked by their likelihood.

use super::groups::{self, Angle, Group, Law};
use super::ranks::{RankEstimate, Sample};
use super::{SatoTate, svg};
use crate::runtime::float_environment::in_default;
use rug::Integer;

/// A group is named if its likelihood is at least e to this power times that of any other.
const CLEAR_MARGIN: f64 = 25.0;
/// A relation holds by chance at about this many over sqrt(p) of the primes.
const COINCIDENCES: f64 = 3.0;
/// The share of primes that may fall anywhere, however large they are.
const LEAST_DOUBT: f64 = 0.01;
const BINS: usize = 6;
const CELLS: usize = 5 + 6 * BINS + BINS * BINS;

#[derive(Clone, Copy)]
enum Relation {
    /// a1 = 0, and a2 / p is this integer.
    Constant(i64),
    ZeroTrace,
    /// c a2 = a1^2 + c (c - 2) p, for c from 1 to 4.
    Twisted(i64),
    /// a2 = 2p.
    Supersingular,
    None,
}

impl Relation {
    fn of_prime(genus: usize, p: u64, a1: i128, a2: i128) -> Self {
        let p = i128::from(p);
        match (1..=4).find(|c| c * a2 == a1 * a1 + c * (c - 2) * p) {
            _ if genus == 1 => {
                if a1 == 0 {
                    Self::Constant(1)
                } else {
                    Self::Supersingular
                }
            }
            _ if a1 == 0 => {
                if a2 % p == 0 {
                    Self::Constant((a2 / p) as i64)
                } else {
                    Self::ZeroTrace
                }
            }
            Some(c) => Self::Twisted(c as i64),
            None => {
                if a2 == 2 * p {
                    Self::Supersingular
                } else {
                    Self::None
                }
            }
        }
    }

    fn of_law(law: Law) -> Self {
        match law {
            Law::Elliptic(Angle::Right) => Self::Constant(1),
            Law::Constant(a2) => Self::Constant(a2),
            Law::Twisted(_, 0) | Law::Opposite | Law::Swapped => Self::ZeroTrace,
            Law::Twisted(_, c) => Self::Twisted(c),
            Law::Elliptic(_) | Law::Independent(_, Angle::Right) => Self::Supersingular,
            Law::Independent(..) | Law::Generic => Self::None,
        }
    }

    /// For normalised coefficients. Bins are equal parts of the range of an angle.
    fn cell(self, [a1, a2]: [f64; 2]) -> usize {
        let bin = |cosine: f64| {
            ((cosine.clamp(-1.0, 1.0).acos() / std::f64::consts::PI * BINS as f64) as usize)
                .min(BINS - 1)
        };
        let of_size = |x: f64| bin(x * x / 2.0 - 1.0);
        match self {
            Self::Constant(a2) => (a2 + 2) as usize,
            Self::ZeroTrace => 5 + bin(a2 / 2.0),
            Self::Twisted(c) => 5 + BINS * c as usize + of_size(a1 / (c as f64).sqrt()),
            Self::Supersingular => 5 + 5 * BINS + of_size(a1),
            Self::None => {
                let gap = (a1 * a1 - 4.0 * (a2 - 2.0)).max(0.0).sqrt();
                5 + 6 * BINS + BINS * bin((a1 + gap) / 4.0) + bin((a1 - gap) / 4.0)
            }
        }
    }
}

struct Candidate {
    group: Group,
    chances: [f64; CELLS],
    log_likelihood: f64,
}

/// Statistical evidence, and no proof, of a curve's Sato-Tate group over Q.
pub struct GroupEvidence {
    statistics: SatoTate,
    /// The most likely first.
    candidates: Vec<Candidate>,
    /// Of a1^2 / p and of a2 / p.
    samples: [Sample; 2],
    bound: u64,
}

impl GroupEvidence {
    pub(crate) fn new(genus: usize) -> Self {
        let mut known: Vec<(Law, [f64; CELLS])> = Vec::new();
        let candidate = |group: Group| {
            let mut chances = [0.0; CELLS];
            for &law in &group.components {
                if known.iter().all(|(other, _)| *other != law) {
                    let mut own = [0.0; CELLS];
                    law.integrate(96, |a, weight| own[Relation::of_law(law).cell(a)] += weight);
                    known.push((law, own));
                }
                let own = known.iter().filter(|(other, _)| *other == law).flat_map(|(_, own)| own);
                chances
                    .iter_mut()
                    .zip(own)
                    .for_each(|(sum, own)| *sum += own / group.components.len() as f64);
            }
            Candidate { group, chances, log_likelihood: 0.0 }
        };
        let g = genus as f64;
        let candidates = groups::all(genus).into_iter().map(candidate).collect();
        Self {
            statistics: SatoTate::with_all_coefficients(genus),
            candidates,
            // With g numbers x_i in [-2, 2], a1 is their sum, and a2 = g + (a1^2 - sum of x_i^2) / 2.
            samples: [Sample::within(0.0, 4.0 * g * g), Sample::within(-g, g * (2.0 * g - 1.0))],
            bound: 0,
        }
    }

    /// Takes in a1, ..., ag at the next prime.
    pub(crate) fn add(&mut self, p: u64, coefficients: &[Integer]) {
        self.statistics.add_exact(p, coefficients);
        let (a1, a2) = (
            coefficients[0].to_i128_wrapping(),
            coefficients.get(1).map_or(p.into(), Integer::to_i128_wrapping),
        );
        let normalised = [a1 as f64 / (p as f64).sqrt(), a2 as f64 / p as f64];
        self.samples[0].add(normalised[0].powi(2));
        self.samples[1].add(normalised[1]);
        if !self.candidates.is_empty() {
            let cell = Relation::of_prime(coefficients.len(), p, a1, a2).cell(normalised);
            let doubt = (COINCIDENCES / (p as f64).sqrt()).clamp(LEAST_DOUBT, 0.9);
            for candidate in &mut self.candidates {
                candidate.log_likelihood +=
                    ((1.0 - doubt) * candidate.chances[cell] + doubt / CELLS as f64).ln();
            }
        }
    }

    /// Ranks the groups, once the primes up to `bound` are taken in.
    pub(crate) fn conclude(&mut self, bound: u64) {
        self.bound = bound;
        self.candidates.sort_by(|a, b| b.log_likelihood.total_cmp(&a.log_likelihood));
    }

    /// Whether more primes would add nothing to what it names.
    pub(crate) fn is_clear(&self) -> bool {
        (self.candidates.is_empty() || self.group().is_some())
            && (0..2).all(|i| self.estimate(i).rank.is_some())
    }

    fn estimate(&self, which: usize) -> RankEstimate {
        in_default(|| self.samples[which].estimate())
    }

    /// The name of the group, such as `USp(4)` or `J(C_2)`, if one stands clear of the others.
    /// Groups are named in genus 1 and 2.
    pub fn group(&self) -> Option<&'static str> {
        in_default(|| self.ranking().get(1).is_some_and(|next| next.1 >= CLEAR_MARGIN))
            .then(|| self.candidates[0].group.name)
    }

    /// Every group, from the most likely, with the natural logarithm of the odds of the first
    /// against it. The first is named if the second has at least 25.
    pub fn ranking(&self) -> Vec<(&'static str, f64)> {
        let behind = |other: &Candidate| {
            (other.group.name, self.candidates[0].log_likelihood - other.log_likelihood)
        };
        in_default(|| self.candidates.iter().map(behind).collect())
    }

    /// The rank of the endomorphism algebra of the Jacobian over Q: the mean of a1^2 / p.
    pub fn endomorphism_rank(&self) -> RankEstimate {
        self.estimate(0)
    }

    /// The rank of its Neron-Severi group over Q: the mean of a2 / p.
    pub fn neron_severi_rank(&self) -> RankEstimate {
        self.estimate(1)
    }

    /// The end of the range that was used.
    pub fn bound(&self) -> u64 {
        self.bound
    }

    /// The moments and histograms of those primes.
    pub fn statistics(&self) -> &SatoTate {
        &self.statistics
    }

    /// An SVG image of the histograms, with the densities of the named group, or else of USp(2g).
    pub fn svg(&self, title: &str) -> String {
        in_default(|| {
            svg::draw(&self.statistics, title, self.group().map(|_| &self.candidates[0].group))
        })
    }
}

impl std::fmt::Debug for GroupEvidence {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("GroupEvidence").field("group", &self.group()).finish_non_exhaustive()
    }
}
