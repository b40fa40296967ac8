//! The curve, and what can be asked of it.

use super::job::{Job, request};
use super::records::Item;
use super::{Invariants, LPolynomial, Matrix, Options, Record, Stream, Trace};
use crate::arith::primes::is_prime;
use crate::curve::AnyEquation;
use crate::input::parse;
use crate::quantity::{Part, Quantity};
use crate::runtime::error::{Error, Result, fail};
use crate::runtime::float_environment::in_default;
use crate::runtime::limits::SINGLE_PRIME_BOUND;
use crate::runtime::row::Row;
use crate::sato_tate::SatoTate;
use std::fmt;
use std::ops::RangeInclusive;

/// A smooth curve y^2 + h(x) y = f(x) of genus at least 1, over Q, a finite field or a number field.
/// Clones are cheap.
///
/// It prints as `[f]` or `[f,h]` with denominators cleared, and then its field unless that is Q.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Curve {
    pub(crate) equation: AnyEquation,
}

pub(super) fn check_prime(p: u64) -> Result<()> {
    if p >= SINGLE_PRIME_BOUND {
        fail!(Limit, "{p} passes the limit on a single prime, which must be below 2^50");
    }
    if !is_prime(p) {
        fail!(NotPrime, "{p} is not prime");
    }
    Ok(())
}

impl Curve {
    /// Reads an equation, a polynomial f, a pair `[f, h]` or a list of coefficients, as SageMath,
    /// Magma, PARI, LaTeX or the LMFDB write them. A flat list holds ascending coefficients,
    /// except that five entries are the a-invariants of an elliptic curve. Another field than Q follows
    /// the curve, as in `x^5 + a*x + 1 over GF(3)[a]/(a^2+1)` or `x^5 + a over Q[a]/(a^2+1)`.
    pub fn parse(text: &str) -> Result<Self> {
        Ok(Self { equation: in_default(|| parse::equation(text))? })
    }

    /// From the ascending coefficients of f and h: machine integers, or anything else that
    /// prints as an integer or a fraction, such as big integers and strings.
    ///
    /// ```
    /// let curve = hassewitt::Curve::from_coefficients(&[1, -1, 0, 0, 0, 1], &[])?;
    /// assert_eq!(curve.to_string(), "[x^5-x+1]");
    /// # Ok::<(), hassewitt::Error>(())
    /// ```
    pub fn from_coefficients<T: fmt::Display>(f: &[T], h: &[T]) -> Result<Self> {
        let [f, h] = [f, h].map(|list| list.iter().map(T::to_string).collect::<Vec<_>>());
        Ok(Self { equation: in_default(|| parse::coefficients(&f, &h))? })
    }

    /// From one list of numbers, as [`parse`](Self::parse) reads it in brackets.
    pub(crate) fn from_list(numbers: &[&str]) -> Result<Self> {
        Ok(Self { equation: in_default(|| parse::list(numbers))? })
    }

    /// The equation for people to read, such as `y^2 = x^5-x+1`, with denominators cleared.
    pub fn equation(&self) -> String {
        let text = self.to_string();
        let (pair, field) = text[1..].split_once(']').expect("it is in brackets");
        match pair.split_once(',') {
            Some((f, h)) => format!("y^2 + ({h})*y = {f}{field}"),
            None => format!("y^2 = {pair}{field}"),
        }
    }

    /// The degree of 4f + h^2, which is 2g + 1 or 2g + 2.
    pub fn degree(&self) -> usize {
        self.equation.degree()
    }

    /// p for a curve over a finite field, and otherwise 0.
    pub fn characteristic(&self) -> u64 {
        self.equation.characteristic()
    }

    /// The genus.
    pub fn genus(&self) -> usize {
        self.equation.genus()
    }

    /// Whether the equation stays a smooth curve of the same genus modulo the prime p < 2^50. Over a
    /// number field, [`modulo`](Self::modulo) tells that of each ideal.
    pub fn is_good(&self, p: u64) -> Result<bool> {
        check_prime(p)?;
        self.equation.check_field(&(p..p + 1))?;
        match &self.equation {
            AnyEquation::Integral(equation) => Ok(equation.is_good(p)),
            AnyEquation::Finite(_) => Ok(true),
            AnyEquation::NumberField(_) => fail!(
                InvalidArgument,
                "over a number field {p} may lie below several primes; name one ideal, or give a range of norms"
            ),
        }
    }

    /// A stream of the one result at a good prime p < 2^50, planned but not yet started.
    pub fn stream_at<R: Record>(&self, p: u64, options: &Options) -> Result<Stream<R>> {
        self.plan_at(&Quantity::named(R::QUANTITY)?, p, options)
    }

    fn plan_at<R: Item>(
        &self,
        quantity: &Quantity,
        p: u64,
        options: &Options,
    ) -> Result<Stream<R>> {
        // This checks that it is a prime.
        self.is_good(p)?;
        quantity.check_prime(&self.equation, p)?;
        in_default(|| {
            Stream::of(
                Job::new(self, &quantity.at_one_prime(), request(p..p + 1, true, options)?)?,
                p..p + 1,
                options,
            )
        })
    }

    /// The named parts of a row of this quantity, in order.
    pub fn parts(&self, quantity: &Quantity) -> Vec<Part> {
        quantity.parts(&self.equation)
    }

    /// Any quantity over a range that ends by 2^40. Over a number field the range bounds the norm,
    /// and each good prime ideal has a row.
    pub fn rows(
        &self,
        quantity: &Quantity,
        range: RangeInclusive<u64>,
        options: &Options,
    ) -> Result<Stream<Row>> {
        Stream::over(self, quantity, range, options)
    }

    /// A stream of the one row at a prime p < 2^50, planned but not yet started.
    pub fn rows_at(&self, quantity: &Quantity, p: u64, options: &Options) -> Result<Stream<Row>> {
        self.plan_at(quantity, p, options)
    }

    /// Any quantity at one prime p < 2^50.
    pub fn row(&self, quantity: &Quantity, p: u64, options: &Options) -> Result<Row> {
        self.rows_at(quantity, p, options)?.next().expect("the prime was checked")
    }

    fn at<R: Record>(&self, p: u64, options: &Options) -> Result<R> {
        self.stream_at(p, options)?.next().expect("a good prime has a result")
    }

    /// W_p at one good prime.
    pub fn matrix(&self, p: u64, options: &Options) -> Result<Matrix> {
        self.at(p, options)
    }

    /// a_p at one good prime.
    pub fn trace(&self, p: u64, options: &Options) -> Result<Trace> {
        self.at(p, options)
    }

    /// The p-rank, the a-number and L_p(T) mod p at one good prime.
    pub fn invariants_at(&self, p: u64, options: &Options) -> Result<Invariants> {
        self.at(p, options)
    }

    /// L_p(T) at one good prime, if its coefficients fit 128 bits.
    pub fn lpolynomial(&self, p: u64, options: &Options) -> Result<LPolynomial> {
        self.at(p, options)
    }

    /// W_p at each good prime of a range that ends by 2^40.
    pub fn matrices(
        &self,
        range: RangeInclusive<u64>,
        options: &Options,
    ) -> Result<Stream<Matrix>> {
        Stream::new(self, range, options)
    }

    /// a_p at each good prime of a range.
    pub fn traces(&self, range: RangeInclusive<u64>, options: &Options) -> Result<Stream<Trace>> {
        Stream::new(self, range, options)
    }

    /// The p-rank, the a-number and L_p(T) mod p at each good prime of a range.
    pub fn invariants(
        &self,
        range: RangeInclusive<u64>,
        options: &Options,
    ) -> Result<Stream<Invariants>> {
        Stream::new(self, range, options)
    }

    /// L_p(T) at each good prime of a range, for as long as its coefficients fit 128 bits.
    pub fn lpolynomials(
        &self,
        range: RangeInclusive<u64>,
        options: &Options,
    ) -> Result<Stream<LPolynomial>> {
        Stream::new(self, range, options)
    }

    /// The Sato-Tate statistics of a range.
    pub fn sato_tate(&self, range: RangeInclusive<u64>, options: &Options) -> Result<SatoTate> {
        self.gather(SatoTate::new(self.genus()), range, options)
    }

    /// Adds the good primes of a range to some statistics, such as those of
    /// [`SatoTate::with_all_coefficients`].
    pub fn gather(
        &self,
        mut statistics: SatoTate,
        range: RangeInclusive<u64>,
        options: &Options,
    ) -> Result<SatoTate> {
        if statistics.genus() != self.genus() {
            fail!(InvalidArgument, "the statistics belong to another genus");
        }
        if let AnyEquation::Finite(_) = self.equation {
            fail!(Unsupported, "a curve over a finite field has one row, and so no statistics");
        }
        self.equation.check_field(&(*range.start()..range.end().saturating_add(1)))?;
        for row in self.rows(&statistics.quantity(), range, options)? {
            statistics.add_row(&row?);
        }
        Ok(statistics)
    }
}

impl std::str::FromStr for Curve {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text)
    }
}

impl fmt::Display for Curve {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.equation.fmt(out)
    }
}

impl fmt::Debug for Curve {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Curve({self})")
    }
}
