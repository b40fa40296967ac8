//! The L-polynomial of a component of a special fibre, over F_2 or a proper extension of F_p.

use super::fibre::Component;
use crate::counting::{points, power_sum};
use crate::jacobian::elliptic_extension;
use crate::runtime::control::Control;
use crate::runtime::error::Result;
use crate::runtime::limits::{MAX_COUNTED_FIELD, MAX_GENUS_AT_TWO};
use rug::Integer;
use rug::ops::Pow;

/// A smaller field is counted even in genus 1.
const LEAST_FIELD_FOR_STEPS: u32 = 7000;

/// It is right at least up to T^`wanted`. `None` if the field is too large.
pub fn lpolynomial(
    component: &Component,
    wanted: usize,
    budget: f64,
    control: &Control,
) -> Result<Option<Vec<Integer>>> {
    let Component { field: k, f, h } = component;
    let (genus, q) = (component.genus(), k.order());
    let fields = genus.min(wanted);
    let largest_counted = if k.field.p == 2 { 1 << MAX_GENUS_AT_TWO } else { MAX_COUNTED_FIELD };
    let sums = if fields == 1 && genus == 1 && q > LEAST_FIELD_FOR_STEPS && k.field.p > 3 {
        elliptic_extension::trace(k, f, budget, control)?.map(|trace| vec![trace.into()])
    } else if q.clone().pow(fields as u32) <= largest_counted {
        let mut form = f.clone();
        form.resize(2 * genus + 3, k.of(&[]));
        let sum = |degree| Ok(power_sum(k, &form, h, degree, control)?.into());
        Some((1..=fields).map(sum).collect::<Result<Vec<Integer>>>()?)
    } else {
        None
    };
    Ok(sums.map(|sums| points::as_far_as_known(q, genus, &sums)))
}
