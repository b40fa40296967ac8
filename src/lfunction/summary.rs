//! The L-function as its user has it.

use super::search::Found;
use super::values::Samples;
use crate::runtime::error::{Result, fail};
use crate::runtime::float_environment::in_default;
use crate::runtime::row::Number;
use num_complex::Complex64;
use rug::Integer;
use rug::ops::Pow;

const MAX_DERIVATIVE: u32 = 16;
const MAX_ARGUMENT: f64 = 1000.0;

/// A prime of the conductor.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BadPrime {
    /// The prime.
    pub p: u64,
    /// Its exponent in the conductor.
    pub exponent: u32,
    /// c1, ..., c_2g of its Euler factor. It is `None` where the factor passes a limit, and the prime
    /// is so large that the L-function does not need all of it.
    pub euler: Option<Vec<Number>>,
    /// Whether the exponent is proved. If not, it rests on the functional equation.
    pub is_proved: bool,
}

/// A value of an L-function or of one of its derivatives.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LValue {
    /// The real part.
    pub re: f64,
    /// The imaginary part.
    pub im: f64,
    /// An estimate of the absolute error. It is not a proved bound.
    pub error: f64,
}

/// The L-function of a curve over Q, with its centre at s = 1.
///
/// The Euler factors are proved, and so are the exponents that say so. All else rests on the
/// Hasse-Weil conjecture, whose functional equation was tested in doubles.
#[derive(Clone, Debug, PartialEq)]
pub struct LFunction {
    pub(super) bad_primes: Vec<BadPrime>,
    pub(super) is_conductor_proved: bool,
    pub(super) terms: u64,
    pub(super) residuals: [f64; 2],
    pub(super) rank: u32,
    /// The value and its error.
    pub(super) leading: [f64; 2],
    pub(super) height: f64,
    pub(super) zeros: Vec<f64>,
    pub(super) samples: Samples,
}

impl LFunction {
    pub(crate) fn new(
        found: Found,
        bad_primes: Vec<BadPrime>,
        is_conductor_proved: bool,
    ) -> Result<Self> {
        let Found { samples, terms, residual, next_residual, .. } = found;
        let Some((rank, leading)) = samples.leading_term() else {
            fail!(Unsupported, "doubles cannot tell the order of vanishing at 1");
        };
        let height = samples.height();
        Ok(Self {
            bad_primes,
            is_conductor_proved,
            terms,
            residuals: [residual, next_residual],
            rank,
            leading: leading.into(),
            height,
            zeros: samples.zeros(height),
            samples,
        })
    }

    /// The genus of the curve, which is half of the degree.
    pub fn genus(&self) -> usize {
        self.samples.genus
    }

    /// The conductor N.
    pub fn conductor(&self) -> Number {
        Number::new(
            self.bad_primes.iter().map(|bad| Integer::from(bad.p).pow(bad.exponent)).product(),
        )
    }

    /// Whether every exponent is proved, and no prime can be missing.
    pub fn is_conductor_proved(&self) -> bool {
        self.is_conductor_proved
    }

    /// The primes of the conductor, in order.
    pub fn bad_primes(&self) -> &[BadPrime] {
        &self.bad_primes
    }

    /// The sign of the functional equation, 1 or -1.
    pub fn root_number(&self) -> i32 {
        self.samples.sign
    }

    /// The order of vanishing r at s = 1, as far as the digits show.
    pub fn rank(&self) -> u32 {
        self.rank
    }

    /// L^(r)(1) / r!.
    pub fn leading_coefficient(&self) -> LValue {
        LValue { re: self.leading[0], im: 0.0, error: self.leading[1] }
    }

    /// The t of the zeros 1 + it that were found with 0 < t <= [`height`](Self::height), each as often
    /// as its multiplicity.
    pub fn zeros(&self) -> &[f64] {
        &self.zeros
    }

    /// How far up the critical line the values have seven digits.
    pub fn height(&self) -> f64 {
        self.height
    }

    /// How many Dirichlet coefficients were used.
    pub fn terms(&self) -> u64 {
        self.terms
    }

    /// The relative error with which the functional equation is met.
    pub fn residual(&self) -> f64 {
        self.residuals[0]
    }

    /// The same for the nearest other sign or conductor that was tried.
    pub fn next_residual(&self) -> f64 {
        self.residuals[1]
    }

    /// A derivative of L at s = `re` + `im` i, or for 0 its value. It is an error if doubles do not
    /// give six digits, or six decimals of a value below 1.
    pub fn value(&self, re: f64, im: f64, derivative: u32) -> Result<LValue> {
        in_default(|| {
            let s = Complex64::new(re, im);
            if s.is_nan() || s.norm() > MAX_ARGUMENT || derivative > MAX_DERIVATIVE {
                fail!(
                    Limit,
                    "L(s) has the limits |s| <= {MAX_ARGUMENT} and {MAX_DERIVATIVE} derivatives"
                );
            }
            let (value, error) = self.samples.derivative(s, derivative);
            if !(value.is_finite() && error <= 1e-6 * value.norm().max(1.0)) {
                fail!(
                    Limit,
                    "doubles do not give six digits at s = {s}; on the critical line they reach the height {}",
                    self.height
                );
            }
            Ok(LValue { re: value.re, im: if im == 0.0 { 0.0 } else { value.im }, error })
        })
    }
}
