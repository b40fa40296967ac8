//! What only a curve over a finite field or a number field has.

use super::Curve;
use super::curve::check_prime;
use super::job::checked_range;
use crate::arith::primes::{bases, primes_in};
use crate::arith::{Field, poly};
use crate::curve::{AnyEquation, NumberFieldEquation};
use crate::input::parse;
use crate::reduction::discriminant::discriminant;
use crate::runtime::control::Control;
use crate::runtime::error::{Result, fail};
use crate::runtime::float_environment::in_default;
use crate::runtime::ideal::Ideal;
use crate::runtime::row::Number;
use rug::Integer;
use std::ops::RangeInclusive;

/// The numbers that are sieved at a time.
const SEGMENT: u64 = 1 << 20;

fn ideal_of(equation: &NumberFieldEquation, text: &str) -> Result<Ideal> {
    let inside =
        text.trim().strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(text);
    let (p, g) = inside.split_once(',').unwrap_or((inside, "0"));
    let Some(p) = parse::polynomial(p).ok().and_then(|p| p.as_word()) else {
        fail!(Parse, "an ideal is a prime and a polynomial in the generator, as in \"5, a+2\"");
    };
    check_prime(p)?;
    let (field, g) = (Field::new(p), parse::polynomial(g)?);
    if equation.field.is_index_divisible_by(field) {
        fail!(
            BadPrime,
            "{p} divides the index of Z[a], so the primes above it are left out; use another generator"
        );
    }
    if field.of_integer(&g.denominator) == 0 {
        fail!(InvalidArgument, "the generator of the ideal has {p} in a denominator");
    }
    let m = field.of_integers(&equation.field.modulus);
    let factor =
        poly::monic(field, &poly::gcd(field, m, poly::trimmed(field.of_integers(&g.numerators))));
    let above = equation.field.primes_above(field);
    if !above.contains(&factor) {
        let all: Vec<_> = above.into_iter().map(|factor| Ideal { p, factor }.to_string()).collect();
        fail!(
            NotPrime,
            "({}) is not a prime ideal; those above {p} are {}",
            inside.trim(),
            all.join(", ")
        );
    }
    Ok(Ideal { p, factor })
}

impl Curve {
    /// The ascending coefficients of the m in its field F_p\[a\]/(m) or Q\[a\]/(m). Over Q and F_p there
    /// is none. Over F_q, the element sum c_i a^i is the number sum c_i p^i in every result.
    pub fn modulus(&self) -> Option<Vec<Number>> {
        Some(self.equation.modulus()?.into_iter().map(Number::new).collect())
    }

    fn over_number_field(&self) -> Result<&NumberFieldEquation> {
        match &self.equation {
            AnyEquation::NumberField(equation) => Ok(equation),
            _ => fail!(InvalidArgument, "an ideal needs a curve over a number field"),
        }
    }

    /// Reads a prime ideal of its number field, such as `5, a+2`, or `3` if that stays prime. The
    /// prime below it is less than 2^50.
    pub fn ideal(&self, text: &str) -> Result<Ideal> {
        in_default(|| ideal_of(self.over_number_field()?, text))
    }

    /// The curve over the residue field of a good prime ideal. Its results are those at that ideal.
    ///
    /// ```
    /// use hassewitt::{Curve, Options};
    ///
    /// let curve = Curve::parse("x^3 + a*x + 1 over Q[a]/(a^2+1)")?;
    /// let reduced = curve.modulo(&curve.ideal("5, a+3")?)?;
    /// assert_eq!(reduced.to_string(), "[x^3+2*x+1] over GF(5)");
    /// # Ok::<(), hassewitt::Error>(())
    /// ```
    pub fn modulo(&self, ideal: &Ideal) -> Result<Self> {
        if self.ideal(&ideal.to_string())? != *ideal {
            fail!(InvalidArgument, "{ideal} is an ideal of another field");
        }
        match self.over_number_field()?.modulo(ideal) {
            Some(equation) => {
                Ok(Self { equation: in_default(|| AnyEquation::of_finite(equation))? })
            }
            None => fail!(
                BadPrime,
                "{ideal} is a bad prime: the equation is not a smooth curve of genus {} modulo it",
                self.genus()
            ),
        }
    }

    /// The p that divide the index of Z\[a\] in its number field, and have a power among these norms.
    /// A range has no row for the ideals above them. Over any other field there are none.
    pub fn index_primes(&self, norms: RangeInclusive<u64>) -> Result<Vec<u64>> {
        let Ok(equation) = self.over_number_field() else { return Ok(Vec::new()) };
        let (field, norms) = (&equation.field, checked_range(&norms)?);
        // The square of such a p divides the discriminant.
        let discriminant = in_default(|| discriminant(&field.modulus, &Control::default()))?;
        let end = discriminant.clone().sqrt().to_u64().unwrap_or(u64::MAX).saturating_add(1);
        let mut found = Vec::new();
        for degree in 1..=field.degree() {
            let bases = bases(&norms, degree);
            for first in (bases.start..bases.end.min(end)).step_by(SEGMENT as usize) {
                let primes = primes_in(first..bases.end.min(end).min(first + SEGMENT)).into_iter();
                found.extend(primes.filter(|&p| {
                    discriminant.is_divisible(&Integer::from(p))
                        && field.is_index_divisible_by(Field::new(p))
                }));
            }
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }
}
