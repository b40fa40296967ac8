//! An equation over any of the fields that the library takes.

use super::{Equation, FiniteEquation, NumberFieldEquation};
use crate::arith::primes::is_prime;
use crate::runtime::error::{Result, fail};
use rug::Integer;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum AnyEquation {
    /// Over Q or F_p.
    Integral(Arc<Equation>),
    Finite(Arc<FiniteEquation>),
    NumberField(Arc<NumberFieldEquation>),
}

impl AnyEquation {
    /// Over F_p it becomes a lift to the integers, for which there are faster methods.
    pub fn of_finite(equation: FiniteEquation) -> Result<Self> {
        if equation.field.degree() > 1 {
            return Ok(Self::Finite(Arc::new(equation)));
        }
        Ok(equation.lifted()?.into())
    }

    pub fn genus(&self) -> usize {
        match self {
            Self::Integral(equation) => equation.genus,
            Self::Finite(equation) => equation.genus,
            Self::NumberField(equation) => equation.genus,
        }
    }

    /// The degree of F.
    pub fn degree(&self) -> usize {
        match self {
            Self::Integral(equation) => equation.degree(),
            Self::Finite(equation) => equation.degree(),
            Self::NumberField(equation) => equation.degree(),
        }
    }

    pub fn characteristic(&self) -> u64 {
        match self {
            Self::Integral(equation) => equation.base.characteristic(),
            Self::Finite(equation) => equation.field.p(),
            Self::NumberField(_) => 0,
        }
    }

    /// The polynomial that defines its field, unless that is Q or F_p.
    pub fn modulus(&self) -> Option<Vec<Integer>> {
        match self {
            Self::Integral(_) => None,
            Self::Finite(equation) => {
                Some(equation.field.modulus.iter().map(|&c| c.into()).collect())
            }
            Self::NumberField(equation) => Some(equation.field.modulus.clone()),
        }
    }

    /// Refuses some work unless the equation has integer coefficients.
    pub fn integral(&self, work: &str) -> Result<&Arc<Equation>> {
        let field = match self {
            Self::Integral(equation) => return Ok(equation),
            Self::Finite(_) => "a finite field",
            Self::NumberField(_) => "a number field",
        };
        fail!(
            Unsupported,
            "{work} works only over the rational field, and this curve is over {field}"
        )
    }

    /// Refuses a curve over a finite field unless its characteristic is the one prime of the range.
    pub fn check_field(&self, primes: &Range<u64>) -> Result<()> {
        let p = self.characteristic();
        if p == 0 || primes.clone().filter(|&n| is_prime(n)).take(2).eq([p]) {
            return Ok(());
        }
        let degree = self.modulus().map_or(String::new(), |m| format!("^{}", m.len() - 1));
        fail!(
            InvalidArgument,
            "the curve is over GF({p}{degree}), so it has an answer at {p} alone; other primes need a curve over the rational field"
        )
    }

    /// Numbers that tell it from other equations, for a saved state. No smooth form starts with two
    /// zeros, so those mark the other fields.
    pub fn identity(&self) -> Vec<Integer> {
        if let Self::Integral(equation) = self {
            return equation.form.clone();
        }
        let text = Integer::from_digits(self.to_string().as_bytes(), rug::integer::Order::Lsf);
        vec![Integer::new(), Integer::new(), text]
    }
}

impl From<Equation> for AnyEquation {
    fn from(equation: Equation) -> Self {
        Self::Integral(Arc::new(equation))
    }
}

impl fmt::Display for AnyEquation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integral(equation) => equation.fmt(out),
            Self::Finite(equation) => equation.fmt(out),
            Self::NumberField(equation) => equation.fmt(out),
        }
    }
}
