//! The rows of four quantities, as types of their own.

use crate::runtime::error::{Result, fail};
use crate::runtime::row::{Number, Place, Row};

/// What a stream can hand out: a [`Row`], or a [`Record`].
pub trait Item: Sized + Send + 'static {
    #[doc(hidden)]
    fn of_row(row: Row) -> Result<Self>;
}

impl Item for Row {
    fn of_row(row: Row) -> Result<Self> {
        Ok(row)
    }
}

/// The part of [`Record`] that stays inside the library.
pub trait Sealed: Item {
    /// The name of its quantity.
    #[doc(hidden)]
    const QUANTITY: &str;
}

/// A result at one prime: a [`Matrix`], a [`Trace`], [`Invariants`] or an [`LPolynomial`].
///
/// Over F_q it serves while its numbers fit. Over a number field, only a [`Row`] has the ideal.
pub trait Record: Sealed {
    /// The prime.
    fn prime(&self) -> u64;

    /// The numbers that follow p in the command line's output.
    fn values(&self) -> impl Iterator<Item = i128>;
}

/// The Hasse-Witt matrix W_p, in the basis of the curve's own equation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Matrix {
    p: u64,
    entries: Vec<u64>,
}

/// The trace of Frobenius, a_p = p + 1 - #C(F_p).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Trace {
    p: u64,
    value: i64,
}

/// What W_p tells of the Jacobian, in any genus.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Invariants {
    p: u64,
    a_number: usize,
    coefficients: Vec<u64>,
}

/// The exact L_p(T) = 1 + a1 T + ... + p^g T^(2g), where a1, ..., ag fit 128 bits. A [`Row`]
/// holds any size.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LPolynomial {
    p: u64,
    /// That of the field over F_p.
    pub(super) degree: u32,
    coefficients: Vec<i128>,
}

impl Matrix {
    /// The number of rows and of columns.
    pub fn genus(&self) -> usize {
        self.entries.len().isqrt()
    }

    /// The entries row by row, each in [0, p), or in [0, q) over F_q.
    pub fn entries(&self) -> &[u64] {
        &self.entries
    }
}

impl Trace {
    /// a_p, which is -a1.
    pub fn value(&self) -> i64 {
        self.value
    }
}

impl Invariants {
    /// The p-rank, which is the degree of L_p(T) mod p.
    pub fn p_rank(&self) -> usize {
        self.coefficients.iter().rposition(|&a| a != 0).map_or(0, |top| top + 1)
    }

    /// The a-number, which is g less the rank of W_p.
    pub fn a_number(&self) -> usize {
        self.a_number
    }

    /// a1, ..., ag modulo p, each in [0, p). The higher coefficients are multiples of p.
    pub fn coefficients(&self) -> &[u64] {
        &self.coefficients
    }
}

impl LPolynomial {
    /// a1, ..., ag. The rest follow from a_(2g-i) = p^(g-i) a_i.
    pub fn coefficients(&self) -> &[i128] {
        &self.coefficients
    }
}

/// Gives each record its `prime`, with or without the trait in scope, and its `values`.
macro_rules! records {
    ($($type:ident = $quantity:literal: |$record:ident| $values:expr;)*) => {$(
        impl $type {
            /// The prime.
            pub fn prime(&self) -> u64 {
                self.p
            }
        }

        impl Sealed for $type {
            const QUANTITY: &str = $quantity;
        }

        impl Record for $type {
            fn prime(&self) -> u64 {
                self.p
            }

            fn values(&self) -> impl Iterator<Item = i128> {
                let $record = self;
                $values.map(i128::from)
            }
        }
    )*};
}

records! {
    Matrix = "matrices": |w| w.entries.iter().copied();
    Trace = "traces": |a| std::iter::once(a.value);
    Invariants = "invariants": |x| [x.p_rank() as u64, x.a_number as u64].into_iter().chain(x.coefficients.iter().copied());
    LPolynomial = "lpolynomials": |l| l.coefficients.iter().copied();
}

/// The prime of a row, unless it needs an ideal.
fn prime_of(row: &Row) -> Result<u64> {
    if row.ideal().is_some() {
        fail!(
            Unsupported,
            "a result over a number field has an ideal, so it needs `Curve::rows` in Rust or `hw_task_rows` in C"
        );
    }
    Ok(row.key())
}

/// The values of a row that has a prime and holds words.
pub fn words(row: &Row) -> Result<impl Iterator<Item = i64>> {
    let (p, values) = (prime_of(row)?, row.values().unwrap_or(&[]));
    if values.iter().any(|x| x.to_i64().is_none()) {
        fail!(
            Limit,
            "a value at {p} passes the limit of 63 bits; `Curve::rows` in Rust and `hw_task_rows` in C hold any size"
        );
    }
    Ok(values.iter().filter_map(Number::to_i64))
}

impl Item for Matrix {
    fn of_row(row: Row) -> Result<Self> {
        Ok(Self { p: row.key(), entries: words(&row)?.map(|x| x as u64).collect() })
    }
}

impl Item for Trace {
    fn of_row(row: Row) -> Result<Self> {
        Ok(Self { p: row.key(), value: words(&row)?.sum() })
    }
}

impl Item for Invariants {
    fn of_row(row: Row) -> Result<Self> {
        let values: Vec<u64> = words(&row)?.map(|x| x as u64).collect();
        Ok(Self { p: row.key(), a_number: values[1] as usize, coefficients: values[2..].to_vec() })
    }
}

impl Item for LPolynomial {
    fn of_row(row: Row) -> Result<Self> {
        let degree = if let Place::FiniteField { degree, .. } = row.place { degree } else { 1 };
        match row.values().into_iter().flatten().map(Number::to_i128).collect() {
            Some(coefficients) => Ok(Self { p: prime_of(&row)?, degree, coefficients }),
            None => fail!(
                Limit,
                "a coefficient of the L-polynomial at {} passes the limit of 128 bits; `Curve::rows` in Rust and `hw_task_rows` in C hold any size",
                row.key()
            ),
        }
    }
}
