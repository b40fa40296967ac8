//! Formulas that are written once, for one odd prime or for many side by side.

use super::Field;
use rug::Integer;

/// The integers modulo each of some odd primes. A formula cannot branch on one of them alone.
pub trait Arithmetic: Copy {
    /// A residue modulo each prime.
    type Residue: Copy;

    /// `residue(p)`, which is below p, at each prime p.
    fn of_each(self, residue: impl Fn(u64) -> u64) -> Self::Residue;
    fn of_i64(self, x: i64) -> Self::Residue;
    fn of_integer(self, x: &Integer) -> Self::Residue;

    fn add(self, a: Self::Residue, b: Self::Residue) -> Self::Residue;
    fn sub(self, a: Self::Residue, b: Self::Residue) -> Self::Residue;
    fn mul(self, a: Self::Residue, b: Self::Residue) -> Self::Residue;

    /// The sum of the products of the pairs.
    fn products<'a>(
        self,
        pairs: impl Iterator<Item = (&'a Self::Residue, &'a Self::Residue)>,
    ) -> Self::Residue
    where
        Self::Residue: 'a;

    /// a to the power `exponent(p)`, which is at most p, at each prime p.
    fn power(self, a: Self::Residue, exponent: impl Fn(u64) -> u64) -> Self::Residue;

    /// 1 / a, for an a that is nowhere zero.
    fn inv(self, a: Self::Residue) -> Self::Residue;

    /// 1 where a is zero and 0 elsewhere, or `None` if it is nowhere zero.
    fn zeros(self, a: Self::Residue) -> Option<Self::Residue>;

    /// Whether a is zero at every prime.
    fn is_zero(self, a: Self::Residue) -> bool;

    /// The bits of the largest prime.
    fn bits(self) -> u32;

    fn neg(self, a: Self::Residue) -> Self::Residue {
        self.sub(self.of_i64(0), a)
    }

    fn dot(self, a: &[Self::Residue], b: &[Self::Residue]) -> Self::Residue {
        self.products(a.iter().zip(b))
    }

    /// The Legendre symbol.
    fn character(self, a: Self::Residue) -> Self::Residue {
        self.power(a, |p| p / 2)
    }

    fn of_integers(self, xs: &[Integer]) -> Vec<Self::Residue> {
        xs.iter().map(|x| self.of_integer(x)).collect()
    }

    /// Inverts each of the nonzero `values` with one inversion.
    fn inv_all(self, values: &mut [Self::Residue]) {
        let mut prefixes = Vec::with_capacity(values.len());
        let mut product = self.of_i64(1);
        for &value in values.iter() {
            prefixes.push(product);
            product = self.mul(product, value);
        }
        let mut inverse = self.inv(product);
        for (value, prefix) in values.iter_mut().zip(prefixes).rev() {
            (*value, inverse) = (self.mul(inverse, prefix), self.mul(inverse, *value));
        }
    }
}

#[rustfmt::skip]
impl Arithmetic for Field {
    type Residue = u64;

    #[inline] fn of_each(self, residue: impl Fn(u64) -> u64) -> u64 { residue(self.p) }
    #[inline] fn of_i64(self, x: i64) -> u64 { self.of_i64(x) }
    #[inline] fn of_integer(self, x: &Integer) -> u64 { self.of_integer(x) }
    #[inline] fn add(self, a: u64, b: u64) -> u64 { self.add(a, b) }
    #[inline] fn sub(self, a: u64, b: u64) -> u64 { self.sub(a, b) }
    #[inline] fn neg(self, a: u64) -> u64 { self.neg(a) }
    #[inline] fn mul(self, a: u64, b: u64) -> u64 { self.mul(a, b) }
    #[inline] fn inv(self, a: u64) -> u64 { self.inv(a) }
    #[inline] fn zeros(self, a: u64) -> Option<u64> { (a == 0).then_some(1) }
    #[inline] fn is_zero(self, a: u64) -> bool { a == 0 }
    #[inline] fn bits(self) -> u32 { self.p.ilog2() + 1 }

    #[inline]
    fn products<'a>(self, pairs: impl Iterator<Item = (&'a u64, &'a u64)>) -> u64 {
        self.sum(pairs.map(|(&a, &b)| (a, b)))
    }

    fn power(self, a: u64, exponent: impl Fn(u64) -> u64) -> u64 {
        self.pow(a, exponent(self.p))
    }
}
