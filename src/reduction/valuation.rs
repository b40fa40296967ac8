//! MacLane's valuations on Q_p[x], which stand for discs and their Galois conjugates.
//!
//! A chain starts from v_p on the constants. Each step takes a monic key polynomial phi, gives it a
//! value, and values a sum of a_j phi^j by its least term. Values are counted in units of the
//! uniformizer pi of the chain so far, which is p at the start.
//!
//! If phi has the value h/e, put a h + b e = 1. The new uniformizer is phi^a pi^b, and
//! t = phi^e / pi^h is a coordinate on the residue line. So phi = pi'^h t^b and pi = pi'^e t^(-a).
//! The next step lies in the direction where t is a root z of an irreducible polynomial.

use crate::arith::Field;
use crate::arith::extension::{Element, Extension};
use rug::Integer;
use rug::ops::Pow;
use std::rc::Rc;

/// Ascending coefficients.
pub type Integral = Vec<Integer>;

/// A polynomial to first order: a unit of the residue field, times pi to a power.
#[derive(Clone)]
pub struct Leading {
    pub power: i64,
    pub unit: Element,
}

/// The value h/e of a key, in lowest terms.
#[derive(Clone, Copy)]
pub struct Slope {
    pub h: i64,
    pub e: i64,
    a: i64,
    b: i64,
}

impl Slope {
    pub fn new(rise: i64, run: i64) -> Self {
        let common = Integer::from(rise).gcd(&run.into()).to_i64_wrapping();
        let (h, e) = (rise / common, run / common);
        let a = (0..e).find(|a| (a * h - 1) % e == 0).expect("h and e are coprime");
        Self { h, e, a, b: (1 - a * h) / e }
    }

    /// The powers of the new uniformizer and of t in pi^`power` phi^j.
    pub fn powers(self, power: i64, j: usize) -> (i64, i64) {
        (self.e * power + self.h * j as i64, self.b * j as i64 - self.a * power)
    }
}

struct Step {
    before: Rc<Chain>,
    key: Integral,
    slope: Slope,
    /// z, in the new residue field.
    root: Element,
}

/// It values the polynomials of lower degree than the next key.
pub struct Chain {
    pub residues: Extension,
    last: Option<Step>,
}

/// The first `count` coefficients of a polynomial in powers of a monic key.
pub fn expansion(polynomial: &[Integer], key: &[Integer], count: usize) -> Vec<Integral> {
    let (mut rest, degree, mut coefficients) = (polynomial.to_vec(), key.len() - 1, Vec::new());
    while !rest.is_empty() && coefficients.len() < count {
        for i in (degree..rest.len()).rev() {
            let (low, top) = rest.split_at_mut(i);
            low[i - degree..].iter_mut().zip(key).for_each(|(x, c)| *x -= &top[0] * c);
        }
        let quotient = rest.split_off(degree.min(rest.len()));
        coefficients.push(std::mem::replace(&mut rest, quotient));
    }
    coefficients
}

/// Undoes [`expansion`].
fn from_expansion(coefficients: &[Integral], key: &[Integer]) -> Integral {
    coefficients.iter().rev().fold(Vec::new(), |high, low| {
        let shifted = if high.is_empty() { 0 } else { high.len() + key.len() - 1 };
        let mut sum = low.clone();
        sum.resize(shifted.max(low.len()), Integer::new());
        for (i, x) in high.iter().enumerate() {
            sum[i..].iter_mut().zip(key).for_each(|(sum, c)| *sum += x * c);
        }
        sum
    })
}

impl Chain {
    pub fn new(field: Field) -> Rc<Self> {
        Rc::new(Self { residues: Extension::prime(field), last: None })
    }

    /// One more step, towards a root of the monic irreducible `direction`.
    pub fn then(self: &Rc<Self>, key: &[Integer], slope: Slope, direction: &[Element]) -> Rc<Self> {
        let (residues, root) = self.residues.adjoin(direction);
        Rc::new(Self {
            residues,
            last: Some(Step { before: self.clone(), key: key.to_vec(), slope, root }),
        })
    }

    /// `None` for zero.
    pub fn leading(&self, polynomial: &[Integer]) -> Option<Leading> {
        let k = &self.residues;
        let Some(Step { before, key, slope, root }) = &self.last else {
            let constant = polynomial.first().filter(|c| !c.is_zero())?;
            let (unit, power) = constant.clone().remove_factor(&k.field.p.into());
            return Some(Leading { power: power.into(), unit: vec![k.field.of_integer(&unit)] });
        };
        let terms =
            expansion(polynomial, key, usize::MAX).into_iter().enumerate().filter_map(|(j, a)| {
                let Leading { power, unit } = before.leading(&a)?;
                Some((slope.powers(power, j), unit))
            });
        let terms: Vec<_> = terms.collect();
        let power = terms.iter().map(|((power, _), _)| *power).min()?;
        let least = terms.iter().filter(|((own, _), _)| *own == power);
        let unit = least.fold(k.of(&[]), |sum, ((_, of_t), unit)| {
            k.add(&sum, &k.mul(&k.of(unit), &k.pow(root, (*of_t).into())))
        });
        Some(Leading { power, unit })
    }

    /// A polynomial with this leading term, which may have the unit 0.
    fn lift(&self, power: i64, unit: &[u64]) -> Integral {
        let k = &self.residues;
        if crate::arith::extension::is_zero(unit) {
            return Vec::new();
        }
        let Some(Step { before, key, slope, root }) = &self.last else {
            let power = u32::try_from(power).expect("a key polynomial is integral");
            return vec![Integer::from(k.field.p).pow(power) * unit[0]];
        };
        let j = (slope.a * power).rem_euclid(slope.e);
        let first = (power - slope.h * j) / slope.e;
        let in_powers_of_z = k.mul(unit, &k.pow(root, (-slope.powers(first, j as usize).1).into()));
        let parts: Vec<Element> =
            in_powers_of_z.chunks(before.residues.degree).map(Vec::from).collect();
        before.spread(key, *slope, j as usize, first, &parts)
    }

    /// A polynomial whose leading terms are pi^`power` phi^j times the polynomial `parts` in t.
    fn spread(
        &self,
        key: &[Integer],
        slope: Slope,
        j: usize,
        power: i64,
        parts: &[Element],
    ) -> Integral {
        let mut coefficients = vec![Vec::new(); j + slope.e as usize * (parts.len() - 1) + 1];
        for (l, part) in parts.iter().enumerate() {
            coefficients[j + slope.e as usize * l] = self.lift(power - slope.h * l as i64, part);
        }
        from_expansion(&coefficients, key)
    }

    /// About b / a modulo a key, where the key has the value `depth`. It is right up to terms of
    /// about twice that value, if b / a has that value or more.
    ///
    /// Newton's iteration finds u = p^s / a, from its leading term. The s makes it integral.
    pub fn rough_quotient(
        &self,
        b: &[Integer],
        a: &[Integer],
        key: &[Integer],
        depth: i64,
    ) -> Option<Integral> {
        let (k, p) = (&self.residues, Integer::from(self.residues.field.p));
        let (of_a, of_p) = (self.leading(a)?, self.leading(std::slice::from_ref(&p))?);
        let digits = |value: i64| (value / of_p.power + 1) as u32;
        let s = digits(of_a.power + depth);
        let (scale, modulus) = (p.clone().pow(s), p.pow(2 * s + digits(2 * depth)));
        let times = |a: &[Integer], b: &[Integer]| -> Integral {
            let mut product = vec![Integer::new(); a.len() + b.len()];
            for (i, x) in a.iter().enumerate() {
                product[i..].iter_mut().zip(b).for_each(|(sum, y)| *sum += x * y);
            }
            expansion(&product, key, 1).concat().into_iter().map(|c| c.modulo(&modulus)).collect()
        };
        let over_scale = |a: Integral| -> Integral { a.into_iter().map(|c| c / &scale).collect() };
        let unit = k.mul(&k.pow(&of_p.unit, s.into()), &k.pow(&of_a.unit, (-1).into()));
        let mut u = self.lift(i64::from(s) * of_p.power - of_a.power, &unit);
        for _ in 0..=depth.max(1).ilog2() {
            let mut correction: Integral = times(a, &u).into_iter().map(|c| -c).collect();
            correction[0] += &scale * 2u32;
            u = over_scale(times(&u, &correction));
        }
        let kept = Integer::from(k.field.p).pow(digits(2 * depth) + 1);
        Some(over_scale(times(b, &u)).into_iter().map(|c| c.modulo(&kept)).collect())
    }

    /// The next key, towards a root of the monic irreducible `direction`.
    pub fn next_key(&self, key: &[Integer], slope: Slope, direction: &[Element]) -> Integral {
        self.spread(key, slope, 0, slope.h * (direction.len() - 1) as i64, direction)
    }
}
