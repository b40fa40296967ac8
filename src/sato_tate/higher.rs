//! The coefficients a_k under USp(2g) in any genus: moments from the representations of the group,
//! and densities from random matrices.

use fastrand::Rng;
use std::collections::HashMap;

/// The most steps for the moments of one coefficient. Higher orders are left out.
const MOST_WORK: f64 = 2e7;
/// The density is drawn from about so many steps.
const SAMPLING_WORK: usize = 4_000_000;

/// A partition with at most five columns, by their heights.
type Columns = [u8; 5];

/// Adds or removes a vertical strip, one column after another. Each shape is paired with the
/// boxes moved so far, at most k.
fn with_strips(
    shapes: HashMap<(Columns, u8), f64>,
    genus: u8,
    k: u8,
    is_adding: bool,
) -> HashMap<(Columns, u8), f64> {
    // A column moves up to the old height of its left neighbour, or down to that of its right one.
    let order: [usize; 5] = if is_adding { [4, 3, 2, 1, 0] } else { [0, 1, 2, 3, 4] };
    order.into_iter().fold(shapes, |shapes, column| {
        let mut next = HashMap::new();
        for ((shape, moved), ways) in shapes {
            let heights = match is_adding {
                true => shape[column]..=if column == 0 { genus } else { shape[column - 1] },
                false => shape.get(column + 1).copied().unwrap_or(0)..=shape[column],
            };
            for height in heights.filter(|height| moved + height.abs_diff(shape[column]) <= k) {
                let mut changed = shape;
                changed[column] = height;
                *next.entry((changed, moved + height.abs_diff(shape[column]))).or_insert(0.0) +=
                    ways;
            }
        }
        next
    })
}

/// The moments of a_k of the orders 1 to 10, with NaN for those that take too long or pass 2^53.
///
/// a_k is the character of the k-th exterior power. By Pieri's rule for the symplectic group,
/// multiplying by it adds a vertical strip and removes one, with k boxes in all. A moment is the
/// inner product of two powers of that character.
pub fn moments(genus: usize, k: usize) -> Vec<f64> {
    let mut powers = vec![HashMap::from([([0; 5], 1.0)])];
    let mut shapes = 1.0;
    for m in 1..=5 {
        shapes *= (genus + m) as f64 / m as f64;
        if shapes * (2 * m * genus * genus) as f64 > MOST_WORK / genus as f64 && m > 1 {
            break;
        }
        let start = powers[m - 1].iter().map(|(&shape, &ways)| ((shape, 0), ways)).collect();
        let grown = with_strips(start, genus as u8, k as u8, true);
        let product = with_strips(grown, genus as u8, k as u8, false).into_iter();
        powers.push(
            product
                .filter(|((_, moved), _)| usize::from(*moved) == k)
                .map(|((shape, _), ways)| (shape, ways))
                .collect(),
        );
    }
    let moment = |n: usize| {
        let other = powers.get(n.div_ceil(2))?;
        let sum = powers[n / 2]
            .iter()
            .fold(0.0, |sum, (shape, ways)| sum + ways * other.get(shape).unwrap_or(&0.0));
        (sum < 2f64.powi(53)).then_some(sum)
    };
    (1..=10).map(|n| moment(n).unwrap_or(f64::NAN)).collect()
}

/// A gamma variate whose shape is `halves` / 2.
fn gamma(rng: &mut Rng, halves: usize) -> f64 {
    let whole: f64 = (0..halves / 2).map(|_| 1.0 - rng.f64()).product();
    let half = if halves % 2 == 1 {
        (1.0 - rng.f64()).ln() * (std::f64::consts::PI * rng.f64()).cos().powi(2)
    } else {
        0.0
    };
    -whole.ln() - half
}

/// a_k of a random matrix in USp(2g). By Killip and Nenciu's model for the Jacobi ensemble, its
/// polynomial is det(1 + T^2 + T J) for a tridiagonal J made from independent beta variates.
fn sample(rng: &mut Rng, genus: usize, k: usize) -> f64 {
    let mut draw = |i: usize| {
        let left = 2 * genus - i;
        let (s, t) = if i.is_multiple_of(2) { (left + 1, left + 1) } else { (left + 3, left - 1) };
        let (x, y) = (gamma(rng, s), gamma(rng, t));
        (y - x) / (x + y)
    };
    // alpha_i is at the place i + 2, with -1 before and after.
    let alpha: Vec<f64> =
        [-1.0; 2].into_iter().chain((0..2 * genus - 1).map(&mut draw)).chain([-1.0]).collect();
    let (mut before, mut minor) = (vec![0.0; k + 1], vec![0.0; k + 1]);
    minor[0] = 1.0;
    let mut off_diagonal_squared = 0.0;
    for a in alpha.windows(4).step_by(2) {
        let diagonal = (1.0 - a[1]) * a[2] - (1.0 + a[1]) * a[0];
        let at =
            |list: &[f64], i: usize, shift: usize| i.checked_sub(shift).map_or(0.0, |i| list[i]);
        let next = (0..=k)
            .map(|i| {
                minor[i] + diagonal * at(&minor, i, 1) + at(&minor, i, 2)
                    - off_diagonal_squared * at(&before, i, 2)
            })
            .collect();
        before = std::mem::replace(&mut minor, next);
        off_diagonal_squared = (1.0 - a[1]) * (1.0 - a[2] * a[2]) * (1.0 + a[3]);
    }
    minor[k]
}

/// Calls `visit` with a_k of many random matrices, the same ones each time.
pub fn samples(genus: usize, k: usize, mut visit: impl FnMut(f64)) {
    let mut rng = Rng::with_seed(k as u64);
    (0..(SAMPLING_WORK / (genus * genus)).max(10_000))
        .for_each(|_| visit(sample(&mut rng, genus, k)));
}

#[cfg(test)]
mod tests {
    use super::super::haar;
    use super::*;

    #[test]
    fn pieris_rule_matches_weyls_formula_and_the_samples() {
        for (genus, k) in [(1, 1), (2, 2), (3, 2), (3, 3), (6, 1)] {
            assert_eq!(moments(genus, k), haar::moments(genus, k, 10));
        }
        for (genus, k) in [(4, 2), (4, 3), (4, 4), (7, 5)] {
            let mut sums = [0.0; 4];
            samples(genus, k, |a| (0..4).for_each(|n| sums[n] += a.powi(n as i32)));
            for (n, want) in (1..4).zip(moments(genus, k)) {
                assert!(
                    (sums[n] / sums[0] - want).abs() < 0.05 * (want + n as f64 * n as f64),
                    "{genus} {k} {n}"
                );
            }
        }
        assert!(moments(64, 64)[1] == 33.0 && moments(64, 64)[9].is_nan());
    }
}
