//! One curve over F_q: which method gives its matrix, and which its L-polynomial.
//! `docs/methods/other-fields.md` has the mathematics.

pub mod invariants;

use crate::arith::extension::Element;
use crate::counting::{self, points::from_power_sums};
use crate::curve::FiniteEquation;
use crate::engine::{Alone, Paths, Price};
use crate::fft::Context;
use crate::frobenius::unramified::{Plan, Wanted};
use crate::jacobian::elliptic_extension;
use crate::runtime::error::{Result, fail};
use crate::runtime::limits::{MAX_GENUS_AT_TWO, MAX_PRECISION, MAX_STEPPED_FIELD_BITS};
use crate::tuning;
use rug::Integer;

/// Points are counted over fields of up to so many bits.
const COUNTED_BITS: f64 = MAX_GENUS_AT_TWO as f64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Counting,
    Steps,
    PAdic,
}

fn bits_of_q(equation: &FiniteEquation) -> f64 {
    equation.field.degree() as f64 * (equation.field.p() as f64).log2()
}

/// The price of expanding the power, if that is the way to take.
fn definition_price(equation: &FiniteEquation, alone: &Alone) -> Option<Price> {
    let (p, n) = (equation.field.p(), equation.field.degree());
    let nanoseconds = tuning::expansion_cost(equation.genus, p, n);
    let is_quick = alone.paths == Paths::Cheapest && nanoseconds < tuning::QUICK_COST;
    (p == 2 || is_quick).then_some(Price {
        nanoseconds,
        bytes: 0.0,
        method: "direct: the definition",
    })
}

/// Entry (i, j) is the coefficient of x^(pi-j) in F^((p-1)/2), or in characteristic 2 in h.
fn matrix_by_definition(equation: &FiniteEquation) -> Vec<Element> {
    let (k, g, p) = (&equation.field, equation.genus, equation.field.p() as usize);
    let power = match p {
        2 => equation.h.clone(),
        _ => (1..p / 2).fold(equation.form.clone(), |power, _| k.times(&power, &equation.form)),
    };
    let entry = |i: usize, j: usize| power.get((p * i).checked_sub(j)?).cloned();
    (0..g * g).map(|at| entry(at / g + 1, at % g + 1).unwrap_or_else(|| k.of(&[]))).collect()
}

pub fn matrix_price(equation: &FiniteEquation, alone: &Alone) -> Price {
    definition_price(equation, alone)
        .unwrap_or_else(|| Plan::new(equation, Wanted::HasseWitt, alone).price)
}

/// W row by row.
pub fn matrix(context: &Context, equation: &FiniteEquation, alone: &Alone) -> Result<Vec<Element>> {
    if definition_price(equation, alone).is_some() {
        return Ok(matrix_by_definition(equation));
    }
    let (k, plan) = (&equation.field, Plan::new(equation, Wanted::HasseWitt, alone));
    Ok(plan.values(context)?.chunks(k.degree()).map(|own| k.prime_field.of_integers(own)).collect())
}

fn counting_price(equation: &FiniteEquation, count: usize) -> Option<Price> {
    let (bits, is_binary) = (bits_of_q(equation), equation.field.p() == 2);
    let size = |k: usize| (bits * k as f64).exp2();
    (bits * count as f64 <= COUNTED_BITS).then(|| Price {
        nanoseconds: (1..=count)
            .map(|k| tuning::extension_count_cost(size(k), k, equation.genus, is_binary))
            .sum(),
        bytes: if is_binary { 0.0 } else { 8.0 * size(count) },
        method: "direct: counting points",
    })
}

fn steps_price(equation: &FiniteEquation, alone: &Alone) -> Option<Price> {
    let (k, bits) = (&equation.field, bits_of_q(equation));
    let is_within_limits =
        (2..=16).contains(&k.degree()) && bits < f64::from(MAX_STEPPED_FIELD_BITS);
    (equation.genus == 1 && k.p() > 3 && is_within_limits).then(|| {
        let bytes = 24.0 * (bits / 4.0).exp2();
        let shortage = (bytes / alone.budget.max(1.0)).max(1.0);
        let nanoseconds = shortage * tuning::extension_steps_cost(k.degree(), bits);
        Price { nanoseconds, bytes: bytes / shortage, method: "baby steps and giant steps" }
    })
}

fn p_adic_plan<'a>(equation: &'a FiniteEquation, count: usize, alone: &Alone) -> Result<Plan<'a>> {
    let (p, n) = (equation.field.p(), equation.field.degree());
    if p == 2 {
        fail!(
            Limit,
            "in characteristic 2 points are counted, up to GF(2^{MAX_GENUS_AT_TWO}), and this needs them over GF(2^{})",
            n * count
        );
    }
    let plan = Plan::new(equation, Wanted::Coefficients(count), alone);
    let digits = plan.precision.wanted;
    if digits > MAX_PRECISION {
        fail!(
            Limit,
            "over GF({p}^{n}) this needs {digits} p-adic digits, past the limit of {MAX_PRECISION}"
        );
    }
    if p.checked_mul(plan.precision.periods as u64 + 1).is_none_or(|terms| terms >> 61 != 0) {
        fail!(Limit, "over GF({p}^{n}) this needs a series past the limit of 2^61 terms");
    }
    Ok(plan)
}

/// An algorithm that is asked for by name is the p-adic method, where there is one.
fn choose(equation: &FiniteEquation, count: usize, alone: &Alone) -> Result<(Way, Price)> {
    let counting = counting_price(equation, count).map(|price| (Way::Counting, price));
    let is_free = alone.paths == Paths::Cheapest || equation.field.p() == 2;
    if let Some(choice @ (_, price)) = counting
        && (equation.field.p() == 2 || is_free && price.nanoseconds < tuning::QUICK_COST)
    {
        return Ok(choice);
    }
    let steps = steps_price(equation, alone).map(|price| (Way::Steps, price));
    let others = counting.into_iter().chain(steps);
    let fitting = others.filter(|(_, price)| is_free && price.bytes <= alone.budget);
    let p_adic = (Way::PAdic, p_adic_plan(equation, count, alone)?.price);
    Ok(fitting.fold(p_adic, |a, b| if b.1.nanoseconds < a.1.nanoseconds { b } else { a }))
}

/// The price of the first `count` coefficients, or the limit that they pass.
pub fn coefficients_price(equation: &FiniteEquation, count: usize, alone: &Alone) -> Result<Price> {
    Ok(choose(equation, count, alone)?.1)
}

/// The first `count` of a1, ..., ag.
pub fn coefficients(
    context: &Context,
    equation: &FiniteEquation,
    count: usize,
    alone: &Alone,
) -> Result<Vec<Integer>> {
    let (k, form, control) = (&equation.field, &equation.form, &*context.control);
    match choose(equation, count, alone)?.0 {
        Way::Counting => {
            let h = if k.p() == 2 { equation.padded_h() } else { Vec::new() };
            let sum =
                |i| counting::power_sum(k.as_tower(), form, &h, i, control).map(Integer::from);
            return Ok(from_power_sums(&(1..=count).map(sum).collect::<Result<Vec<_>>>()?));
        }
        Way::Steps => {
            if let Some(a) = elliptic_extension::trace(k.as_tower(), form, alone.budget, control)? {
                return Ok(vec![(-a).into()]);
            }
        }
        Way::PAdic => {}
    }
    p_adic_plan(equation, count, alone)?.values(context)
}
