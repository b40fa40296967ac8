//! The ring of the entries of a matrix: Z[X] modulo a monic polynomial.
//!
//! With X it is Z. With X^m it holds the first m terms of a series, as the p-adic forest needs.
//! With the polynomial of a number field it is an order of that field.

use rug::Integer;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ring {
    /// The degree of the modulus, which is the number of integers in an entry.
    pub terms: usize,
    /// X^`terms` in lower powers, unless it is zero.
    wrap: Option<Arc<[Integer]>>,
}

impl Ring {
    pub const INTEGERS: Self = Self { terms: 1, wrap: None };

    /// For the monic modulus with these coefficients below its top.
    pub fn modulo(lower: &[Integer]) -> Self {
        let wrap = lower.iter().map(|c| -c.clone());
        Self { terms: lower.len(), wrap: lower.iter().any(|c| *c != 0).then(|| wrap.collect()) }
    }

    /// Z[X] / X^`terms`.
    pub fn truncated(terms: usize) -> Self {
        Self::modulo(&vec![Integer::new(); terms])
    }

    /// Whether a product is reduced by dropping its high terms.
    pub fn is_truncated(&self) -> bool {
        self.wrap.is_none()
    }

    /// X times a row of entries, which is given by power of X and then by column.
    pub fn times_x(&self, row: &[Integer]) -> Vec<Integer> {
        let columns = row.len() / self.terms;
        let (lower, top) = row.split_at(row.len() - columns);
        let mut product = [&vec![Integer::new(); columns], lower].concat();
        for (own, c) in product.chunks_mut(columns).zip(self.wrap.iter().flat_map(|wrap| &wrap[..]))
        {
            own.iter_mut().zip(top).for_each(|(x, top)| *x += top * c);
        }
        product
    }
}
