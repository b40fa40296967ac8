//! The slow twin of the one-product method. It takes every step of every period, with no product
//! and no reflection, and the tests hold the fast code against it.

use super::{lag, matrix_up_to_twist, periods, threshold};
use crate::arith::{Field, matrix, poly};

/// s_0, s_1, ... for `count` terms, where s_0 = 1 and s_p = s_2p = ... = 0.
fn solution(field: Field, phi: &[u64], count: usize) -> Vec<u64> {
    let mut s = vec![1];
    for k in 1..count {
        let twice = 2 * k as i64;
        let terms = (1..phi.len().min(k + 1))
            .map(|j| (field.mul(field.of_i64(j as i64 - twice), phi[j]), s[k - j]));
        let sum = field.sum(terms);
        let divisor = field.mul(field.of_i64(twice), phi[0]);
        s.push(if divisor == 0 { 0 } else { field.mul(sum, field.inv(divisor)) });
    }
    s
}

/// The coefficients of phi^n, as (phi_0|p) tau(x^p) s for the tau that ends them at degree rn.
fn power(field: Field, phi: &[u64]) -> Vec<u64> {
    let p = field.p as usize;
    let r = phi.len() - 1;
    let degree = r * (p / 2);
    let s = solution(field, phi, degree + r + 1);
    let shifted = |k: usize, i: usize| k.checked_sub(i * p).map_or(0, |k| s[k]);
    let mut equations = Vec::new();
    for k in degree + 1..=degree + r {
        equations.extend((1..=r / 2).map(|i| shifted(k, i)));
        equations.push(field.neg(s[k]));
    }
    let tau = [vec![1], matrix::solve(field, &mut equations, r / 2 + 1, r / 2).unwrap()].concat();
    let coefficient = |k| field.sum(tau.iter().enumerate().map(|(i, &tau)| (tau, shifted(k, i))));
    (0..=degree).map(|k| field.mul(field.character(phi[0]), coefficient(k))).collect()
}

/// M_(t+1) ... M_n, one full matrix after another.
fn product(field: Field, phi: &[u64]) -> Vec<u64> {
    let r = phi.len() - 1;
    (lag(r) + 1..=field.p / 2).fold(matrix::identity(r), |product, k| {
        let mut step = vec![0; r * r];
        for i in 0..r {
            let j = r - i;
            step[i * r + r - 1] = field.mul(field.of_i64(j as i64 - 2 * k as i64), phi[j]);
            if i > 0 {
                step[i * r + i - 1] = field.mul(2 * k, phi[0]);
            }
        }
        matrix::mul(field, &product, &step, r)
    })
}

#[test]
fn the_fast_code_matches_its_twin_and_the_twin_the_definition() {
    let mut rng = fastrand::Rng::with_seed(15);
    let mut tested = 0;
    for case in 0..400 {
        let field = Field::new([23, 29, 31, 101, 211][case % 5]);
        let p = field.p as usize;
        let r = rng.usize(2..=9);
        let has_root = r == 2 || rng.bool();
        let phi: Vec<u64> = (0..=r).map(|_| rng.u64(1..field.p)).collect();
        if field.p <= threshold(r) || !poly::is_squarefree(field, &phi) {
            continue;
        }
        let power = power(field, &phi);
        assert_eq!(power, (0..p / 2).fold(vec![1], |power, _| poly::mul(field, &power, &phi)));

        let product = product(field, &phi);
        let s = solution(field, &phi, (r / 2) * p);
        for (period, terms) in periods::follow(field, &phi, &product).iter().zip(s.chunks(p)) {
            assert!(terms.ends_with(&period.late));
        }

        let g = (r + usize::from(has_root) - 1) / 2;
        let factorial = (lag(r) + 1..=field.p / 2).fold(1, |x, k| field.mul(x, k));
        let twist = if has_root { 1 } else { field.character(phi[0]) };
        let shift = if has_root { p / 2 } else { 0 };
        let entry = |at: usize| field.mul(twist, power[p * (at / g + 1) - (at % g + 1) - shift]);
        let want: Vec<u64> = (0..g * g).map(entry).collect();
        assert_eq!(
            matrix_up_to_twist(field, g, &phi, &product, has_root.then_some(factorial)),
            want
        );
        tested += 1;
    }
    assert!(tested > 300);
}

/// The example of `docs/methods/one-product.md`.
#[test]
fn the_worked_example() {
    let (field, phi) = (Field::new(11), [1, 1, 0, 1]);
    let product = product(field, &phi);
    assert_eq!(product, [2, 1, 9, 0, 8, 6, 7, 9, 9]);
    assert_eq!(
        solution(field, &phi, 19),
        [1, 5, 10, 4, 3, 9, 8, 2, 8, 9, 9, 0, 10, 4, 4, 4, 9, 8, 2]
    );
    assert_eq!(matrix_up_to_twist(field, 1, &phi, &product, None), [9]);
}
