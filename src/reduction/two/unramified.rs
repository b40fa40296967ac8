//! Unramified extensions of Z_2, as exact lifts of towers of fields, and polynomials over them.

use crate::arith::Field;
use crate::arith::extension::{Element, Extension, Polynomial, trimmed};
use rug::Integer;

/// Coordinates in the basis of the residue field. Those that are left out are zero, so an element
/// of a subring needs no change.
pub type Lifted = Vec<Integer>;

pub struct Unramified {
    pub residues: Extension,
    /// The product of basis elements i and j is at i degree + j.
    products: Vec<Lifted>,
}

pub fn lifted(a: &[u64]) -> Lifted {
    a.iter().map(|&c| c.into()).collect()
}

pub fn negated(a: &[Integer]) -> Lifted {
    a.iter().map(|c| -c.clone()).collect()
}

pub fn add_to(sum: &mut Lifted, a: Lifted) {
    sum.resize(sum.len().max(a.len()), Integer::new());
    for (sum, c) in sum.iter_mut().zip(a) {
        if sum.is_zero() { *sum = c } else { *sum += c }
    }
}

impl Unramified {
    pub fn integers() -> Self {
        Self { residues: Extension::prime(Field::new(2)), products: vec![vec![1.into()]] }
    }

    /// The ring with a root of a monic polynomial that is irreducible modulo 2, and that root.
    pub fn adjoin(&self, modulus: &[Element]) -> (Self, Lifted) {
        let (residues, root) = self.residues.adjoin(modulus);
        let (d, relative) = (self.residues.degree, modulus.len() - 1);
        let product = |at: usize| -> Lifted {
            let (i, j) = (at / residues.degree, at % residues.degree);
            let mut powers = vec![Lifted::new(); 2 * relative];
            powers[i / d + j / d] = self.products[i % d * d + j % d].clone();
            for k in (relative..2 * relative).rev() {
                let top = negated(&powers[k]);
                for (sum, c) in powers[k - relative..k].iter_mut().zip(modulus) {
                    self.add_product(sum, &top, &lifted(c));
                }
            }
            powers.truncate(relative);
            powers.iter_mut().for_each(|c| c.resize(d, Integer::new()));
            powers.concat()
        };
        let products = (0..residues.degree.pow(2)).map(product).collect();
        (Self { residues, products }, lifted(&root))
    }

    pub fn add_product(&self, sum: &mut Lifted, a: &[Integer], b: &[Integer]) {
        let degree = self.residues.degree;
        for (i, x) in a.iter().enumerate().filter(|(_, x)| !x.is_zero()) {
            for (j, y) in b.iter().enumerate().filter(|(_, y)| !y.is_zero()) {
                sum.resize(degree, Integer::new());
                if i == 0 || j == 0 {
                    sum[i + j] += x * y;
                    continue;
                }
                let xy = Integer::from(x * y);
                sum.iter_mut()
                    .zip(&self.products[i * degree + j])
                    .for_each(|(sum, c)| *sum += &xy * c);
            }
        }
    }

    /// Adds the product of two polynomials.
    pub fn add_polynomial_product(&self, sum: &mut Vec<Lifted>, a: &[Lifted], b: &[Lifted]) {
        if a.is_empty() || b.is_empty() {
            return;
        }
        sum.resize(sum.len().max(a.len() + b.len() - 1), Lifted::new());
        for (i, x) in a.iter().enumerate() {
            sum[i..].iter_mut().zip(b).for_each(|(sum, y)| self.add_product(sum, x, y));
        }
    }

    /// Puts t + z for t.
    pub fn translate(&self, polynomial: &mut [Lifted], z: &[Integer]) {
        for start in 1..polynomial.len() {
            for i in (start..polynomial.len()).rev() {
                let (lower, higher) = polynomial.split_at_mut(i);
                self.add_product(&mut lower[i - 1], &higher[0], z);
            }
        }
    }

    pub fn residue(&self, polynomial: &[Lifted]) -> Polynomial {
        let bits = |c: &Lifted| c.iter().map(|x| u64::from(x.is_odd())).collect::<Vec<_>>();
        trimmed(polynomial.iter().map(|c| self.residues.of(&bits(c))).collect())
    }
}
