//! What a text says about its curve besides the equation: the field and the genus.

use super::algebra::Algebra;
use super::names::Size;
use super::token::Spanned;
use crate::arith::primes::is_prime;
use crate::runtime::error::{Result, fail};
use crate::runtime::limits::{MAX_FINITE_FIELD_DEGREE, SINGLE_PRIME_BOUND};
use rug::Integer;

/// A field with a generator, as the text gives it.
#[derive(Default)]
pub struct Declared {
    /// Its degree, if the text gives its order.
    pub degree: Option<usize>,
    pub modulus: Option<Vec<Spanned>>,
    /// The generator, if it has a name of one letter.
    pub letter: Option<char>,
    pub is_over_rationals: bool,
}

/// The state that all parts of one text share.
pub struct Setting {
    pub algebra: Algebra,
    /// The characteristic of the field, which is 0 for Q.
    pub characteristic: u64,
    pub declared: Option<Declared>,
    /// Whether a ring or the curve has been put over that field.
    pub is_declared_used: bool,
    /// Whether Magma's `$.1` has been read as x.
    pub has_unnamed_variable: bool,
    /// The genus that the text claims.
    pub genus: Option<usize>,
    /// Whether the text is code of some system, where a bracket after a value substitutes.
    pub is_code: bool,
}

/// The p and the n of a number that is p^n, or else the number and 1.
fn as_power(number: u64) -> (u64, u64) {
    let root = |n: u32| match Integer::from(number).root_rem(Integer::new(), n) {
        (root, rest) if rest.is_zero() => Some((root.to_u64_wrapping(), n.into())),
        _ => None,
    };
    (2..=number.max(1).ilog2()).rev().find_map(root).unwrap_or((number, 1))
}

impl Setting {
    pub fn new() -> Self {
        Self {
            algebra: Algebra::new(),
            characteristic: 0,
            declared: None,
            is_declared_used: false,
            has_unnamed_variable: false,
            genus: None,
            is_code: false,
        }
    }

    /// Notes that the text computes modulo p. As in other systems, numbers over Q may stand beside
    /// residues, and are reduced.
    pub fn name_characteristic(&mut self, p: u64) -> Result<()> {
        if p >= SINGLE_PRIME_BOUND {
            fail!(
                Limit,
                "the characteristic of the field passes the limit on a prime, which is 2^50"
            );
        }
        if !is_prime(p) {
            fail!(Parse, "{p} is not prime, so it is the characteristic of no field");
        }
        if ![0, p].contains(&self.characteristic) {
            fail!(Parse, "the text names two fields, GF({}) and GF({p})", self.characteristic);
        }
        self.characteristic = p;
        Ok(())
    }

    /// Notes a field of the order `number`^`exponent`, and gives its degree.
    pub fn name_order(&mut self, (number, exponent): (u64, u64)) -> Result<usize> {
        let (p, degree) = as_power(number);
        self.name_characteristic(p)?;
        match degree.saturating_mul(exponent) as usize {
            0 => fail!(Parse, "no field has one element"),
            degree @ ..=MAX_FINITE_FIELD_DEGREE => Ok(degree),
            degree => fail!(
                Limit,
                "the field has degree {degree}, past the limit of {MAX_FINITE_FIELD_DEGREE}"
            ),
        }
    }

    pub fn lacks_modulus(&self) -> bool {
        self.declared.as_ref().is_some_and(|declared| declared.modulus.is_none())
    }

    pub fn declare(&mut self, declared: Declared) -> Result<()> {
        if self.declared.replace(declared).is_some() {
            fail!(Parse, "the field is given twice; give it once, and use its name after that");
        }
        Ok(())
    }

    /// Notes that the text names a field.
    pub fn name_field(&mut self, size: Size) -> Result<()> {
        match size {
            Size::Rationals => return Ok(()),
            Size::NoField(modulus) => return self.name_characteristic(modulus),
            Size::Finite(order) => {
                let degree = Some(self.name_order((order, 1))?);
                if degree == Some(1) {
                    return Ok(());
                }
                let is_named_again =
                    |known: &Declared| known.degree == degree && known.modulus.is_none();
                if !self.declared.as_ref().is_some_and(is_named_again) {
                    self.declare(Declared { degree, ..Declared::default() })?;
                }
            }
            Size::Declared => {}
        }
        self.is_declared_used = true;
        Ok(())
    }
}
