//! The words of a curve.

use rug::Integer;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token {
    Number(Integer),
    Letter(char),
    /// One of `+ - * / ^ = , ( ) [ ] { }`.
    Symbol(char),
    /// LaTeX's `\frac`.
    Fraction,
    /// A function that makes a curve.
    Constructor(Constructor),
    /// A constructor of a polynomial from a list, such as `Polrev` or Magma's `R!`.
    Coefficients {
        descending: bool,
    },
    /// PARI's `Mod`.
    Residue,
    /// The a of F_p[a]/(m) or Q[a]/(m).
    Generator,
    /// That field as a function of a number or of ascending coordinates, as in `K([0,1])`.
    Element,
    /// A function whose arguments are a polynomial, perhaps its variable, and what to put for that.
    Substitute,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constructor {
    /// `HyperellipticCurve`. Magma reads a list of numbers there in descending order.
    Hyperelliptic,
    /// Magma's `HyperellipticCurveOfGenus`.
    OfGenus,
    /// Another name for f and h, in a system that takes no list of numbers there.
    Pair,
    /// `EllipticCurve`, whose list has a-invariants.
    Elliptic,
    /// PARI's `ellinit`, whose second argument is a prime.
    Ellinit,
    /// A function of PARI that takes f or [f, h], and perhaps needs a genus.
    Pari(Option<usize>),
}

/// A token and the byte at which it starts.
pub type Spanned = (Token, usize);
