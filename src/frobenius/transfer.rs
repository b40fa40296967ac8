//! The one product with a shift: Q(D) = P(D) / L(D), where P(D) = M_(t+1+D) ... M_(n+D) and L(D)
//! is the product of the divisors 2 phi_0 (k + D) of those steps.
//!
//! Every D is a multiple jp. Modulo p^m both are then polynomials of degree below m in j.

use crate::arith::prime_power::Ring;
use crate::arith::unramified::Unramified;
use crate::curve::mobius::Model;
use crate::fft::Context;
use crate::forest::{Companion, Problem, Stops, padic_chain};
use crate::hasse_witt::{one_product, recurrence};
use crate::recurrence::{Recurrence, bgs_shifted};
use crate::runtime::error::Result;
use rug::Integer;
use std::ops::Range;
use std::sync::Arc;

fn steps_of(phi: &[Integer]) -> Recurrence {
    recurrence::matrices(phi, one_product::lag(phi.len() - 1) + 1)
}

fn step_count(p: u64, r: usize) -> u64 {
    p / 2 - one_product::lag(r)
}

/// The steps of P and of L.
fn recurrences(model: &Model) -> [Recurrence; 2] {
    let matrices = steps_of(&model.phi);
    let divisor = matrices.coefficients[0].clone();
    [matrices, Recurrence { coefficients: vec![divisor; 2] }]
}

/// The forest for P(D) and L(D) modulo (p, D)^`digits`, if its kernel can take these primes.
pub fn problem(model: &Model, digits: u32, primes: Range<u64>) -> Option<Problem> {
    let r = model.phi.len() - 1;
    let track = |recurrence: Recurrence| {
        let rows = recurrence.order();
        Arc::new(
            Companion::new(recurrence, rows, 1).with_common_factor().with_terms(digits as usize),
        ) as _
    };
    let is_possible = !primes.is_empty() && padic_chain::applies(digits as usize, r, primes.end);
    let stops = Stops { primes, spacing: 2, lag: one_product::lag(r), exponent: digits };
    is_possible.then(|| Problem { tracks: recurrences(model).map(track).into(), stops })
}

pub struct Transfer<R: Ring> {
    /// For each entry of P, row by row, its coefficients of 1, j, j^2, ...
    product: Vec<R::Element>,
    /// The same, column by column.
    transposed: Vec<R::Element>,
    /// Those of L.
    divisor: Vec<R::Element>,
}

/// The coefficients of the polynomials with given values at 0, 1, ..., m - 1: row j is Lagrange's
/// polynomial for the point j.
fn interpolation<R: Ring>(ring: &R, m: usize) -> Vec<R::Element> {
    let row = |j: i64| {
        let mut numerator = vec![Integer::from(1)];
        let mut denominator = Integer::from(1);
        for other in (0..m as i64).filter(|&other| other != j) {
            numerator.insert(0, Integer::new());
            for e in 1..numerator.len() {
                let lower = Integer::from(&numerator[e] * other);
                numerator[e - 1] -= lower;
            }
            denominator *= j - other;
        }
        let scale = ring.inv(&ring.of_integer(&denominator));
        numerator.into_iter().map(move |c| ring.mul(&ring.of_integer(&c), &scale))
    };
    (0..m as i64).flat_map(row).collect()
}

impl<R: Ring> Transfer<R> {
    fn new(product: Vec<R::Element>, divisor: Vec<R::Element>) -> Self {
        let entries: Vec<_> = product.chunks(divisor.len()).collect();
        let r = entries.len().isqrt();
        let mut transposed = Vec::with_capacity(product.len());
        (0..r * r).for_each(|at| transposed.extend_from_slice(entries[at % r * r + at / r]));
        Self { product, transposed, divisor }
    }

    /// From the digits that the tracks of [`problem`] give, for the prime of each lane.
    pub fn from_forest(ring: &R, results: &[[&[u64]; 2]], digits: u32) -> Self {
        let m = digits as usize;
        let coefficients = |track: usize| {
            // The digit of D^e p^a counts for j^e p^(e+a).
            let coefficient = |at: usize| {
                let (entry, e) = (at / m, at % m);
                let first = entry * padic_chain::slots(m) + padic_chain::slot(m, e, 0);
                let words = |lane: usize| results[lane.min(results.len() - 1)][track];
                ring.of_digits(e..m, |lane, place| words(lane)[first + place - e] as i64)
            };
            (0..results[0][track].len() / padic_chain::slots(m) * m).map(coefficient).collect()
        };
        Self::new(coefficients(0), coefficients(1))
    }

    /// From the entries of P and then L at j = 0, 1, ... Their common scalar is a series in jp too.
    fn interpolated(ring: &R, values: &[Vec<R::Element>]) -> Self {
        let m = values.len();
        let by_entry: Vec<_> =
            (0..values[0].len() * m).map(|at| values[at % m][at / m].clone()).collect();
        let mut product = ring.matrix_product(&by_entry, &interpolation(ring, m), m);
        let divisor = product.split_off(product.len() - m);
        Self::new(product, divisor)
    }

    pub fn by_square_root(
        context: &Context,
        ring: &R,
        model: &Model,
        digits: u32,
        plan: &bgs_shifted::Plan,
    ) -> Result<Self> {
        let p = ring.primes()[0];
        let (matrices, steps) = (steps_of(&model.phi), step_count(p, model.phi.len() - 1));
        let values = bgs_shifted::products(context, p, &matrices, steps, digits as usize, plan)?;
        let residues = |list: &Vec<Integer>| list.iter().map(|x| ring.of_integer(x)).collect();
        Ok(Self::interpolated(ring, &values.iter().map(residues).collect::<Vec<_>>()))
    }

    /// Each entry of a vector times 1, j, j^2, ..., over L(jp).
    fn spread(&self, ring: &R, j: i64, vector: &[R::Element]) -> Vec<R::Element> {
        let j = ring.of_i64(j);
        let mut weights = vec![ring.of_i64(1); self.divisor.len()];
        for e in 1..weights.len() {
            weights[e] = ring.mul(&weights[e - 1], &j);
        }
        let over_divisor = ring.inv(&ring.dot(&self.divisor, &weights));
        weights.iter_mut().for_each(|weight| *weight = ring.mul(weight, &over_divisor));
        let mut spread = Vec::with_capacity(vector.len() * weights.len());
        for x in vector {
            spread.extend(weights.iter().map(|weight| ring.mul(x, weight)));
        }
        spread
    }

    /// A row times Q(jp).
    pub fn row_times(&self, ring: &R, j: i64, row: &[R::Element]) -> Vec<R::Element> {
        let spread = self.spread(ring, j, row);
        self.transposed.chunks_exact(spread.len()).map(|column| ring.dot(column, &spread)).collect()
    }

    /// Q(jp) times a column.
    pub fn times_column(&self, ring: &R, j: i64, column: &[R::Element]) -> Vec<R::Element> {
        let spread = self.spread(ring, j, column);
        self.product.chunks_exact(spread.len()).map(|row| ring.dot(row, &spread)).collect()
    }
}

impl<'a, R: Ring> Transfer<Unramified<'a, R>> {
    /// For the lift of a polynomial over F_q. The steps are linear in its coefficients.
    pub fn over_unramified(
        context: &Context,
        ring: &Unramified<'a, R>,
        phi: &[Vec<u64>],
        digits: u32,
        plan: &bgs_shifted::Plan,
    ) -> Result<Self> {
        let (k, shifts) = (ring.field, digits as usize);
        let coordinate = |i: usize| steps_of(&phi.iter().map(|c| c[i].into()).collect::<Vec<_>>());
        let coordinates: Vec<_> = (0..k.degree()).map(coordinate).collect();
        let steps = step_count(k.p(), phi.len() - 1);
        let values =
            bgs_shifted::unramified_products(context, k, &coordinates, steps, shifts, plan)?;
        let element = |own: &[Integer]| own.iter().map(|x| ring.base.of_integer(x)).collect();
        let elements = |list: &Vec<Integer>| list.chunks(k.degree()).map(element).collect();
        Ok(Self::interpolated(ring, &values.iter().map(elements).collect::<Vec<_>>()))
    }
}
