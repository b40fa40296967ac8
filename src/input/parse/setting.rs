//! What a text says about its curve besides the equation: the field and the genus.

use crate::arith::primes::is_prime;
use crate::curve::rational::Allowance;
use crate::runtime::error::{Result, fail};
use crate::runtime::limits::SINGLE_PRIME_BOUND;

/// The state that all parts of one text share.
pub struct Setting {
    pub allowance: Allowance,
    /// The characteristic of the field, which is 0 for Q.
    pub characteristic: u64,
    /// The genus that the text claims.
    pub genus: Option<usize>,
    /// Whether the text is code of some system, where a bracket after a value substitutes.
    pub is_code: bool,
}

impl Setting {
    pub fn new() -> Self {
        Self { allowance: Allowance::new(), characteristic: 0, genus: None, is_code: false }
    }

    /// Notes that the text names the field with so many elements, or Q for `None`. As in other
    /// systems, numbers over Q may stand beside residues, and are reduced.
    pub fn name_field(&mut self, size: Option<u64>) -> Result<()> {
        let Some(p) = size else { return Ok(()) };
        if p >= SINGLE_PRIME_BOUND {
            fail!(Limit, "the size of the field passes the limit on a prime, which is 2^50");
        }
        if !is_prime(p) {
            fail!(Parse, "{p} is not prime; the field must be the rational field or a prime field");
        }
        if ![0, p].contains(&self.characteristic) {
            fail!(Parse, "the text names two fields, GF({}) and GF({p})", self.characteristic);
        }
        self.characteristic = p;
        Ok(())
    }
}
