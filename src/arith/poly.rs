//! Polynomials over F_p: ascending coefficients, with no zero at the top.

use super::{Arithmetic, Field};

pub type Poly = Vec<u64>;

pub fn trimmed(mut a: Poly) -> Poly {
    a.truncate(a.iter().rposition(|&x| x != 0).map_or(0, |top| top + 1));
    a
}

fn combine(a: &[u64], b: &[u64], op: impl Fn(u64, u64) -> u64) -> Poly {
    let at = |x: &[u64], i: usize| x.get(i).copied().unwrap_or(0);
    trimmed((0..a.len().max(b.len())).map(|i| op(at(a, i), at(b, i))).collect())
}

pub fn add(field: Field, a: &[u64], b: &[u64]) -> Poly {
    combine(a, b, |x, y| field.add(x, y))
}

pub fn sub(field: Field, a: &[u64], b: &[u64]) -> Poly {
    combine(a, b, |x, y| field.sub(x, y))
}

pub fn scale(field: Field, a: &[u64], c: u64) -> Poly {
    trimmed(a.iter().map(|&x| field.mul(x, c)).collect())
}

pub fn monic(field: Field, a: &[u64]) -> Poly {
    scale(field, a, a.last().map_or(0, |&top| field.inv(top)))
}

/// The product, of length len(a) + len(b) - 1 unless a factor is empty.
pub fn mul(field: Field, a: &[u64], b: &[u64]) -> Poly {
    if a.is_empty() || b.is_empty() {
        return Poly::new();
    }
    let coefficient = |k: usize| {
        let terms = (k + 1).saturating_sub(b.len())..a.len().min(k + 1);
        field.sum(terms.map(|i| (a[i], b[k - i])))
    };
    (0..a.len() + b.len() - 1).map(coefficient).collect()
}

/// Quotient and remainder, for b != 0.
pub fn div_rem(field: Field, a: &[u64], b: &[u64]) -> (Poly, Poly) {
    let (&top, low) = b.split_last().expect("division by the zero polynomial");
    let inverse = field.inv(top);
    let mut r = a.to_vec();
    for i in (low.len()..a.len()).rev() {
        r[i] = field.mul(r[i], inverse);
        let factor = field.neg(r[i]);
        for (x, &y) in r[i - low.len()..i].iter_mut().zip(low) {
            *x = field.mul_add(factor, y, *x);
        }
    }
    (r.split_off(low.len().min(a.len())), trimmed(r))
}

pub fn rem(field: Field, a: &[u64], b: &[u64]) -> Poly {
    div_rem(field, a, b).1
}

/// Replaces `a` by its remainder modulo b, times a power of the leading coefficient `top` of b.
/// `low` is the rest of b.
fn pseudo_remainder<F: Arithmetic>(
    field: F,
    a: &mut Vec<F::Residue>,
    low: &[F::Residue],
    top: &F::Residue,
) {
    while a.len() > low.len()
        && let Some(first) = a.pop()
    {
        let (factor, shift) = (field.neg(first), a.len() - low.len());
        a[..shift].iter_mut().for_each(|x| *x = field.mul(*x, *top));
        for (x, y) in a[shift..].iter_mut().zip(low) {
            *x = field.products([(&*x, top), (&factor, y)].into_iter());
        }
    }
}

/// A greatest common divisor, not made monic. It takes no inversion.
pub fn gcd(field: Field, mut a: Poly, mut b: Poly) -> Poly {
    while let Some((top, low)) = b.split_last() {
        pseudo_remainder(field, &mut a, low, top);
        (a, b) = (b, trimmed(a));
    }
    a
}

/// (d, s, t) with d = s a + t b the monic greatest common divisor, for a != 0.
pub fn extended_gcd(field: Field, a: &[u64], b: &[u64]) -> [Poly; 3] {
    let (mut old, mut new) = ([a.to_vec(), vec![1], vec![]], [b.to_vec(), vec![], vec![1]]);
    while !new[0].is_empty() {
        let (q, r) = div_rem(field, &old[0], &new[0]);
        let step = |i: usize| sub(field, &old[i], &mul(field, &q, &new[i]));
        let next = [r, step(1), step(2)];
        old = std::mem::replace(&mut new, next);
    }
    let inverse = field.inv(old[0][old[0].len() - 1]);
    old.map(|x| scale(field, &x, inverse))
}

pub fn derivative(field: Field, a: &[u64]) -> Poly {
    trimmed((1..a.len()).map(|i| field.mul(a[i], i as u64)).collect())
}

pub fn is_squarefree(field: Field, a: &[u64]) -> bool {
    gcd(field, a.to_vec(), derivative(field, a)).len() == 1
}

pub fn evaluate(field: Field, a: &[u64], x: u64) -> u64 {
    a.iter().rev().fold(0, |value, &c| field.mul_add(value, x, c))
}

/// A residue that is nonzero only at primes where `a` keeps its degree and is squarefree, and at
/// nearly all of those. It is the product of the leading coefficients in Euclid's algorithm.
pub fn squarefree_witness<F: Arithmetic>(field: F, a: &[F::Residue]) -> F::Residue {
    let mut b: Vec<_> = (1..a.len()).map(|i| field.mul(a[i], field.of_i64(i as i64))).collect();
    let (mut witness, mut a) = (a[a.len() - 1], a.to_vec());
    loop {
        while b.pop_if(|top| field.is_zero(*top)).is_some() {}
        let Some((top, low)) = b.split_last() else { return field.of_i64(0) };
        witness = field.mul(witness, *top);
        if low.is_empty() {
            return witness;
        }
        pseudo_remainder(field, &mut a, low, top);
        (a, b) = (b, a);
    }
}

/// F_p[x] modulo a polynomial of degree d >= 1. Elements have exactly d coefficients.
pub struct Quotient<F: Arithmetic> {
    field: F,
    /// x^d, reduced.
    wrap: Vec<F::Residue>,
}

impl<F: Arithmetic> Quotient<F> {
    pub fn new(field: F, modulus: &[F::Residue]) -> Self {
        let (&top, low) = modulus.split_last().expect("the modulus is not zero");
        let scale = field.neg(field.inv(top));
        Self { field, wrap: low.iter().map(|&c| field.mul(c, scale)).collect() }
    }

    pub fn one(&self) -> Vec<F::Residue> {
        (0..self.wrap.len()).map(|i| self.field.of_i64(i64::from(i == 0))).collect()
    }

    /// Writes a b to the first d of the 2d - 1 places of `out`.
    fn mul_into(&self, a: &[F::Residue], b: &[F::Residue], out: &mut [F::Residue]) {
        let d = self.wrap.len();
        // From the top down, so that out[d..] fills with the quotient.
        for k in (0..2 * d - 1).rev() {
            let (low, high) = ((k + 1).saturating_sub(d), d.min(k + 1));
            let end = high.min(d - 1);
            let own = a[low..high].iter().zip(b[low..high].iter().rev());
            let wrapped =
                out[d + low..d + end].iter().zip(self.wrap[k + 1 - end..k + 1 - low].iter().rev());
            out[k] = self.field.products(own.chain(wrapped));
        }
    }

    pub fn mul(&self, a: &[F::Residue], b: &[F::Residue]) -> Vec<F::Residue> {
        let mut out = vec![a[0]; 2 * a.len() - 1];
        self.mul_into(a, b, &mut out);
        out.truncate(a.len());
        out
    }

    /// x + `shift` to the power `exponent(p)`, which is at most p.
    pub fn linear_power(
        &self,
        shift: F::Residue,
        exponent: impl Fn(u64) -> u64,
    ) -> Vec<F::Residue> {
        let (field, d) = (self.field, self.wrap.len());
        let (zero, one) = (field.of_i64(0), field.of_i64(1));
        let (mut power, mut square) = (self.one(), vec![zero; 2 * d - 1]);
        for place in (0..field.bits()).rev() {
            self.mul_into(&power, &power, &mut square);
            // The square is multiplied by bit x + constant, which is x + shift or 1.
            let bit = field.of_each(|p| exponent(p) >> place & 1);
            let constant = field.add(one, field.mul(bit, field.sub(shift, one)));
            let top = field.mul(bit, square[d - 1]);
            for i in 0..d {
                let below = if i > 0 { &square[i - 1] } else { &zero };
                let terms = [(&square[i], &constant), (&top, &self.wrap[i]), (below, &bit)];
                power[i] = field.products(terms.into_iter());
            }
        }
        power
    }
}

/// Up to `wanted` distinct roots of a nonconstant polynomial, for odd p, by Cantor and
/// Zassenhaus's splitting with the shifts 0, 1, 2, ...
pub fn roots(field: Field, a: &[u64], wanted: usize) -> Vec<u64> {
    let frobenius = Quotient::new(field, a).linear_power(0, |p| p);
    let mut pending = vec![gcd(field, a.to_vec(), sub(field, &frobenius, &[0, 1]))];
    let (mut found, mut shift) = (Vec::new(), 0);
    while let Some(part) = pending.pop().filter(|_| found.len() < wanted) {
        match part[..] {
            [_] => {}
            [c, top] => found.push(field.mul(field.neg(c), field.inv(top))),
            _ => {
                let half = Quotient::new(field, &part).linear_power(shift, |p| p / 2);
                let factor = gcd(field, part.clone(), sub(field, &half, &[1]));
                pending.extend([div_rem(field, &part, &factor).0, factor]);
                shift = field.add(shift, 1);
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roots_match_enumeration_and_bezout_holds() {
        let mut rng = fastrand::Rng::with_seed(4);
        for case in 0..600 {
            let field = Field::new([3, 5, 7, 101][case % 4]);
            let mut random = || -> Poly {
                let top = rng.u64(1..field.p);
                (0..rng.usize(1..9)).map(|_| rng.u64(..field.p)).chain([top]).collect()
            };
            let (a, b) = (random(), random());
            let mut found = roots(field, &a, 99);
            found.sort();
            let all: Vec<u64> = (0..field.p).filter(|&x| evaluate(field, &a, x) == 0).collect();
            assert_eq!(found, all);
            assert_eq!(squarefree_witness(field, &a) != 0, is_squarefree(field, &a));
            let [d, s, t] = extended_gcd(field, &a, &b);
            assert_eq!(add(field, &mul(field, &s, &a), &mul(field, &t, &b)), d);
            assert!(rem(field, &a, &d).is_empty() && rem(field, &b, &d).is_empty());
            assert_eq!(monic(field, &gcd(field, a, b)), d);
        }
    }
}
