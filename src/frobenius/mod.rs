//! Frobenius on de Rham cohomology modulo a power of p, in any genus. `docs/methods/frobenius.md`
//! derives the method and its precision.
//!
//! The power series s = (phi / phi_0)^(-1/2) satisfies the recurrence of the Hasse-Witt matrices
//! exactly. Its coefficients just below the multiples of p give V = p / Frobenius.
//!
//! | step | module |
//! |---|---|
//! | how many digits and coefficients are needed | [`precision`] |
//! | the coefficients, by a walk or from one product | [`series`] |
//! | that product, from a forest or in about sqrt(p) time | [`transfer`] |
//! | from the coefficients to V | [`cohomology`] |
//! | from V to L_p(T) | [`lpolynomial`] |
//! | from V to the matrix of Frobenius | [`matrix`] |
//! | the same steps over F_q | [`unramified`] |

mod cohomology;
mod lpolynomial;
mod matrix;
mod precision;
mod series;
#[cfg(test)]
mod tests;
mod transfer;
pub mod unramified;

pub use precision::{Goal, Precision, digits_for_sums};
pub use transfer::problem;

use crate::arith::power_lanes::{Digits, FEW_DIGITS, LANES, PowerLanes, Storage};
use crate::arith::prime_power::{InRing, Ring, in_ring};
use crate::arith::{Field, poly};
use crate::curve::Equation;
use crate::curve::mobius::{Mobius, Model};
use crate::engine::{Alone, Paths, Price};
use crate::fft::Context;
use crate::hasse_witt::direct;
use crate::recurrence::bgs_shifted;
use crate::runtime::error::Result;
use crate::simd::Line;
use crate::tuning;
use rug::Integer;
use rug::ops::Pow;
use transfer::Transfer;

/// Where the coefficients of the series come from.
#[derive(Clone, Copy)]
pub enum Path<'a> {
    Walk,
    SquareRoot(bgs_shifted::Plan),
    /// For each prime, the results of the tracks of [`problem`].
    Forest(&'a [[&'a [u64]; 2]]),
}

/// All that some primes need. There are several only if they share a forest and a precision.
pub struct AtPrimes<'a> {
    pub context: &'a Context,
    pub goal: Goal,
    pub primes: &'a [u64],
    /// It must suit them.
    pub model: &'a Model,
    pub precision: Precision,
    pub path: Path<'a>,
}

impl InRing for AtPrimes<'_> {
    type Output = Result<Vec<Vec<Integer>>>;

    fn run(self, ring: &impl Ring) -> Self::Output {
        let Self { context, model, precision, .. } = self;
        let phi: Vec<_> = model.phi.iter().map(|c| ring.of_integer(c)).collect();
        let series = series::Series::new(ring, &phi, model.root_at_zero, &context.control);
        let transfer = match self.path {
            Path::Walk => None,
            Path::SquareRoot(plan) => {
                Some(Transfer::by_square_root(context, ring, model, precision.working, &plan)?)
            }
            Path::Forest(results) => Some(Transfer::from_forest(ring, results, precision.working)),
        };
        let windows = match transfer {
            None => series.by_walking(precision.periods)?,
            Some(transfer) => series.by_one_product(&transfer, precision.periods)?,
        };
        let target = cohomology::Target::of_model(ring, model, &phi, &series);
        let v = cohomology::verschiebung(context, ring, &target, &precision, &windows)?;
        let matrix =
            matches!(self.goal, Goal::Matrix(_)).then(|| matrix::of_frobenius(ring, model, &v));
        // The trace is a_p, so the Weil bound checks the matrix too.
        let traces = lpolynomial::traces(
            context,
            ring,
            &v,
            if matrix.is_some() { 1 } else { model.genus() },
        )?;
        let at_prime = |(lane, &p): (usize, &u64)| {
            let modulus = Integer::from(p).pow(precision.wanted);
            let own =
                |list: &[_]| list.iter().map(|x| ring.to_integer(x, lane) % &modulus).collect();
            let spectrum = lpolynomial::Spectrum::of_model(Field::new(p), model);
            let coefficients =
                lpolynomial::coefficients(&spectrum, own(&traces), precision.wanted)?;
            Ok(matrix.as_deref().map_or(coefficients, own))
        };
        self.primes.iter().enumerate().map(at_prime).collect()
    }
}

impl AtPrimes<'_> {
    /// How many primes may be taken together with so many digits.
    pub fn together(digits: u32) -> usize {
        if digits as usize <= FEW_DIGITS { LANES } else { 1 }
    }

    /// For each prime a1, ..., ag, or the matrix of Frobenius row by row.
    pub fn values(self) -> Result<Vec<Vec<Integer>>> {
        let digits = self.precision.working;
        match (self.primes, digits) {
            (&[p], _) => in_ring(p, digits, self),
            (_, 3) => self.in_lanes::<[Line; 3]>(),
            (_, 4) => self.in_lanes::<[Line; 4]>(),
            _ => self.in_lanes::<Digits>(),
        }
    }

    fn in_lanes<S: Storage>(self) -> Result<Vec<Vec<Integer>>> {
        let ring =
            PowerLanes::<S>::of_primes(self.context.isa, self.primes, self.precision.working);
        self.run(&ring)
    }
}

/// Whether the method can use the model at a good odd prime.
pub fn suits(model: &Model, field: Field) -> bool {
    let ends = [&model.phi[0], &model.phi[model.phi.len() - 1], &model.content];
    ends.iter().all(|c| field.of_integer(c) != 0)
        && model.map.reduced(field).determinant(field) != 0
}

/// A model that suits one good odd prime.
///
/// L_p(T) depends only on F modulo p, so any lift serves, and roots modulo p can go to 0 and
/// infinity. The matrix belongs to F itself, which is only translated.
fn model_at(equation: &Equation, goal: Goal, field: Field) -> Model {
    let form = equation.reduced(field);
    let point = |[x, z]: [u64; 2]| [Integer::from(x), Integer::from(z)];
    if !matches!(goal, Goal::Matrix(_)) {
        let mut roots = direct::roots(field, &form, 2).into_iter();
        let infinity = roots.next().unwrap_or([1, 0]);
        let zero = roots.next().unwrap_or(if infinity[1] == 0 { [0, 1] } else { [1, 0] });
        let lift: Vec<Integer> = Mobius { zero, infinity }
            .substitute(field, &form)
            .into_iter()
            .map(Integer::from)
            .collect();
        return Model::new(&lift, &point([0, 1]), &point([1, 0]));
    }
    let suits_at =
        |&x: &u64| poly::evaluate(field, &form, x) != 0 || x == 0 && equation.form[0].is_zero();
    match (0..field.p).find(suits_at) {
        Some(x) => Model::new(&equation.form, &point([x, 1]), &point([1, 0])),
        None => with_a_root_at_zero(equation, field.p, goal.digits(equation.genus, field.p)),
    }
}

/// At p = d, F may vanish at every residue. Then its p-adic root near 0 is moved to 0. That root is
/// taken to twice the digits of the matrix and more, so what is left of the constant term is dropped.
fn with_a_root_at_zero(equation: &Equation, p: u64, digits: u32) -> Model {
    let modulus = Integer::from(p).pow(2 * digits + 4);
    let value = |form: &[Integer], x: &Integer| {
        form.iter().rev().fold(Integer::new(), |sum, c| sum * x + c)
    };
    let slope: Vec<Integer> =
        (1..equation.form.len()).map(|i| equation.form[i].clone() * i).collect();
    let mut root = Integer::new();
    while !value(&equation.form, &root).is_divisible(&modulus) {
        let inverse = value(&slope, &root).invert(&modulus).expect("the roots are simple modulo p");
        root = (&root - value(&equation.form, &root) * inverse).modulo(&modulus);
    }
    let mut form = equation.form.clone();
    form[0] -= value(&equation.form, &root);
    Model::new(&form, &[root, 1.into()], &[1.into(), 0.into()])
}

/// The nanoseconds and the bytes from the product to the result.
pub fn finish_price(p: u64, r: usize, precision: &Precision) -> (f64, f64) {
    let sizes = (r as f64, f64::from(precision.working), precision.periods as f64);
    (
        tuning::frobenius_products(sizes.0, sizes.1, sizes.2)
            * tuning::ring_product_cost(p, precision.working),
        tuning::frobenius_residues(sizes.0, sizes.1, sizes.2)
            * tuning::ring_element_bytes(p, precision.working),
    )
}

/// For a recurrence of order r over a ring of degree n, and the price of what follows the series.
fn choose(
    p: u64,
    [r, n]: [usize; 2],
    precision: &Precision,
    (finish, bytes): (f64, f64),
    alone: &Alone,
) -> (Path<'static>, Price) {
    let steps = precision.periods as f64 * p as f64;
    let walk = steps
        * tuning::ring_step_products(r as f64)
        * tuning::unramified_products(n)
        * tuning::ring_product_cost(p, precision.working);
    if alone.paths != Paths::Direct && precision.allows_one_product(p, r) {
        let plan =
            bgs_shifted::Plan::new(p, precision.working, [r, n], p / 2, alone.budget - bytes);
        if alone.paths == Paths::SquareRoot
            || plan.cost < walk && plan.bytes + bytes <= alone.budget
        {
            let method = "one-product: each prime in about sqrt(p) time, modulo a power of p";
            return (
                Path::SquareRoot(plan),
                Price { nanoseconds: plan.cost + finish, bytes: plan.bytes + bytes, method },
            );
        }
    }
    (
        Path::Walk,
        Price {
            nanoseconds: walk + finish,
            bytes,
            method: "direct: each prime in linear time, modulo a power of p",
        },
    )
}

/// What an odd prime takes alone, at most.
pub fn price_alone(equation: &Equation, goal: Goal, p: u64, alone: &Alone) -> Price {
    let d = equation.degree();
    let precision = Precision::new(p, d, d, goal.digits(equation.genus, p));
    choose(p, [d, 1], &precision, finish_price(p, d, &precision), alone).1
}

/// The values at one good odd prime. For the matrix it is at least the degree of F, and does not
/// divide its leading coefficient.
pub fn alone(
    context: &Context,
    equation: &Equation,
    goal: Goal,
    p: u64,
    alone: &Alone,
) -> Result<Vec<Integer>> {
    let model = &model_at(equation, goal, Field::new(p));
    let r = model.phi.len() - 1;
    let precision = Precision::new(p, model.degree(), r, goal.digits(equation.genus, p));
    let (path, price) = choose(p, [r, 1], &precision, finish_price(p, r, &precision), alone);
    let values =
        AtPrimes { context, goal, primes: &[p], model, precision, path }.values()?.remove(0);
    context.control.advance(if let Path::SquareRoot(plan) = path {
        price.nanoseconds - plan.cost
    } else {
        price.nanoseconds
    });
    Ok(values)
}
