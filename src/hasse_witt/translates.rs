//! The paper's ComputeHasseWittFirstRows and ComputeHasseWittMatrices.
//!
//! With e = 1 if the model has a root at 0 and e = 2 otherwise, the first row of its W_p is the
//! last g entries, reversed, of
//!
//! (2|p)^e / ((phi_0|p)^(e-1) (en)!) * V_0 M_1 ... M_en.
//!
//! By W(G) S = S W(F), that row times S is the first row of S times W_p. The first row of S is
//! (b^(j-1) d^(g-j)) for the point (b : d) at 0, so g distinct points give a Vandermonde system.

use super::recurrence::{self, character_of_two};
use crate::arith::{Field, matrix};
use crate::curve::mobius::{Mobius, Model};
use crate::forest::Companion;

/// A first row as a product gives it: the last g entries of `window`, reversed, times `scale`.
pub struct FirstRow<'a> {
    pub map: Mobius<u64>,
    pub window: &'a [u64],
    pub scale: u64,
}

/// W_p from g first rows, unless two of their points coincide.
pub fn assemble(field: Field, rows: &[FirstRow<'_>]) -> Option<Vec<u64>> {
    let g = rows.len();
    let mut system = Vec::with_capacity(2 * g * g);
    for row in rows {
        let columns = row.map.basis_change(field, g);
        system.extend(columns.iter().step_by(g));
        system.extend(columns.chunks_exact(g).map(|column| {
            let pairs = column.iter().copied().zip(row.window.iter().rev().copied());
            field.mul(row.scale, field.sum(pairs))
        }));
    }
    matrix::solve(field, &mut system, 2 * g, g)
}

/// One track for each model, and last the factorial if any model has a root at 0.
pub fn tracks(models: &[Model]) -> Vec<Companion> {
    let track =
        |model: &Model| recurrence::track(&model.phi, 1, 1, 2 - u64::from(model.root_at_zero));
    let factorial = models.iter().any(|model| model.root_at_zero);
    let factorial = factorial.then(|| recurrence::factorial(1));
    models.iter().map(track).chain(factorial).collect()
}

/// W_p from the results of the tracks at a good odd prime, or `None` if it is inadmissible.
pub fn finish(field: Field, models: &[Model], results: &[&[u64]]) -> Option<Vec<u64>> {
    let over_factorial = results.get(models.len()).map(|factorial| field.inv(factorial[0]));
    let row = |(model, &window): (&Model, _)| {
        let (map, content) = (model.map.reduced(field), field.of_integer(&model.content));
        let twisted = field.mul(content, field.of_integer(&model.phi[0]));
        if twisted == 0 || map.determinant(field) == 0 {
            return None;
        }
        let scale = if model.root_at_zero {
            field.mul(field.mul(character_of_two(field), field.character(content)), over_factorial?)
        } else {
            field.neg(field.character(twisted))
        };
        Some(FirstRow { map, window, scale })
    };
    assemble(field, &models.iter().zip(results).map(row).collect::<Option<Vec<_>>>()?)
}
