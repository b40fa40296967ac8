//! Every quantity, described once. The five fronts learn its name and shape from here.

use super::Quantity;
use super::euler::Euler;
use super::from_matrices::{Derived, FromMatrices};
use super::lpolynomials::lpolynomials;
use super::p_adic::{self, PAdic};
use super::reduction::Reductions;
use crate::curve::{AnyEquation, Equation};
use crate::engine::Solver;
use crate::runtime::error::Result;
use std::ffi::CStr;
use std::ops::Range;
use std::sync::Arc;

/// One named part of a row. In JSON it is a member.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Part {
    /// Its name.
    pub name: &'static str,
    /// Nothing for one number, a length for a list, or the rows and the columns of a matrix.
    pub shape: Vec<usize>,
}

fn part(name: &'static str, shape: &[usize]) -> Part {
    Part { name, shape: shape.to_vec() }
}

/// Makes the solver for a curve and some primes, or tells why there can be none.
type Solve = fn(&Quantity, &Arc<Equation>, &Range<u64>) -> Result<Arc<dyn Solver>>;

pub struct Description {
    /// Its name in the libraries.
    pub name: &'static CStr,
    /// Its name on the command line.
    pub command: &'static str,
    /// One line of help.
    pub summary: &'static str,
    pub takes_precision: bool,
    pub takes_euler_factors: bool,
    /// Whether it has a row at every n, and not at primes alone.
    pub is_series: bool,
    pub parts: fn(&AnyEquation) -> Vec<Part>,
    pub why_no_row: fn(&Equation, u64) -> Option<String>,
    pub solver: Solve,
    /// What it is over F_q and over number fields, if it works there.
    pub over_other_fields: Option<Derived>,
}

fn if_bad(curve: &Equation, p: u64) -> Option<String> {
    (!curve.is_good(p)).then(|| {
        format!(
            "{p} is a bad prime: the equation is not a smooth curve of genus {} modulo {p}",
            curve.genus
        )
    })
}

/// A quantity's place here is its number, in the C ABI and in saved streams. So a new one goes
/// at the end.
pub static TABLE: &[Description] = &[
    Description {
        name: c"matrices",
        command: "matrices",
        summary: "The Hasse-Witt matrix at each good prime: p,w11,w12,...,wgg",
        takes_precision: false,
        takes_euler_factors: false,
        is_series: false,
        parts: |curve| vec![part("matrix", &[curve.genus(), curve.genus()])],
        why_no_row: if_bad,
        solver: |_, curve, _| Ok(FromMatrices::solver(curve, Derived::Matrix)),
        over_other_fields: Some(Derived::Matrix),
    },
    Description {
        name: c"traces",
        command: "traces",
        summary: "The trace a_p = p + 1 - #C(F_p) at each good prime: p,a_p",
        takes_precision: false,
        takes_euler_factors: false,
        is_series: false,
        parts: |_| vec![part("trace", &[])],
        why_no_row: if_bad,
        solver: |_, curve, _| Ok(FromMatrices::solver(curve, Derived::Trace)),
        over_other_fields: Some(Derived::Trace),
    },
    Description {
        name: c"invariants",
        command: "invariants",
        summary: "At each good prime: p,p-rank,a-number, then a1,...,ag mod p",
        takes_precision: false,
        takes_euler_factors: false,
        is_series: false,
        parts: |curve| {
            vec![part("p_rank", &[]), part("a_number", &[]), part("lpoly_mod_p", &[curve.genus()])]
        },
        why_no_row: if_bad,
        solver: |_, curve, _| Ok(FromMatrices::solver(curve, Derived::Invariants)),
        over_other_fields: Some(Derived::Invariants),
    },
    Description {
        name: c"lpolynomials",
        command: "lpolys",
        summary: "The exact L-polynomial at each good prime, with a1 = -a_p: p,a1,...,ag",
        takes_precision: false,
        takes_euler_factors: false,
        is_series: false,
        parts: |curve| vec![part("lpoly", &[curve.genus()])],
        why_no_row: if_bad,
        solver: |_, curve, primes| lpolynomials(curve, primes),
        over_other_fields: Some(Derived::LPolynomial),
    },
    Description {
        name: c"frobenius",
        command: "frobenius",
        summary: "The matrix of Frobenius modulo p^K: p, then its entries row by row",
        takes_precision: true,
        takes_euler_factors: false,
        is_series: false,
        parts: |curve| vec![part("frobenius", &[curve.degree() - 1; 2])],
        why_no_row: |curve, p| if_bad(curve, p).or_else(|| p_adic::why_no_matrix(curve, p)),
        solver: |quantity, curve, primes| {
            PAdic::of_matrices(
                curve,
                quantity.precision.unwrap_or(1),
                quantity.has_all_primes,
                primes,
            )
        },
        over_other_fields: None,
    },
    Description {
        name: c"euler",
        command: "euler",
        summary: "The Euler factor 1 + c1 T + ... at every prime: p,c1,...,c2g, or p,? if unproved",
        takes_precision: false,
        takes_euler_factors: true,
        is_series: false,
        parts: |curve| vec![part("euler", &[2 * curve.genus()])],
        why_no_row: |_, _| None,
        solver: |quantity, curve, primes| Euler::solver(curve, &quantity.given, primes, None),
        over_other_fields: None,
    },
    Description {
        name: c"dirichlet",
        command: "dirichlet",
        summary: "The coefficients of the L-function: n,a_n",
        takes_precision: false,
        takes_euler_factors: true,
        is_series: true,
        parts: |_| vec![part("coefficient", &[])],
        why_no_row: |_, _| None,
        solver: |quantity, curve, primes| {
            Euler::solver(curve, &quantity.given, primes, Some(primes.end - 1))
        },
        over_other_fields: None,
    },
    Description {
        name: c"reduction",
        command: "reduction",
        summary: "At every prime: p,exponent of the conductor,abelian rank,toric rank, with ? if unproved",
        takes_precision: false,
        takes_euler_factors: false,
        is_series: false,
        parts: |_| vec![part("exponent", &[]), part("abelian_rank", &[]), part("toric_rank", &[])],
        why_no_row: |_, _| None,
        solver: |_, curve, _| Ok(Arc::new(Reductions(curve.clone()))),
        over_other_fields: None,
    },
];
