//! Testing, listing and counting primes.

use super::Field;
use rug::Integer;
use std::ops::Range;

/// Miller-Rabin on the first twelve primes, which is exact for every word (Sorenson and
/// Webster), and on the first four below 2^31 (Jaeschke). Takes n < 2^62.
pub fn is_prime(n: u64) -> bool {
    const BASES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
    if n < 2 || BASES.iter().any(|&q| n.is_multiple_of(q)) {
        return BASES.contains(&n);
    }
    let (ring, twos) = (Field::new(n), (n - 1).trailing_zeros());
    BASES[..if n >> 31 == 0 { 4 } else { 12 }].iter().all(|&base| {
        let first = ring.pow(base, (n - 1) >> twos);
        let squares = std::iter::successors(Some(first), |&x| Some(ring.mul(x, x)));
        first == 1 || squares.take(twos as usize).any(|x| x == n - 1)
    })
}

/// The primes of a range, by a segmented sieve on the odd numbers.
pub fn primes_in(range: Range<u64>) -> Vec<u64> {
    const SEGMENT: u64 = 1 << 17;
    if range.is_empty() {
        return Vec::new();
    }
    let root = (range.end - 1).isqrt();
    if range.end - range.start < root / 64 {
        return range.filter(|&n| is_prime(n)).collect();
    }
    let sieving = if root < 3 { Vec::new() } else { primes_in(3..root + 1) };
    let mut primes = if range.contains(&2) { vec![2] } else { Vec::new() };
    let mut low = range.start.max(3) | 1;
    while low < range.end {
        let mut open = vec![true; (range.end - low).div_ceil(2).min(SEGMENT) as usize];
        for &q in &sieving {
            let first = (low.div_ceil(q).max(q) | 1) * q;
            let skip = ((first - low) / 2) as usize;
            open.iter_mut().skip(skip).step_by(q as usize).for_each(|x| *x = false);
        }
        primes.extend((0..open.len()).filter(|&i| open[i]).map(|i| low + 2 * i as u64));
        low += 2 * SEGMENT;
    }
    primes
}

/// About how many primes a range holds.
pub fn estimated_count(range: &Range<u64>) -> f64 {
    let middle = (range.start as f64 + range.end as f64) / 2.0;
    range.end.saturating_sub(range.start) as f64 / (middle.ln() - 0.2).max(1.0)
}

/// The numbers whose power to this degree is among the norms.
pub fn bases(norms: &Range<u64>, degree: usize) -> Range<u64> {
    let first_from = |norm: u64| match norm.checked_sub(1) {
        Some(below) => Integer::from(below).root(degree as u32).to_u64_wrapping() + 1,
        None => 0,
    };
    first_from(norms.start)..first_from(norms.end)
}

/// The distinct prime factors, by trial division.
pub fn prime_factors(mut n: u64) -> Vec<u64> {
    let (mut factors, mut q) = (Vec::new(), 2);
    while q * q <= n {
        if n.is_multiple_of(q) {
            factors.push(q);
            while n.is_multiple_of(q) {
                n /= q;
            }
        }
        q += 1 + (q & 1);
    }
    factors.extend((n > 1).then_some(n));
    factors
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sieve_and_test_agree() {
        assert_eq!(primes_in(0..1 << 20).len(), 82025);
        for start in (0..12).chain([1 << 32, (1 << 40) - 30000]) {
            for length in [0, 1, 2, 3, 7, 30000] {
                let tested: Vec<u64> = (start..start + length).filter(|&n| is_prime(n)).collect();
                assert_eq!(primes_in(start..start + length), tested);
            }
        }
        assert!(!is_prime(341_550_071_728_321) && !is_prime(3_215_031_751));
        assert_eq!(prime_factors(2 * 2 * 9 * 25 * 101), [2, 3, 5, 101]);
    }
}
