//! How many p-adic digits each stage needs, and how many periods of the series.

use crate::hasse_witt::one_product;
use rug::Integer;
use rug::ops::Pow;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    LPolynomial,
    /// In even genus, the L-polynomial with a_g only modulo p^(g/2). That takes one digit fewer.
    NearlyLPolynomial,
    /// The matrix of Frobenius, to so many digits.
    Matrix(u32),
}

/// i without its factors p.
pub fn prime_to(p: u64, mut i: u64) -> u64 {
    while i.is_multiple_of(p) {
        i /= p;
    }
    i
}

/// The exponent of p in i.
pub fn order_at(p: u64, i: u64) -> u32 {
    (i / prime_to(p, i)).ilog(p)
}

impl Goal {
    /// The digits of V that give it.
    ///
    /// The i-th power sum of the eigenvalues is within 2g p^(i/2), and Newton's identities give
    /// it modulo i. So it is fixed once the lcm of i and p^digits exceeds 4g p^(i/2).
    pub fn digits(self, genus: usize, p: u64) -> u32 {
        if let Self::Matrix(digits) = self {
            return digits;
        }
        // Then p^(1/2) > 4g, and no i is a multiple of p.
        if p > 16 * (genus as u64).pow(2) {
            return (genus / 2) as u32 + u32::from(self == Self::LPolynomial);
        }
        digits_for_sums(p, 1, genus, genus - usize::from(self == Self::NearlyLPolynomial))
    }
}

/// The digits that fix the first `count` power sums over F_q, for q = p^`degree`.
pub fn digits_for_sums(p: u64, degree: usize, genus: usize, count: usize) -> u32 {
    let for_sum = |i: usize| {
        let (known, weight) = (u128::from(prime_to(p, i as u64)).pow(2), (i * degree) as u32);
        let is_enough =
            |digits: &u32| Integer::from(p).pow(2 * digits - weight) * known > 16 * genus * genus;
        (weight.div_ceil(2)..).find(is_enough).expect("the powers of p grow")
    };
    (1..=count).map(for_sum).fold(1, u32::max)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Precision {
    /// The digits of V that are right.
    pub wanted: u32,
    /// The digits of the coefficients that are right. Lowering the pole loses the difference.
    pub known: u32,
    /// The digits of the ring that all is computed in.
    pub working: u32,
    /// The series is needed up to so many times p.
    pub periods: usize,
}

impl Precision {
    /// For a model of degree d whose recurrence has the order r.
    pub fn new(p: u64, d: usize, r: usize, wanted: u32) -> Self {
        // A pole of order 2j + 1 has denominators up to 2j - 1. The first one left out has j = known.
        let pole_loss = |known: u32| u64::from(2 * known - 1).ilog(p);
        let known = (wanted..)
            .find(|&known| known - pole_loss(known) >= wanted)
            .expect("the loss grows slowly");
        // The degree of A_i phi^(known-1), and one term more, which must vanish.
        let periods = ((d as u64 * (p / 2 + 1) - 1) / p) as usize + r * (known as usize - 1) + 1;
        // A step of the series at a multiple of p^e loses e digits, and the losses do not add up.
        let series_loss = 1 + (periods as u64).ilog(p);
        // The pole is lowered times its largest denominator, so that it stays integral. Its
        // divisions then spoil that many digits at the top, and each error may grow as much again.
        let working = known + series_loss.max(2 * (known - wanted));
        Self { wanted, known, working, periods }
    }

    /// For the Hasse-Witt matrix, which takes g periods modulo p.
    pub fn modulo_p(p: u64, genus: usize) -> Self {
        Self { wanted: 1, known: 1, working: 2 + (genus as u64).ilog(p), periods: genus }
    }

    /// Whether one product, with one digit to spare, gives the coefficients.
    pub fn allows_one_product(&self, p: u64, r: usize) -> bool {
        p > one_product::threshold(r)
            && self.working == self.wanted + 1
            && p > u64::from(self.working)
            && p.checked_mul(self.periods as u64 + 1).is_some_and(|end| end < 1 << 61)
    }
}
