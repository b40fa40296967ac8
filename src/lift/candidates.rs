//! The L-polynomials that fit a1, the residues modulo p and 2, and the Weil bounds.
//!
//! L_p(T) is the product of 1 + x_i T + p T^2 over real x_i with |x_i| <= 2 sqrt(p). Their
//! elementary symmetric functions are e1 = a1, e2 = a2 - g p and e3 = a3 - 2 p a1 (Kedlaya and
//! Sutherland).

use crate::arith::poly::{self, Quotient};
use crate::arith::{Arithmetic, Field, MANY, ManyFields, matrix};
use crate::curve::Equation;
use crate::simd::Isa;

/// Candidates that differ in the last coefficient alone: `count` of them, upwards from `first`.
#[derive(Clone, Copy, Debug)]
pub struct Run<const G: usize> {
    pub first: [i128; G],
    pub count: u64,
}

/// The roots of f in F_p, F_(p^2) and F_(p^3), for p above its degree. They are the traces of the
/// powers of x -> x^p on F_p[x] / f. The last is needed only from degree 7 on, and is 0 before.
fn root_counts<F: Arithmetic>(field: F, f: &[F::Residue]) -> [F::Residue; 3] {
    let (ring, d, zero) = (Quotient::new(field, f), f.len() - 1, field.of_i64(0));
    let power = ring.linear_power(zero, |p| p);
    let mut frobenius = [ring.one(), power.clone()].concat();
    for i in 2..d {
        frobenius.extend(ring.mul(&frobenius[(i - 1) * d..], &power));
    }
    let trace_of_product = |a: &[F::Residue]| {
        field.products((0..d * d).map(|at| (&a[at], &frobenius[at % d * d + at / d])))
    };
    let square = (d >= 7).then(|| matrix::mul(field, &frobenius, &frobenius, d));
    let cubic = square.map_or(zero, |square| trace_of_product(&square));
    [matrix::trace(field, &frobenius, d), trace_of_product(&frobenius), cubic]
}

/// L_p(T) modulo 2 and T^4, bit i for T^i, from those counts for an f of degree d <= 8.
///
/// It is the characteristic polynomial of Frobenius on the 2-torsion: the product of T^e + 1 over
/// the degrees e of the factors of the form, divided by (T + 1)^2. What is left without linear and
/// quadratic factors counts as one factor if it is 3 + 3 or 4 + 4, since T^(2e) + 1 = (T^e + 1)^2.
fn parities_from(d: u64, [linear, in_square, in_cube]: [u64; 3]) -> u32 {
    let quadratic = (in_square - linear) / 2;
    let rest = d - linear - 2 * quadratic;
    let cubic = if rest >= 7 { (in_cube - linear) / 3 } else { 0 };
    let rest = rest - 3 * cubic;
    let at_infinity = d % 2;
    let counts =
        [(1, linear + at_infinity), (2, quadratic), (3, cubic), (rest, u64::from(rest > 0))];
    let degrees = counts.into_iter().flat_map(|(degree, count)| (0..count).map(move |_| degree));
    let product = degrees.fold(1u32, |x, degree| x ^ x << degree);
    // Up to T^3, dividing by 1 + T^2 is multiplying by it.
    (product ^ product << 2) & 0xf
}

/// Those bits at some good primes above 8, in increasing order.
pub fn modulo_two(isa: Isa, equation: &Equation, primes: &[u64]) -> Vec<u32> {
    let alone = |&p: &u64| {
        let f = poly::trimmed(equation.reduced(Field::new(p)));
        parities_from(f.len() as u64 - 1, root_counts(Field::new(p), &f))
    };
    let mut parities = Vec::with_capacity(primes.len());
    for primes in primes.chunks(MANY) {
        let (field, d) = (&ManyFields::new(isa, primes), equation.degree());
        let f = field.of_integers(&equation.form[..=d]);
        if primes.len() < MANY / 8 || field.zeros(f[d]).is_some() {
            parities.extend(primes.iter().map(alone));
            continue;
        }
        let counts = root_counts(field, &f);
        let own = |i: usize| counts.each_ref().map(|count| field.at(count, i));
        parities.extend((0..primes.len()).map(|i| parities_from(d as u64, own(i))));
    }
    parities
}

/// The integers from `low` to `high` with a residue modulo `step`: the first, and their number.
fn progression(low: i128, high: i128, residue: i128, step: i128) -> (i128, u64) {
    let first = low + (residue - low).rem_euclid(step);
    (first, if first > high { 0 } else { ((high - first) / step + 1) as u64 })
}

/// The bounds on e2, given e1.
///
/// It is largest when the x_i are equal. It is least when the polynomial with the roots x_i
/// (g = 2) or its derivative (g = 3) vanishes at an end of the interval.
fn quadratic_bounds(g: i128, p: i128, e1: i128) -> (i128, i128) {
    let at_an_end =
        (4 * (g - 1) * (g - 1) * p * e1 * e1).isqrt() - if g == 2 { 4 * p } else { 12 * p };
    (at_an_end, (g - 1) * e1 * e1 / (2 * g))
}

/// The bounds on e3 for x^3 - e1 x^2 + e2 x - e3 to have three roots in [-2 sqrt(p), 2 sqrt(p)].
///
/// They are the values of x^3 - e1 x^2 + e2 x at the ends and the turning points. Each is a few
/// operations on terms below 2^7 p^1.5, so it errs by less than 2^-40 p^1.5, and is widened.
fn cubic_bounds(p: i128, e1: i128, e2: i128) -> (i128, i128) {
    let end = 2.0 * (p as f64).sqrt();
    let spread = ((e1 * e1 - 3 * e2) as f64).sqrt();
    let value = |x: f64| ((x - e1 as f64) * x + e2 as f64) * x;
    let margin = 2.0 + p as f64 * end * 0.5e-9;
    let low = value((e1 as f64 + spread) / 3.0).max(value(-end));
    let high = value((e1 as f64 - spread) / 3.0).min(value(end));
    ((low - margin) as i128, (high + margin) as i128)
}

/// Every candidate whose a_i is `residues[i - 1]` modulo `step`, and perhaps a few that the
/// bounds would exclude.
pub fn runs<const G: usize>(p: u64, a1: i128, residues: [i128; G], step: i128) -> Vec<Run<G>> {
    let (p, g) = (i128::from(p), G as i128);
    let run = |first: [i128; 3], count| Run { first: std::array::from_fn(|i| first[i]), count };
    let (low, high) = quadratic_bounds(g, p, a1);
    let (least_a2, count) = progression(low + g * p, high + g * p, residues[1], step);
    let with_a2 = |a2: i128| {
        let (low, high) = cubic_bounds(p, a1, a2 - 3 * p);
        let (a3, count) = progression(low + 2 * p * a1, high + 2 * p * a1, residues[G - 1], step);
        run([a1, a2, a3], count)
    };
    let mut runs = match G {
        2 => vec![run([a1, least_a2, 0], count)],
        _ => (0..count).map(|i| with_a2(least_a2 + step * i128::from(i))).collect(),
    };
    runs.retain(|run| run.count > 0);
    runs
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::primes::is_prime;
    use crate::counting;
    use crate::input::parse;
    use crate::runtime::control::Control;

    fn holds<const G: usize>(p: u64, a: [i128; G]) -> bool {
        let step = i128::from(p);
        let in_run = |run: &Run<G>| {
            run.first[..G - 1] == a[..G - 1]
                && (0..run.count.into()).contains(&((a[G - 1] - run.first[G - 1]) / step))
        };
        runs(p, a[0], a.map(|a| a.rem_euclid(step)), step).iter().any(in_run)
    }

    /// Products of elliptic factors reach the corners of the region, where roots coincide.
    #[test]
    fn no_product_of_elliptic_factors_is_left_out() {
        let mut rng = fastrand::Rng::with_seed(16);
        for p in [11, 101, 65537, (1 << 50) - 27] {
            let reach = (4 * i128::from(p)).isqrt();
            for _ in 0..3000 {
                let inside = rng.i128(-reach..=reach);
                let [x, y, z] = [(); 3]
                    .map(|()| [reach, -reach, inside, rng.i128(-reach..=reach)][rng.usize(..4)]);
                let q = i128::from(p);
                assert!(holds(p, [x + y, x * y + 2 * q]));
                assert!(holds(
                    p,
                    [x + y + z, x * y + (x + y) * z + 3 * q, x * y * z + 2 * q * (x + y + z)]
                ));
            }
        }
    }

    #[test]
    fn parities_match_counts_of_points() {
        let mut rng = fastrand::Rng::with_seed(17);
        let mut seen = std::collections::BTreeSet::new();
        for case in 0..200 {
            let form: Vec<i64> = (0..=5 + case % 4).map(|_| rng.i64(1..11)).collect();
            let Some(equation) = parse::equation(&format!("{form:?}"))
                .and_then(|e| e.integral("").cloned())
                .ok()
                .filter(|e| e.is_good(11))
            else {
                continue;
            };
            let primes: Vec<u64> =
                (11..99).filter(|&p| is_prime(p) && equation.is_good(p)).collect();
            let isa = Isa::available()[0];
            let alone: Vec<u32> =
                primes.iter().map(|&p| modulo_two(isa, &equation, &[p])[0]).collect();
            assert_eq!(modulo_two(isa, &equation, &primes), alone);
            let parities = alone[0];
            let exact = counting::coefficients(&equation, 11, &Control::default()).unwrap();
            assert!(
                (1..).zip(exact).all(|(i, a)| a & 1 == i128::from(parities >> i & 1)),
                "{form:?}"
            );
            seen.insert(parities);
        }
        assert!(seen.len() > 5);
    }
}
