//! The L-polynomial of a component of a special fibre over a proper extension of F_p.

use crate::arith::extension::{Element, Extension};
use crate::counting::points;
use crate::jacobian::elliptic_extension;
use crate::runtime::control::Control;
use crate::runtime::error::Result;
use crate::runtime::limits::MAX_COUNTED_FIELD;
use rug::Integer;
use rug::ops::Pow;

/// A smaller field is counted even in genus 1.
const LEAST_FIELD_FOR_STEPS: u32 = 7000;

/// q + 1 less the points of y^2 = `polynomial` over a small field.
pub fn trace_by_counting(k: &Extension, polynomial: &[Element], control: &Control) -> Result<i64> {
    let (p, order) = (k.field.p, k.order().to_u64_wrapping());
    let element = |i: u64| -> Element { (0..k.degree as u32).map(|j| i / p.pow(j) % p).collect() };
    let place = |x: &[u64]| x.iter().rev().fold(0, |i, &c| i * p + c) as usize;
    let mut character = vec![-1i8; order as usize];
    for y in (0..order).map(element) {
        control.check()?;
        character[place(&k.mul(&y, &y))] = 1;
    }
    character[0] = 0;
    let polynomial: Vec<Element> = polynomial.iter().map(|c| k.of(c)).collect();
    let mut sum =
        if polynomial.len() % 2 == 1 { k.character(&polynomial[polynomial.len() - 1]) } else { 0 };
    for x in (0..order).map(element) {
        control.check()?;
        sum += i64::from(character[place(&k.evaluate(&polynomial, &x))]);
    }
    Ok(-sum)
}

/// The L-polynomial over k of y^2 = `polynomial`, at least up to T^`wanted`, or `None` if k is too large.
pub fn lpolynomial(
    k: &Extension,
    polynomial: &[Element],
    wanted: usize,
    budget: f64,
    control: &Control,
) -> Result<Option<Vec<Integer>>> {
    let (genus, q) = (polynomial.len() / 2 - 1, k.order());
    let fields = genus.min(wanted);
    let sums = if fields == 1 && genus == 1 && q > LEAST_FIELD_FOR_STEPS && k.field.p > 3 {
        elliptic_extension::trace(k, polynomial, budget, control)?.map(|trace| vec![trace.into()])
    } else if q.clone().pow(fields as u32) <= MAX_COUNTED_FIELD {
        let sum = |degree| {
            Ok(trace_by_counting(&k.extended(degree, control)?, polynomial, control)?.into())
        };
        Some((1..=fields).map(sum).collect::<Result<Vec<Integer>>>()?)
    } else {
        None
    };
    Ok(sums.map(|sums| points::as_far_as_known(q, genus, &sums)))
}
