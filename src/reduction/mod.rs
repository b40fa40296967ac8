//! The Euler factor and the conductor of a curve at a prime that is bad for its equation.
//!
//! The factor is det(1 - T Frobenius) on H^1 of the special fibre of a regular model, so it belongs to the
//! curve and not to the equation. `docs/methods/bad-primes.md` gives the method.

pub mod bad_primes;
mod component;
pub mod discriminant;
mod fibre;
mod odd;
mod smaller_model;
mod two;
mod valuation;
pub mod weights;

use crate::arith::Field;
use crate::curve::Equation;
use crate::runtime::control::Control;
use crate::runtime::error::{Result, fail};
use rug::Integer;
use weights::Ranks;

/// A polynomial, cut off after as many terms as `series` has, times another in T^`degree`.
fn multiply(series: &mut [Integer], factor: &[Integer], degree: usize) {
    for i in (0..series.len()).rev() {
        let earlier = series[..=i].iter().rev().step_by(degree);
        series[i] = earlier.zip(factor).map(|(a, b)| a * b).sum();
    }
}

/// What is proved of the Jacobian at one prime.
#[derive(Clone, Copy)]
pub struct Reduction {
    /// That of the conductor.
    pub exponent: Option<u32>,
    pub ranks: Ranks,
}

/// The reduction at a prime below 2^62, or `None` if not even the ranks can be proved.
pub fn reduction(equation: &Equation, p: u64, control: &Control) -> Result<Option<Reduction>> {
    let g = equation.genus;
    if p > 2 {
        let tree = odd::Tree::new(&equation.form, Field::new(p), control)?;
        let ranks = tree.fibre.ranks();
        let exponent = ranks.tame_exponent(g) + tree.wild_exponent(&equation.form, p, control)?;
        return Ok(Some(Reduction { exponent: Some(exponent), ranks }));
    }
    let Some(fibre) = two::fibre(&equation.form, control)? else { return Ok(None) };
    let ranks = fibre.ranks();
    let exponent = match g {
        _ if ranks.abelian + ranks.toric == g => Some(ranks.tame_exponent(g)),
        1 => Some(two::tate::additive_exponent(equation.jacobian(), control)?),
        _ => None,
    };
    Ok(Some(Reduction { exponent, ranks }))
}

/// c1, ..., c_`wanted`, or `None` if they cannot be proved. `over_prime_field` gives so many
/// coefficients for a component over F_p, or more, from an equation that is good at p.
pub fn euler_factor(
    equation: &Equation,
    p: u64,
    wanted: usize,
    budget: f64,
    control: &Control,
    over_prime_field: impl Fn(Equation) -> Result<Vec<Integer>>,
) -> Result<Option<Vec<Integer>>> {
    let g = equation.genus;
    // Of a whole factor, the terms past 2g must vanish in the end, which is a check.
    let mut series = vec![Integer::new(); if wanted == 2 * g { 4 * g + 4 } else { wanted + 1 }];
    series[0] = 1.into();
    let fibre = match p {
        2 => two::fibre(&equation.form, control)?,
        _ => Some(odd::Tree::new(&equation.form, Field::new(p), control)?.fibre),
    };
    let Some(fibre) = fibre else { return Ok(None) };
    for part in &fibre.components {
        let degree = part.field.degree;
        let factor = match degree {
            1 if p > 2 => {
                let coefficients = over_prime_field(Equation::lifted(&part.f.concat())?)?;
                Some([vec![1.into()], coefficients].concat())
            }
            _ => component::lpolynomial(part, wanted / degree, budget, control)?,
        };
        let Some(factor) = factor else { return Ok(None) };
        multiply(&mut series, &factor, degree);
    }
    for edge in &fibre.edges {
        multiply(&mut series, &[1.into(), (-edge.sign).into()], edge.degree);
    }
    for vertex in &fibre.vertices {
        let geometric: Vec<Integer> =
            (0..series.len() as u32).map(|i| vertex.sign.pow(i).into()).collect();
        multiply(&mut series, &geometric, vertex.degree);
    }
    if series.split_off(wanted + 1).iter().any(|c| *c != 0) {
        fail!(Internal, "the Euler factor at {p} is not a polynomial of degree at most 2g");
    }
    Ok(Some(series.split_off(1)))
}
