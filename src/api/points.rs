//! Numbers of points, from an L-polynomial.

use super::LPolynomial;
use crate::arith::primes::is_prime;
use crate::counting::points;
use crate::runtime::error::{Result, fail};
use crate::runtime::limits::{
    MAX_FINITE_FIELD_DEGREE, MAX_GENUS, MAX_POINT_DEGREE, SINGLE_PRIME_BOUND,
};
use crate::runtime::row::Number;
use rug::Integer;
use rug::ops::Pow;

/// The numbers of points over a finite field.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PointCounts {
    /// Those of the curve.
    pub curve: Number,
    /// The order of its Jacobian.
    pub jacobian: Number,
}

/// The points over F_(p^k) of a curve whose L_p(T) has the coefficients a1, ..., ag.
///
/// ```
/// let counts = hassewitt::count_points(5, &[2i64, 4, 8].map(Into::into), 1)?;
/// assert_eq!([counts.curve.to_i64(), counts.jacobian.to_i64()], [Some(8), Some(210)]);
/// # Ok::<(), hassewitt::Error>(())
/// ```
pub fn count_points(p: u64, coefficients: &[Number], k: u32) -> Result<PointCounts> {
    count_points_over(p, 1, coefficients, k)
}

/// The same for a curve over F_q, where q = p^`degree`: its points over F_(q^k).
pub fn count_points_over(
    p: u64,
    degree: u32,
    coefficients: &[Number],
    k: u32,
) -> Result<PointCounts> {
    let g = coefficients.len();
    if degree as usize > MAX_FINITE_FIELD_DEGREE {
        fail!(Limit, "the field has degree {degree}, past the limit of {MAX_FINITE_FIELD_DEGREE}");
    }
    if p >= SINGLE_PRIME_BOUND || g > MAX_GENUS || g * k as usize > MAX_POINT_DEGREE {
        fail!(
            Limit,
            "counting points has the limits p < 2^50, g <= {MAX_GENUS} and g k <= {MAX_POINT_DEGREE}"
        );
    }
    if !is_prime(p) {
        fail!(NotPrime, "{p} is not prime");
    }
    if g == 0 || k == 0 || degree == 0 {
        fail!(InvalidArgument, "the genus and the degree of the field must be at least 1");
    }
    let half: Vec<_> = coefficients.iter().map(Number::integer).collect();
    // By the Weil bound, a_i is within 4^g q^(i/2).
    if let Some((i, _)) = (1..).zip(&half).find(|(i, a)| {
        a.significant_bits() > 2 * g as u32 + (i * degree * (p.ilog2() + 1)).div_ceil(2)
    }) {
        fail!(InvalidArgument, "a{i} is too large for an L-polynomial at {p}");
    }
    let [curve, jacobian] =
        points::counts(&Integer::from(p).pow(degree), &half, k as usize).map(Number::new);
    Ok(PointCounts { curve, jacobian })
}

impl LPolynomial {
    /// The points of the curve and of its Jacobian over the extension of degree k of its field.
    pub fn count_points(&self, k: u32) -> Result<PointCounts> {
        count_points_over(
            self.prime(),
            self.degree,
            &self.coefficients().iter().map(|&a| a.into()).collect::<Vec<_>>(),
            k,
        )
    }
}
