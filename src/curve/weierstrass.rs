//! The rational Weierstrass points, that is the rational roots of F, found without factoring:
//! each root modulo a small good prime is lifted by Newton's iteration, read as a fraction and
//! tested exactly.

use super::Equation;
use super::mobius::Point;
use crate::arith::primes::is_prime;
use crate::arith::{Field, poly};
use crate::tuning::MAX_ROOT_BITS;
use rug::Integer;

/// The fraction with the least terms that is x modulo `modulus`, if both are below its root.
fn fraction(x: Integer, modulus: &Integer) -> Point {
    let bound = modulus.clone().sqrt();
    let (mut old, mut new) = ([modulus.clone(), Integer::new()], [x, Integer::from(1)]);
    while new[0] > bound {
        let q = Integer::from(&old[0] / &new[0]);
        old.iter_mut().zip(&new).for_each(|(old, new)| *old -= &q * new);
        std::mem::swap(&mut old, &mut new);
    }
    let common = new[0].clone().gcd(&new[1]) * new[1].clone().signum();
    new.map(|x| x / &common)
}

fn is_root(f: &[Integer], [x, z]: &Point) -> bool {
    if !f[0].is_divisible(x) && !x.is_zero() || !f[f.len() - 1].is_divisible(z) {
        return false;
    }
    let (mut value, mut power) = (Integer::new(), Integer::from(1));
    for c in f.iter().rev() {
        value = value * x + c * &power;
        power *= z;
    }
    value.is_zero()
}

/// The points in order of height.
pub fn rational_points(equation: &Equation) -> Vec<Point> {
    let at_infinity = equation.form[equation.form.len() - 1].is_zero();
    let f = &equation.form[..equation.form.len() - usize::from(at_infinity)];
    let keeps_degree = |q: u64| Field::new(q).of_integer(&f[f.len() - 1]) != 0;
    // A large coefficient may be a product of all small primes, so start beyond them.
    let start = if f.iter().any(|c| c.significant_bits() > 64) { 1 << 20 } else { 3 };
    let q = (start..).find(|&q| is_prime(q) && keeps_degree(q) && equation.is_good(q));
    let field = Field::new(q.expect("a smooth curve has good primes"));
    // A numerator divides the lowest nonzero coefficient, and a denominator the highest.
    let ends = [&f[usize::from(f[0].is_zero())], &f[f.len() - 1]];
    let bits = ends.map(Integer::significant_bits).into_iter().fold(0, u32::max).min(MAX_ROOT_BITS);
    let mut moduli = vec![Integer::from(field.p)];
    while moduli[moduli.len() - 1].significant_bits() < 2 * bits + 4 {
        moduli.push(moduli[moduli.len() - 1].clone().square());
    }
    let last = &moduli[moduli.len() - 1];
    let short: Vec<Integer> = f.iter().map(|c| Integer::from(c % last)).collect();
    let lift = |root: u64| {
        let mut x = Integer::from(root);
        for modulus in &moduli[1..] {
            let (mut value, mut slope) = (Integer::new(), Integer::new());
            for c in short.iter().rev() {
                slope = (slope * &x + &value) % modulus;
                value = (value * &x + c) % modulus;
            }
            x = (x - value * slope.invert(modulus).expect("the root is simple")).modulo(modulus);
        }
        fraction(x, last)
    };
    let roots = poly::roots(field, &field.of_integers(f), usize::MAX).into_iter().map(lift);
    let mut points: Vec<Point> = roots.filter(|point| is_root(f, point)).collect();
    points.extend(at_infinity.then(|| [1.into(), 0.into()]));
    points.sort_by_cached_key(|[x, z]| (x.clone().abs() + z, z.clone(), x.clone()));
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_every_rational_root() {
        let cases = [
            ("x^6+x+1", ""),
            ("x^5-x", "1/0 0/1 -1/1 1/1"),
            ("(2x-1)(3x+1)(x^4+7)", "1/2 -1/3"),
            (
                "(10^30*x - 7^33)(x^2+3^900)(x+5)",
                "-5/1 7730993719707444524137094407/1000000000000000000000000000000",
            ),
        ];
        for (curve, want) in cases {
            let points = rational_points(&crate::input::parse::integral(curve));
            let got: Vec<_> = points.iter().map(|[x, z]| format!("{x}/{z}")).collect();
            assert_eq!(got.join(" "), want);
        }
    }
}
