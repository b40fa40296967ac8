//! A smooth equation with integer coefficients, and its reductions.

use super::Base;
use super::printing::write_polynomial;
use super::rational::Polynomial;
use crate::arith::Field;
use crate::arith::poly::{self, Poly};
use crate::arith::primes::is_prime;
use crate::runtime::error::{Result, fail};
use crate::runtime::limits::{MAX_COEFFICIENT_BITS, MAX_GENUS};
use rug::Integer;
use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Equation {
    f: Vec<Integer>,
    h: Vec<Integer>,
    /// F = 4f + h^2 as a binary form: exactly 2g + 3 coefficients, ascending.
    pub form: Vec<Integer>,
    pub genus: usize,
    pub base: Base,
}

impl Equation {
    /// Clears denominators by scaling y, and checks the genus and smoothness.
    pub fn new(f: Polynomial, h: Polynomial) -> Result<Self> {
        let scale = f.denominator.clone().lcm(&h.denominator);
        if scale.significant_bits() > MAX_COEFFICIENT_BITS {
            fail!(Limit, "the common denominator passes the limit of {MAX_COEFFICIENT_BITS} bits");
        }
        let cleared = |a: Polynomial, by: Integer| -> Vec<Integer> {
            let factor = by.div_exact(&a.denominator);
            a.numerators.into_iter().map(|c| c * &factor).collect()
        };
        let (f, h) = (cleared(f, scale.clone().square()), cleared(h, scale));
        if h.len() > MAX_GENUS + 2 {
            fail!(Limit, "h has degree {}, past the limit of genus {MAX_GENUS}", h.len() - 1);
        }
        let mut form = vec![Integer::new(); f.len().max(2 * h.len())];
        form.iter_mut().zip(&f).for_each(|(c, f)| *c += f * 4u32);
        for (i, a) in h.iter().enumerate() {
            form[2 * i] += a * a;
            let twice = Integer::from(a * 2u32);
            form[2 * i + 1..].iter_mut().zip(&h[i + 1..]).for_each(|(c, b)| *c += &twice * b);
        }
        let Some(degree) = form.iter().rposition(|c| !c.is_zero()) else {
            fail!(InvalidCurve, "the curve is singular: 4f + h^2 is zero");
        };
        let name = if h.is_empty() { "f" } else { "4f + h^2" };
        if degree < 3 {
            fail!(
                InvalidCurve,
                "{name} has degree {degree}, so the genus is 0; it must be at least 1"
            );
        }
        let genus = (degree - 1) / 2;
        if genus > MAX_GENUS {
            fail!(Limit, "genus {genus} passes the limit of {MAX_GENUS}");
        }
        form.resize(2 * genus + 3, Integer::new());
        let equation = Self { f, h, form, genus, base: Base::Rationals };
        if !equation.is_squarefree() {
            let hint = equation.swap_hint().map_or(String::new(), |hint| format!("; {hint}"));
            fail!(InvalidCurve, "the curve is singular: {name} has a repeated factor{hint}");
        }
        Ok(equation)
    }

    /// A lift of the curve over F_p that has the same genus.
    pub fn over_prime_field(f: &Polynomial, h: &Polynomial, p: u64) -> Result<Self> {
        let field = Field::new(p);
        let reduce = |a: &Polynomial| match field.of_integer(&a.denominator) {
            0 => fail!(InvalidCurve, "a denominator is zero in GF({p})"),
            denominator => {
                Ok(poly::scale(field, &field.of_integers(&a.numerators), field.inv(denominator)))
            }
        };
        let (mut f, mut h) = (reduce(f)?, reduce(h)?);
        if p > 2 && !h.is_empty() {
            // Terms of F that cancel modulo p need not cancel between lifts.
            f = poly::add(field, &poly::scale(field, &f, 4 % p), &poly::mul(field, &h, &h));
            h.clear();
        }
        let lift = |a: Poly| Polynomial {
            numerators: a.into_iter().map(Integer::from).collect(),
            denominator: 1.into(),
        };
        let equation = Self::new(lift(f), lift(h))?;
        if !equation.is_good(p) {
            fail!(InvalidCurve, "the curve is singular over GF({p})");
        }
        Ok(Self { base: Base::Prime(p), ..equation })
    }

    /// y^2 = f, for residues that make a squarefree f modulo some prime.
    pub fn lifted(f: &[u64]) -> Result<Self> {
        let whole = |a: &[u64]| Polynomial {
            numerators: a.iter().map(|&c| c.into()).collect(),
            denominator: 1.into(),
        };
        Self::new(whole(f), whole(&[]))
    }

    /// With a form that need not be smooth, which serves only at its good odd primes.
    pub fn of_form(form: Vec<Integer>) -> Self {
        let genus = form.len() / 2 - 1;
        Self { f: form.clone(), h: Vec::new(), form, genus, base: Base::Rationals }
    }

    /// The degree of F.
    pub fn degree(&self) -> usize {
        2 * self.genus + 2 - usize::from(self.form[2 * self.genus + 2].is_zero())
    }

    /// One good prime proves that F is squarefree. The converse is tested on six primes near
    /// 2^49, drawn from a hash of F: fewer than 2^21 of the 2^43 such primes divide a nonzero
    /// discriminant, so a smooth curve is refused with probability below 2^-100.
    fn is_squarefree(&self) -> bool {
        let mut hasher = DefaultHasher::new();
        self.form.hash(&mut hasher);
        let mut rng = fastrand::Rng::with_seed(hasher.finish());
        let large = std::iter::repeat_with(|| rng.u64(1 << 49..1 << 50)).filter(|&p| is_prime(p));
        [1_000_003].into_iter().chain(large.take(6)).any(|p| self.is_good(p))
    }

    /// A remark for the user when h has the larger degree, as it does if f and h are swapped.
    fn swap_hint(&self) -> Option<String> {
        (self.h.len() > self.f.len().max(3) && self.h.len() > 4).then(|| {
            format!(
                "read as y^2 + h y = f of genus {}, with h of degree {}: are f and h swapped?",
                self.genus,
                self.h.len() - 1
            )
        })
    }

    /// F modulo p, with all 2g + 3 coefficients.
    pub fn reduced(&self, field: Field) -> Vec<u64> {
        field.of_integers(&self.form)
    }

    /// In genus 1, the a and b of the Jacobian y^2 = x^3 + a x + b. They are -27 times the
    /// invariants I and J of the quartic.
    pub fn jacobian(&self) -> [Integer; 2] {
        let [e, d, c, b, a] = [0, 1, 2, 3, 4].map(|i| move || self.form[i].clone());
        let i: Integer = 12 * a() * e() - 3 * b() * d() + c() * c();
        let j: Integer = 72 * a() * c() * e() + 9 * b() * c() * d()
            - 27 * a() * d() * d()
            - 27 * e() * b() * b()
            - 2 * c() * c() * c();
        [i * -27, j * -27]
    }

    /// f and h modulo 2, with 2g + 3 and g + 2 coefficients.
    pub fn modulo_two(&self) -> (Vec<u64>, Vec<u64>) {
        split_modulo_two(&self.form)
    }

    /// Whether the equation stays a smooth curve of genus g modulo the prime p.
    pub fn is_good(&self, p: u64) -> bool {
        if p == 2 {
            return is_smooth_modulo_two(&self.form);
        }
        let field = Field::new(p);
        let f = poly::trimmed(self.reduced(field));
        f.len() > 2 * self.genus + 1 && poly::is_squarefree(field, &f)
    }
}

/// f and h with F = 4f + h^2 and the coefficients of h in {0, 1}, if there are such. Any other
/// choice adds an integer polynomial to y.
fn split(form: &[Integer]) -> Option<(Vec<Integer>, Vec<Integer>)> {
    let h: Vec<u64> = form.iter().step_by(2).map(|c| u64::from(c.is_odd())).collect();
    let square = |k: usize| (0..=k).filter_map(|i| Some(h.get(i)? * h.get(k - i)?)).sum::<u64>();
    let f = form.iter().enumerate().map(|(k, c)| {
        Some(c.clone() - square(k)).filter(|rest| rest.is_divisible_u(4)).map(|rest| rest >> 2)
    });
    Some((f.collect::<Option<_>>()?, h.iter().map(|&c| c.into()).collect()))
}

/// The same modulo 2, for a form that has them.
fn split_modulo_two(form: &[Integer]) -> (Vec<u64>, Vec<u64>) {
    let (f, h) = split(form).expect("the form comes from an equation");
    (Field::new(2).of_integers(&f), Field::new(2).of_integers(&h))
}

/// A singular point has h = 0 and h'^2 f = f'^2, and likewise at infinity.
fn is_smooth_modulo_two(form: &[Integer]) -> bool {
    let (field, g) = (Field::new(2), form.len() / 2 - 1);
    let (f, h) = split_modulo_two(form);
    let smooth_at_infinity = h[g + 1] == 1 || h[g] * f[2 * g + 2] != f[2 * g + 1];
    let slope_squared = |a: &[u64]| -> Poly {
        let slope = poly::derivative(field, a);
        poly::mul(field, &slope, &slope)
    };
    let test = poly::add(field, &poly::mul(field, &slope_squared(&h), &f), &slope_squared(&f));
    let h = poly::trimmed(h);
    smooth_at_infinity && !h.is_empty() && poly::gcd(field, h, test).len() == 1
}

/// `[f]` or `[f,h]`, and then the field unless it is Q.
impl fmt::Display for Equation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "[")?;
        write_polynomial(out, &self.f, 'x')?;
        if !self.h.is_empty() {
            write!(out, ",")?;
            write_polynomial(out, &self.h, 'x')?;
        }
        write!(out, "]")?;
        if self.base != Base::Rationals {
            write!(out, " over {}", self.base)?;
        }
        Ok(())
    }
}
