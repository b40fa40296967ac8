//! The p-adic method over Z_q, for a curve over F_q in odd characteristic.
//!
//! Let sigma lift the p-th power map. V takes forms on the curve to forms on its conjugate, and the
//! sign (phi_0|p) becomes the square root of sigma(phi_0) / phi_0 that is phi_0^((p-1)/2) modulo p.
//! The power sums are those of V V^sigma ... V^(sigma^(n-1)), which acts on rows.
//!
//! Modulo p, the first terms of the same images are the Hasse-Witt matrix.

use super::cohomology::{Target, verschiebung};
use super::lpolynomial::{self, Spectrum};
use super::series::{Series, Windows};
use super::transfer::Transfer;
use super::{Path, Precision, choose, digits_for_sums, finish_price};
use crate::arith::extension::{Element, is_zero};
use crate::arith::prime_power::{InRing, Ring, in_ring};
use crate::arith::unramified::{Coordinates, Unramified};
use crate::curve::FiniteEquation;
use crate::engine::{Alone, Price};
use crate::fft::Context;
use crate::runtime::error::{Result, fail};
use crate::tuning;
use rug::Integer;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    HasseWitt,
    /// So many of a1, a2, ...
    Coefficients(usize),
}

/// How one curve is taken.
pub struct Plan<'a> {
    equation: &'a FiniteEquation,
    wanted: Wanted,
    /// F without its factor x, if it has one. So no spare point is needed.
    phi: &'a [Element],
    root_at_zero: bool,
    pub precision: Precision,
    path: Path<'static>,
    pub price: Price,
}

impl<'a> Plan<'a> {
    pub fn new(equation: &'a FiniteEquation, wanted: Wanted, alone: &Alone) -> Self {
        let (k, g, d) = (&equation.field, equation.genus, equation.degree());
        let root_at_zero = is_zero(&equation.form[0]);
        let phi = &equation.form[usize::from(root_at_zero)..=d];
        let (p, n, r) = (k.p(), k.degree(), phi.len() - 1);
        let precision = match wanted {
            Wanted::HasseWitt => Precision::modulo_p(p, g),
            Wanted::Coefficients(count) => Precision::new(p, d, r, digits_for_sums(p, n, g, count)),
        };
        let (finish, bytes) = finish_price(p, r, &precision);
        let products = tuning::unramified_finish_products(
            r,
            n,
            precision.periods,
            wanted == Wanted::HasseWitt,
        );
        let finish = tuning::unramified_products(n)
            * (finish + products * tuning::ring_product_cost(p, precision.working));
        let bytes = bytes * (n + 4) as f64
            + 4.0 * (n * n) as f64 * tuning::ring_element_bytes(p, precision.working);
        let (path, price) = choose(p, [r, n], &precision, (finish, bytes), alone);
        Self { equation, wanted, phi, root_at_zero, precision, path, price }
    }

    /// The entries of W row by row, each as its coordinates; or the coefficients.
    pub fn values(&self, context: &Context) -> Result<Vec<Integer>> {
        let values = in_ring(self.equation.field.p(), self.precision.working, (self, context))?;
        let counted = if let Path::SquareRoot(plan) = self.path { plan.cost } else { 0.0 };
        context.control.advance(self.price.nanoseconds - counted);
        Ok(values)
    }

    fn windows<'b, R: Ring>(
        &self,
        context: &Context,
        ring: &Unramified<'b, R>,
        phi: &[Coordinates<R>],
    ) -> Result<Windows<Unramified<'b, R>>> {
        let Precision { working, periods, .. } = self.precision;
        let series = Series::new(ring, phi, self.root_at_zero, &context.control);
        let Path::SquareRoot(plan) = &self.path else { return series.by_walking(periods) };
        let transfer = Transfer::over_unramified(context, ring, self.phi, working, plan)?;
        series.by_one_product(&transfer, periods)
    }

    /// 1 / G' modulo G, for the conjugate G of F.
    fn over_slope<R: Ring>(&self, ring: &Unramified<'_, R>) -> Vec<Coordinates<R>> {
        let (k, d) = (ring.field, self.equation.degree());
        let g: Vec<Element> = self.equation.form[..=d].iter().map(|c| k.conjugate(c)).collect();
        k.inverse_modulo(k.derivative(&g), g).iter().map(|c| ring.lift(c)).collect()
    }

    /// From the product of the conjugates of V. That its traces lie in Z_p is one more check.
    fn coefficients<R: Ring>(
        &self,
        context: &Context,
        ring: &Unramified<'_, R>,
        product: &[Coordinates<R>],
        count: usize,
    ) -> Result<Vec<Integer>> {
        let (k, d, digits) = (ring.field, self.equation.degree(), self.precision.wanted);
        let traces = lpolynomial::traces(context, ring, product, count)?;
        let mut higher = traces.iter().flat_map(|trace| trace.iter().skip(1));
        if higher.any(|c| ring.base.divide(c, digits).is_none()) {
            fail!(Internal, "a trace of Frobenius at {} is not a p-adic integer", k.p());
        }
        let spectrum = Spectrum {
            p: k.p(),
            degree: k.degree() as u32,
            genus: self.equation.genus,
            at_infinity: if d % 2 == 0 { k.character(&self.equation.form[d]) } else { 0 },
        };
        let traces = traces.iter().map(|trace| ring.to_integer(trace, 0)).collect();
        lpolynomial::coefficients(&spectrum, traces, digits)
    }
}

impl InRing for (&Plan<'_>, &Context) {
    type Output = Result<Vec<Integer>>;

    fn run(self, base: &impl Ring) -> Self::Output {
        let (plan, context) = self;
        let (k, g) = (&*plan.equation.field, plan.equation.genus);
        let ring = &Unramified::new(base, k, plan.precision.working);
        let phi: Vec<_> = plan.phi.iter().map(|c| ring.lift(c)).collect();
        let windows = plan.windows(context, ring, &phi)?;

        let sigma = ring.conjugation();
        let conjugate: Vec<_> = phi.iter().map(&sigma).collect();
        let square = ring.mul(&conjugate[0], &ring.inv(&phi[0]));
        let unit = ring.newton(ring.lift(&k.pow(&plan.phi[0], k.p() / 2)), |u| {
            ring.mul(&ring.add(&ring.mul(u, u), &square), &ring.inv(&ring.add(u, u)))
        });
        let target = Target {
            phi: &conjugate,
            root_at_zero: plan.root_at_zero,
            series: &Series::new(ring, &conjugate, plan.root_at_zero, &context.control),
            over_slope: plan.over_slope(ring),
            unit,
        };
        let Wanted::Coefficients(count) = plan.wanted else {
            let columns = target.images(context, ring, &windows, [g, 1], 1)?;
            let entries = (0..g * g).flat_map(|at| ring.modulo_p(&columns[at % g][at / g]));
            return Ok(entries.map(Integer::from).collect());
        };

        let mut factor = verschiebung(context, ring, &target, &plan.precision, &windows)?;
        let (size, mut product) = (factor.len().isqrt(), factor.clone());
        for _ in 1..k.degree() {
            factor = factor.iter().map(&sigma).collect();
            let times = |row| Ok(ring.matrix_product(row, &factor, size));
            product =
                context.map(context.shares(size.pow(3)), product.chunks(size), times)?.concat();
        }
        plan.coefficients(context, ring, &product, count)
    }
}
