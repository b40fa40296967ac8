//! W_p from its definition, for p = 2 and for primes below the genus.

use crate::arith::{Field, poly};
use crate::curve::Equation;

/// At 2, entry (i, j) is the coefficient of x^(2i-j) in h.
pub fn matrix(equation: &Equation, p: u64) -> Vec<u64> {
    let (field, g) = (Field::new(p), equation.genus);
    let power = if p == 2 {
        equation.modulo_two().1
    } else {
        let f = equation.reduced(field);
        (0..p / 2).fold(vec![1], |power, _| poly::mul(field, &power, &f))
    };
    let entry = |i: usize, j: usize| (p as usize * i).checked_sub(j).and_then(|k| power.get(k));
    (0..g * g).map(|at| entry(at / g + 1, at % g + 1).copied().unwrap_or(0)).collect()
}
