//! One prime in about sqrt(p) time: the one-product method, with the product taken by Bostan,
//! Gaudry and Schost's method, modulo p and not a power of it.

use super::{direct, one_product, recurrence};
use crate::arith::{Field, poly};
use crate::curve::Equation;
use crate::curve::mobius::Mobius;
use crate::fft::Context;
use crate::recurrence::bgs;
use crate::runtime::error::Result;

pub fn applies(genus: usize, p: u64) -> bool {
    p > one_product::threshold(2 * genus + 2)
}

/// The plan for a curve with no root modulo p, which bounds the others.
pub fn plan(equation: &Equation, p: u64, threads: usize, budget: f64) -> bgs::Plan {
    let r = equation.form.len() - 1 - usize::from(equation.form[equation.form.len() - 1].is_zero());
    bgs::Plan::new(p, r, p / 2, threads, budget)
}

/// W_p at a good prime. A root of F mod p goes to infinity, and a point that is no root to 0.
pub fn matrix(
    context: &Context,
    equation: &Equation,
    p: u64,
    plan: &bgs::Plan,
) -> Result<Vec<u64>> {
    let field = Field::new(p);
    let form = equation.reduced(field);
    let infinity = direct::roots(field, &form, 1).first().copied().unwrap_or([1, 0]);
    let x = (0..p).find(|&x| poly::evaluate(field, &form, x) != 0).expect("p exceeds the degree");
    let map = Mobius { zero: [x, 1], infinity };
    let phi = poly::trimmed(map.substitute(field, &form));
    let walk = recurrence::walk(field, &phi, one_product::lag(phi.len() - 1) + 1, p / 2);
    let product = bgs::product(context, &walk, plan)?;
    let w = one_product::matrix_up_to_twist(field, equation.genus, &phi, &product, None);
    Ok(map.pull_back(field, &w, equation.genus, field.character(phi[0])))
}
