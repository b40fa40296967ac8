//! What the Hasse-Witt matrix W over F_q tells of the Jacobian.
//!
//! With sigma the p-th power map, L(T) is det(1 - T W^(sigma^(n-1)) ... W^sigma W) modulo p. The
//! conjugates multiply from the left, and the other order gives wrong p-ranks (Achter and Howe,
//! arXiv:1710.10726).

use crate::arith::extension::{Element, is_zero};
use crate::arith::finite_field::FiniteField;
use crate::fft::Context;
use crate::runtime::error::{Result, fail};

fn product_of_conjugates(
    context: &Context,
    k: &FiniteField,
    w: &[Element],
) -> Result<Vec<Element>> {
    let (g, mut factor, mut product) = (w.len().isqrt(), w.to_vec(), w.to_vec());
    for _ in 1..k.degree() {
        factor = factor.iter().map(|x| k.conjugate(x)).collect();
        let entry = |at: usize| {
            Ok(k.sum(factor[at / g * g..][..g].iter().zip(product[at % g..].iter().step_by(g))))
        };
        product = context.map(context.shares(g.pow(3) * k.degree()), 0..g * g, entry)?;
    }
    Ok(product)
}

/// det(1 - T A), by Berkowitz's method. A corner with one more row R, column C and diagonal entry d
/// has the determinant of the corner B, times 1 - d T - R C T^2 - R B C T^3 - ...
fn reversed_charpoly(context: &Context, k: &FiniteField, a: &[Element]) -> Result<Vec<Element>> {
    let (g, mut determinant) = (a.len().isqrt(), vec![k.of(&[1])]);
    for size in 0..g {
        let times = |i: usize, column: &[Element]| k.sum(a[i * g..].iter().zip(column));
        let mut series = vec![k.of(&[1]), k.scale(&a[size * g + size], -1)];
        let mut column: Vec<Element> = (0..size).map(|i| a[i * g + size].clone()).collect();
        for _ in 0..size {
            context.control.check()?;
            series.push(k.scale(&times(size, &column), -1));
            column = (0..size).map(|i| times(i, &column)).collect();
        }
        determinant = k.times(&determinant, &series);
        determinant.resize(size + 2, k.of(&[]));
    }
    Ok(determinant)
}

fn rank(k: &FiniteField, a: &[Element]) -> usize {
    let g = a.len().isqrt();
    let mut rows: Vec<Vec<Element>> = a.chunks(g).map(<[_]>::to_vec).collect();
    for c in 0..g {
        let Some(found) = rows.iter().position(|row| !is_zero(&row[c])) else { continue };
        let pivot = rows.swap_remove(found);
        for row in &mut rows {
            let cleared = |(x, y): (&Element, _)| k.sub(&k.mul(x, &pivot[c]), &k.mul(&row[c], y));
            *row = row.iter().zip(pivot.iter().map(Vec::as_slice)).map(cleared).collect();
        }
    }
    g - rows.len()
}

/// The p-rank, the a-number, and a1, ..., ag modulo p.
pub fn of_matrix(context: &Context, k: &FiniteField, w: &[Element]) -> Result<Vec<u64>> {
    let g = w.len().isqrt();
    let determinant = reversed_charpoly(context, k, &product_of_conjugates(context, k, w)?)?;
    if !determinant.iter().all(|c| is_zero(&c[1..])) {
        fail!(Internal, "the L-polynomial modulo {} is not over the prime field", k.p());
    }
    let p_rank = determinant.iter().rposition(|c| c[0] != 0).unwrap_or(0);
    let a_number = if p_rank == g { 0 } else { g - rank(k, w) };
    Ok([p_rank as u64, a_number as u64]
        .into_iter()
        .chain(determinant[1..].iter().map(|c| c[0]))
        .collect())
}
