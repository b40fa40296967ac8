//! A smooth equation over Z[a], and its reductions.

use super::printing::{write_elements, write_polynomial};
use super::{Equation, FiniteEquation};
use crate::arith::Field;
use crate::arith::finite_field::FiniteField;
use crate::arith::number_field::NumberField;
use crate::arith::primes::is_prime;
use crate::runtime::error::{Result, fail};
use crate::runtime::ideal::Ideal;
use crate::runtime::limits::MAX_GENUS;
use rug::Integer;
use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

/// Ascending coefficients, each as its n coordinates.
pub type Polynomial = Vec<Vec<Integer>>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct NumberFieldEquation {
    pub field: Arc<NumberField>,
    f: Polynomial,
    h: Polynomial,
    /// F = 4f + h^2, with exactly 2g + 3 coefficients.
    pub form: Polynomial,
    pub genus: usize,
}

fn is_zero(x: &[Integer]) -> bool {
    x.iter().all(Integer::is_zero)
}

/// Adds `factor` h^2 to a polynomial that is long enough.
fn add_square(field: &NumberField, sum: &mut [Vec<Integer>], h: &[Vec<Integer>], factor: i32) {
    for (i, x) in h.iter().enumerate() {
        let x: Vec<Integer> = x.iter().map(|c| c.clone() * factor).collect();
        sum[i..].iter_mut().zip(h).for_each(|(c, y)| field.add_product(c, &x, y));
    }
}

/// Primes of degree 1 above distinct p, side by side: one integer that is the value of a at each.
///
/// Putting it for a gives a curve over Q with the same reductions there. So every method for Q serves.
pub struct Specialisation {
    value: Integer,
    modulus: Integer,
}

impl Specialisation {
    /// From pairs of a prime and a root, by the Chinese remainder theorem.
    pub fn new(roots: impl Iterator<Item = (u64, u64)>) -> Self {
        let (mut value, mut modulus) = (Integer::new(), Integer::from(1));
        for (p, root) in roots {
            let field = Field::new(p);
            let gap = field.sub(root, field.of_integer(&value));
            value += &modulus * field.mul(gap, field.inv(field.of_integer(&modulus)));
            modulus *= p;
        }
        Self { value, modulus }
    }

    pub fn of(&self, polynomial: &[Vec<Integer>]) -> Vec<Integer> {
        let horner = |sum: Integer, c| (sum * &self.value + c) % &self.modulus;
        polynomial.iter().map(|x| x.iter().rev().fold(Integer::new(), horner)).collect()
    }
}

impl NumberFieldEquation {
    /// Checks the genus and smoothness. Neither polynomial has a zero at its top.
    pub fn new(field: &Arc<NumberField>, f: Polynomial, h: Polynomial) -> Result<Self> {
        if h.len() > MAX_GENUS + 2 {
            fail!(Limit, "h has degree {}, past the limit of genus {MAX_GENUS}", h.len() - 1);
        }
        let zero = vec![Integer::new(); field.degree()];
        let mut form: Polynomial =
            f.iter().map(|x| x.iter().map(|c| c.clone() * 4).collect()).collect();
        form.resize(f.len().max(2 * h.len()), zero.clone());
        add_square(field, &mut form, &h, 1);
        let Some(degree @ 3..) = form.iter().rposition(|c| !is_zero(c)) else {
            fail!(
                InvalidCurve,
                "4f + h^2 has a degree below 3, so the genus is 0; it must be at least 1"
            );
        };
        let genus = (degree - 1) / 2;
        form.resize(2 * genus + 3, zero);
        let equation = Self { field: field.clone(), f, h, form, genus };
        if !equation.is_squarefree() {
            fail!(InvalidCurve, "the curve is singular: 4f + h^2 has a repeated factor");
        }
        Ok(equation)
    }

    /// As over Q, one good prime proves it, and the converse is tested on large primes from a hash.
    fn is_squarefree(&self) -> bool {
        let mut hasher = DefaultHasher::new();
        self.form.hash(&mut hasher);
        let mut rng = fastrand::Rng::with_seed(hasher.finish());
        let large = std::iter::repeat_with(|| rng.u64(1 << 49..1 << 50)).filter(|&p| is_prime(p));
        [101, 1009].into_iter().chain(large.take(6)).any(|p| {
            let first = self.field.primes_above(Field::new(p)).into_iter().next();
            first.is_some_and(|factor| self.modulo(&Ideal { p, factor }).is_some())
        })
    }

    /// The degree of F.
    pub fn degree(&self) -> usize {
        2 * self.genus + 2 - usize::from(is_zero(&self.form[2 * self.genus + 2]))
    }

    /// f and h with the same F and with h of degree at most g + 1, as a prime above 2 needs them.
    ///
    /// The rest of h is twice an integral polynomial, which is added to y. So the division by 4 is
    /// exact unless 2 divides the index, and then no prime above 2 is asked for.
    fn of_least_degree(&self) -> [Polynomial; 2] {
        let (h, mut f) = (self.h[..self.h.len().min(self.genus + 2)].to_vec(), self.form.clone());
        add_square(&self.field, &mut f, &h, -1);
        f.iter_mut().flatten().for_each(|c| *c >>= 2);
        [f, h]
    }

    /// The curve over the residue field, unless the prime is bad.
    pub fn modulo(&self, ideal: &Ideal) -> Option<FiniteEquation> {
        let field = Field::new(ideal.p);
        let k = Arc::new(FiniteField::new(field, ideal.factor.clone()).expect("it is a prime"));
        let reduce = |a: &Polynomial| a.iter().map(|c| k.of(&field.of_integers(c))).collect();
        let [f, h] = match ideal.p {
            2 => self.of_least_degree().each_ref().map(reduce),
            _ => [&self.f, &self.h].map(reduce),
        };
        FiniteEquation::new(&k, f, h).ok().filter(|equation| equation.genus == self.genus)
    }

    pub fn specialised(&self, at: &Specialisation) -> Equation {
        Equation::of_form(at.of(&self.form))
    }
}

/// `[f]` or `[f,h]`, and then the field.
impl fmt::Display for NumberFieldEquation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_elements(out, &self.f, &self.h)?;
        write!(out, " over Q[a]/(")?;
        write_polynomial(out, &self.field.modulus, 'a')?;
        write!(out, ")")
    }
}
