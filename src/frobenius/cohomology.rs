//! From the coefficients of the series to the matrix of V = p / Frobenius.
//!
//! V keeps the terms of a differential whose exponents are multiples of p, and divides those by
//! p. It takes x^(i-1) dx/y to A_i dx/(xy), where A_i is the sum over m of c_(mp-e-i) x^m, times
//! (phi_0|p) / s. Modulo p^K, A_i phi^(K-1) is a polynomial. Kedlaya's reduction then lowers the pole.

use super::precision::{Precision, order_at, prime_to};
use super::series::{Series, Windows};
use crate::arith::prime_power::Ring;
use crate::arith::{Field, poly};
use crate::curve::mobius::Model;
use crate::fft::Context;
use crate::intmat::convolutions;
use crate::runtime::error::{Result, fail};
use rug::Integer;

type Poly<R> = Vec<<R as Ring>::Element>;

/// Division by the model's polynomial G, of degree d, and the splitting R = U G + W G'.
struct Reduction<'a, R: Ring> {
    ring: &'a R,
    d: usize,
    /// -G_j / G_d, for j from d - 1 down to 0.
    tail: Poly<R>,
    over_top: R::Element,
    /// Row k takes R, of degree below d, to the coefficient of x^k in U.
    to_u: Vec<Poly<R>>,
    /// The same for 2W'.
    to_slope: Vec<Poly<R>>,
}

impl<'a, R: Ring> Reduction<'a, R> {
    /// The remainder in d coefficients, and the quotient.
    fn divide(&self, mut a: Poly<R>) -> (Poly<R>, Poly<R>) {
        let (ring, d) = (self.ring, self.d);
        a.resize(a.len().max(d), R::Element::default());
        // From the top down, the quotient by G / G_d takes the place of the coefficients.
        for k in (0..a.len() - 1).rev() {
            let first = (k + 1).max(d);
            a[k] = ring.add(&a[k], &ring.dot(&a[first..], &self.tail[first - k - 1..]));
        }
        let quotient = a.split_off(d).iter().map(|c| ring.mul(c, &self.over_top)).collect();
        (a, quotient)
    }

    fn product(&self, a: &[R::Element], b: &[R::Element]) -> Poly<R> {
        let coefficient = |k: usize| {
            self.ring.sum(
                ((k + 1).saturating_sub(b.len())..a.len().min(k + 1)).map(|i| (&a[i], &b[k - i])),
            )
        };
        (0..a.len() + b.len() - 1).map(coefficient).collect()
    }

    /// 1 / G' modulo G, by Newton's iteration from its value modulo p.
    fn over_slope(&self, g: &[Integer], slope: &[R::Element], digits: u32) -> Poly<R> {
        let ring = self.ring;
        let modulo = |&p: &u64| {
            let (field, reduced) = (Field::new(p), Field::new(p).of_integers(g));
            let [_, _, inverse] =
                poly::extended_gcd(field, &reduced, &poly::derivative(field, &reduced));
            inverse
        };
        let first: Vec<_> = ring.primes().iter().map(modulo).collect();
        let coefficient =
            |k: usize| ring.of_each(|lane| first[lane].get(k).map_or(0, |&c| c as i64));
        let mut inverse: Poly<R> = (0..self.d).map(coefficient).collect();
        for _ in 0..digits.next_power_of_two().ilog2() {
            let mut correction: Poly<R> =
                self.divide(self.product(slope, &inverse)).0.iter().map(|c| ring.neg(c)).collect();
            correction[0] = ring.add(&correction[0], &ring.of_i64(2));
            inverse = self.divide(self.product(&inverse, &correction)).0;
        }
        inverse
    }

    fn new(ring: &'a R, model: &Model, digits: u32) -> Self {
        let exact: Vec<Integer> = model
            .root_at_zero
            .then(Integer::new)
            .into_iter()
            .chain(model.phi.iter().cloned())
            .collect();
        let g: Poly<R> = exact.iter().map(|c| ring.of_integer(c)).collect();
        let d = g.len() - 1;
        let over_top = ring.inv(&g[d]);
        let tail = g[..d].iter().rev().map(|c| ring.neg(&ring.mul(c, &over_top))).collect();
        let mut reduction = Self {
            ring,
            d,
            tail,
            over_top,
            to_u: vec![Vec::new(); d - 1],
            to_slope: vec![Vec::new(); d - 1],
        };
        let slope: Poly<R> = (1..=d).map(|j| ring.mul(&g[j], &ring.of_i64(j as i64))).collect();

        // For R = 1, and then times x: if x W = W_new + q G, then U_new = x U + q G'.
        let mut w = reduction.divide(reduction.over_slope(&exact, &slope, digits)).0;
        let mut u: Poly<R> =
            reduction.divide(reduction.product(&w, &slope)).1.iter().map(|c| ring.neg(c)).collect();
        let twice: Poly<R> = (1..d as i64).map(|k| ring.of_i64(2 * k)).collect();
        for _ in 0..d {
            for k in 0..d - 1 {
                reduction.to_u[k].push(u[k].clone());
                reduction.to_slope[k].push(ring.mul(&twice[k], &w[k + 1]));
            }
            w.insert(0, R::Element::default());
            u.insert(0, R::Element::default());
            let (remainder, quotient) = reduction.divide(w);
            w = remainder;
            u = (0..d - 1).map(|k| ring.add(&u[k], &ring.mul(&quotient[0], &slope[k]))).collect();
        }
        reduction
    }

    /// The polynomial that gives the class of B dx/y^(2j+1) over y^(2j-1). With B = Q G + U G + W G',
    /// it is Q + U + 2W' / (2j - 1).
    fn lower(&self, b: Poly<R>, j: u32, over_unit: &R::Element) -> Result<Poly<R>> {
        let ring = self.ring;
        let order = order_at(ring.primes()[0], u64::from(2 * j - 1));
        let (remainder, mut lowered) = self.divide(b);
        lowered.resize(lowered.len().max(self.d - 1), R::Element::default());
        for k in 0..self.d - 1 {
            let mut slope = ring.dot(&self.to_slope[k], &remainder);
            if order > 0 {
                let Some(quotient) = ring.divide(&slope, order) else {
                    fail!(
                        Internal,
                        "lowering a pole at {} passed the bound on its denominators",
                        ring.primes()[0]
                    );
                };
                slope = quotient;
            }
            let change =
                ring.add(&ring.dot(&self.to_u[k], &remainder), &ring.mul(&slope, over_unit));
            lowered[k] = ring.add(&lowered[k], &change);
        }
        Ok(lowered)
    }
}

/// The polynomials A_i phi^(K-1) / x, times `scale`, for i = 1, ..., d - 1.
fn numerators<R: Ring>(
    context: &Context,
    ring: &R,
    model: &Model,
    precision: &Precision,
    series: &Series<'_, R>,
    windows: &Windows<R>,
    scale: &R::Element,
) -> Result<Vec<Poly<R>>> {
    let count = precision.periods;
    let phi: Poly<R> = model.phi.iter().map(|c| ring.of_integer(c)).collect();
    // phi^(K-1) / s is phi^K s / phi_0.
    let first = ring.mul(scale, &ring.inv(&phi[0]));
    let mut factor = vec![series.first_terms(count)?.iter().map(|c| ring.mul(c, &first)).collect()];
    for _ in 0..precision.known {
        factor = convolutions(context, ring, &factor, &phi, 0..count)?;
    }
    let picked = |i: usize| windows.iter().map(|window| window[window.len() - i].clone()).collect();
    let picked: Vec<Poly<R>> = (1..model.degree()).map(picked).collect();
    let mut numerators = convolutions(context, ring, &picked, &factor[0], 0..count)?;
    for numerator in &mut numerators {
        let beyond = numerator.pop().unwrap_or_default();
        if ring.divide(&beyond, 2 * precision.known - precision.wanted).is_none() {
            fail!(
                Internal,
                "the series near {} contradicts the bound on its degree",
                ring.primes()[0]
            );
        }
    }
    Ok(numerators)
}

/// V on the model, twisted back by its content. Row i is the image of x^i dx/y, for i < d - 1.
pub fn verschiebung<R: Ring>(
    context: &Context,
    ring: &R,
    model: &Model,
    precision: &Precision,
    series: &Series<'_, R>,
    windows: &Windows<R>,
) -> Result<Vec<R::Element>> {
    // Where there are several lanes, no p divides a denominator of the reduction.
    let (p, denominator) = (ring.primes()[0], precision.known - precision.wanted);
    let scale = ring.of_each(|lane| {
        let field = Field::new(ring.primes()[lane]);
        let twist = field.mul(field.of_integer(&model.phi[0]), field.of_integer(&model.content));
        field.signed(field.character(twist)) * field.p.pow(denominator) as i64
    });
    let numerators = numerators(context, ring, model, precision, series, windows, &scale)?;
    let reduction = Reduction::new(ring, model, precision.working);
    let units: Poly<R> =
        (1..precision.known).map(|j| ring.of_i64(prime_to(p, (2 * j - 1).into()) as i64)).collect();
    let over_units = ring.inverses(&units);
    let d = model.degree();
    let rows = context.map(context.shares(precision.periods * d * d), numerators, |mut b| {
        if model.root_at_zero {
            b.splice(0..0, (1..precision.known).map(|_| R::Element::default()));
        }
        for j in (1..precision.known).rev() {
            context.control.check()?;
            b = reduction.lower(b, j, &over_units[j as usize - 1])?;
        }
        debug_assert!(b.len() < d);
        b.resize(d - 1, R::Element::default());
        match b.iter().map(|c| ring.divide(c, denominator)).collect::<Option<Poly<R>>>() {
            Some(row) => Ok(row),
            None => fail!(Internal, "the matrix of Frobenius near {p} is not integral"),
        }
    })?;
    Ok(rows.concat())
}
