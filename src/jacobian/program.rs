//! Lists of additions that do not depend on the elements added. Those of several primes run side
//! by side in vectors.

use super::sums_in_lanes::{Additions, LANE_PRIME_BOUND, Round, add_in_lanes};
use super::{Element, Jacobian};
use crate::arith::Field;
use crate::fft::Context;
use crate::runtime::error::Result;
use rug::Integer;

/// An element that a program makes: zero, the given one, or the result of a step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Slot(u32);

impl Slot {
    pub const ZERO: Self = Self(0);
    pub const GIVEN: Self = Self(1);
}

#[derive(Clone, Copy)]
enum Step {
    Add(Slot, Slot),
    Negate(Slot),
}

#[derive(Default)]
pub struct Program(Vec<Step>);

impl Program {
    fn push(&mut self, step: Step) -> Slot {
        self.0.push(step);
        Slot(self.0.len() as u32 + 1)
    }

    pub fn add(&mut self, a: Slot, b: Slot) -> Slot {
        match (a, b) {
            (Slot::ZERO, other) | (other, Slot::ZERO) => other,
            _ => self.push(Step::Add(a, b)),
        }
    }

    /// n a, by sliding windows of three bits.
    pub fn times(&mut self, a: Slot, n: &Integer) -> Slot {
        let (base, n) = (if n.is_negative() { self.push(Step::Negate(a)) } else { a }, n.as_abs());
        let (mut bits, mut odd) = (n.significant_bits(), [base; 4]);
        let width = if bits > 24 { 3 } else { 1 };
        if width > 1 {
            let double = self.add(base, base);
            (1..4).for_each(|i| odd[i] = self.add(odd[i - 1], double));
        }
        let is_set = |bit: u32| n.as_limbs()[bit as usize / 64] >> (bit % 64) & 1 == 1;
        self.0.reserve(2 * bits as usize);
        let mut result = Slot::ZERO;
        while bits > 0 {
            let window = (bits.saturating_sub(width)..bits).find(|&bit| is_set(bit));
            let low = window.filter(|_| is_set(bits - 1)).unwrap_or(bits - 1);
            let mut digit = 0;
            for bit in (low..bits).rev() {
                (result, digit) = (self.add(result, result), 2 * digit + usize::from(is_set(bit)));
            }
            if digit > 0 {
                result = self.add(result, odd[digit / 2]);
            }
            bits = low;
        }
        result
    }
}

/// A program on one element of one Jacobian, as far as it has got.
pub struct Evaluation<'a, const G: usize> {
    jacobian: &'a Jacobian<G>,
    rest: &'a [Step],
    values: Vec<Element<G>>,
    /// Whether its next step is being taken in a lane.
    is_waiting: bool,
}

impl<'a, const G: usize> Evaluation<'a, G> {
    pub fn new(jacobian: &'a Jacobian<G>, program: &'a Program, given: Element<G>) -> Self {
        let mut values = Vec::with_capacity(program.0.len() + 2);
        values.extend([jacobian.zero(), given]);
        Self { jacobian, rest: &program.0, values, is_waiting: false }
    }

    pub fn value(&self, slot: Slot) -> Element<G> {
        self.values[slot.0 as usize]
    }

    /// Takes the next step without vectors, if there is one.
    pub fn step(&mut self) -> bool {
        let value = match self.rest.split_off_first() {
            None => return false,
            Some(&Step::Add(a, b)) => self.jacobian.add(&self.value(a), &self.value(b)),
            Some(&Step::Negate(a)) => self.jacobian.negate(&self.value(a)),
        };
        self.values.push(value);
        true
    }

    /// Goes on to the next addition of two elements with deg u = G, and tells whether there is one.
    fn give_summands(&mut self, round: &mut Round, lane: usize) -> bool {
        while let Some(step) = self.rest.first() {
            if let Step::Add(a, b) = *step
                && let summands = [a, b].map(|slot| &self.values[slot.0 as usize])
                && summands.iter().all(|x| usize::from(x.degree) == G)
            {
                for (out, x) in round.summands.iter_mut().zip(summands) {
                    for i in 0..G {
                        (out[i][lane], out[G + i][lane]) = (x.u[i], x.v[i]);
                    }
                }
                // Equal elements in different slots are not typical, and are added without vectors.
                round.doubling[lane] = f64::from(a == b);
                return true;
            }
            self.step();
        }
        false
    }

    fn take_sum(&mut self, round: &Round, lane: usize) {
        let Some([u, v]) = round.sum(lane, self.jacobian.field.p) else {
            self.step();
            return;
        };
        self.values.push(Element { u, v, degree: G as u8, n: 0 });
        self.rest = &self.rest[1..];
    }
}

impl<const G: usize> Additions for &mut [&mut Evaluation<'_, G>] {
    fn curves(&self) -> Vec<(Field, &[u64])> {
        self.iter().map(|own| (own.jacobian.field, &own.jacobian.f[..])).collect()
    }

    fn next_round(&mut self, round: &mut Round) -> bool {
        let mut is_busy = false;
        for (lane, own) in self.iter_mut().enumerate() {
            if own.is_waiting {
                own.take_sum(round, lane);
            }
            own.is_waiting = own.give_summands(round, lane);
            is_busy |= own.is_waiting;
        }
        is_busy
    }
}

/// Runs each to its end. Those of like length on models of one degree share a vector.
pub fn evaluate_all<const G: usize>(
    context: &Context,
    all: &mut [Evaluation<'_, G>],
) -> Result<()> {
    let mut sorted: Vec<_> = all.iter_mut().collect();
    sorted.sort_by_key(|own| (own.jacobian.f.len(), own.rest.len()));
    for alike in sorted.chunk_by_mut(|a, b| a.jacobian.f.len() == b.jacobian.f.len()) {
        for mut group in alike.rchunks_mut(context.isa.lanes()) {
            context.control.check()?;
            if group.len() > 1 && group.iter().all(|own| own.jacobian.field.p < LANE_PRIME_BOUND) {
                add_in_lanes(context.isa, &mut group);
            }
            for own in group {
                while own.step() {
                    context.control.check()?;
                }
            }
        }
    }
    Ok(())
}

#[test]
fn lanes_agree_with_the_general_addition() {
    fn check<const G: usize>(context: &Context) {
        let mut rng = fastrand::Rng::with_seed(31);
        let mut cases = Vec::new();
        for case in 0..120 {
            let field = Field::new([11, 13, 101, 65537, (1 << 45) - 55][case % 5]);
            let mut form: Vec<u64> = (0..2 * G + 3).map(|_| rng.u64(1..field.p)).collect();
            form[2 * G + 2] *= case as u64 % 2;
            let is_smooth = crate::arith::poly::is_squarefree(
                field,
                &crate::arith::poly::trimmed(form.clone()),
            );
            let Some(jacobian) = Jacobian::<G>::new(field, &form, 1).filter(|_| is_smooth) else {
                continue;
            };
            let Some(x) = jacobian.random(&mut rng) else { continue };
            let mut program = Program::default();
            program.times(Slot::GIVEN, &rng.i64(..).into());
            cases.push((jacobian, program, x));
        }
        let mut all: Vec<_> = cases
            .iter()
            .map(|(jacobian, program, x)| Evaluation::new(jacobian, program, *x))
            .collect();
        evaluate_all(context, &mut all).unwrap();
        assert!(all.len() > 80);
        for (own, (jacobian, program, _)) in all.iter().zip(&cases) {
            for (step, value) in program.0.iter().zip(&own.values[2..]) {
                if let Step::Add(a, b) = *step {
                    assert_eq!(*value, jacobian.add_in_general(&own.value(a), &own.value(b)));
                }
            }
        }
    }
    for context in Context::each(0) {
        check::<2>(&context);
        check::<3>(&context);
    }
}
