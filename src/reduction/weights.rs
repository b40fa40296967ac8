//! The shape of an Euler factor.
//!
//! At a prime p, a Jacobian of dimension g has an abelian rank a and a toric rank t with a + t <= g.
//! Its factor is an L-polynomial of degree 2a, whose inverse roots have the size sqrt(p), times a
//! product of cyclotomic polynomials of degree t. All of that is decided here in integers.

use crate::counting::points::completed;
use rug::Integer;
use rug::ops::Pow;

/// Ascending coefficients, with no zero at the top.
type Polynomial = Vec<Integer>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ranks {
    pub abelian: usize,
    pub toric: usize,
}

impl Ranks {
    /// The tame part of the exponent of the conductor: 2g less the degree of the Euler factor.
    pub fn tame_exponent(self, genus: usize) -> u32 {
        (2 * (genus - self.abelian) - self.toric) as u32
    }
}

fn trimmed(mut a: Polynomial) -> Polynomial {
    while a.pop_if(|top| top.is_zero()).is_some() {}
    a
}

/// a / b, if b divides a. The constant term of b is 1.
fn quotient(a: &[Integer], b: &[Integer]) -> Option<Polynomial> {
    let length = (a.len() + 1).checked_sub(b.len()).filter(|&length| length > 0)?;
    let mut rest = a.to_vec();
    for i in 0..length {
        let (low, high) = rest.split_at_mut(i + 1);
        high.iter_mut().zip(&b[1..]).for_each(|(x, c)| *x -= &low[i] * c);
    }
    rest.split_off(length).iter().all(Integer::is_zero).then_some(rest)
}

/// The cyclotomic polynomials up to a degree, each with the constant term 1.
fn cyclotomic(most: usize) -> Vec<Polynomial> {
    let mut found: Vec<(usize, Polynomial)> = Vec::new();
    // Below 2310 the n-th has a degree above n / 5.
    for n in 1..=5 * most {
        let degree = (1..=n).filter(|&i| Integer::from(i).gcd_u(n as u32) == 1).count();
        if degree <= most {
            let whole =
                (0..=n).map(|i| Integer::from(i32::from(i == 0) - i32::from(i == n))).collect();
            let lower = found.iter().filter(|(d, _)| n.is_multiple_of(*d));
            found.push((
                n,
                lower.fold(whole, |rest: Polynomial, (_, factor)| {
                    quotient(&rest, factor).expect("it divides 1 - T^n")
                }),
            ));
        }
    }
    found.into_iter().map(|(_, polynomial)| polynomial).collect()
}

/// The next member of a Sturm sequence: a positive multiple of -(a modulo b).
fn next_in_sturm_sequence(a: &[Integer], b: &[Integer]) -> Polynomial {
    let (mut rest, top) = (a.to_vec(), &b[b.len() - 1]);
    while rest.len() >= b.len() {
        let (factor, shift) =
            (rest[rest.len() - 1].clone() * top.clone().signum(), rest.len() - b.len());
        rest.iter_mut().for_each(|x| *x *= &*top.as_abs());
        rest[shift..].iter_mut().zip(b).for_each(|(x, c)| *x -= &factor * c);
        rest = trimmed(rest);
    }
    let content = rest.iter().fold(Integer::new(), |content, x| content.gcd(x));
    rest.into_iter().map(|x| -x.div_exact(&content)).collect()
}

/// Whether all roots are real, by Sturm's theorem: the sequence then loses one degree at each
/// step, and its leading coefficients keep their sign.
fn has_only_real_roots(a: &[Integer]) -> bool {
    let mut pair = (a.to_vec(), (1..a.len()).map(|i| a[i].clone() * i).collect::<Polynomial>());
    while let Some(top) = pair.1.last() {
        if pair.1.len() + 1 != pair.0.len() || top.is_negative() != a[a.len() - 1].is_negative() {
            return false;
        }
        let next = next_in_sturm_sequence(&pair.0, &pair.1);
        pair = (pair.1, next);
    }
    true
}

/// Whether 1 + c1 T + ... is a product of factors 1 + x T + p T^2, with real x of size at most 2 sqrt(p).
fn is_weil(factor: &[Integer], p: u64) -> bool {
    let a = factor.len() / 2;
    if completed(p, &factor[1..=a]) != factor {
        return false;
    }
    // The factor is the sum of e_k T^k (1 + p T^2)^(a-k), for the elementary symmetric functions e_k of the x.
    let mut e = factor[..=a].to_vec();
    for k in 0..=a {
        for j in 1..=(a - k) / 2 {
            let term = Integer::from(Integer::binomial_u((a - k) as u32, j as u32))
                * Integer::from(p).pow(j as u32)
                * &e[k];
            e[k + 2 * j] -= term;
        }
    }
    // The product of X + x^2 - 4p. Real x are in the interval exactly if its coefficients alternate.
    let sign = |i: usize| -> i32 { if i.is_multiple_of(2) { 1 } else { -1 } };
    let of_squares = |k: usize| -> Integer {
        let pairs = (0..=2 * k).filter(|&i| i <= a && 2 * k - i <= a);
        pairs.map(|i| e[i].clone() * &e[2 * k - i] * sign(i + k)).sum()
    };
    let mut shifted: Polynomial = (0..=a).map(of_squares).collect();
    for end in (1..=a).rev() {
        for k in 1..=end {
            let lower: Integer = shifted[k - 1].clone() * (4 * p);
            shifted[k] -= lower;
        }
    }
    let is_within =
        shifted.iter().enumerate().all(|(k, c)| c.is_zero() || c.is_negative() == (k % 2 == 1));
    e.reverse();
    is_within && has_only_real_roots(&e)
}

/// The ranks that c1, c2, ... stand for, or `None` if no Jacobian of this dimension has that factor.
pub fn ranks(coefficients: &[Integer], p: u64, genus: usize) -> Option<Ranks> {
    let mut rest = trimmed([&[1.into()], coefficients].concat());
    let is_too_large =
        |(i, c): (u32, &Integer)| c.significant_bits() > 2 * genus as u32 + i * (p.ilog2() + 1);
    if rest.len() > 2 * genus + 1 || (0..).zip(&rest).any(is_too_large) {
        return None;
    }
    let degree = rest.len() - 1;
    // A factor of degree 2g has no toric part.
    for factor in cyclotomic(degree.min(2 * genus - degree)) {
        while let Some(smaller) = quotient(&rest, &factor) {
            rest = smaller;
        }
    }
    let ranks = Ranks { abelian: (rest.len() - 1) / 2, toric: degree + 1 - rest.len() };
    (rest.len() % 2 == 1 && ranks.abelian + ranks.toric <= genus && is_weil(&rest, p))
        .then_some(ranks)
}

/// There are 5, 35 and 215 isogeny classes of abelian varieties over F_2 of the dimensions 1, 2 and
/// 3, as the LMFDB lists them, and each has its own polynomial.
#[test]
fn the_weil_polynomials_over_f2_are_counted() {
    let count = |bounds: &[i64]| {
        let mut halves: Vec<Vec<Integer>> = vec![Vec::new()];
        for &bound in bounds {
            halves = halves
                .iter()
                .flat_map(|half| {
                    (-bound..=bound).map(move |c| [half.clone(), vec![c.into()]].concat())
                })
                .collect();
        }
        halves
            .iter()
            .filter(|half| ranks(&completed(2, half)[1..], 2, bounds.len()).is_some())
            .count()
    };
    assert_eq!([count(&[4]), count(&[7, 14]), count(&[9, 31, 57])], [5, 35, 215]);
    let of = |factor: &[i64], genus| {
        ranks(&factor.iter().map(|&c| c.into()).collect::<Vec<_>>(), 83, genus)
    };
    assert_eq!(of(&[-1, 83, -83, 0], 2), Some(Ranks { abelian: 1, toric: 1 }));
    assert_eq!(
        [of(&[1, 1], 2).is_some(), of(&[1, 1], 1).is_some(), of(&[3, 1], 2).is_some()],
        [true, false, false]
    );
}
