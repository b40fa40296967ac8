//! The paper's ComputeHasseWittFirstRow and ComputeHasseWittMatrix: one prime in O(g^2 p) time
//! and O(g^2) words.
//!
//! Each of g points gives one walk, and the walks of one prime or several share the lanes of a
//! vector. A root of F mod p halves its walk, and one at infinity shortens every window.

use super::recurrence;
use super::translates::{FirstRow, assemble};
use crate::arith::{Field, poly};
use crate::curve::Equation;
use crate::curve::mobius::Mobius;
use crate::fft::Context;
use crate::recurrence::walk::{Arrival, Walk, walk};
use crate::runtime::error::Result;
use crate::tuning;

/// Up to `wanted` roots of the form, as points. A small p does not repay the search, and gets
/// only those at 0 and infinity.
pub fn roots(field: Field, form: &[u64], wanted: usize) -> Vec<[u64; 2]> {
    let mut points: Vec<_> = (form[form.len() - 1] == 0).then_some([1, 0]).into_iter().collect();
    if field.p < tuning::ROOT_SEARCH_FROM {
        points.extend((form[0] == 0).then_some([0, 1]));
    } else if points.len() < wanted {
        let affine = poly::roots(field, &poly::trimmed(form.to_vec()), wanted - points.len());
        points.extend(affine.into_iter().map(|x| [x, 1]));
    }
    points
}

/// The estimated nanoseconds for one prime, if its walks fill `lanes` lanes or share them, in
/// vectors of some `width`.
pub fn cost(equation: &Equation, p: u64, lanes: usize, width: usize) -> f64 {
    let (g, form) = (equation.genus, &equation.form);
    let at_infinity = usize::from(form[2 * g + 2].is_zero());
    // Besides those in plain sight, a form has one root on average.
    let roots = (at_infinity + usize::from(form[0].is_zero())) as f64
        + if p < tuning::ROOT_SEARCH_FROM { 0.0 } else { 0.7 };
    let halved = (roots / g as f64).min(1.0).powi(lanes.min(g) as i32);
    let steps = g.next_multiple_of(lanes) as f64 * p as f64 * (1.0 - halved / 2.0);
    let order = 2 * g + 2 - (roots as usize).min(1) - usize::from(halved > 0.9);
    tuning::direct_setup_cost(g)
        + steps * tuning::walk_step_cost(p, order, 1) * tuning::walk_width_factor(width)
}

struct Translate {
    map: Mobius<u64>,
    /// phi_0^n, where the walk starts.
    start: u64,
}

fn translates(equation: &Equation, p: u64) -> Vec<(Translate, Walk)> {
    let (field, g) = (Field::new(p), equation.genus);
    let form = equation.reduced(field);
    let roots = roots(field, &form, g.max(2));
    let others = (0..p).map(|x| [x, 1]).filter(|point| !roots.contains(point));
    let translate = |zero: [u64; 2]| {
        let plain = if zero[1] == 0 { [0, 1] } else { [1, 0] };
        let infinity = roots.iter().copied().find(|&root| root != zero).unwrap_or(plain);
        let map = Mobius { zero, infinity };
        let g = poly::trimmed(map.substitute(field, &form));
        let (phi, last) = if g[0] == 0 { (&g[1..], p / 2) } else { (&g[..], p - 1) };
        (Translate { map, start: field.character(phi[0]) }, recurrence::walk(field, phi, 1, last))
    };
    roots.iter().copied().chain(others).take(g).map(translate).collect()
}

/// W_p for each of some good odd primes p >= g.
pub fn matrices(context: &Context, equation: &Equation, primes: &[u64]) -> Result<Vec<Vec<u64>>> {
    let (g, shared) = (equation.genus, primes.len() >= tuning::SHARED_WALKS);
    let prepared = context.map(shared, primes, |&p| Ok(translates(equation, p)))?;
    let (translates, walks): (Vec<_>, Vec<_>) = prepared.into_iter().flatten().unzip();
    let mut order: Vec<usize> = (0..walks.len()).collect();
    order.sort_by_key(|&i| walks[i].steps);
    let total: u64 = walks.iter().map(|walk| walk.steps).sum();
    let groups = context.map(
        context.shares(total as usize),
        order.chunks(context.isa.lanes()),
        |group| {
            // Zeros at the top of phi bring the walks to one order.
            let r = group.iter().map(|&i| walks[i].order()).fold(0, usize::max);
            let mut group: Vec<Walk> = group.iter().map(|&i| walks[i].clone()).collect();
            for walk in &mut group {
                walk.coefficients.splice(1..1, vec![[0, 0]; r - walk.order()]);
            }
            walk(
                context.isa,
                &group,
                1,
                &context.control,
                tuning::walk_step_cost(group[0].field.p, r, 1)
                    * tuning::walk_width_factor(context.isa.lanes()),
            )
        },
    )?;
    let mut arrivals = vec![Arrival::default(); walks.len()];
    order.iter().zip(groups.into_iter().flatten()).for_each(|(&i, arrival)| arrivals[i] = arrival);
    let each = primes.iter().zip(translates.chunks(g).zip(arrivals.chunks(g)));
    context.map(shared, each, |(&p, (translates, arrivals))| {
        let field = Field::new(p);
        let rows = translates.iter().zip(arrivals).map(|(translate, arrival)| FirstRow {
            map: translate.map.clone(),
            window: &arrival.rows,
            scale: field.mul(translate.start, field.inv(arrival.scale)),
        });
        context.control.advance(tuning::direct_setup_cost(g));
        Ok(assemble(field, &rows.collect::<Vec<_>>()).expect("the points are distinct"))
    })
}
