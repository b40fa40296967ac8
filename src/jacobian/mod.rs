//! The group J(F_p) in genus 2 and 3, for y^2 = f with f monic.
//!
//! In odd degree an element is Mumford's pair (u, v). In even degree there are two points at
//! infinity, P and Q, and it is the balanced divisor of Galbraith, Harrison and Mireles Morales:
//! div(u, v) + n P + (g - deg u - n) Q - ceil(g/2) P - floor(g/2) Q. Both forms are unique.

mod cantor;
pub mod elliptic;
pub mod elliptic_extension;
mod elliptic_steps;
pub mod even_genus;
mod program;
mod sums_in_lanes;
pub mod sylow;
mod typical_sum;

pub use program::{Evaluation, Program, Slot, evaluate_all};

use crate::arith::Field;
use crate::arith::poly::{self, Poly};
use crate::curve::mobius::Mobius;
use crate::jacobian::typical_sum::typical_sum;
use fastrand::Rng;
use rug::Integer;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Element<const G: usize> {
    /// The coefficients of u below x^G, and of v.
    u: [u64; G],
    v: [u64; G],
    degree: u8,
    n: u8,
}

impl<const G: usize> Element<G> {
    /// Equal for equal elements, and rarely for others.
    pub fn key(&self) -> u64 {
        self.u[0] ^ self.v[0].rotate_left(32)
    }
}

pub struct Jacobian<const G: usize> {
    field: Field,
    f: Poly,
    /// In even degree, the polynomial part of the square root of f, which y follows at P.
    root: Option<Poly>,
}

impl<const G: usize> Jacobian<G> {
    /// The Jacobian of y^2 = `twist` * `form`, if the curve has a point to put at infinity.
    pub fn new(field: Field, form: &[u64], twist: u64) -> Option<Self> {
        let form: Vec<u64> = form.iter().map(|&c| field.mul(c, twist)).collect();
        let has_point = |value: u64| value == 0 || field.character(value) == 1;
        let f = poly::trimmed(if has_point(form[2 * G + 2]) {
            form
        } else {
            let x = (0..field.p).find(|&x| has_point(poly::evaluate(field, &form, x)))?;
            Mobius { zero: [1, 0], infinity: [x, 1] }.substitute(field, &form)
        });
        if f.len() == 2 * G + 2 {
            // Scale x by the leading coefficient, and y by its G-th power.
            let scaled = Mobius { zero: [0, f[2 * G + 1]], infinity: [1, 0] }.substitute(field, &f);
            return Some(Self { field, f: poly::monic(field, &scaled), root: None });
        }
        let (f, mut root) = (poly::monic(field, &f), vec![0; G + 2]);
        root[G + 1] = 1;
        for i in (0..=G).rev() {
            let known = field.sum((i + 1..=G).map(|j| (root[j], root[G + 1 + i - j])));
            root[i] = field.mul(field.sub(f[G + 1 + i], known), field.p / 2 + 1);
        }
        Some(Self { field, f, root: Some(root) })
    }

    pub fn zero(&self) -> Element<G> {
        let n = if self.root.is_some() { G.div_ceil(2) as u8 } else { 0 };
        Element { u: std::array::from_fn(|i| u64::from(i == 0)), v: [0; G], degree: 0, n }
    }

    /// The class of G random affine points, if they turn up. Their differences generate the
    /// group once p is above 150 or so, by the Weil bound for its characters.
    pub fn random(&self, rng: &mut Rng) -> Option<Element<G>> {
        let (field, mut u, mut v) = (self.field, vec![1], Poly::new());
        for _ in 0..100 {
            let x = rng.u64(..field.p);
            let (gap, y) =
                (poly::evaluate(field, &u, x), field.sqrt(poly::evaluate(field, &self.f, x)));
            let Some(y) = y.filter(|_| gap != 0) else { continue };
            let miss =
                field.sub(if rng.bool() { y } else { field.neg(y) }, poly::evaluate(field, &v, x));
            v = poly::add(field, &v, &poly::scale(field, &u, field.mul(miss, field.inv(gap))));
            u = poly::mul(field, &u, &[field.neg(x), 1]);
            if u.len() > G {
                return Some(self.reduce(u, v, 0));
            }
        }
        None
    }

    pub fn add(&self, a: &Element<G>, b: &Element<G>) -> Element<G> {
        if usize::from(a.degree.min(b.degree)) == G {
            let (summands, doubling) = ([&[a.u, a.v], &[b.u, b.v]], u64::from(a == b));
            let ([u, v], witness) = match self.root {
                Some(_) => typical_sum::<_, G, true>(self.field, &self.f, summands, doubling),
                None => typical_sum::<_, G, false>(self.field, &self.f, summands, doubling),
            };
            if witness != 0 {
                return Element { u, v, degree: G as u8, n: 0 };
            }
        }
        match self.zero() {
            zero if *a == zero => *b,
            zero if *b == zero => *a,
            _ => self.add_in_general(a, b),
        }
    }

    pub fn times(&self, a: &Element<G>, n: &Integer) -> Element<G> {
        let mut program = Program::default();
        let multiple = program.times(Slot::GIVEN, n);
        let mut run = Evaluation::new(self, &program, *a);
        while run.step() {}
        run.value(multiple)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Small primes make every degenerate case common.
    fn group_laws<const G: usize>() {
        let (mut rng, mut tested) = (Rng::with_seed(12), 0);
        for case in 0..400 {
            let field = Field::new([11, 13, 17, 101, (1 << 50) - 27][case % 5]);
            let mut form: Vec<u64> = (0..2 * G + 3).map(|_| rng.u64(1..field.p)).collect();
            form[2 * G + 2] *= case as u64 % 2;
            if !poly::is_squarefree(field, &poly::trimmed(form.clone())) {
                continue;
            }
            let Some(j) = Jacobian::<G>::new(field, &form, 1) else { continue };
            let [Some(mut a), Some(mut b), Some(c)] = [(); 3].map(|()| j.random(&mut rng)) else {
                continue;
            };
            assert_eq!(
                j.times(&c, &Integer::from(-(1i64 << 30))),
                j.times(&j.times(&c, &(-1024).into()), &(1 << 20).into())
            );
            for _ in 0..40 {
                assert_eq!(j.add(&a, &b), j.add_in_general(&b, &a));
                assert_eq!(j.add(&a, &a), j.add_in_general(&a, &a));
                assert_eq!(j.add(&j.add(&a, &b), &c), j.add(&a, &j.add(&b, &c)));
                assert_eq!(j.add(&a, &j.negate(&a)), j.zero());
                (a, b) = (j.add(&a, &b), j.add(&a, &c));
            }
            tested += 1;
        }
        assert!(tested > 300);
    }

    #[test]
    fn group_laws_hold() {
        group_laws::<2>();
        group_laws::<3>();
    }
}
