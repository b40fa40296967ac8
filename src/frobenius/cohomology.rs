//! From the coefficients of the series to the matrix of V = p / Frobenius.
//!
//! V keeps the terms of a differential whose exponents are multiples of p, and divides those by
//! p. It takes x^(i-1) dx/y to A_i dx/(xy), where A_i is the sum over m of c_(mp-e-i) x^m, times
//! (phi_0|p) / s. Modulo p^K, A_i phi^(K-1) is a polynomial. Kedlaya's reduction then lowers the pole.
//!
//! Over Z_q the image is a form on the conjugate curve, which is the [`Target`].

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

/// The curve y^2 = G that V maps to. G is phi, or x phi if it has a root at 0.
pub struct Target<'a, R: Ring> {
    pub phi: &'a [R::Element],
    pub root_at_zero: bool,
    /// The series s of that phi.
    pub series: &'a Series<'a, R>,
    /// 1 / G' modulo G and p.
    pub over_slope: Poly<R>,
    /// What takes the place of (phi_0|p).
    pub unit: R::Element,
}

impl<'a, R: Ring> Target<'a, R> {
    /// The model itself, twisted back by its content.
    pub fn of_model(
        ring: &R,
        model: &Model,
        phi: &'a [R::Element],
        series: &'a Series<'a, R>,
    ) -> Self {
        let root = model.root_at_zero.then(Integer::new);
        let g: Vec<Integer> = root.into_iter().chain(model.phi.iter().cloned()).collect();
        let modulo = |&p: &u64| {
            let (field, reduced) = (Field::new(p), Field::new(p).of_integers(&g));
            let [_, _, inverse] =
                poly::extended_gcd(field, &reduced, &poly::derivative(field, &reduced));
            inverse
        };
        let inverses: Vec<_> = ring.primes().iter().map(modulo).collect();
        let coefficient =
            |k: usize| ring.of_each(|lane| inverses[lane].get(k).map_or(0, |&c| c as i64));
        let unit = ring.of_each(|lane| {
            let field = Field::new(ring.primes()[lane]);
            let twist =
                field.mul(field.of_integer(&model.phi[0]), field.of_integer(&model.content));
            field.signed(field.character(twist))
        });
        let over_slope = (0..model.degree()).map(coefficient).collect();
        Self { phi, root_at_zero: model.root_at_zero, series, over_slope, unit }
    }

    fn degree(&self) -> usize {
        self.phi.len() - 1 + usize::from(self.root_at_zero)
    }

    /// The series A_i phi^(`power` - 1) / x, times `scale`, for i = 1, ..., `count`.
    pub fn images(
        &self,
        context: &Context,
        ring: &R,
        windows: &Windows<R>,
        [count, power]: [usize; 2],
        scale: i64,
    ) -> Result<Vec<Poly<R>>> {
        let terms = 0..windows.len();
        // phi^(K-1) / s is phi^K s / phi_0.
        let first = ring.mul(&ring.mul(&self.unit, &ring.of_i64(scale)), &ring.inv(&self.phi[0]));
        let s = self.series.first_terms(terms.end)?;
        let mut factor = vec![s.iter().map(|c| ring.mul(c, &first)).collect()];
        for _ in 0..power {
            factor = convolutions(context, ring, &factor, self.phi, terms.clone())?;
        }
        let picked =
            |i: usize| windows.iter().map(|window| window[window.len() - i].clone()).collect();
        let picked: Vec<Poly<R>> = (1..=count).map(picked).collect();
        convolutions(context, ring, &picked, &factor[0], terms)
    }
}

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
        let mut quotient = Vec::with_capacity((a.len() - d).max(d));
        quotient.extend(a[d..].iter().map(|c| ring.mul(c, &self.over_top)));
        a.truncate(d);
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
    fn over_slope(&self, mut inverse: Poly<R>, slope: &[R::Element], digits: u32) -> Poly<R> {
        let ring = self.ring;
        for _ in 0..digits.next_power_of_two().ilog2() {
            let mut correction: Poly<R> =
                self.divide(self.product(slope, &inverse)).0.iter().map(|c| ring.neg(c)).collect();
            correction[0] = ring.add(&correction[0], &ring.of_i64(2));
            inverse = self.divide(self.product(&inverse, &correction)).0;
        }
        inverse
    }

    fn new(ring: &'a R, target: &Target<'_, R>, digits: u32) -> Self {
        let root = target.root_at_zero.then(R::Element::default);
        let g: Poly<R> = root.into_iter().chain(target.phi.iter().cloned()).collect();
        let d = g.len() - 1;
        let over_top = ring.inv(&g[d]);
        let tail = g[..d].iter().rev().map(|c| ring.neg(&ring.mul(c, &over_top))).collect();
        let mut reduction = Self {
            ring,
            d,
            tail,
            over_top,
            to_u: (1..d).map(|_| Vec::with_capacity(d)).collect(),
            to_slope: (1..d).map(|_| Vec::with_capacity(d)).collect(),
        };
        let slope: Poly<R> = (1..=d).map(|j| ring.mul(&g[j], &ring.of_i64(j as i64))).collect();

        // For R = 1, and then times x: if x W = W_new + q G, then U_new = x U + q G'.
        let mut w =
            reduction.divide(reduction.over_slope(target.over_slope.clone(), &slope, digits)).0;
        let mut u: Poly<R> =
            reduction.divide(reduction.product(&w, &slope)).1.iter().map(|c| ring.neg(c)).collect();
        let twice: Poly<R> = (1..d as i64).map(|k| ring.of_i64(2 * k)).collect();
        for _ in 0..d {
            for k in 0..d - 1 {
                reduction.to_u[k].push(u[k].clone());
                reduction.to_slope[k].push(ring.mul(&twice[k], &w[k + 1]));
            }
            w.insert(0, R::Element::default());
            u.rotate_right(1);
            u[0] = R::Element::default();
            let (remainder, quotient) = reduction.divide(w);
            w = remainder;
            for (u, slope) in u.iter_mut().zip(&slope) {
                *u = ring.add(u, &ring.mul(&quotient[0], slope));
            }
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

/// The polynomials A_i phi^(K-1) / x, times the largest denominator to come, for i = 1, ..., d - 1.
fn numerators<R: Ring>(
    context: &Context,
    ring: &R,
    target: &Target<'_, R>,
    precision: &Precision,
    windows: &Windows<R>,
) -> Result<Vec<Poly<R>>> {
    let scale = ring.primes()[0].pow(precision.known - precision.wanted) as i64;
    let sizes = [target.degree() - 1, precision.known as usize];
    let mut numerators = target.images(context, ring, windows, sizes, scale)?;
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

/// Row i is the image of x^i dx/y under V, for i < d - 1.
pub fn verschiebung<R: Ring>(
    context: &Context,
    ring: &R,
    target: &Target<'_, R>,
    precision: &Precision,
    windows: &Windows<R>,
) -> Result<Vec<R::Element>> {
    // Where there are several lanes, no p divides a denominator of the reduction.
    let (p, denominator) = (ring.primes()[0], precision.known - precision.wanted);
    let numerators = numerators(context, ring, target, precision, windows)?;
    let reduction = Reduction::new(ring, target, precision.working);
    let units: Poly<R> =
        (1..precision.known).map(|j| ring.of_i64(prime_to(p, (2 * j - 1).into()) as i64)).collect();
    let over_units = ring.inverses(&units);
    let d = target.degree();
    let rows = context.map(context.shares(precision.periods * d * d), numerators, |mut b| {
        if target.root_at_zero {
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
