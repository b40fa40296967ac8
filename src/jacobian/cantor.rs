//! Cantor's algorithm, for any two elements. It follows Sutherland's account of balanced
//! divisors (arXiv:1607.08602) in even degree.

use super::{Element, Jacobian};
use crate::arith::poly::{self, Poly};

impl<const G: usize> Element<G> {
    fn pair(&self) -> (Poly, Poly) {
        let u = self.u[..self.degree.into()].iter().copied().chain([1]).collect();
        (u, poly::trimmed(self.v.to_vec()))
    }
}

impl<const G: usize> Jacobian<G> {
    /// The unique form of (u, v, n), for monic u dividing f - v^2 and any n.
    ///
    /// For w = v mod u, the function y - w vanishes on div(u, v) and on a second divisor of
    /// degree d. So div(u, v) is the conjugate of the second, plus (a - d) P and a multiple of
    /// Q, where a is the order of the pole of y - w at P.
    pub(super) fn reduce(&self, mut u: Poly, mut v: Poly, mut n: i64) -> Element<G> {
        let (field, g) = (self.field, G as i64);
        loop {
            let degree = u.len() as i64 - 1;
            let w = match &self.root {
                Some(root) if degree <= g + 1 && (n < 0 || n + degree > g) => {
                    let near = poly::sub(field, root, &poly::rem(field, root, &u));
                    if n < 0 { poly::sub(field, &v, &near) } else { poly::add(field, &v, &near) }
                }
                _ if degree > g => v,
                _ => break,
            };
            let norm = poly::sub(field, &self.f, &poly::mul(field, &w, &w));
            u = poly::monic(field, &poly::div_rem(field, &norm, &u).0);
            v = poly::rem(field, &poly::sub(field, &[], &w), &u);
            if let Some(root) = &self.root {
                let (next, gap) = (u.len() as i64 - 1, poly::sub(field, root, &w));
                n += if gap.is_empty() { degree - g - 1 } else { gap.len() as i64 - 1 - next };
            }
        }
        let padded = |a: &[u64]| std::array::from_fn(|i| a.get(i).copied().unwrap_or(0));
        let n = if self.root.is_some() { n as u8 } else { 0 };
        Element { u: padded(&u), v: padded(&v), degree: u.len() as u8 - 1, n }
    }

    pub fn negate(&self, a: &Element<G>) -> Element<G> {
        let (u, v) = a.pair();
        let n = (G + G % 2) as i64 - i64::from(a.degree + a.n);
        self.reduce(u, poly::sub(self.field, &[], &v), n)
    }

    pub(super) fn add_in_general(&self, a: &Element<G>, b: &Element<G>) -> Element<G> {
        let (field, (u1, v1), (u2, v2)) = (self.field, a.pair(), b.pair());
        let mul = |x: &[u64], y: &[u64]| poly::mul(field, x, y);
        let [common, s1, s2] = poly::extended_gcd(field, &u1, &u2);
        let [d, t1, t2] = poly::extended_gcd(field, &common, &poly::add(field, &v1, &v2));
        let u = poly::div_rem(field, &mul(&u1, &u2), &mul(&d, &d)).0;
        let crossed = poly::add(field, &mul(&mul(&s1, &u1), &v2), &mul(&mul(&s2, &u2), &v1));
        let tangent = poly::add(field, &mul(&v1, &v2), &self.f);
        let v = poly::add(field, &mul(&t1, &crossed), &mul(&t2, &tangent));
        let v = poly::rem(field, &poly::div_rem(field, &v, &d).0, &u);
        self.reduce(u, v, i64::from(a.n + b.n) + d.len() as i64 - 1 - G.div_ceil(2) as i64)
    }
}
