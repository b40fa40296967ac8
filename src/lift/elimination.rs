//! From L_p(T) mod p to L_p(T), by eliminating every other candidate.
//!
//! L_p(1) is the order of the Jacobian and L_p(-1) that of its twist. A candidate is dropped
//! only if its order fails to kill an element, or is not divisible by the order of a subgroup,
//! so the true one always stays and the random choices affect the time alone.

use super::candidates::{self, Run};
use crate::arith::Field;
use crate::arith::primes::prime_factors;
use crate::curve::Equation;
use crate::fft::Context;
use crate::jacobian::{Evaluation, Jacobian, Program, Slot, evaluate_all, sylow};
use crate::runtime::control::Control;
use crate::runtime::error::{Result, fail};
use crate::{counting, tuning};
use fastrand::Rng;
use rug::Integer;

/// The group whose order is L(1), or the one whose order is L(-1).
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Curve,
    Twist,
}

impl Side {
    fn sign(self) -> i128 {
        if self == Self::Curve { 1 } else { -1 }
    }
}

/// The order that the coefficients `a` would give to the group on one side.
fn order<const G: usize>(p: u64, a: &[i128; G], side: Side) -> Integer {
    let coefficient = |i: usize| if i == 0 { 1 } else { a[i - 1] * side.sign().pow(i as u32) };
    let mut total = Integer::from(coefficient(G));
    let mut power = Integer::from(p);
    for i in (0..G).rev() {
        total += Integer::from(&power + 1u32) * coefficient(i);
        power *= p;
    }
    total
}

/// The baby steps and giant steps that show which candidates kill an element x.
///
/// Every order is base + k unit for some k, which goes up by 1 along a run. With y = unit x, baby
/// number i is i y, and giant number j is base x + j width y. If they meet, k = j width - i kills x.
struct Trial {
    program: Program,
    babies: Vec<Slot>,
    /// The run that each giant serves, and its j width less the first k of that run.
    giants: Vec<(Slot, usize, i128)>,
}

/// The candidates that are left.
struct Search<'a, const G: usize> {
    p: u64,
    /// The distance between neighbours in a run, 2p.
    step: i128,
    runs: Vec<Run<G>>,
    rng: Rng,
    control: &'a Control,
}

impl<'a, const G: usize> Search<'a, G> {
    /// The candidates with the right residues modulo p, and the `parities` of [`candidates::modulo_two`].
    fn new(known: &Known, parities: u32, control: &'a Control) -> Self {
        let p = known.p;
        let residues = std::array::from_fn(|i| {
            let has_wrong_parity = (known.residues[i] ^ u64::from(parities >> (i + 1))) & 1;
            i128::from(known.residues[i] + p * has_wrong_parity)
        });
        let step = 2 * i128::from(p);
        let runs = candidates::runs(p, known.a1, residues, step);
        Self { p, step, runs, rng: Rng::with_seed(p), control }
    }

    fn count(&self) -> u64 {
        self.runs.iter().map(|run| run.count).sum()
    }

    fn orders(&self, side: Side) -> Vec<Integer> {
        self.runs.iter().map(|run| order(self.p, &run.first, side)).collect()
    }

    fn trial(&self, side: Side) -> Trial {
        let orders = self.orders(side);
        let base = &orders[0];
        let unit = self.step * side.sign().pow(G as u32);
        let width = (self.count() - self.runs.len() as u64 + 1).isqrt() as i128;
        let giant_for = |k: i128| (k + width - 1).div_euclid(width);

        let mut program = Program::default();
        let y = program.times(Slot::GIVEN, &unit.into());
        let (mut babies, mut giant_step) = (Vec::with_capacity(width as usize), Slot::ZERO);
        for _ in 0..width {
            babies.push(giant_step);
            giant_step = program.add(giant_step, y);
        }
        let (mut giant, mut giant_number) = (program.times(Slot::GIVEN, base), 0);
        let mut giants = Vec::new();
        for (at, (run, order)) in self.runs.iter().zip(&orders).enumerate() {
            let first_k = (Integer::from(order - base) / unit).to_i128_wrapping();
            for j in giant_for(first_k)..=giant_for(first_k + i128::from(run.count) - 1) {
                let jump = match j - giant_number {
                    1 => giant_step,
                    steps => program.times(giant_step, &steps.into()),
                };
                (giant, giant_number) = (program.add(giant, jump), j);
                giants.push((giant, at, j * width - first_k));
            }
        }
        Trial { program, babies, giants }
    }

    /// The candidates whose order kills the element of a trial, one to a run.
    fn those_that_kill(&self, trial: &Trial, steps: &Evaluation<'_, G>) -> Vec<Run<G>> {
        let mut babies: Vec<_> =
            trial.babies.iter().map(|&baby| steps.value(baby).key()).zip(0..).collect();
        babies.sort_unstable();
        let mut kept = Vec::new();
        for &(giant, at, reach) in &trial.giants {
            let (giant, run) = (steps.value(giant), &self.runs[at]);
            let from = babies.partition_point(|&(key, _)| key < giant.key());
            for &(_, i) in babies[from..].iter().take_while(|&&(key, _)| key == giant.key()) {
                let place = reach - i as i128;
                if steps.value(trial.babies[i]) == giant && (0..run.count.into()).contains(&place) {
                    let mut first = run.first;
                    first[G - 1] += place * self.step;
                    kept.push(Run { first, count: 1 });
                }
            }
        }
        kept
    }

    /// Drops the candidates with the fewest factors l in their order, if the group is shown to
    /// have more. Tells whether it did. `effort` bounds the size of the subgroups.
    fn drop_fewest_factors(
        &mut self,
        l: u64,
        jacobian: &Jacobian<G>,
        side: Side,
        effort: u32,
    ) -> Result<bool> {
        let orders = self.orders(side);
        let exponent = gcd(&orders);
        let valuation = |n: &Integer| n.clone().remove_factor(&l.into()).1;
        let v = valuation(&exponent);
        let is_open = v > 0 && orders.iter().any(|n| valuation(n) > v);
        let is_cheap = f64::from(v) * (l as f64).log2() <= tuning::subgroup_bits(effort);
        let question = sylow::Question { l, v, exponent: &exponent };
        if !is_open
            || !is_cheap
            || !question.is_proved(jacobian, &mut self.rng, 2 + effort, self.control)?
        {
            return Ok(false);
        }
        let survivors = self.runs.iter().zip(&orders).filter(|(_, n)| valuation(n) > v);
        self.runs = survivors.map(|(run, _)| *run).collect();
        Ok(true)
    }

    /// Tries that for each prime l that divides all the orders.
    ///
    /// If the orders differ, one has fewer factors l than the true one for some l. That l^v
    /// divides the difference of two orders, so for l != p it is below 20p.
    fn compare_sylow_subgroups(
        &mut self,
        jacobian: &Jacobian<G>,
        side: Side,
        effort: u32,
    ) -> Result<()> {
        let orders = self.orders(side);
        if orders.iter().all(|n| *n == orders[0]) {
            return Ok(());
        }
        let prime_to_p = gcd(&orders).remove_factor(&self.p.into()).0.to_u64_wrapping();
        for l in prime_factors(prime_to_p).into_iter().chain([self.p]) {
            while self.drop_fewest_factors(l, jacobian, side, effort)? {}
        }
        Ok(())
    }
}

fn gcd(numbers: &[Integer]) -> Integer {
    numbers.iter().fold(Integer::new(), |gcd, n| gcd.gcd(n))
}

/// What W_p tells of L_p(T).
pub struct Known {
    pub p: u64,
    pub a1: i128,
    /// a1, ..., ag modulo p.
    pub residues: Vec<u64>,
}

/// One round for each search that is still open: a random element on one side, and after some
/// rounds the subgroups too.
fn take_round<const G: usize>(
    context: &Context,
    equation: &Equation,
    searches: &mut [Search<'_, G>],
    round: u32,
) -> Result<()> {
    let side = [Side::Curve, Side::Twist][round as usize % 2];
    // A small field may have too few points to make the group, or an element of it.
    let prepare = |(at, search): (usize, &mut Search<'_, G>)| {
        let field = Field::new(search.p);
        let twist = if side == Side::Curve { 1 } else { field.non_residue() };
        let jacobian = Jacobian::<G>::new(field, &equation.reduced(field), twist)?;
        Some((at, jacobian.random(&mut search.rng)?, jacobian, search.trial(side)))
    };
    let open = searches.iter_mut().enumerate().filter(|(_, search)| search.count() > 1);
    let trials: Vec<_> = open.filter_map(prepare).collect();
    let mut all: Vec<_> = trials
        .iter()
        .map(|(_, x, jacobian, trial)| Evaluation::new(jacobian, &trial.program, *x))
        .collect();
    evaluate_all(context, &mut all)?;
    for ((at, _, jacobian, trial), steps) in trials.iter().zip(&all) {
        let search = &mut searches[*at];
        search.runs = search.those_that_kill(trial, steps);
        if round >= tuning::PLAIN_ROUNDS && search.count() > 1 {
            search.compare_sylow_subgroups(jacobian, side, round - tuning::PLAIN_ROUNDS)?;
        }
    }
    Ok(())
}

/// a1, ..., ag in genus G = 2 or 3, at some primes in increasing order. `None` where several
/// candidates outlast so many `rounds`.
pub fn lift<const G: usize>(
    context: &Context,
    equation: &Equation,
    known: &[Known],
    rounds: u32,
) -> Result<Vec<Option<Vec<i128>>>> {
    let control = &*context.control;
    let (small, large) =
        known
            .split_at(known.partition_point(|known| {
                known.p.saturating_pow(G as u32) <= tuning::COUNTED_FIELD
            }));
    let counted =
        small.iter().map(|known| counting::coefficients(equation, known.p, control).map(Some));
    let primes: Vec<u64> = large.iter().map(|known| known.p).collect();
    let parities = candidates::modulo_two(context.isa, equation, &primes);
    let start = |(known, parities)| Search::<G>::new(known, parities, control);
    let mut searches: Vec<_> = large.iter().zip(parities).map(start).collect();
    for round in 0..rounds {
        if searches.iter().all(|search| search.count() <= 1) {
            break;
        }
        take_round(context, equation, &mut searches, round)?;
    }
    let lifted = searches.iter().map(|search| match search.count() {
        0 => fail!(Internal, "no candidate is left for the L-polynomial at {}", search.p),
        1 => Ok(Some(search.runs[0].first.to_vec())),
        _ => Ok(None),
    });
    counted.chain(lifted).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::parse;

    /// With extra automorphisms the groups have small exponents, so subgroups must decide.
    fn lifts_match_counts<const G: usize>(curves: &[&str], primes: &[u64]) {
        let (control, context) = (Control::default(), Context::each(0).next().unwrap());
        let mut decided = 0;
        for (equation, &p) in
            curves.iter().flat_map(|text| primes.iter().map(|p| (parse::integral(text), p)))
        {
            let exact = counting::coefficients(&equation, p, &control).unwrap();
            let residues: Vec<u64> = exact.iter().map(|a| a.rem_euclid(p.into()) as u64).collect();
            for rounds in [0, 1, 40] {
                let known = Known { p, a1: exact[0], residues: residues.clone() };
                let lifted = lift::<G>(&context, &equation, &[known], rounds).unwrap().remove(0);
                assert!(lifted.as_ref().is_none_or(|lifted| *lifted == exact), "{equation} at {p}");
                decided += usize::from(rounds == 40 && lifted.is_some());
            }
        }
        assert!(10 * decided >= 9 * curves.len() * primes.len());
    }

    #[test]
    fn the_true_candidate_is_the_one_left() {
        lifts_match_counts::<2>(&["x^5-x+1", "x^5-x", "x^6+1", "3x^6+x+2"], &[23, 73, 167, 193]);
        lifts_match_counts::<3>(&["x^7-x+1", "x^8+1", "x^7-x", "x^8+14x^4+1"], &[13, 17, 23, 37]);
    }

    #[test]
    fn orders_are_values_of_the_polynomial() {
        // 1 + 2T + 4T^2 + 8T^3 + 20T^4 + 50T^5 + 125T^6.
        assert_eq!(order(5, &[2, 4, 8], Side::Curve), 210);
        assert_eq!(order(5, &[2, 4, 8], Side::Twist), 90);
    }
}
