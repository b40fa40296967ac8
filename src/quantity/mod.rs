//! What can be computed at a prime. [`table`] lists it, and the other modules solve for it.

mod euler;
mod from_matrices;
mod lpolynomials;
mod over_finite_field;
mod over_number_field;
mod p_adic;
mod reduction;
mod table;

pub use table::Part;

use crate::arith::primes::is_prime;
use crate::curve::AnyEquation;
use crate::engine::Solver;
use crate::runtime::error::{Result, fail};
use crate::runtime::limits::{MAX_PRECISION, SINGLE_PRIME_BOUND};
use crate::runtime::row::Number;
use over_finite_field::OverFiniteField;
use over_number_field::OverNumberField;
use std::ops::Range;
use std::sync::Arc;
use table::{Description, TABLE};

/// Something that has a [`Row`](crate::Row) at each prime, with its parameters.
///
/// ```
/// use hassewitt::{Curve, Options, Quantity};
///
/// let traces = Quantity::named("traces")?;
/// let row = Curve::parse("x^7 - x + 1")?.row(&traces, 1009, &Options::new())?;
/// assert_eq!(row.values().unwrap()[0].to_i64(), Some(-39));
/// # Ok::<(), hassewitt::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Quantity {
    number: usize,
    precision: Option<u32>,
    given: euler::Given,
    /// Whether a series is wanted at the primes alone.
    at_primes: bool,
    has_all_primes: bool,
}

impl Quantity {
    /// Every quantity, with no parameter set, in the order of their numbers in the C ABI.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..TABLE.len()).map(|number| Self {
            number,
            precision: None,
            given: Default::default(),
            at_primes: false,
            has_all_primes: false,
        })
    }

    /// The quantity of this [`name`](Self::name).
    pub fn named(name: &str) -> Result<Self> {
        match Self::all().find(|quantity| quantity.name() == name) {
            Some(quantity) => Ok(quantity),
            None => {
                let names: Vec<_> = Self::all().map(|quantity| quantity.name()).collect();
                fail!(InvalidArgument, "{name:?} is not one of {}", names.join(", "))
            }
        }
    }

    /// Asks for p-adic numbers modulo p^`precision`.
    pub fn with_precision(self, precision: u32) -> Result<Self> {
        match precision {
            _ if !self.takes_precision() => {
                fail!(InvalidArgument, "{} takes no precision", self.name())
            }
            0 => fail!(InvalidArgument, "the precision must be at least 1"),
            1..=MAX_PRECISION => Ok(Self { precision: Some(precision), ..self }),
            _ => fail!(Limit, "the precision {precision} passes the limit of {MAX_PRECISION}"),
        }
    }

    /// Puts into a range of matrices of Frobenius the row at p = d, the degree of 4f + h^2. A call
    /// for that one prime answers without this.
    pub fn with_all_primes(self) -> Result<Self> {
        if !self.takes_precision() {
            fail!(InvalidArgument, "{} has every prime that it can have already", self.name());
        }
        Ok(Self { has_all_primes: true, ..self })
    }

    /// The same, as it is asked for at one prime.
    pub(crate) fn at_one_prime(&self) -> Self {
        Self { has_all_primes: self.takes_precision(), ..self.clone() }
    }

    /// Gives the Euler factor 1 + c1 T + ... at a prime where the library cannot prove it, by c1,
    /// c2, ... A factor that no curve of the genus can have is an error when it is used, and so is
    /// one that differs from what the library can prove.
    pub fn with_euler_factor(mut self, p: u64, coefficients: &[Number]) -> Result<Self> {
        let length = coefficients.iter().rposition(|c| *c != Number::ZERO).map_or(0, |top| top + 1);
        match () {
            _ if !self.takes_euler_factors() => {
                fail!(InvalidArgument, "{} takes no Euler factors", self.name())
            }
            _ if p >= SINGLE_PRIME_BOUND || !is_prime(p) => {
                fail!(NotPrime, "an Euler factor is given at {p}, which is not a prime below 2^50")
            }
            _ if self.given.insert(p, coefficients[..length].to_vec()).is_some() => {
                fail!(InvalidArgument, "the Euler factor at {p} is given twice")
            }
            _ => Ok(self),
        }
    }

    /// Whether it takes [`with_euler_factor`](Self::with_euler_factor).
    pub fn takes_euler_factors(&self) -> bool {
        self.description().takes_euler_factors
    }

    /// What the keys of its rows are: `"p"` for primes, or `"n"` for all positive integers.
    pub fn key_name(&self) -> &'static str {
        if self.is_by_prime() { "p" } else { "n" }
    }

    /// With the same Euler factors, as much of each prime's as the a_n up to the end of a range use.
    pub(crate) fn for_coefficients(&self) -> Self {
        let dirichlet = Self::named("dirichlet").expect("it is in the table");
        Self { at_primes: true, given: self.given.clone(), ..dirichlet }
    }

    fn description(&self) -> &'static Description {
        &TABLE[self.number]
    }

    /// Its name in the libraries, such as `"lpolynomials"`.
    pub fn name(&self) -> &'static str {
        self.c_name().to_str().expect("the names are ASCII")
    }

    /// Its name on the command line, such as `"lpolys"`.
    pub fn command(&self) -> &'static str {
        self.description().command
    }

    /// One line that says what its rows hold.
    pub fn summary(&self) -> &'static str {
        self.description().summary
    }

    /// Whether it needs [`with_precision`](Self::with_precision).
    pub fn takes_precision(&self) -> bool {
        self.description().takes_precision
    }

    /// The precision, if one is set.
    pub fn precision(&self) -> Option<u32> {
        self.precision
    }

    pub(crate) fn c_name(&self) -> &'static std::ffi::CStr {
        self.description().name
    }

    pub(crate) fn parts(&self, equation: &AnyEquation) -> Vec<Part> {
        (self.description().parts)(equation)
    }

    /// How many numbers a row has.
    pub(crate) fn width(&self, equation: &AnyEquation) -> usize {
        self.parts(equation).iter().map(|part| part.shape.iter().product::<usize>()).sum()
    }

    /// Refuses a prime at which there is no row.
    pub(crate) fn check_prime(&self, equation: &AnyEquation, p: u64) -> Result<()> {
        let AnyEquation::Integral(equation) = equation else { return Ok(()) };
        match (self.description().why_no_row)(equation, p) {
            Some(reason) => fail!(BadPrime, "{reason}"),
            None => Ok(()),
        }
    }

    /// What tells its saved streams from those of any other quantity or parameter.
    pub(crate) fn kind(&self) -> u64 {
        self.number as u64
            | u64::from(self.has_all_primes) << 31
            | u64::from(self.precision.unwrap_or(0)) << 32
    }

    /// Its parameters besides those in [`Self::kind`].
    pub(crate) fn parameters(&self) -> Vec<rug::Integer> {
        let factor = |(&p, factor): (&u64, &Vec<Number>)| {
            [vec![p.into(), factor.len().into()], factor.iter().map(Number::integer).collect()]
                .concat()
        };
        self.given.iter().flat_map(factor).collect()
    }

    /// Whether each row belongs to one prime, so that a range can be cut anywhere.
    pub(crate) fn is_by_prime(&self) -> bool {
        self.at_primes || !self.description().is_series
    }

    /// The part of a range that can have rows. A curve over a finite field has one at p alone.
    pub(crate) fn primes_with_rows(
        &self,
        equation: &AnyEquation,
        primes: &Range<u64>,
    ) -> Range<u64> {
        let p = equation.characteristic();
        if p != 0 && primes.contains(&p) && self.is_by_prime() { p..p + 1 } else { primes.clone() }
    }

    pub(crate) fn solver(
        &self,
        equation: &AnyEquation,
        primes: &Range<u64>,
    ) -> Result<Arc<dyn Solver>> {
        if self.takes_precision() && self.precision.is_none() {
            fail!(InvalidArgument, "{} needs a precision", self.name());
        }
        equation.check_field(&self.primes_with_rows(equation, primes))?;
        match (equation, self.description().over_other_fields) {
            (AnyEquation::Finite(equation), Some(derived)) => {
                OverFiniteField::solver(equation, derived)
            }
            (AnyEquation::NumberField(equation), Some(derived)) => {
                OverNumberField::solver(equation, derived, primes)
            }
            _ => {
                let equation = equation.integral(&format!("`{}`", self.command()))?;
                (self.description().solver)(self, equation, primes)
            }
        }
    }
}

impl std::fmt::Debug for Quantity {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Quantity").field("name", &self.name()).finish_non_exhaustive()
    }
}

/// A track's result at prime number `i` of `count`.
fn result_at(all: &[u64], i: usize, count: usize) -> &[u64] {
    &all[i * (all.len() / count)..][..all.len() / count]
}
