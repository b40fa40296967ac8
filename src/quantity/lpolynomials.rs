//! Which solver gives exact L-polynomials.

use super::from_matrices::{Derived, FromMatrices};
use super::p_adic::PAdic;
use crate::curve::Equation;
use crate::engine::Solver;
use crate::frobenius::Goal;
use crate::lift::MAX_LIFT_GENUS;
use crate::runtime::error::Result;
use std::ops::Range;
use std::sync::Arc;

/// The lifts are several times faster than the p-adic method, where they exist.
pub fn lpolynomials(curve: &Arc<Equation>, primes: &Range<u64>) -> Result<Arc<dyn Solver>> {
    match curve.genus {
        ..=MAX_LIFT_GENUS => Ok(FromMatrices::solver(curve, Derived::LPolynomial)),
        _ => PAdic::solver(curve, Goal::LPolynomial, primes),
    }
}
