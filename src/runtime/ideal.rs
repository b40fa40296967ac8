//! The name of a prime of a number field.

use super::row::Number;
use rug::Integer;
use rug::ops::Pow;
use std::fmt;

/// The prime ideal (p, g(a)) of the field Q\[a\]/(m), where g is a monic irreducible factor of m
/// modulo p. It prints as `(5, a+2)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ideal {
    pub(crate) p: u64,
    pub(crate) factor: Vec<u64>,
}

impl Ideal {
    /// The prime p below it.
    pub fn prime(&self) -> u64 {
        self.p
    }

    /// The ascending coefficients of g, each in [0, p). The last is 1.
    pub fn coefficients(&self) -> &[u64] {
        &self.factor
    }

    /// The degree of g, and of the residue field over F_p.
    pub fn degree(&self) -> usize {
        self.factor.len() - 1
    }

    /// The order of the residue field.
    pub fn norm(&self) -> Number {
        Number::new(Integer::from(self.p).pow(self.degree() as u32))
    }

    /// g as text, such as `a^2+3*a+1`.
    pub fn polynomial(&self) -> String {
        let term = |(i, &c): (usize, &u64)| match (i, c) {
            (0, _) => c.to_string(),
            (1, 1) => "a".into(),
            (1, _) => format!("{c}*a"),
            (_, 1) => format!("a^{i}"),
            _ => format!("{c}*a^{i}"),
        };
        let terms = self.factor.iter().enumerate().rev().filter(|(_, c)| **c != 0);
        terms.map(term).collect::<Vec<_>>().join("+")
    }
}

impl fmt::Display for Ideal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "({}, {})", self.p, self.polynomial())
    }
}
