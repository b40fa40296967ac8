//! Polynomials over Q for the parser. Each operation checks the limits before it does any work.

use crate::runtime::error::{Result, fail};
use crate::runtime::limits::{MAX_COEFFICIENT_BITS, MAX_GENUS};
use rug::Integer;

pub const MAX_DEGREE: usize = 2 * MAX_GENUS + 2;

/// What is left of the work that one text may ask for, in nanoseconds or so.
pub struct Allowance(f64);

impl Allowance {
    pub fn new() -> Self {
        Self(6e8)
    }

    /// Pays for `count` products of integers with so many bits.
    pub fn spend(&mut self, count: usize, a_bits: u32, b_bits: u32) -> Result<()> {
        let [a, b] = [a_bits, b_bits].map(|bits| f64::from(bits / 64 + 1));
        self.0 -= count as f64 * (30.0 + a.max(b) * (1.0 + 2.0 * a.min(b).powf(0.65)));
        if self.0 < 0.0 {
            fail!(Limit, "expanding the text passes the limit on work; give the coefficients");
        }
        Ok(())
    }
}

pub fn check_bits(bits: u64) -> Result<()> {
    if bits > u64::from(MAX_COEFFICIENT_BITS) {
        fail!(Limit, "a coefficient passes the limit of {MAX_COEFFICIENT_BITS} bits");
    }
    Ok(())
}

pub fn check_degree(degree: u64) -> Result<()> {
    if degree > MAX_DEGREE as u64 {
        fail!(
            Limit,
            "degree {degree} passes the limit of {MAX_DEGREE}, which is genus {MAX_GENUS}"
        );
    }
    Ok(())
}

/// Ascending numerators with no zero at the top, over a positive denominator, in lowest terms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Polynomial {
    pub numerators: Vec<Integer>,
    pub denominator: Integer,
}

impl Polynomial {
    /// c x^`degree`.
    pub fn term(c: impl Into<Integer>, degree: usize) -> Self {
        let (c, mut numerators) = (c.into(), Vec::new());
        if !c.is_zero() {
            numerators.resize(degree, Integer::new());
            numerators.push(c);
        }
        Self { numerators, denominator: 1.into() }
    }

    pub fn zero() -> Self {
        Self::term(0, 0)
    }

    pub fn is_zero(&self) -> bool {
        self.numerators.is_empty()
    }

    pub fn degree(&self) -> usize {
        self.numerators.len().saturating_sub(1)
    }

    /// The bits of the largest numerator or of the denominator.
    pub fn bits(&self) -> u32 {
        let all = self.numerators.iter().chain([&self.denominator]);
        all.map(Integer::significant_bits).max().unwrap_or(0)
    }

    fn terms(&self) -> impl Iterator<Item = (usize, &Integer)> {
        self.numerators.iter().enumerate().filter(|(_, c)| !c.is_zero())
    }

    fn normalised(mut self, allowance: &mut Allowance) -> Result<Self> {
        self.numerators.truncate(self.terms().last().map_or(0, |(top, _)| top + 1));
        let mut common = self.denominator.clone();
        for (_, c) in self.terms() {
            if common != 1 {
                allowance.spend(10, common.significant_bits(), c.significant_bits())?;
                common.gcd_mut(c);
            }
        }
        if common != 1 {
            let all = self.numerators.iter_mut().chain([&mut self.denominator]);
            all.for_each(|c| c.div_exact_mut(&common));
        }
        check_bits(self.bits().into())?;
        Ok(self)
    }

    pub fn negated(mut self) -> Self {
        self.numerators.iter_mut().for_each(|c| *c = -std::mem::take(c));
        self
    }

    pub fn add(mut self, other: &Self, allowance: &mut Allowance) -> Result<Self> {
        if other.is_zero() {
            return Ok(self);
        }
        let mut factor = Integer::from(1);
        if self.denominator != other.denominator {
            let own = self.terms().count();
            allowance.spend(10 + own, self.bits(), other.denominator.significant_bits())?;
            let common = self.denominator.clone().lcm(&other.denominator);
            let scale = Integer::from(common.div_exact_ref(&self.denominator));
            self.numerators.iter_mut().for_each(|c| *c *= &scale);
            factor = Integer::from(common.div_exact_ref(&other.denominator));
            self.denominator = common;
        }
        let len = self.numerators.len().max(other.numerators.len());
        allowance.spend(len + other.terms().count(), other.bits(), factor.significant_bits())?;
        self.numerators.resize(len, Integer::new());
        other.terms().for_each(|(i, c)| self.numerators[i] += c * &factor);
        self.normalised(allowance)
    }

    pub fn mul(&self, other: &Self, allowance: &mut Allowance) -> Result<Self> {
        if self.is_zero() || other.is_zero() {
            return Ok(Self::zero());
        }
        let degree = self.degree() + other.degree();
        check_degree(degree as u64)?;
        if self.denominator == 1 && other.denominator == 1 {
            // The height of a product is at least that of the factors over 2^(degree + 4).
            check_bits(u64::from(self.bits() + other.bits()).saturating_sub(degree as u64 + 6))?;
        }
        allowance.spend(2 * degree + 12, 0, 0)?;
        allowance.spend(self.terms().count() * other.terms().count(), self.bits(), other.bits())?;
        let mut numerators = vec![Integer::new(); degree + 1];
        for (i, a) in self.terms() {
            other.terms().for_each(|(j, b)| numerators[i + j] += a * b);
        }
        let denominator = Integer::from(&self.denominator * &other.denominator);
        Self { numerators, denominator }.normalised(allowance)
    }

    /// The value of a constant that is a whole number below 2^64.
    pub fn as_word(&self) -> Option<u64> {
        let [c] = &self.numerators[..] else { return None };
        c.to_u64().filter(|_| self.denominator == 1)
    }

    /// 1 / c, for a nonzero constant.
    pub fn reciprocal(&self) -> Option<Self> {
        let [c] = &self.numerators[..] else { return None };
        let numerator = self.denominator.clone() * c.clone().signum();
        Some(Self { numerators: vec![numerator], denominator: c.clone().abs() })
    }
}
