//! Z_q / p^m, as polynomials in a over Z/p^m modulo a monic lift of the modulus of F_q.

use super::finite_field::FiniteField;
use super::prime_power::Ring;
use rug::Integer;
use smallvec::{SmallVec, smallvec};

/// Up to n coordinates. Those that are left out are zero, so a scalar costs little.
pub type Coordinates<R> = SmallVec<[<R as Ring>::Element; 4]>;

pub struct Unramified<'a, R: Ring> {
    pub base: &'a R,
    pub field: &'a FiniteField,
    digits: u32,
    /// Row i has coordinate i of a^n, ..., a^(2n-2).
    wrap: Vec<Vec<R::Element>>,
}

impl<'a, R: Ring> Unramified<'a, R> {
    /// The `base` has one prime, and at most so many digits.
    pub fn new(base: &'a R, field: &'a FiniteField, digits: u32) -> Self {
        let n = field.degree();
        let top: Vec<_> = field.modulus[..n].iter().map(|&c| base.of_i64(-(c as i64))).collect();
        let (mut wrap, mut power) = (vec![Vec::new(); n], top.clone());
        for _ in 1..n {
            wrap.iter_mut().zip(&power).for_each(|(row, c)| row.push(c.clone()));
            let carried = std::mem::take(&mut power[n - 1]);
            power.rotate_right(1);
            power.iter_mut().zip(&top).for_each(|(x, c)| *x = base.add(x, &base.mul(&carried, c)));
        }
        Self { base, field, digits, wrap }
    }

    pub fn lift(&self, x: &[u64]) -> Coordinates<R> {
        x.iter().map(|&c| self.base.of_i64(c as i64)).collect()
    }

    pub fn modulo_p(&self, x: &Coordinates<R>) -> Vec<u64> {
        let residue = |c| self.field.prime_field.of_integer(&self.base.to_integer(c, 0));
        self.field.of(&x.iter().map(residue).collect::<Vec<_>>())
    }

    /// Improves a value that is right modulo p. Each step must double the digits that are right.
    pub fn newton(
        &self,
        first: Coordinates<R>,
        step: impl Fn(&Coordinates<R>) -> Coordinates<R>,
    ) -> Coordinates<R> {
        (0..self.digits.next_power_of_two().ilog2()).fold(first, |x, _| step(&x))
    }

    /// The automorphism that lifts the p-th power map. It takes a to the root of m near a^p.
    pub fn conjugation(&self) -> impl Fn(&Coordinates<R>) -> Coordinates<R> {
        let (k, zero) = (self.field, Coordinates::<R>::new);
        let image = self.newton(self.lift(&k.conjugate(&k.of(&[0, 1]))), |root| {
            let (mut value, mut slope) = (zero(), zero());
            for &c in k.modulus.iter().rev() {
                slope = self.add(&self.mul(&slope, root), &value);
                value = self.add(&self.mul(&value, root), &self.of_i64(c as i64));
            }
            self.sub(root, &self.mul(&value, &self.inv(&slope)))
        });
        let powers = std::iter::successors(Some(self.of_i64(1)), |x| Some(self.mul(x, &image)));
        let powers: Vec<_> = powers.take(k.degree()).collect();
        move |x| {
            let scalars: Vec<Coordinates<R>> = x.iter().map(|c| smallvec![c.clone()]).collect();
            self.dot(&scalars, &powers)
        }
    }

    #[inline(always)]
    fn combined(
        &self,
        [a, b]: [&Coordinates<R>; 2],
        combine: impl Fn(&R::Element, &R::Element) -> R::Element,
    ) -> Coordinates<R> {
        let zero = R::Element::default();
        let at = |i: usize| combine(a.get(i).unwrap_or(&zero), b.get(i).unwrap_or(&zero));
        (0..a.len().max(b.len())).map(at).collect()
    }
}

impl<R: Ring> Ring for Unramified<'_, R> {
    type Element = Coordinates<R>;

    fn primes(&self) -> &[u64] {
        self.base.primes()
    }

    fn of_integer(&self, x: &Integer) -> Coordinates<R> {
        smallvec![self.base.of_integer(x)]
    }

    fn of_i64(&self, x: i64) -> Coordinates<R> {
        smallvec![self.base.of_i64(x)]
    }

    /// Of the first coordinate.
    fn to_integer(&self, x: &Coordinates<R>, lane: usize) -> Integer {
        x.first().map_or_else(Integer::new, |c| self.base.to_integer(c, lane))
    }

    fn add(&self, a: &Coordinates<R>, b: &Coordinates<R>) -> Coordinates<R> {
        self.combined([a, b], |x, y| self.base.add(x, y))
    }

    fn sub(&self, a: &Coordinates<R>, b: &Coordinates<R>) -> Coordinates<R> {
        self.combined([a, b], |x, y| self.base.sub(x, y))
    }

    #[inline]
    fn mul(&self, a: &Coordinates<R>, b: &Coordinates<R>) -> Coordinates<R> {
        match (&a[..], &b[..]) {
            ([scalar], other) | (other, [scalar]) => {
                other.iter().map(|c| self.base.mul(scalar, c)).collect()
            }
            _ => self.sum(std::iter::once((a, b))),
        }
    }

    fn sum<'b>(
        &self,
        pairs: impl Iterator<Item = (&'b Self::Element, &'b Self::Element)>,
    ) -> Self::Element
    where
        Self::Element: 'b,
    {
        let pairs: SmallVec<[[&[R::Element]; 2]; 16]> =
            pairs.map(|(a, b)| [&a[..], &b[..]]).collect();
        let length = pairs.iter().map(|[a, b]| a.len() + b.len()).fold(1, usize::max) - 1;
        let n = self.wrap.len();
        let high: Coordinates<R> = (n..length).map(|k| self.base.coefficient(&pairs, k)).collect();
        let reduced = |i: usize| match self.base.coefficient(&pairs, i) {
            low if high.is_empty() => low,
            low => self.base.add(&low, &self.base.dot(&high, &self.wrap[i])),
        };
        (0..n.min(length)).map(reduced).collect()
    }

    fn divide(&self, x: &Coordinates<R>, exponent: u32) -> Option<Coordinates<R>> {
        x.iter().map(|c| self.base.divide(c, exponent)).collect()
    }

    fn inv(&self, a: &Coordinates<R>) -> Coordinates<R> {
        if let [scalar] = &a[..] {
            return smallvec![self.base.inv(scalar)];
        }
        let first = self.lift(&self.field.inv(&self.modulo_p(a)));
        self.newton(first, |x| self.sub(&self.add(x, x), &self.mul(x, &self.mul(a, x))))
    }
}
