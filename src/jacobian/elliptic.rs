//! a_p in genus 1 in about p^(1/4) steps, by eliminating every other candidate (Shanks, Mestre).
//!
//! A point on the curve or on its twist is killed by p + 1 - a_p or by p + 1 + a_p. Baby steps and
//! giant steps list every number within the Hasse bound that kills it, and a_p is accepted only
//! if there is just one. For p > 229 such a point exists (Cremona and Sutherland).

use super::elliptic_steps::{Start, Steps, elliptic_steps};
use crate::arith::Field;
use crate::curve::Equation;
use crate::fft::Context;
use crate::runtime::error::Result;
use crate::tuning;
use fastrand::Rng;
use rug::Integer;

/// The method is for primes above this.
pub const MESTRE_BOUND: u64 = 229;

/// The search at one prime, on y^2 = x^3 + a x + b.
struct Search {
    /// Its place among the primes.
    place: usize,
    field: Field,
    a: u64,
    b: u64,
    rng: Rng,
}

/// The largest |a_p|.
fn hasse_bound(p: u64) -> u64 {
    (4 * p).isqrt()
}

/// The baby steps near p, and the giant steps that then cover the Hasse interval.
pub fn step_counts(p: u64) -> (usize, usize) {
    let babies = hasse_bound(p).isqrt();
    (babies as usize, (2 * hasse_bound(p) / (2 * babies + 1) + 3) as usize)
}

impl Search {
    /// A curve of genus 1 has as many points as its `jacobian`.
    fn new(jacobian: &[Integer; 2], place: usize, p: u64) -> Self {
        let field = Field::new(p);
        let [a, b] = jacobian.each_ref().map(|c| field.of_integer(c));
        Self { place, field, a, b, rng: Rng::with_seed(p) }
    }

    /// A random point, and the sign of a_p in the order of its group. With d = x^3 + a x + b, the
    /// point (d x, d^2) lies on the twist by d. If d = 0, the steps turn out unsound.
    fn start(&mut self, babies: usize) -> (Start, i64) {
        let (field, p) = (self.field, self.field.p);
        let x = self.rng.u64(..p);
        let d = field.mul_add(field.mul_add(x, x, self.a), x, self.b);
        let square = field.mul(d, d);
        // A random offset keeps a giant step from landing on the origin round after round.
        let first = (p + 1 - hasse_bound(p)).saturating_sub(self.rng.u64(..babies as u64)) | 1;
        let start =
            Start { field, a: field.mul(self.a, square), x: field.mul(d, x), y: square, first };
        (start, -field.signed(field.character(d)))
    }
}

/// The one number within the Hasse bound of p + 1 that kills the point of a lane, less p + 1.
/// `slots` is a hash table of the baby steps, with a power of two of places.
fn only_candidate(
    (steps, lane): (&Steps, usize),
    start: &Start,
    (babies, giants): (usize, usize),
    slots: &mut [u16],
) -> Option<i64> {
    let (p, mask) = (start.field.p, slots.len() - 1);
    let (x, y) = (|at| steps.coordinate(p, lane, at, 0), |at| steps.coordinate(p, lane, at, 1));
    slots.fill(0);
    for i in 1..=babies {
        let mut slot = x(i - 1) as usize & mask;
        while slots[slot] != 0 {
            slot = (slot + 1) & mask;
        }
        slots[slot] = i as u16;
    }
    let (mut found, mut count) = (0, 0);
    for (j, giant) in (babies..babies + giants).enumerate() {
        let centre = (start.first + (j * (2 * babies + 1)) as u64) as i64 - (p + 1) as i64;
        let mut slot = x(giant) as usize & mask;
        while slots[slot] != 0 {
            let i = usize::from(slots[slot]);
            slot = (slot + 1) & mask;
            if x(i - 1) != x(giant) {
                continue;
            }
            let equal = (y(giant) == y(i - 1)).then_some(centre - i as i64);
            let opposite = (y(giant) == start.field.neg(y(i - 1))).then_some(centre + i as i64);
            for candidate in equal.into_iter().chain(opposite) {
                if candidate.unsigned_abs() <= hasse_bound(p) {
                    (found, count) = (candidate, count + 1);
                }
            }
        }
    }
    assert!(count > 0, "no order within the Hasse bound kills a point at {p}");
    (count == 1).then_some(found)
}

/// a_p at each of some good primes above the bound, in increasing order. `None` where no point
/// of the first many decides it.
pub fn traces(context: &Context, equation: &Equation, primes: &[u64]) -> Result<Vec<Option<i64>>> {
    let mut traces = vec![None; primes.len()];
    let jacobian = equation.jacobian();
    let mut open: Vec<Search> =
        primes.iter().enumerate().map(|(i, &p)| Search::new(&jacobian, i, p)).collect();
    let mut slots = Vec::new();
    for _ in 0..tuning::ELLIPTIC_ROUNDS {
        for group in open.chunks_mut(context.isa.lanes()) {
            context.control.check()?;
            let (babies, giants) = step_counts(group[group.len() - 1].field.p);
            let (starts, signs): (Vec<_>, Vec<_>) =
                group.iter_mut().map(|search| search.start(babies)).unzip();
            let steps = elliptic_steps(context.isa, &starts, babies, giants);
            slots.resize((8 * babies).next_power_of_two(), 0);
            for (lane, search) in
                group.iter().enumerate().filter(|&(lane, _)| steps.are_sound[lane])
            {
                let candidate =
                    only_candidate((&steps, lane), &starts[lane], (babies, giants), &mut slots);
                traces[search.place] = candidate.map(|candidate| signs[lane] * candidate);
            }
        }
        open.retain(|search| traces[search.place].is_none());
    }
    Ok(traces)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::primes::primes_in;
    use crate::counting;
    use crate::input::parse;

    /// Complex multiplication and large torsion give groups of small exponent.
    #[test]
    fn the_candidate_left_is_the_count_of_points() {
        let curves = [
            "[0,0,1,-1,0]",
            "x^3-x",
            "x^3+1",
            "x^3-35x+98",
            "[1,0,0,-1070,7812]",
            "3x^4+x+2",
            "x^4+1",
        ];
        for equation in curves.map(parse::integral) {
            let mut primes = [primes_in(MESTRE_BOUND + 1..1500), primes_in(65000..65200)].concat();
            primes.retain(|&p| equation.is_good(p));
            let want: Vec<_> =
                primes.iter().map(|&p| Some(counting::trace(&equation, p))).collect();
            for context in Context::each(0) {
                assert_eq!(traces(&context, &equation, &primes).unwrap(), want, "{equation}");
            }
        }
    }

    /// y^2 = x^3 - x has a_p = 0 if p = 3 modulo 4, and otherwise 4p - a_p^2 is a square.
    #[test]
    fn the_largest_primes_respect_complex_multiplication() {
        let equation = parse::integral("x^3-x");
        let primes: Vec<u64> =
            ((1 << 50) - 400..1 << 50).filter(|&p| crate::arith::primes::is_prime(p)).collect();
        let context = Context::each(0).next().unwrap();
        for (&p, a) in primes.iter().zip(traces(&context, &equation, &primes).unwrap()) {
            let rest = 4 * p - a.unwrap().pow(2) as u64;
            assert!(if p % 4 == 3 { a == Some(0) } else { rest.isqrt().pow(2) == rest });
        }
    }
}
