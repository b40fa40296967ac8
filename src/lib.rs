//! Hasse-Witt matrices, L-polynomials, Euler factors and Sato-Tate groups of hyperelliptic curves
//! over Q, at one prime or at all primes of a range. Matrices and L-polynomials also come over finite
//! fields and number fields.
//!
//! ```
//! use hassewitt::{Curve, Options};
//!
//! let curve: Curve = "y^2 = x^7 - x + 1".parse()?;
//! let options = Options::new();
//! for matrix in curve.matrices(1..=1000, &options)? {
//!     let matrix = matrix?;
//!     println!("{}: {:?}", matrix.prime(), matrix.entries());
//! }
//! assert_eq!(curve.lpolynomial(1009, &options)?.coefficients(), [39, 470, 9428]);
//! # Ok::<(), hassewitt::Error>(())
//! ```
//!
//! # Conventions
//!
//! A curve is y^2 + h(x) y = f(x), of genus g >= 1. With F = 4f + h^2 and p odd, entry (i, j)
//! of the Hasse-Witt matrix W_p is the coefficient of x^(pi-j) in F^((p-1)/2) mod p, for
//! 1 <= i, j <= g. At p = 2 it is the coefficient of x^(2i-j) in h. This is SageMath's
//! `Cartier_matrix()`; its `Hasse_Witt()` is W_p^g, and some authors use the transpose.
//!
//! A prime is good if the given equation stays a smooth curve of genus g, and ranges skip the
//! others, except those of the quantities `euler`, `reduction` and `dirichlet`. Rows are exact, whatever the algorithm, threads, CPU or memory budget.

// Each module uses only those above it.
mod runtime;

mod tuning;

mod simd;

mod arith;

mod fft;

mod intmat;

mod recurrence;

mod forest;

mod engine;

mod curve;

mod input;

mod counting;

mod jacobian;

mod hasse_witt;

mod lift;

mod frobenius;

mod finite_field;

mod reduction;

mod sato_tate;

mod lfunction;

mod quantity;

mod api;

mod ffi;

pub use api::{
    Batch, CancelToken, Curve, CurveList, Estimate, Hints, Invariants, LFunctionPlan, LPolynomial,
    ListReader, ListedCurve, Matrix, Options, PointCounts, Record, Stream, Trace, count_points,
    count_points_over, parse_size, read_curves,
};
pub use engine::Algorithm;
pub use lfunction::summary::{BadPrime, LFunction, LValue};
pub use quantity::{Part, Quantity};
pub use runtime::error::{Error, ErrorKind, Result};
pub use runtime::ideal::Ideal;
pub use runtime::limits;
pub use runtime::row::{Number, Row};
pub use sato_tate::{Distribution, GroupEvidence, RankEstimate, SatoTate};

#[cfg(not(target_pointer_width = "64"))]
compile_error!("hassewitt needs a 64-bit target");

#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct TheManual;
