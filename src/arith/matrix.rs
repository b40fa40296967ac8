//! Small dense matrices over F_p, stored row by row.

use super::{Arithmetic, Field};

pub fn identity(n: usize) -> Vec<u64> {
    (0..n * n).map(|i| u64::from(i % (n + 1) == 0)).collect()
}

/// The product of an m x `inner` and an `inner` x n matrix.
pub fn mul<F: Arithmetic>(
    field: F,
    a: &[F::Residue],
    b: &[F::Residue],
    inner: usize,
) -> Vec<F::Residue> {
    let n = b.len() / inner;
    let mut product = Vec::with_capacity(a.len() / inner * n);
    for row in a.chunks_exact(inner) {
        let entry = |j: usize| field.products(row.iter().zip(b.chunks_exact(n).map(|own| &own[j])));
        product.extend((0..n).map(entry));
    }
    product
}

pub fn trace<F: Arithmetic>(field: F, a: &[F::Residue], n: usize) -> F::Residue {
    a.iter().step_by(n + 1).fold(field.of_i64(0), |sum, &x| field.add(sum, x))
}

/// Clears column c outside the row `pivot`, without dividing.
fn clear_column<F: Arithmetic>(
    field: F,
    a: &mut [F::Residue],
    width: usize,
    pivot: usize,
    c: usize,
) {
    let (above, rest) = a.split_at_mut(pivot * width);
    let (pivot, below) = rest.split_at_mut(width);
    for row in above.chunks_exact_mut(width).chain(below.chunks_exact_mut(width)) {
        let factor = field.neg(row[c]);
        for (x, y) in row.iter_mut().zip(&*pivot) {
            *x = field.products([(&*x, &pivot[c]), (&factor, y)].into_iter());
        }
    }
}

/// Adds later rows to the row `pivot`, at each prime where it needs them to have a nonzero entry in
/// column c. Tells whether it has one at all primes.
fn find_pivot<F: Arithmetic>(
    field: F,
    a: &mut [F::Residue],
    width: usize,
    pivot: usize,
    c: usize,
) -> bool {
    let (pivot, below) = a[pivot * width..].split_at_mut(width);
    for row in below.chunks_exact(width) {
        let Some(zeros) = field.zeros(pivot[c]) else { break };
        pivot.iter_mut().zip(row).for_each(|(x, &y)| *x = field.add(*x, field.mul(zeros, y)));
    }
    field.zeros(pivot[c]).is_none()
}

pub fn rank(field: Field, a: &[u64], n: usize) -> usize {
    let (mut a, mut rank) = (a.to_vec(), 0);
    for c in 0..n {
        if find_pivot(field, &mut a, n, rank, c) {
            clear_column(field, &mut a, n, rank, c);
            rank += 1;
        }
    }
    rank
}

/// The X with A X = B, from the rows of (A | B), if there is exactly one at every prime. A has
/// `unknowns` columns and may have more rows.
pub fn solve<F: Arithmetic>(
    field: F,
    system: &mut [F::Residue],
    width: usize,
    unknowns: usize,
) -> Option<Vec<F::Residue>> {
    for c in 0..unknowns {
        if !find_pivot(field, system, width, c, c) {
            return None;
        }
        clear_column(field, system, width, c, c);
    }
    let (square, further) = system.split_at(unknowns * width);
    if !further.iter().all(|&x| field.is_zero(x)) {
        return None;
    }
    let mut pivots: Vec<_> = square.iter().step_by(width + 1).copied().collect();
    field.inv_all(&mut pivots);
    let mut solution = Vec::with_capacity(unknowns * (width - unknowns));
    for (row, inverse) in square.chunks_exact(width).zip(pivots) {
        solution.extend(row[unknowns..].iter().map(|&x| field.mul(x, inverse)));
    }
    Some(solution)
}

/// The coefficients of T, ..., T^n in det(1 - T A), by reduction to Hessenberg form.
pub fn reversed_charpoly(field: Field, a: &[u64], n: usize) -> Vec<u64> {
    let mut h = a.to_vec();
    for c in 1..n.saturating_sub(1) {
        let Some(found) = (c..n).find(|&i| h[i * n + c - 1] != 0) else { continue };
        (0..n).for_each(|j| h.swap(c * n + j, found * n + j));
        (0..n).for_each(|i| h.swap(i * n + c, i * n + found));
        let inverse = field.inv(h[c * n + c - 1]);
        for i in c + 1..n {
            let factor = field.mul(h[i * n + c - 1], inverse);
            for j in 0..n {
                h[i * n + j] = field.mul_add(field.neg(factor), h[c * n + j], h[i * n + j]);
            }
            for j in 0..n {
                h[j * n + c] = field.mul_add(factor, h[j * n + i], h[j * n + c]);
            }
        }
    }
    // Row k of `minors` is det(1 - T H) for the leading k x k block of H.
    let width = n + 1;
    let mut minors = vec![0; width * width];
    minors[0] = 1;
    for k in 0..n {
        minors.copy_within(k * width..(k + 1) * width, (k + 1) * width);
        let mut subdiagonal = 1;
        for i in (0..=k).rev() {
            let factor = field.neg(field.mul(subdiagonal, h[i * n + k]));
            for j in 0..=i {
                let at = (k + 1) * width + j + k - i + 1;
                minors[at] = field.mul_add(factor, minors[i * width + j], minors[at]);
            }
            if i > 0 {
                subdiagonal = field.mul(subdiagonal, h[i * n + i - 1]);
            }
        }
    }
    minors.split_off(n * width + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn charpoly_satisfies_newtons_identities() {
        let mut rng = fastrand::Rng::with_seed(3);
        for case in 0..400 {
            let (field, n) = (Field::new([11, 1_000_003][case % 2]), rng.usize(1..8));
            let a: Vec<u64> = (0..n * n).map(|_| rng.u64(..field.p) * rng.u64(..2)).collect();
            let c = reversed_charpoly(field, &a, n);
            let (mut power, mut traces) = (identity(n), vec![]);
            for k in 1..=n {
                power = mul(field, &power, &a, n);
                traces.insert(0, trace(field, &power, n));
                let sum = field.add(traces[0], field.dot(&c, &traces[1..]));
                assert_eq!(field.mul_add(k as u64, c[k - 1], sum), 0);
            }
            assert_eq!(rank(field, &a, n) == n, c[n - 1] != 0);
        }
    }

    #[test]
    fn solve_wants_exactly_one_solution() {
        let field = Field::new(7);
        assert_eq!(solve(field, &mut [0, 2, 6, 3, 0, 6, 1, 1, 5], 3, 2), Some(vec![2, 3]));
        assert_eq!(solve(field, &mut [0, 2, 6, 3, 0, 6, 1, 1, 4], 3, 2), None);
        assert_eq!(solve(field, &mut [1, 2, 3, 2, 4, 6], 3, 2), None);
    }
}
