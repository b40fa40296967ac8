//! Either transform, behind one interface.

use super::{Context, Operand, complex, spectrum};
use crate::runtime::error::Result;
use crate::simd::Isa;
use crate::tuning;

/// The kind and the size of a transform.
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    Complex(complex::Shape),
    Modular(spectrum::Shape),
}

impl Shape {
    /// For results of `limbs` limbs, each a sum of `products` products of operands of `left` and
    /// `right` limbs. The complex transform is taken where it can be.
    pub fn new(isa: Isa, limbs: usize, products: usize, left: usize, right: usize) -> Self {
        complex::Shape::new(isa, limbs, products, left, right)
            .map_or_else(|| Self::modular(isa, limbs, products, left.min(right)), Self::Complex)
    }

    /// The modular transform, which takes any operands.
    pub fn modular(isa: Isa, limbs: usize, products: usize, shorter: usize) -> Self {
        Self::Modular(spectrum::Shape::new(isa, limbs, products * shorter))
    }

    /// The same as [`Self::new`], for products that wrap around after `limbs` limbs or a few more.
    pub fn cyclic(isa: Isa, limbs: usize, products: usize, left: usize, right: usize) -> Self {
        match Self::new(isa, limbs, products, left, right) {
            Self::Modular(_) => {
                Self::modular(isa, limbs.next_power_of_two(), products, left.min(right))
            }
            complex => complex,
        }
    }

    /// n and s, where products are taken modulo 2^(64 n) - s.
    pub fn wrap(&self) -> (usize, i32) {
        match self {
            Self::Complex(shape) => (shape.limbs(), -1),
            Self::Modular(shape) => (shape.size, 1),
        }
    }

    /// The bytes held for a right factor of `inner` x `columns`, and `rows` rows at a time.
    pub fn bytes(&self, rows: usize, inner: usize, columns: usize) -> usize {
        match self {
            Self::Complex(shape) => shape.bytes(rows, inner, columns),
            Self::Modular(shape) => shape.bytes(rows, inner, columns),
        }
    }

    /// The nanoseconds of so many transforms and pointwise products.
    pub fn cost(&self, transforms: usize, products: usize) -> f64 {
        match self {
            Self::Complex(shape) => tuning::complex_cost(shape.points, transforms, products),
            Self::Modular(shape) => {
                shape.doubles() as f64 * tuning::point_cost(shape.size, transforms, products)
            }
        }
    }
}

/// A right factor B in transform space, with room to multiply some rows by it at a time.
pub enum Multiplier<'a> {
    Complex(complex::Multiplier<'a>),
    Modular(spectrum::Multiplier<'a>),
}

impl<'a> Multiplier<'a> {
    /// B is over Z[D] / D^`terms`. It is given by column, and then by power of D.
    pub fn new(
        context: &'a Context,
        shape: Shape,
        b: &[Operand<'a>],
        inner: usize,
        terms: usize,
        rows: usize,
        is_used_once: bool,
    ) -> Result<Self> {
        let descending: Vec<_> = b
            .chunks(terms * inner)
            .flat_map(|column| column.rchunks(inner).flatten())
            .copied()
            .collect();
        Ok(match shape {
            Shape::Complex(shape) => Self::Complex(complex::Multiplier::new(
                context,
                shape,
                descending,
                inner,
                terms,
                rows,
                is_used_once,
            )?),
            Shape::Modular(shape) => Self::Modular(spectrum::Multiplier::new(
                context,
                shape,
                &descending,
                inner,
                terms,
                rows,
            )?),
        })
    }

    /// Multiplies the rows `a` by B. For each entry of the product in turn, `collect` gets a
    /// function that writes it in two's complement, to its limbs and [`super::SPILL`] more.
    /// `None` if the complex transform cannot prove the result for these operands.
    pub fn times<T: Send>(
        &mut self,
        a: &[Operand<'_>],
        collect: impl Fn(&mut dyn FnMut(&mut [u64])) -> T + Sync,
    ) -> Result<Option<Vec<T>>> {
        match self {
            Self::Complex(multiplier) => multiplier.times(a, collect),
            Self::Modular(multiplier) => multiplier.times(a, collect).map(Some),
        }
    }
}
