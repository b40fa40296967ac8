//! The curve y^2 + q y = p above one line, in characteristic 2, for q != 0.
//!
//! The line adds to the Euler factor the L-function of this cover away from the zeros of q. That is
//! the L-polynomial of its smooth model, less the points that the smooth model has at those zeros.

use crate::arith::extension::{Element, Extension, Polynomial, is_zero};
use crate::reduction::fibre::{Component, Fibre, Orbit};

pub struct Cover<'a> {
    k: &'a Extension,
    /// Forms of the degrees 2r and r, with all their coefficients.
    p: Polynomial,
    q: Polynomial,
}

fn padded(k: &Extension, mut a: Polynomial, length: usize) -> Polynomial {
    a.resize(length, k.of(&[]));
    a
}

/// 1 if y^2 + q y = p has its roots in the field, and -1 if not. q is a unit.
fn sign(k: &Extension, p: &[u64], q: &[u64]) -> i64 {
    let ratio = k.mul(p, &k.pow(q, (-2).into()));
    let trace = (1..k.degree).fold(ratio.clone(), |sum, _| k.add(&k.mul(&sum, &sum), &ratio));
    if is_zero(&trace) { 1 } else { -1 }
}

impl<'a> Cover<'a> {
    pub fn new(k: &'a Extension, p: Polynomial, q: Polynomial, r: usize) -> Self {
        Self { k, p: padded(k, p, 2 * r + 1), q: padded(k, q, r + 1) }
    }

    /// Makes the curve smooth above a zero of q. If q then no longer vanishes there, two points
    /// have come apart, which is an edge.
    fn resolve(&mut self, zero: &[Element]) -> Option<Orbit> {
        let k = self.k;
        let (residues, root) = k.adjoin(zero);
        let value = |a: &[Element]| {
            residues.evaluate(&a.iter().map(|c| residues.of(c)).collect::<Vec<_>>(), &root)
        };
        while is_zero(&value(&self.q)) {
            // After y has moved by the square root of p, the point is singular if p has a double zero.
            let square_root = residues.square_root_in_characteristic_two(&value(&self.p));
            let shift: Polynomial = square_root.chunks(k.degree).map(Vec::from).collect();
            let change = k.times(&shift, &k.plus(&shift, &self.q));
            let (p, rest) = k.div_rem(&k.plus(&self.p, &change), &k.times(zero, zero));
            if !rest.is_empty() {
                return None;
            }
            let r = self.q.len() - zero.len();
            *self = Self::new(k, p, k.div_rem(&self.q, zero).0, r);
        }
        Some(Orbit {
            degree: residues.degree,
            sign: sign(&residues, &value(&self.p), &value(&self.q)),
        })
    }

    /// `zeros` are the monic irreducible factors of q.
    pub fn add_to(mut self, fibre: &mut Fibre, zeros: &[Polynomial]) {
        let k = self.k;
        fibre.edges.extend(zeros.iter().filter_map(|zero| self.resolve(zero)));
        self.p.reverse();
        self.q.reverse();
        if is_zero(&self.q[0]) {
            fibre.edges.extend(self.resolve(&[k.of(&[]), k.of(&[1])]));
        }
        match self.q.len() - 1 {
            0 => fibre
                .vertices
                .push(Orbit { degree: k.degree, sign: sign(k, &self.p[0], &self.q[0]) }),
            1 => {}
            _ => fibre.components.push(Component { field: k.clone(), f: self.p, h: self.q }),
        }
    }
}
