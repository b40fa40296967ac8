//! Polynomials in x over the field of a text, as the parser computes with them.
//!
//! Over F_q only what holds the generator is reduced modulo p, since a plain number may be an exponent.

use crate::arith::Field;
use crate::arith::finite_field::FiniteField;
use crate::arith::number_field::NumberField;
use crate::curve::rational::{self, Allowance};
use crate::runtime::error::{Result, fail};
use rug::Integer;
use std::sync::Arc;

/// A field with a generator a.
#[derive(Clone)]
pub enum Extension {
    Finite(Arc<FiniteField>),
    Number(Arc<NumberField>),
}

/// The field to compute in, and the work that is left for it.
pub struct Algebra {
    pub allowance: Allowance,
    /// `None` for Q and F_p.
    pub extension: Option<Extension>,
    /// a^n in lower powers.
    wrap: Vec<rational::Polynomial>,
}

impl Algebra {
    pub fn new() -> Self {
        Self { allowance: Allowance::new(), extension: None, wrap: Vec::new() }
    }

    pub fn extend(&mut self, extension: Extension) {
        let modulus: Vec<Integer> = match &extension {
            Extension::Finite(k) => k.modulus.iter().map(|&c| c.into()).collect(),
            Extension::Number(k) => k.modulus.clone(),
        };
        let lower = &modulus[..modulus.len() - 1];
        self.wrap = lower.iter().map(|c| rational::Polynomial::term(-c.clone(), 0)).collect();
        self.extension = Some(extension);
    }

    /// That of the extension, or 0 if there is none.
    pub fn degree(&self) -> usize {
        self.wrap.len()
    }

    pub fn finite_field(&self) -> Option<&Arc<FiniteField>> {
        if let Some(Extension::Finite(k)) = &self.extension { Some(k) } else { None }
    }
}

/// The coefficients modulo p.
fn residues(field: Field, a: &rational::Polynomial) -> Result<Vec<u64>> {
    let denominator = field.of_integer(&a.denominator);
    if denominator == 0 {
        fail!(InvalidCurve, "a denominator is zero in GF({})", field.p);
    }
    let scale = field.inv(denominator);
    Ok(a.numerators.iter().map(|c| field.mul(field.of_integer(c), scale)).collect())
}

/// The coefficients of 1, a, a^2, ..., with no zero at the top.
#[derive(Clone, Default)]
pub struct Polynomial(Vec<rational::Polynomial>);

impl From<rational::Polynomial> for Polynomial {
    fn from(part: rational::Polynomial) -> Self {
        Self(vec![part]).trimmed()
    }
}

impl Polynomial {
    /// c x^`degree`.
    pub fn term(c: impl Into<Integer>, degree: usize) -> Self {
        rational::Polynomial::term(c, degree).into()
    }

    pub fn zero() -> Self {
        Self::default()
    }

    pub fn generator(algebra: &mut Algebra) -> Result<Self> {
        Self(vec![rational::Polynomial::zero(), rational::Polynomial::term(1, 0)]).reduced(algebra)
    }

    fn trimmed(mut self) -> Self {
        while self.0.pop_if(|top| top.is_zero()).is_some() {}
        self
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has_generator(&self) -> bool {
        self.0.len() > 1
    }

    /// The same over Q, unless it holds the generator.
    pub fn rational(&self) -> Option<rational::Polynomial> {
        (!self.has_generator())
            .then(|| self.0.first().cloned().unwrap_or_else(rational::Polynomial::zero))
    }

    pub fn degree(&self) -> usize {
        self.0.iter().map(rational::Polynomial::degree).fold(0, usize::max)
    }

    pub fn is_one_term(&self) -> bool {
        let degree = self.degree();
        self.0.iter().all(|part| part.numerators.iter().take(degree).all(Integer::is_zero))
    }

    pub fn bits(&self) -> u32 {
        self.0.iter().map(rational::Polynomial::bits).fold(1, u32::max)
    }

    /// The value of a constant that is a whole number below 2^64, and not 0.
    pub fn as_word(&self) -> Option<u64> {
        if let [only] = &self.0[..] { only.as_word() } else { None }
    }

    /// The coefficient of x^i, as a constant.
    pub fn coefficient(&self, i: usize, algebra: &mut Algebra) -> Result<Self> {
        let of_part = |part: &rational::Polynomial| {
            let over = rational::Polynomial {
                numerators: vec![1.into()],
                denominator: part.denominator.clone(),
            };
            let c = part.numerators.get(i).cloned().unwrap_or_default();
            rational::Polynomial::term(c, 0).mul(&over, &mut algebra.allowance)
        };
        Ok(Self(self.0.iter().map(of_part).collect::<Result<_>>()?).trimmed())
    }

    pub fn negated(self) -> Self {
        Self(self.0.into_iter().map(rational::Polynomial::negated).collect())
    }

    /// Adds a part to that of a^i.
    fn add_part(
        &mut self,
        i: usize,
        part: rational::Polynomial,
        algebra: &mut Algebra,
    ) -> Result<()> {
        self.0.resize_with(self.0.len().max(i + 1), rational::Polynomial::zero);
        self.0[i] = part.add(&self.0[i], &mut algebra.allowance)?;
        Ok(())
    }

    pub fn add(mut self, other: &Self, algebra: &mut Algebra) -> Result<Self> {
        let own = std::mem::take(&mut self.0).into_iter().map(Some).chain(std::iter::repeat(None));
        for (i, own) in own.enumerate() {
            self.0.push(match (own, other.0.get(i)) {
                (Some(a), Some(b)) => a.add(b, &mut algebra.allowance)?,
                (Some(a), None) => a,
                (None, Some(b)) => b.clone(),
                (None, None) => break,
            });
        }
        Ok(self.trimmed())
    }

    fn reduced(mut self, algebra: &mut Algebra) -> Result<Self> {
        if !self.has_generator() {
            return Ok(self.trimmed());
        }
        let in_field = |part: &mut rational::Polynomial, algebra: &Algebra| {
            if let Some(k) = algebra.finite_field() {
                let numerators = crate::arith::poly::trimmed(residues(k.prime_field, part)?);
                part.numerators = numerators.into_iter().map(Integer::from).collect();
                part.denominator = 1.into();
            }
            Ok::<_, crate::runtime::error::Error>(())
        };
        while self.0.len() > algebra.degree()
            && let Some(mut top) = self.0.pop()
        {
            in_field(&mut top, algebra)?;
            let first = self.0.len() - algebra.degree();
            for i in (0..algebra.degree()).filter(|_| !top.is_zero()) {
                let part = top.mul(&algebra.wrap[i], &mut algebra.allowance)?;
                self.add_part(first + i, part, algebra)?;
            }
        }
        self.0.iter_mut().try_for_each(|part| in_field(part, algebra))?;
        Ok(self.trimmed())
    }

    pub fn mul(&self, other: &Self, algebra: &mut Algebra) -> Result<Self> {
        let mut product = Self::zero();
        for (i, a) in self.0.iter().enumerate().filter(|(_, a)| !a.is_zero()) {
            for (j, b) in other.0.iter().enumerate().filter(|(_, b)| !b.is_zero()) {
                let part = a.mul(b, &mut algebra.allowance)?;
                product.add_part(i + j, part, algebra)?;
            }
        }
        product.reduced(algebra)
    }

    /// The trace of a constant of a number field, which is that of its matrix.
    fn trace(&self, algebra: &mut Algebra) -> Result<Self> {
        let (mut multiple, mut trace, a) = (self.clone(), Self::zero(), Self::generator(algebra)?);
        for i in 0..algebra.degree() {
            trace = trace
                .add(&multiple.0.get(i).cloned().map(Self::from).unwrap_or_default(), algebra)?;
            multiple = multiple.mul(&a, algebra)?;
        }
        Ok(trace)
    }

    /// 1 / c, for a nonzero constant. In a number field it comes from the characteristic polynomial,
    /// by the method of Faddeev and LeVerrier.
    pub fn reciprocal(&self, algebra: &mut Algebra) -> Result<Option<Self>> {
        if self.is_zero() || self.degree() > 0 {
            return Ok(None);
        }
        if let Some(k) = algebra.finite_field() {
            let c = self.over_finite_field(k)?.remove(0);
            if c.iter().all(|&x| x == 0) {
                return Ok(None);
            } else if self.has_generator() {
                let parts = k.inv(&c).into_iter().map(|x| rational::Polynomial::term(x, 0));
                return Ok(Some(Self(parts.collect()).trimmed()));
            }
        }
        if !self.has_generator() {
            return Ok(self.0[0].reciprocal().map(Self::from));
        }
        let mut adjugate = Self::term(1, 0);
        for k in 1..algebra.degree() {
            let product = adjugate.mul(self, algebra)?;
            let weight =
                rational::Polynomial { numerators: vec![(-1).into()], denominator: k.into() };
            let coefficient = product.trace(algebra)?.mul(&weight.into(), algebra)?;
            adjugate = product.add(&coefficient, algebra)?;
        }
        let over_norm = adjugate.mul(self, algebra)?.0[0].reciprocal();
        over_norm.map(|scale| adjugate.mul(&scale.into(), algebra)).transpose()
    }

    /// The coordinates of each coefficient.
    pub fn over_finite_field(&self, k: &FiniteField) -> Result<Vec<Vec<u64>>> {
        let mut coefficients = vec![k.of(&[]); self.degree() + 1];
        for (i, part) in self.0.iter().enumerate() {
            coefficients.iter_mut().zip(residues(k.prime_field, part)?).for_each(|(c, x)| c[i] = x);
        }
        Ok(coefficients)
    }

    pub fn denominator(&self) -> Integer {
        self.0.iter().fold(1.into(), |all: Integer, part| all.lcm(&part.denominator))
    }

    /// The n coordinates of each coefficient, times a multiple of the denominator.
    pub fn cleared(&self, by: &Integer, n: usize) -> Vec<Vec<Integer>> {
        let length = if self.is_zero() { 0 } else { self.degree() + 1 };
        let mut coefficients = vec![vec![Integer::new(); n]; length];
        for (i, part) in self.0.iter().enumerate() {
            let factor = by.clone().div_exact(&part.denominator);
            coefficients
                .iter_mut()
                .zip(&part.numerators)
                .for_each(|(c, x)| c[i] = x.clone() * &factor);
        }
        coefficients
    }
}
