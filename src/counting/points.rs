//! What an L-polynomial counts: the points of the curve and of its Jacobian over F_(p^k).

use rug::Integer;
use rug::ops::Pow;

/// 1, a1, ..., a_2g from a1, ..., ag, by the functional equation a_(2g-i) = p^(g-i) a_i.
pub fn completed(p: impl Into<Integer>, half: &[Integer]) -> Vec<Integer> {
    let p = p.into();
    let mut all: Vec<Integer> =
        [Integer::from(1)].into_iter().chain(half.iter().cloned()).collect();
    for (exponent, i) in (1..).zip((0..half.len()).rev()) {
        all.push(p.clone().pow(exponent) * &all[i]);
    }
    all
}

/// The first `count` power sums of the inverse roots of a polynomial 1 + c1 T + ...
pub fn power_sums(polynomial: &[Integer], count: usize) -> Vec<Integer> {
    let mut sums: Vec<Integer> = Vec::with_capacity(count);
    for k in 1..=count {
        let earlier: Integer =
            polynomial[1..].iter().zip(sums.iter().rev()).map(|(c, sum)| c * sum).sum();
        sums.push(-(earlier + polynomial.get(k).map_or(Integer::new(), |c| c.clone() * k)));
    }
    sums
}

/// The coefficients c1, c2, ... of the polynomial with these power sums.
pub fn from_power_sums(sums: &[Integer]) -> Vec<Integer> {
    let mut polynomial = vec![Integer::from(1)];
    for k in 1..=sums.len() {
        let sum: Integer = sums.iter().zip(polynomial.iter().rev()).map(|(sum, c)| sum * c).sum();
        polynomial.push(-sum / k);
    }
    polynomial.split_off(1)
}

/// 1, a1, a2, ... from the first power sums: as many as there are, or all if there are g.
pub fn as_far_as_known(q: impl Into<Integer>, genus: usize, sums: &[Integer]) -> Vec<Integer> {
    let known = from_power_sums(sums);
    if known.len() == genus { completed(q, &known) } else { [vec![1.into()], known].concat() }
}

/// The points of the curve and of its Jacobian over F_(p^k), from a1, ..., ag. p may be a prime power.
pub fn counts(p: &Integer, half: &[Integer], k: usize) -> [Integer; 2] {
    let (q, g) = (p.clone().pow(k as u32), half.len());
    let sums: Vec<Integer> =
        power_sums(&completed(p, half), g * k).into_iter().skip(k - 1).step_by(k).collect();
    // L(1) over F_q, where a_i and a_(2g-i) together give a_i (1 + q^(g-i)).
    let over_q = from_power_sums(&sums);
    let lower = [Integer::from(1)].into_iter().chain(over_q[..g - 1].iter().cloned());
    let order: Integer = lower
        .zip((1..=g as u32).rev())
        .map(|(a, exponent)| a * (q.clone().pow(exponent) + 1u32))
        .sum();
    [q + 1u32 - &sums[0], order + &over_q[g - 1]]
}
