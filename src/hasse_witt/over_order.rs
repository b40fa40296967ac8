//! The one product over Z[a]. The recurrence and its common factor are identities in the coefficients
//! of phi, so they hold there as they are.

use super::{Method, one_product, recurrence};
use crate::curve::mobius::{Mobius, Model};
use crate::curve::{NumberFieldEquation, Specialisation};
use crate::forest::{CompanionOverOrder, Problem, Stops, Track};
use rug::Integer;
use std::ops::Range;
use std::sync::Arc;

/// F as `content` phi, or as `content` x phi.
pub struct ModelOverOrder {
    content: Integer,
    phi: Vec<Vec<Integer>>,
    root_at_zero: bool,
}

impl ModelOverOrder {
    pub fn new(equation: &NumberFieldEquation) -> Self {
        let root_at_zero = equation.form[0].iter().all(Integer::is_zero);
        let mut phi = equation.form[usize::from(root_at_zero)..=equation.degree()].to_vec();
        let content = phi.iter().flatten().fold(Integer::new(), |content, c| content.gcd(c));
        phi.iter_mut().flatten().for_each(|c| c.div_exact_mut(&content));
        Self { content, phi, root_at_zero }
    }

    pub fn order(&self) -> usize {
        self.phi.len() - 1
    }

    /// The tracks are those of [`one_product::tracks`], and the first lies over the order.
    pub fn problem(&self, equation: &NumberFieldEquation, primes: &Range<u64>) -> Problem {
        let lag = one_product::lag(self.order());
        let coordinate = |e: usize| {
            recurrence::matrices(
                &self.phi.iter().map(|c| c[e].clone()).collect::<Vec<_>>(),
                lag + 1,
            )
        };
        let coordinates: Vec<_> = (0..equation.field.degree()).map(coordinate).collect();
        let mut tracks: Vec<Arc<dyn Track>> =
            vec![Arc::new(CompanionOverOrder::new(&equation.field, &coordinates))];
        if self.root_at_zero {
            tracks.push(Arc::new(recurrence::factorial(lag + 1)));
        }
        let primes = primes.start.max(2 * lag + 3)..primes.end;
        Problem { tracks, stops: Stops { primes, spacing: 2, lag, exponent: 1 } }
    }

    /// The method over Q that finishes the products at those primes.
    pub fn specialised(&self, at: &Specialisation) -> Method {
        Method::OneProduct(Model {
            map: Mobius { zero: [0.into(), 1.into()], infinity: [1.into(), 0.into()] },
            content: self.content.clone(),
            phi: at.of(&self.phi),
            root_at_zero: self.root_at_zero,
        })
    }
}
