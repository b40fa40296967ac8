//! Changes of variable x = (aX + b) / (cX + d), over Z and over F_p.
//!
//! The form F of degree n = 2g + 2 becomes G(X) = (cX + d)^n F(x). The point X = 0 is
//! x = (b : d), and X = infinity is x = (a : c). The same substitution on forms of degree g - 1
//! is a matrix S, which takes the basis x^(j-1) dx/y to the new one up to a scalar. As the
//! Hasse-Witt matrix is that of the Cartier operator, W(G) S = S W(F).

use crate::arith::{Arithmetic, Field, matrix};
use rug::Integer;

/// A point (x : z) of the projective line, in lowest terms.
pub type Point = [Integer; 2];

#[derive(Clone, Debug)]
pub struct Mobius<T> {
    /// (b : d).
    pub zero: [T; 2],
    /// (a : c).
    pub infinity: [T; 2],
}

/// An equation y^2 = G(X) / content for the curve, twisted by `content`.
#[derive(Clone, Debug)]
pub struct Model {
    pub map: Mobius<Integer>,
    pub content: Integer,
    /// G / content without its root at 0, if any, and with no zero at the top.
    pub phi: Vec<Integer>,
    pub root_at_zero: bool,
}

impl Model {
    /// The degree of G.
    pub fn degree(&self) -> usize {
        self.phi.len() - 1 + usize::from(self.root_at_zero)
    }

    pub fn genus(&self) -> usize {
        (self.degree() - 1) / 2
    }

    pub fn new(form: &[Integer], zero: &Point, infinity: &Point) -> Self {
        let ([b, d], [a, c]) = (zero, infinity);
        let times = |form: &mut Vec<Integer>, slope: &Integer, constant: &Integer| {
            form.push(Integer::new());
            for i in (1..form.len()).rev() {
                let (low, high) = form.split_at_mut(i);
                high[0] *= constant;
                high[0] += &low[i - 1] * slope;
            }
            form[0] *= constant;
        };
        let (mut phi, mut power) = (Vec::new(), vec![Integer::from(1)]);
        for coefficient in form.iter().rev() {
            times(&mut phi, a, b);
            phi.iter_mut().zip(&power).for_each(|(x, y)| *x += coefficient * y);
            times(&mut power, c, d);
        }
        let content = phi.iter().fold(Integer::new(), |content, x| content.gcd(x));
        phi.iter_mut().for_each(|x| x.div_exact_mut(&content));
        let root_at_zero = phi[0].is_zero();
        phi.drain(..usize::from(root_at_zero));
        phi.pop_if(|top| top.is_zero());
        let map = Mobius { zero: zero.clone(), infinity: infinity.clone() };
        Self { map, content, phi, root_at_zero }
    }
}

impl Mobius<Integer> {
    pub fn reduced<F: Arithmetic>(&self, field: F) -> Mobius<F::Residue> {
        let reduce = |point: &Point| point.each_ref().map(|x| field.of_integer(x));
        Mobius { zero: reduce(&self.zero), infinity: reduce(&self.infinity) }
    }
}

/// Multiplies the form, whose top slot is free, by `slope` X + `constant`.
fn times_linear<F: Arithmetic>(
    field: F,
    form: &mut [F::Residue],
    slope: F::Residue,
    constant: F::Residue,
) {
    let mut below = field.of_i64(0);
    for x in form {
        (*x, below) = (field.products([(&*x, &constant), (&below, &slope)].into_iter()), *x);
    }
}

impl<R: Copy> Mobius<R> {
    pub fn determinant(&self, field: impl Arithmetic<Residue = R>) -> R {
        let ([b, d], [a, c]) = (self.zero, self.infinity);
        field.sub(field.mul(a, d), field.mul(b, c))
    }

    /// S by rows, with no division. It is the slow twin of [`Mobius::basis_change`].
    fn substitution(&self, field: impl Arithmetic<Residue = R>, g: usize) -> Vec<R> {
        let ([b, d], [a, c]) = (self.zero, self.infinity);
        let mut power = vec![field.of_i64(0); g];
        power[0] = field.of_i64(1);
        let mut rows = vec![power[0]; g * g];
        for j in (0..g).rev() {
            let mut column = power.clone();
            (g - j..g).for_each(|k| times_linear(field, &mut column[..=k], a, b));
            (0..g).for_each(|i| rows[i * g + j] = column[i]);
            times_linear(field, &mut power, c, d);
        }
        rows
    }

    /// W(F) = S^-1 W(G) S, times `twist`.
    pub fn pull_back(
        &self,
        field: impl Arithmetic<Residue = R>,
        w: &[R],
        g: usize,
        twist: R,
    ) -> Vec<R> {
        let ([b, d], [a, c]) = (self.zero, self.infinity);
        if [b, c, field.sub(a, d)].into_iter().all(|x| field.is_zero(x)) {
            return w.iter().map(|&x| field.mul(x, twist)).collect();
        }
        // The adjugate map gives det^(g-1) S^-1.
        let adjugate = Self { zero: [field.neg(b), a], infinity: [d, field.neg(c)] };
        let over_determinant = field.inv(self.determinant(field));
        let scale = (1..g).fold(twist, |scale, _| field.mul(scale, over_determinant));
        let image = matrix::mul(field, w, &self.substitution(field, g), g);
        let mut result = matrix::mul(field, &adjugate.substitution(field, g), &image, g);
        result.iter_mut().for_each(|x| *x = field.mul(*x, scale));
        result
    }
}

impl Mobius<u64> {
    /// G, with as many coefficients as the form.
    pub fn substitute(&self, field: Field, form: &[u64]) -> Vec<u64> {
        let ([b, d], [a, c], n) = (self.zero, self.infinity, form.len());
        let (mut g, mut power) = (vec![0; n], vec![0; n + 1]);
        power[0] = 1;
        for (k, &coefficient) in form.iter().rev().enumerate() {
            times_linear(field, &mut g[..=k], a, b);
            g[..=k]
                .iter_mut()
                .zip(&power)
                .for_each(|(x, &y)| *x = field.mul_add(coefficient, y, *x));
            times_linear(field, &mut power[..k + 2], c, d);
        }
        g
    }

    /// The columns of S: column j holds (aX + b)^j (cX + d)^(g-1-j).
    pub fn basis_change(&self, field: Field, g: usize) -> Vec<u64> {
        let ([b, d], [a, c]) = (self.zero, self.infinity);
        let mut columns = vec![0; g * g];
        columns[0] = 1;
        (1..g).for_each(|k| times_linear(field, &mut columns[..=k], c, d));
        // Each column is the last one over cX + d, times aX + b.
        let inverse = field.inv(if d == 0 { c } else { d });
        for j in 1..g {
            let (last, column) = columns[(j - 1) * g..(j + 1) * g].split_at_mut(g);
            let mut below = 0;
            for i in 0..g - 1 {
                let rest =
                    if d == 0 { last[i + 1] } else { field.mul_add(field.neg(c), below, last[i]) };
                below = field.mul(rest, inverse);
                column[i] = below;
            }
            times_linear(field, column, a, b);
        }
        columns
    }
}

#[test]
fn both_ways_give_one_change_of_basis() {
    let (field, mut rng) = (Field::new(7), fastrand::Rng::with_seed(8));
    for _ in 0..200 {
        let [zero, infinity] = [(); 2].map(|()| [rng.u64(..7), rng.u64(..7)]);
        let (map, g) = (Mobius { zero, infinity }, rng.usize(1..6));
        if map.determinant(field) != 0 {
            let (rows, columns) = (map.substitution(field, g), map.basis_change(field, g));
            assert!((0..g * g).all(|at| rows[at] == columns[at % g * g + at / g]));
        }
    }
}
