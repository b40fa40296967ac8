//! The field that a curve is given over.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    Rationals,
    /// F_p. The equation is a lift to the integers, which has the same genus.
    Prime(u64),
}

impl Base {
    pub fn characteristic(&self) -> u64 {
        match *self {
            Self::Rationals => 0,
            Self::Prime(p) => p,
        }
    }
}

impl fmt::Display for Base {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rationals => write!(out, "Q"),
            Self::Prime(p) => write!(out, "GF({p})"),
        }
    }
}
