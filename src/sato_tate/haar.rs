//! The coefficients of the characteristic polynomial of a random matrix in USp(2g).
//!
//! By Weyl's formula, the numbers x_i = 2 cos(t_i) have a density in the angles proportional to
//! the product of all (x_i - x_j)^2 and all sin(t_i)^2.

use super::higher;
use std::collections::BTreeMap;
use std::f64::consts::PI;

/// Calls `visit(a_k, weight)` at the midpoints of a grid of `nodes` angles a side, for g <= 3.
/// The rule is exact for polynomials in the x_i of degree below 2 `nodes` - 2g in each.
fn weyl(genus: usize, k: usize, nodes: usize, mut visit: impl FnMut(f64, f64)) {
    let x: Vec<f64> =
        (0..nodes).map(|i| 2.0 * ((i as f64 + 0.5) * PI / nodes as f64).cos()).collect();
    let single = |x: f64| 4.0 - x * x;
    for (i, &a) in x.iter().enumerate() {
        if genus == 1 {
            visit(a, single(a));
            continue;
        }
        for (j, &b) in x[..i].iter().enumerate() {
            let weight = single(a) * single(b) * (a - b).powi(2);
            if genus == 2 {
                visit([a + b, 2.0 + a * b][k - 1], weight);
                continue;
            }
            for &c in &x[..j] {
                let sum = a + b + c;
                let value = [sum, 3.0 + a * b + (a + b) * c, 2.0 * sum + a * b * c][k - 1];
                visit(value, weight * single(c) * ((a - c) * (b - c)).powi(2));
            }
        }
    }
}

/// The n-th moment of the trace counts the walks of n steps from the empty partition back to
/// it, adding or removing one box at a time, on at most g rows.
fn trace_moments(genus: usize, count: usize) -> Vec<f64> {
    let empty = vec![0; genus.min(count)];
    let mut walks = BTreeMap::from([(empty.clone(), 1.0)]);
    let step = |_| {
        for (shape, ways) in std::mem::take(&mut walks) {
            for (row, change) in (0..shape.len()).flat_map(|row| [(row, 1), (row, -1)]) {
                let mut next = shape.clone();
                next[row] += change;
                if next[row] >= 0 && next.is_sorted_by(|a, b| a >= b) {
                    *walks.entry(next).or_insert(0.0) += ways;
                }
            }
        }
        walks.get(&empty).copied().unwrap_or(0.0)
    };
    (0..count).map(step).collect()
}

fn moments_by_weyl(genus: usize, k: usize, count: usize) -> Vec<f64> {
    let mut sums = vec![0.0; count + 1];
    weyl(genus, k, count + genus + 1, |value, weight| {
        sums.iter_mut().zip(0..).for_each(|(sum, n)| *sum += weight * value.powi(n));
    });
    sums[1..].iter().map(|sum| (sum / sums[0]).round().abs()).collect()
}

/// The moments of a_k of the orders 1 to `count`.
pub fn moments(genus: usize, k: usize, count: usize) -> Vec<f64> {
    match (k, genus) {
        (1, _) => trace_moments(genus, count),
        (_, ..=3) => moments_by_weyl(genus, k, count),
        _ => higher::moments(genus, k)[..count].to_vec(),
    }
}

/// E exp(i t trace) = det(J_(j-k)(2t) - (-1)^k J_(j+k)(2t)), with Bessel's J and 1 <= j, k <= g.
fn characteristic_function(genus: usize, t: f64) -> f64 {
    const NODES: usize = 256;
    let angles = || (0..NODES).map(|i| (i as f64 + 0.5) * PI / NODES as f64);
    let integral =
        |n: usize| angles().map(|a| (n as f64 * a - 2.0 * t * a.sin()).cos()).sum::<f64>();
    let bessel: Vec<f64> = (0..=2 * genus).map(|n| integral(n) / NODES as f64).collect();
    let sign = |n: usize| if n.is_multiple_of(2) { 1.0 } else { -1.0 };
    let entry = |j: usize, k: usize| {
        sign(k.saturating_sub(j)) * bessel[j.abs_diff(k)] - sign(k) * bessel[j + k]
    };
    let mut rows: Vec<Vec<f64>> =
        (1..=genus).map(|j| (1..=genus).map(|k| entry(j, k)).collect()).collect();
    let mut determinant = 1.0;
    for c in 0..genus {
        let best = (0..rows.len())
            .max_by(|&a, &b| rows[a][c].abs().total_cmp(&rows[b][c].abs()))
            .unwrap_or(0);
        let pivot = rows.remove(best);
        determinant *= sign(best) * pivot[c];
        for row in rows.iter_mut().filter(|_| pivot[c] != 0.0) {
            let factor = row[c] / pivot[c];
            row.iter_mut().zip(&pivot).for_each(|(x, y)| *x -= factor * y);
        }
    }
    determinant
}

/// The density of a_k at the middles of `bins` equal parts of an interval that holds it.
pub fn density(genus: usize, k: usize, (low, high): (f64, f64), bins: usize) -> Vec<f64> {
    let width = (high - low) / bins as f64;
    if genus > 3 && k == 1 {
        // The Fourier series on the interval. Past t = 10 its terms are below 10^-9.
        let frequencies =
            (1..).map(|n| 2.0 * PI * f64::from(n) / (high - low)).take_while(|&t| t < 10.0);
        let terms: Vec<_> = frequencies.map(|t| (t, characteristic_function(genus, t))).collect();
        let series = |x: f64| 1.0 + 2.0 * terms.iter().map(|(t, c)| c * (t * x).cos()).sum::<f64>();
        return (0..bins)
            .map(|i| series(low + (i as f64 + 0.5) * width).max(0.0) / (high - low))
            .collect();
    }
    let mut mass = vec![0.0; bins];
    let mut add =
        |value: f64, weight| mass[(((value - low) / width) as usize).min(bins - 1)] += weight;
    match genus {
        ..=3 => weyl(genus, k, [200_000, 2000, 300][genus - 1], add),
        _ => higher::samples(genus, k, |value| add(value, 1.0)),
    }
    let total: f64 = mass.iter().sum();
    mass.into_iter().map(|m| m / total / width).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values are from Kedlaya and Sutherland, "Hyperelliptic curves, L-polynomials, and
    /// random matrices", and Fité, Kedlaya, Rotger and Sutherland for a2 in genus 2.
    #[test]
    fn moments_match_the_literature_and_each_other() {
        assert_eq!(moments(1, 1, 8), [0., 1., 0., 2., 0., 5., 0., 14.]);
        assert_eq!(moments(2, 1, 8), [0., 1., 0., 3., 0., 14., 0., 84.]);
        assert_eq!(moments(3, 1, 8), [0., 1., 0., 3., 0., 15., 0., 104.]);
        assert_eq!(moments(2, 2, 6), [1., 2., 4., 10., 27., 82.]);
        assert_eq!(moments(64, 1, 10)[9], 945.0);
        (1..=3).for_each(|g| assert_eq!(moments_by_weyl(g, 1, 10), trace_moments(g, 10)));
    }

    #[test]
    fn densities_have_those_moments() {
        for (genus, k) in [(1, 1), (2, 1), (2, 2), (3, 1), (3, 2), (3, 3), (4, 1), (9, 1)] {
            let distribution = super::super::Distribution::new(genus, k);
            let ((low, high), density) = (distribution.interval(), distribution.usp_density());
            let width = (high - low) / density.len() as f64;
            for (n, want) in (1..).zip(moments(genus, k, 8)) {
                let terms = density
                    .iter()
                    .zip(0..)
                    .map(|(d, i)| d * (low + (f64::from(i) + 0.5) * width).powi(n));
                assert!(
                    (terms.sum::<f64>() * width - want).abs() <= 0.01 * want.max(1.0),
                    "{genus} {k} {n}"
                );
            }
        }
    }
}
