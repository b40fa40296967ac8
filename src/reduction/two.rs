//! The Euler factor at 2, from the points of a suitable model's fibre.
//!
//! If a model has only singularities of type A, its resolution adds chains of lines, which leave
//! H^1 of the fibre as it is. So the fibre's own zeta function gives the factor. In genus 1 the
//! minimal model always serves.

use super::valuation::expansion;
use crate::arith::Field;
use crate::arith::poly::{self, Poly};
use crate::counting::{points, prime_power_sum};
use crate::curve::Equation;
use crate::curve::equation::{is_smooth_modulo_two, split, split_modulo_two};
use crate::runtime::control::Control;
use crate::runtime::error::{Result, fail};
use crate::runtime::limits::MAX_GENUS_AT_TWO;
use rug::Integer;

/// Each digit of a deep cluster takes a model or two.
const MAX_MODELS_AT_TWO: usize = 4096;

/// The normal model over the same line, and how many factors 4 it takes out of F.
fn normalised(mut form: Vec<Integer>) -> (Vec<Integer>, i64) {
    for count in 0.. {
        let quarter: Vec<Integer> = form.iter().map(|c| Integer::from(c >> 2)).collect();
        if !form.iter().all(|c| c.is_divisible_u(4)) || split(&quarter).is_none() {
            return (form, count);
        }
        form = quarter;
    }
    unreachable!("F is not zero")
}

/// Whether every point of y^2 + Qy = P with finite x is regular, or has a tangent cone that is not a
/// square.
///
/// Write dA for (A(x^2) - A(x)^2) / 2. At the Teichmuller lift of a root of A modulo 2, it has the
/// value of A / 2, up to conjugation. A point is singular on the fibre, and no node, where Q, Q' and
/// P' vanish. There y^2 + Qy - P lies in the square of the maximal ideal if dP + P dQ vanishes. Its
/// terms in 2y and 2x then have the coefficients dQ + P and dP' + P dQ'.
fn has_only_type_a(p: &[Integer], q: &[Integer]) -> bool {
    let (ring, field) = (Field::new(4), Field::new(2));
    let modulo_two = |a: &[u64]| poly::trimmed(a.iter().map(|c| c % 2).collect());
    let slope = |a: &[u64]| -> Poly { (1..a.len()).map(|i| a[i] * i as u64 % 4).collect() };
    let d = |a: &[u64]| {
        let spread: Poly = a.iter().flat_map(|&c| [c, 0]).collect();
        poly::trimmed(
            poly::sub(ring, &spread, &poly::mul(ring, a, a)).iter().map(|c| c / 2).collect(),
        )
    };
    let (p, q) = (ring.of_integers(p), ring.of_integers(q));
    let with_y =
        |a: &[u64], b: &[u64]| poly::add(field, &d(a), &poly::mul(field, &modulo_two(&p), &d(b)));
    let conditions = [
        modulo_two(&slope(&q)),
        modulo_two(&slope(&p)),
        with_y(&p, &q),
        poly::add(field, &d(&q), &modulo_two(&p)),
        with_y(&slope(&p), &slope(&q)),
    ];
    conditions.into_iter().fold(modulo_two(&q), |common, next| poly::gcd(field, common, next)).len()
        == 1
}

/// F(2x + 0), F(2x + 1), or for 2 the same at infinity.
fn blown_up(form: &[Integer], point: usize) -> Vec<Integer> {
    let mut form = form.to_vec();
    match point {
        1 => form = expansion(&form, &[(-1).into(), 1.into()], form.len()).concat(),
        2 => form.reverse(),
        _ => {}
    }
    form.into_iter().enumerate().map(|(i, c)| c << i).collect()
}

/// The first model that `accept` takes, among those whose discriminant is about the least.
///
/// This is Liu's algorithm as a search. The models are the vertices of a tree, and a step multiplies
/// the discriminant by 2^(4g+2) to the power g + 1 - 2k, where k factors 4 come out.
/// Along a path that power is within 3 of a convex function, so no more than that need be climbed.
fn search<T>(
    equation: &Equation,
    control: &Control,
    accept: impl Fn(&[Integer]) -> Option<T>,
) -> Result<Option<T>> {
    let (g, mut tried) = (equation.genus as i64, 0);
    let (mut pending, mut least) = (vec![(0, normalised(equation.form.clone()).0, 3)], 0);
    while let Some((height, form, ways)) = pending.pop().filter(|(height, ..)| *height <= least + 3)
    {
        control.check()?;
        tried += 1;
        if tried > MAX_MODELS_AT_TWO {
            fail!(
                Limit,
                "the search for a model at 2 passes the limit of {MAX_MODELS_AT_TWO} models"
            );
        }
        if let Some(found) = accept(&form) {
            return Ok(Some(found));
        }
        least = least.min(height);
        // After the first step, the way to infinity leads back.
        for point in 0..ways {
            let (next, fours) = normalised(blown_up(&form, point));
            pending.push((height + g + 1 - 2 * fours, next, 2));
        }
        pending.retain(|(height, ..)| *height <= least + 3);
        pending.sort_by_key(|(height, ..)| -height);
    }
    Ok(None)
}

/// 1, c1, c2, ... from the points of a fibre of this genus over F_2, F_4, ...
fn by_counting(
    form: &[Integer],
    is_smooth: bool,
    wanted: usize,
    control: &Control,
) -> Result<Option<Vec<Integer>>> {
    let ((f, h), genus) = (split_modulo_two(form), form.len() / 2 - 1);
    let fields = if is_smooth { genus.min(wanted) } else { 2 * genus };
    if fields > MAX_GENUS_AT_TWO {
        return Ok(None);
    }
    let sums = (1..=fields).map(|k| prime_power_sum(2, [&f, &h], k, control).map(Integer::from));
    let sums = sums.collect::<Result<Vec<_>>>()?;
    if is_smooth {
        return Ok(Some(points::as_far_as_known(2, genus, &sums)));
    }
    let coefficients = points::from_power_sums(&sums);
    // A singular fibre has a factor of degree below 2g. If the series goes on, the fibre is two
    // lines, and the second has divided it by 1 - 2T or 1 + 2T.
    let series = [&[1.into()], &coefficients[..]].concat();
    let ratio = if series[fields] == 0 {
        Integer::new()
    } else {
        Integer::from(&series[fields] / &series[fields - 1])
    };
    let lower = [Integer::new()].into_iter().chain(series.iter().cloned());
    Ok(Some(series.iter().zip(lower).map(|(c, lower)| c - lower * &ratio).collect()))
}

/// y^2 = 4x^3 + b2 x^2 + 2 b4 x + b6, minimal at 2, for the Jacobian of a curve of genus 1. Any
/// smaller model has x = 4x' + r, for an r modulo 4.
fn minimal_cubic(equation: &Equation, control: &Control) -> Result<Vec<Integer>> {
    let [a, b] = equation.jacobian();
    let mut cubic: Vec<Integer> = vec![b * 4, a * 4, 0.into(), 4.into(), 0.into()];
    loop {
        control.check()?;
        let mut smaller =
            (0..4).map(|r| blown_up(&blown_up(&cubic, r % 2), r / 2)).filter_map(|form| {
                let scaled: Vec<Integer> = form.iter().map(|c| Integer::from(c >> 6)).collect();
                (form.iter().all(|c| c.is_divisible_u(64)) && split(&scaled).is_some())
                    .then_some(scaled)
            });
        match smaller.next() {
            Some(next) => cubic = next,
            None => return Ok(cubic),
        }
    }
}

/// 1, c1, c2, ..., or `None` if no model proves it.
pub fn factor(
    equation: &Equation,
    wanted: usize,
    control: &Control,
) -> Result<Option<Vec<Integer>>> {
    let model = match equation.genus {
        1 => Some(minimal_cubic(equation, control)?),
        _ => search(equation, control, |form| {
            let (mut p, mut q) = split(form).expect("every model has such an equation");
            let is_good_where_finite = has_only_type_a(&p, &q);
            p.reverse();
            q.reverse();
            (is_good_where_finite && has_only_type_a(&p, &q)).then(|| form.to_vec())
        })?,
    };
    let Some(form) = model else { return Ok(None) };
    by_counting(&form, is_smooth_modulo_two(&form), wanted, control)
}
