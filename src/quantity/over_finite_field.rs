//! The one row of a curve over F_q.

use super::from_matrices::Derived;
use crate::curve::FiniteEquation;
use crate::engine::{Algorithm, Alone, ForestMethod, Paths, Price, Solver};
use crate::fft::Context;
use crate::finite_field::{self, invariants};
use crate::runtime::error::Result;
use crate::runtime::row::{Number, Place, Row};
use crate::tuning;
use std::ops::Range;
use std::sync::Arc;

pub struct OverFiniteField {
    pub equation: Arc<FiniteEquation>,
    pub derived: Derived,
}

impl OverFiniteField {
    /// Refuses at once what is past a limit.
    pub fn solver(equation: &Arc<FiniteEquation>, derived: Derived) -> Result<Arc<dyn Solver>> {
        let solver = Self { equation: equation.clone(), derived };
        let alone =
            Alone { paths: Paths::Cheapest, threads: 1, budget: 0.0, lanes: 1, is_single: true };
        solver.price(&alone)?;
        Ok(Arc::new(solver))
    }

    pub fn price(&self, alone: &Alone) -> Result<Price> {
        let (equation, g) = (&*self.equation, self.equation.genus);
        match self.derived {
            Derived::Matrix => Ok(finite_field::matrix_price(equation, alone)),
            Derived::Invariants => {
                let mut price = finite_field::matrix_price(equation, alone);
                price.nanoseconds += tuning::finite_invariants_cost(g, equation.field.degree());
                Ok(price)
            }
            Derived::Trace => finite_field::coefficients_price(equation, 1, alone),
            Derived::LPolynomial => finite_field::coefficients_price(equation, g, alone),
        }
    }

    pub fn values(&self, context: &Context, alone: &Alone) -> Result<Vec<Number>> {
        let (equation, k) = (&*self.equation, &*self.equation.field);
        let matrix = || finite_field::matrix(context, equation, alone);
        let coefficients = |count| finite_field::coefficients(context, equation, count, alone);
        Ok(match self.derived {
            Derived::Matrix => matrix()?.iter().map(|x| Number::new(k.number(x))).collect(),
            Derived::Invariants => {
                let values = invariants::of_matrix(context, k, &matrix()?)?;
                values.into_iter().map(Number::of_residue).collect()
            }
            Derived::Trace => vec![Number::new(-coefficients(1)?.remove(0))],
            Derived::LPolynomial => {
                coefficients(equation.genus)?.into_iter().map(Number::new).collect()
            }
        })
    }
}

impl Solver for OverFiniteField {
    fn row_bytes(&self) -> f64 {
        tuning::row_bytes(self.equation.genus.pow(2) * self.equation.field.degree())
    }

    fn price_alone(&self, _: u64, alone: &Alone) -> Price {
        self.price(alone).expect("the limits were checked")
    }

    fn rows_alone(&self, context: &Context, primes: &[u64], alone: &Alone) -> Result<Vec<Row>> {
        let (p, degree) = (self.equation.field.p(), self.equation.field.degree() as u32);
        let row = |_| Ok(Row::at(Place::FiniteField { p, degree }, self.values(context, alone)?));
        primes.iter().filter(|&&other| other == p).map(row).collect()
    }

    fn least_forest_cost(&self, _: u64) -> f64 {
        f64::INFINITY
    }

    fn forest(self: Arc<Self>, _: Algorithm, _: &Range<u64>) -> Option<Arc<dyn ForestMethod>> {
        None
    }
}
