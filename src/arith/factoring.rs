//! One factor of a large integer, by Pollard's rho and Lenstra's elliptic curves.
//!
//! The effort is counted in products and not in time, so every machine gives up at the same place.

use crate::runtime::control::Control;
use crate::runtime::error::Result;
use rug::Integer;

const RHO_STEPS: u32 = 1 << 15;
const STEPS_FOR_A_GCD: u32 = 64;
/// The bound of the first stage and the number of curves, for factors of about 12, 15 and 20 digits.
const ROUNDS: [(u64, u64); 3] = [(400, 10), (2000, 30), (11000, 110)];
/// The second stage takes giant steps of this length, up to so many times the first bound.
const STRIDE: u64 = 210;
const SECOND_STAGE: u64 = 50;
/// Past so many limbs, the curves are fewer in proportion to the cost of a product.
const LIMBS_AT_FULL_EFFORT: u64 = 4;

/// The least r of which n > 1 is a power.
pub fn without_powers(mut n: Integer) -> Integer {
    while n.is_perfect_power() {
        let mut roots = (2..).map(|k| n.clone().root_rem(Integer::new(), k));
        n = roots.find(|(_, rest)| rest.is_zero()).expect("it is a power").0;
    }
    n
}

/// The common factor with n, unless it is 1 or n.
pub fn proper_factor(x: &Integer, n: &Integer) -> Option<Integer> {
    Some(x.clone().gcd(n)).filter(|factor| *factor != 1 && factor != n)
}

fn by_rho(n: &Integer, steps: u32, control: &Control) -> Result<Option<Integer>> {
    let next = |x: Integer| (x.square() + 1u32) % n;
    let (mut slow, mut fast, mut product) = (Integer::from(2), Integer::from(2), Integer::from(1));
    for step in 1..=steps {
        (slow, fast) = (next(slow), next(next(fast)));
        product = product * Integer::from(&slow - &fast) % n;
        if step % STEPS_FOR_A_GCD == 0 {
            control.check()?;
            if let Some(factor) = proper_factor(&product, n) {
                return Ok(Some(factor));
            }
        }
    }
    Ok(None)
}

/// The x of a point, as X : Z.
type Point = [Integer; 2];

/// Montgomery's b y^2 = x^3 + a x^2 + x modulo n.
struct Curve<'a> {
    n: &'a Integer,
    /// (a + 2) / 4.
    a24: Integer,
}

impl Curve<'_> {
    fn double(&self, [x, z]: &Point) -> Point {
        let [sum, difference] =
            [Integer::from(x + z), Integer::from(x - z)].map(|c| c.square() % self.n);
        let four_xz = Integer::from(&sum - &difference);
        let z = (Integer::from(&four_xz * &self.a24) + &difference) * four_xz % self.n;
        [sum * difference % self.n, z]
    }

    fn add(&self, [x, z]: &Point, [u, w]: &Point, difference: &Point) -> Point {
        let first = Integer::from(x - z) * Integer::from(u + w) % self.n;
        let second = Integer::from(x + z) * Integer::from(u - w) % self.n;
        let x = Integer::from(&first + &second).square() * &difference[1] % self.n;
        [x, (first - second).square() * &difference[0] % self.n]
    }

    fn times(&self, point: &Point, k: u64) -> Point {
        let mut pair = [point.clone(), self.double(point)];
        for bit in (0..k.ilog2()).rev().map(|place| (k >> place & 1) as usize) {
            pair[1 - bit] = self.add(&pair[0], &pair[1], point);
            pair[bit] = self.double(&pair[bit]);
        }
        let [multiple, _] = pair;
        multiple
    }

    /// A number that a prime divides if the point has a prime order there, up to the bound.
    fn second_stage(&self, point: &Point, bound: u64, control: &Control) -> Result<Integer> {
        let is_coprime = |j: &u64| [2, 3, 5, 7].iter().all(|q| !j.is_multiple_of(*q));
        let babies: Vec<Point> =
            (1..STRIDE / 2).filter(is_coprime).map(|j| self.times(point, j)).collect();
        let step = self.times(point, STRIDE);
        let (mut giant, mut next, mut product) =
            (step.clone(), self.double(&step), Integer::from(1));
        for _ in 0..bound / STRIDE {
            control.check()?;
            for [x, z] in &babies {
                product = product * (Integer::from(x * &giant[1]) - z * &giant[0]) % self.n;
            }
            let after = self.add(&next, &step, &giant);
            giant = std::mem::replace(&mut next, after);
        }
        Ok(product)
    }
}

/// One of Suyama's curves, whose orders are multiples of 12.
fn by_a_curve(n: &Integer, sigma: u64, bound: u64, control: &Control) -> Result<Option<Integer>> {
    let (u, v) = (Integer::from(sigma * sigma - 5), Integer::from(4 * sigma));
    let cube = |x: &Integer| x.clone().square() * x;
    let denominator: Integer = cube(&u) * &v * 16;
    let Ok(inverse) = denominator.clone().invert(n) else {
        return Ok(proper_factor(&denominator, n));
    };
    let a24 = cube(&Integer::from(&v - &u)) * (u.clone() * 3u32 + &v) * inverse % n;
    let (curve, mut point) = (Curve { n, a24 }, [cube(&u), cube(&v)]);
    for q in super::primes::primes_in(2..bound) {
        control.check()?;
        point = curve.times(&point, q.pow(bound.ilog(q)));
    }
    match proper_factor(&point[1], n) {
        None => Ok(proper_factor(&curve.second_stage(&point, SECOND_STAGE * bound, control)?, n)),
        found => Ok(found),
    }
}

/// A proper factor of a composite n, or `None` after some seconds.
pub fn factor_of(n: &Integer, control: &Control) -> Result<Option<Integer>> {
    let size = (n.significant_digits::<u64>() as u64).div_ceil(LIMBS_AT_FULL_EFFORT);
    let dearness = size * size.isqrt();
    if let Some(factor) = by_rho(n, RHO_STEPS / dearness.div_ceil(64) as u32, control)? {
        return Ok(Some(factor));
    }
    let mut effort = ROUNDS.iter().map(|(bound, curves)| bound * curves).sum::<u64>() / dearness;
    let bounds = ROUNDS.iter().flat_map(|&(bound, curves)| (0..curves).map(move |_| bound));
    for (sigma, bound) in (6..).zip(bounds) {
        let Some(left) = effort.checked_sub(bound) else { break };
        effort = left;
        if let Some(factor) = by_a_curve(n, sigma, bound, control)? {
            return Ok(Some(factor));
        }
    }
    Ok(None)
}

#[test]
fn factors_of_up_to_sixteen_digits_are_found() {
    let large = Integer::from(Integer::u_pow_u(10, 30)).next_prime();
    for digits in [5, 9, 13, 16] {
        let p = Integer::from(Integer::u_pow_u(10, digits - 1)).next_prime();
        assert_eq!(factor_of(&(p.clone() * &large), &Control::default()), Ok(Some(p)));
    }
    assert_eq!(without_powers(Integer::from(Integer::u_pow_u(12, 30))), 12);
}
