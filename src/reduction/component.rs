//! The L-polynomial of a component of a special fibre over a proper extension of F_p.

use crate::arith::extension::{Element, Extension};
use crate::counting::{points, power_sum};
use crate::jacobian::elliptic_extension;
use crate::runtime::control::Control;
use crate::runtime::error::Result;
use crate::runtime::limits::MAX_COUNTED_FIELD;
use rug::Integer;
use rug::ops::Pow;

/// A smaller field is counted even in genus 1.
const LEAST_FIELD_FOR_STEPS: u32 = 7000;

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
        let mut form = polynomial.to_vec();
        form.resize(2 * genus + 3, k.of(&[]));
        let sum = |degree| Ok(power_sum(k, &form, &[], degree, control)?.into());
        Some((1..=fields).map(sum).collect::<Result<Vec<Integer>>>()?)
    } else {
        None
    };
    Ok(sums.map(|sums| points::as_far_as_known(q, genus, &sums)))
}
