//! The two forests for W_p: what each computes, and how its results become matrices.

use super::models::Models;
use super::{one_product, translates};
use crate::arith::Field;
use crate::curve::Equation;
use crate::curve::mobius::Model;
use crate::engine::Algorithm;
use crate::forest::{Problem, Stops, Track};
use crate::simd::Isa;
use crate::tuning;
use rug::integer::MiniInteger;
use std::ops::Range;
use std::sync::Arc;

pub enum Method {
    Translates(Vec<Model>),
    OneProduct(Model),
}

impl Method {
    /// With the cheapest models for the primes up to `end`.
    pub fn new(equation: &Equation, algorithm: Algorithm, end: u64) -> Self {
        let models = Models::new(equation, end);
        match algorithm {
            Algorithm::Translates => Self::Translates(models.for_translates()),
            _ => Self::OneProduct(models.for_one_product()),
        }
    }

    /// A cost that neither forest beats.
    pub fn least_cost(equation: &Equation, end: u64) -> f64 {
        let mut bits: Vec<u32> = equation.form.iter().map(|c| c.significant_bits()).collect();
        bits.sort_unstable();
        let step_limbs = f64::from(bits[bits.len() / 2].max(tuning::FEWEST_BITS_IN_A_STEP)) / 64.0;
        let entries = (2 * equation.genus).pow(2) as f64;
        tuning::FOREST_PLAN_COST
            + entries * end as f64 * step_limbs * tuning::LEAST_FOREST_LIMB_COST
    }

    pub fn algorithm(&self) -> Algorithm {
        match self {
            Self::Translates(_) => Algorithm::Translates,
            Self::OneProduct(_) => Algorithm::OneProduct,
        }
    }

    /// The prime p stops after (p - 1)/2 indices, less those that the tracks leave out.
    pub fn problem(&self, primes: &Range<u64>) -> Problem {
        let (tracks, lag) = match self {
            Self::Translates(models) => (translates::tracks(models), 0),
            Self::OneProduct(model) => {
                (one_product::tracks(model), one_product::lag(model.phi.len() - 1))
            }
        };
        let tracks = tracks.into_iter().map(|track| Arc::new(track) as Arc<dyn Track>).collect();
        let primes = primes.start.max(2 * lag + 3)..primes.end;
        Problem { tracks, stops: Stops { primes, spacing: 2, lag, exponent: 1 } }
    }

    /// W_p at some good primes, each given with its place in the results of the tracks. It is
    /// `None` where the prime is inadmissible.
    pub fn finish<'a>(
        &self,
        isa: Isa,
        good: &[(usize, u64)],
        result: impl Fn(usize, usize) -> &'a [u64],
    ) -> Vec<Option<Vec<u64>>> {
        match self {
            Self::Translates(models) => {
                let tracks = models.len() + usize::from(models.iter().any(|m| m.root_at_zero));
                let finish = |&(place, p): &(usize, u64)| {
                    let results: Vec<_> = (0..tracks).map(|track| result(track, place)).collect();
                    translates::finish(Field::new(p), models, &results)
                };
                good.iter().map(finish).collect()
            }
            Self::OneProduct(model) => {
                let obstruction = one_product::obstruction(model);
                let is_admissible = |p: u64| {
                    p > one_product::threshold(model.phi.len() - 1)
                        && !obstruction.is_divisible(&MiniInteger::from(p).borrow())
                };
                let admissible: Vec<bool> = good.iter().map(|&(_, p)| is_admissible(p)).collect();
                let tracks = [0, usize::from(model.root_at_zero)];
                let (primes, results): (Vec<_>, Vec<_>) = (good.iter().zip(&admissible))
                    .filter(|&(_, &is)| is)
                    .map(|(&(place, p), _)| (p, tracks.map(|track| result(track, place))))
                    .unzip();
                let mut matrices = one_product::finish(isa, model, &primes, &results).into_iter();
                admissible.into_iter().map(|is| is.then(|| matrices.next()).flatten()).collect()
            }
        }
    }
}
