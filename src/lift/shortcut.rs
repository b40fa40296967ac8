//! a_p without the Hasse-Witt matrix: by a count of points for small p, and by the group law in
//! genus 1.

use crate::arith::Field;
use crate::counting::prime_field_lanes::{COUNTED_PRIME_BOUND, RootCounts, affine_points};
use crate::curve::Equation;
use crate::fft::Context;
use crate::jacobian::elliptic::{self, MESTRE_BOUND};
use crate::runtime::error::Result;
use crate::tuning;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shortcut {
    Count,
    GroupLaw,
}

impl Shortcut {
    /// The cheapest at p and its nanoseconds, if there is one. `lanes` primes share a vector.
    pub fn cheapest(genus: usize, p: u64, lanes: usize) -> Option<(Self, f64)> {
        let count = (p > 2 && p < COUNTED_PRIME_BOUND)
            .then(|| (Self::Count, tuning::count_cost(genus, p, lanes)));
        let group_law = (genus == 1 && p > MESTRE_BOUND)
            .then(|| (Self::GroupLaw, tuning::group_law_cost(p, lanes)));
        count.into_iter().chain(group_law).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// What one thread holds near p: six doubles a lane for each step, or the tables of squares.
    pub fn bytes(self, p: u64, lanes: usize) -> f64 {
        let (babies, giants) = elliptic::step_counts(p);
        if self == Self::Count {
            65536.0 + (p * p) as f64 / 140.0
        } else {
            ((48 * lanes + 16) * (babies + giants)) as f64
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Count => "counting: the points at each prime",
            Self::GroupLaw => "group law: each prime in about p^(1/4) time",
        }
    }

    /// a_p at each of some good primes in increasing order, or `None` where it gives up.
    pub fn traces(
        self,
        context: &Context,
        equation: &Equation,
        primes: &[u64],
    ) -> Result<Vec<Option<i64>>> {
        if self == Self::GroupLaw {
            return elliptic::traces(context, equation, primes);
        }
        context.control.check()?;
        let mut roots = RootCounts::default();
        let trace = |&p: &u64| {
            let field = Field::new(p);
            let form = equation.reduced(field);
            let affine = affine_points(context.isa, p, &form[..=equation.degree()], &mut roots);
            Some(p as i64 - affine as i64 - field.signed(field.character(form[form.len() - 1])))
        };
        Ok(primes.iter().map(trace).collect())
    }
}
