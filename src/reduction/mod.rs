//! The Euler factor of a curve at a prime that is bad for its equation.
//!
//! It is det(1 - T Frobenius) on H^1 of the special fibre of a regular model, so it belongs to the
//! curve and not to the equation. `docs/l-functions.md` gives the method.

mod component;
mod odd;
mod two;
mod valuation;
pub mod weights;

use crate::arith::Field;
use crate::curve::Equation;
use crate::runtime::control::Control;
use crate::runtime::error::{Result, fail};
use rug::Integer;

/// A polynomial, cut off after as many terms as `series` has, times another in T^`degree`.
fn multiply(series: &mut [Integer], factor: &[Integer], degree: usize) {
    for i in (0..series.len()).rev() {
        let earlier = series[..=i].iter().rev().step_by(degree);
        series[i] = earlier.zip(factor).map(|(a, b)| a * b).sum();
    }
}

pub fn is_known_at_two(equation: &Equation) -> Result<bool> {
    Ok(two::factor(equation, 2 * equation.genus, &Control::default())?.is_some())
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
    if p == 2 {
        let Some(factor) = two::factor(equation, wanted, control)? else { return Ok(None) };
        multiply(&mut series, &factor, 1);
    } else {
        let fibre = odd::Fibre::new(&equation.form, Field::new(p), control)?;
        for (k, polynomial) in &fibre.components {
            let factor = match k.degree {
                1 => Some(
                    [vec![1.into()], over_prime_field(Equation::lifted(&polynomial.concat())?)?]
                        .concat(),
                ),
                _ => component::lpolynomial(k, polynomial, wanted / k.degree, budget, control)?,
            };
            let Some(factor) = factor else { return Ok(None) };
            multiply(&mut series, &factor, k.degree);
        }
        for edge in &fibre.edges {
            multiply(&mut series, &[1.into(), (-edge.sign).into()], edge.degree);
        }
        for vertex in &fibre.vertices {
            let geometric: Vec<Integer> =
                (0..series.len() as u32).map(|i| vertex.sign.pow(i).into()).collect();
            multiply(&mut series, &geometric, vertex.degree);
        }
    }
    if series.split_off(wanted + 1).iter().any(|c| *c != 0) {
        fail!(Internal, "the Euler factor at {p} is not a polynomial of degree at most 2g");
    }
    Ok(Some(series.split_off(1)))
}
