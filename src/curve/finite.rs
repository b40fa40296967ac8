//! A smooth equation over F_q.

use super::printing::{write_elements, write_polynomial};
use super::{Equation, rational};
use crate::arith::extension::{Element, Polynomial, is_zero, trimmed};
use crate::arith::finite_field::FiniteField;
use crate::runtime::error::{Result, fail};
use crate::runtime::limits::MAX_GENUS;
use rug::Integer;
use std::fmt;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FiniteEquation {
    pub field: Arc<FiniteField>,
    f: Polynomial,
    pub h: Polynomial,
    /// Exactly 2g + 3 coefficients: those of F = 4f + h^2, or in characteristic 2 those of f.
    pub form: Vec<Element>,
    pub genus: usize,
}

impl FiniteEquation {
    /// Checks the genus and smoothness.
    pub fn new(field: &Arc<FiniteField>, f: Polynomial, h: Polynomial) -> Result<Self> {
        let (k, f, h) = (&**field, trimmed(f), trimmed(h));
        let mut form = match k.p() {
            2 => f.clone(),
            _ => k.plus(&f.iter().map(|c| k.scale(c, 4)).collect::<Vec<_>>(), &k.times(&h, &h)),
        };
        let length =
            if k.p() == 2 { f.len().max((2 * h.len()).saturating_sub(1)) } else { form.len() };
        if length < 4 {
            fail!(
                InvalidCurve,
                "over its field the equation has a degree below 3, so the genus is 0; it must be at least 1"
            );
        }
        let genus = (length - 2) / 2;
        if genus > MAX_GENUS {
            fail!(Limit, "genus {genus} passes the limit of {MAX_GENUS}");
        }
        form.resize(2 * genus + 3, k.of(&[]));
        let equation = Self { field: field.clone(), f, h, form, genus };
        if !equation.is_smooth() {
            fail!(InvalidCurve, "the curve is singular over GF({}^{})", k.p(), k.degree());
        }
        Ok(equation)
    }

    /// The same curve, if its field is F_p.
    pub fn lifted(&self) -> Result<Equation> {
        let [f, h] = [&self.f, &self.h].map(|a| rational::Polynomial {
            numerators: a.iter().map(|c| c[0].into()).collect(),
            denominator: 1.into(),
        });
        Equation::over_prime_field(&f, &h, self.field.p())
    }

    /// The degree of F. In characteristic 2 it is 2g + 2 if h has degree g + 1, and else 2g + 1.
    pub fn degree(&self) -> usize {
        let is_even = match self.field.p() {
            2 => self.h.len() == self.genus + 2,
            _ => !is_zero(&self.form[2 * self.genus + 2]),
        };
        2 * self.genus + 1 + usize::from(is_even)
    }

    /// In characteristic 2, h with exactly g + 2 coefficients.
    pub fn padded_h(&self) -> Vec<Element> {
        let mut h = self.h.clone();
        h.resize(self.genus + 2, self.field.of(&[]));
        h
    }

    /// In characteristic 2 a singular point has h = 0 and h'^2 f = f'^2, and likewise at infinity.
    fn is_smooth(&self) -> bool {
        let (k, g) = (&*self.field, self.genus);
        if k.p() > 2 {
            return k.are_coprime(trimmed(self.form.clone()), k.derivative(&self.form));
        }
        let (f, h) = (&self.form, self.padded_h());
        let square = |x: &Element| k.mul(x, x);
        let is_smooth_at_infinity =
            !is_zero(&h[g + 1]) || k.mul(&square(&h[g]), &f[2 * g + 2]) != square(&f[2 * g + 1]);
        let slope_squared = |a: &[Element]| k.times(&k.derivative(a), &k.derivative(a));
        let test = k.plus(&k.times(&slope_squared(&h), f), &slope_squared(f));
        is_smooth_at_infinity && !self.h.is_empty() && k.are_coprime(self.h.clone(), test)
    }
}

/// `[f]` or `[f,h]`, and then the field.
impl fmt::Display for FiniteEquation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lift = |c: &Element| c.iter().copied().map(Integer::from).collect::<Vec<_>>();
        let [f, h] = [&self.f, &self.h].map(|a| a.iter().map(lift).collect::<Vec<_>>());
        write_elements(out, &f, &h)?;
        write!(out, " over GF({})[a]/(", self.field.p())?;
        write_polynomial(out, &lift(&self.field.modulus), 'a')?;
        write!(out, ")")
    }
}
