//! From W_p to traces, and to L-polynomials in genus at most 3.
//!
//! The trace is a_p = p + 1 - #C(F_p), and L_p(T) = 1 + a1 T + ..., so a1 = -a_p. Modulo p,
//! L_p(T) is det(1 - T W_p).

mod candidates;
mod elimination;
pub mod shortcut;

use crate::arith::{Field, matrix};
use crate::counting;
use crate::curve::Equation;
use crate::fft::Context;
use crate::runtime::error::{Result, fail};

/// The largest genus in which L_p(T) is lifted from W_p.
pub const MAX_LIFT_GENUS: usize = 3;

/// a_p. For p > 16 g^2 the Weil bound leaves one integer with the trace of W_p.
pub fn trace(equation: &Equation, p: u64, w: &[u64]) -> Result<i64> {
    let (field, g) = (Field::new(p), equation.genus as u64);
    let residue = matrix::trace(field, w, equation.genus);
    let a = if p > 16 * g * g { field.signed(residue) } else { counting::trace(equation, p) };
    if field.of_i64(a) != residue || i128::from(a).pow(2) > i128::from(4 * g * g) * i128::from(p) {
        fail!(Internal, "the trace at {p} contradicts the Weil bound or a count of points");
    }
    Ok(a)
}

/// a1, ..., ag modulo p.
pub fn coefficients_mod_p(genus: usize, p: u64, w: &[u64]) -> Vec<u64> {
    matrix::reversed_charpoly(Field::new(p), w, genus)
}

/// a1, ..., ag exactly, in genus at most 3, from W_p at some primes in increasing order. `None`
/// where the lift gives up.
pub fn coefficients(
    context: &Context,
    equation: &Equation,
    matrices: &[(u64, Vec<u64>)],
    rounds: u32,
) -> Result<Vec<Option<Vec<i128>>>> {
    let known = context.map(false, matrices, |&(p, ref w)| {
        let a1 = -i128::from(trace(equation, p, w)?);
        Ok(elimination::Known { p, a1, residues: coefficients_mod_p(equation.genus, p, w) })
    })?;
    match equation.genus {
        1 => Ok(known.iter().map(|known| Some(vec![known.a1])).collect()),
        2 => elimination::lift::<2>(context, equation, &known, rounds),
        _ => elimination::lift::<3>(context, equation, &known, rounds),
    }
}
