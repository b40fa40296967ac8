//! The one form of every result: a row of integers of any size.

use super::ideal::Ideal;
use rug::Integer;
use rug::integer::Order;
use std::fmt;

/// An integer of any size. It prints in decimal.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Number(Size);

/// A number that fits a word is always `Small`, so that equal numbers are equal.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Size {
    Small(i64),
    Large(Box<Integer>),
}

impl Number {
    pub(crate) const ZERO: Self = Self(Size::Small(0));

    pub(crate) fn new(x: Integer) -> Self {
        Self(x.to_i64().map_or_else(|| Size::Large(Box::new(x)), Size::Small))
    }

    /// A residue modulo a prime, which is below 2^50.
    pub(crate) fn of_residue(x: u64) -> Self {
        Self(Size::Small(x as i64))
    }

    pub(crate) fn integer(&self) -> Integer {
        match &self.0 {
            Size::Small(x) => Integer::from(*x),
            Size::Large(x) => (**x).clone(),
        }
    }

    /// The number, if it fits.
    pub fn to_i64(&self) -> Option<i64> {
        if let Size::Small(x) = self.0 { Some(x) } else { None }
    }

    /// The number, if it fits.
    pub fn to_i128(&self) -> Option<i128> {
        match &self.0 {
            Size::Small(x) => Some((*x).into()),
            Size::Large(x) => x.to_i128(),
        }
    }

    /// The fewest 64-bit words that hold it in two's complement.
    pub(crate) fn words(&self) -> usize {
        if let Size::Large(x) = &self.0 { x.signed_bits().div_ceil(64) as usize } else { 1 }
    }

    /// Appends it in two's complement, as so many words from the lowest.
    pub(crate) fn append_words(&self, words: usize, out: &mut Vec<i64>) {
        let end = out.len() + words;
        match &self.0 {
            Size::Small(x) => {
                out.push(*x);
                out.resize(end, x >> 63);
            }
            Size::Large(x) => {
                let digits = x.clone().keep_bits(64 * words as u32).to_digits::<u64>(Order::Lsf);
                out.extend(digits.into_iter().map(|word| word as i64));
                out.resize(end, 0);
            }
        }
    }
}

impl From<i64> for Number {
    fn from(x: i64) -> Self {
        Self(Size::Small(x))
    }
}

impl From<i128> for Number {
    fn from(x: i128) -> Self {
        i64::try_from(x).map_or_else(|_| Self::new(x.into()), Self::from)
    }
}

impl std::str::FromStr for Number {
    type Err = crate::runtime::error::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let digits = text.trim().trim_start_matches(['+', '-']);
        match text.trim().parse() {
            Ok(x) if digits.bytes().all(|byte| byte.is_ascii_digit()) => Ok(Self::new(x)),
            _ => crate::runtime::error::fail!(Parse, "{text:?} is not an integer"),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Size::Small(x) => x.fmt(out),
            Size::Large(x) => x.fmt(out),
        }
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

/// The values of a [`Quantity`](crate::Quantity) at one prime.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub(crate) place: Place,
    values: Values,
}

/// Where a row belongs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Place {
    GoodPrime(u64),
    /// A prime that is bad for the equation.
    BadPrime(u64),
    /// The n of a Dirichlet coefficient.
    Index(u64),
    /// The one place of a curve over F_q, for q = p^`degree`.
    FiniteField {
        p: u64,
        degree: u32,
    },
    /// A good prime of a number field, whose norm fits a word.
    Ideal(Box<Ideal>),
}

/// A lone value is not put on the heap, since such rows come by the million.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Values {
    Unknown,
    One([Number; 1]),
    Several(Vec<Number>),
    Partly(Vec<Option<Number>>),
}

impl Row {
    /// A row at a good prime.
    pub(crate) fn new(p: u64, values: impl IntoIterator<Item = Number>) -> Self {
        Self::at(Place::GoodPrime(p), values)
    }

    pub(crate) fn at(place: Place, values: impl IntoIterator<Item = Number>) -> Self {
        let mut values = values.into_iter();
        let values = match (values.next(), values.next()) {
            (Some(only), None) => Values::One([only]),
            (first, second) => {
                Values::Several(first.into_iter().chain(second).chain(values).collect())
            }
        };
        Self { place, values }
    }

    pub(crate) fn as_far_as_known(place: Place, values: Vec<Option<Number>>) -> Self {
        match values.iter().all(Option::is_some) {
            true => Self::at(place, values.into_iter().flatten()),
            false => Self { place, values: Values::Partly(values) },
        }
    }

    /// Its values, or none if they are unknown.
    pub(crate) fn integers(&self) -> Vec<Integer> {
        self.values().into_iter().flatten().map(Number::integer).collect()
    }

    pub(crate) fn unknown(place: Place) -> Self {
        Self { place, values: Values::Unknown }
    }

    /// The prime, or n for a Dirichlet coefficient. Over F_q it is the characteristic, and over a
    /// number field the norm of the [`ideal`](Self::ideal).
    pub fn key(&self) -> u64 {
        match self.place {
            Place::GoodPrime(key) | Place::BadPrime(key) | Place::Index(key) => key,
            Place::FiniteField { p, .. } => p,
            Place::Ideal(ref ideal) => ideal.p.pow(ideal.degree() as u32),
        }
    }

    /// The prime ideal, for a curve over a number field.
    pub fn ideal(&self) -> Option<&Ideal> {
        if let Place::Ideal(ideal) = &self.place { Some(ideal) } else { None }
    }

    /// Whether the prime is bad for the equation. Most quantities have no row at such a prime.
    pub fn is_bad(&self) -> bool {
        matches!(self.place, Place::BadPrime(_))
    }

    /// The numbers that follow the key in the command line's output, or `None` if the library
    /// cannot prove them all.
    pub fn values(&self) -> Option<&[Number]> {
        match &self.values {
            Values::Unknown | Values::Partly(_) => None,
            Values::One(only) => Some(only),
            Values::Several(all) => Some(all),
        }
    }

    /// One of those numbers, if it is proved. A row of `reduction` can be proved in part.
    pub fn value(&self, index: usize) -> Option<&Number> {
        match &self.values {
            Values::Partly(some) => some.get(index)?.as_ref(),
            _ => self.values()?.get(index),
        }
    }
}
